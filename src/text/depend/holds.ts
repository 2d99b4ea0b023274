// What a role means for the URLs in a file, and which of two holds counts.
import type { Container } from '../../base/facts.js';
import { isOnly } from '../../base/facts.js';
import {
  DEPENDENCES,
  type Dependence,
  type Hold,
  isDependence,
  isMixed,
  type Kind,
  type Role,
} from '../../base/model.js';

/** The comments of test code are written for people, like any others. */
export const isRemark = (role: Role, kind: Kind, path: readonly Container[]): boolean =>
  role === 'test' && kind === 'text' && (path.at(-1) === 'comment' || isOnly(path, 'docstring'));

/** What a file's role means for one URL in it. */
export function holdOfRole(
  role: Role,
  kind: Kind,
  path: readonly Container[],
): Dependence | undefined {
  switch (role) {
    case 'content':
      return undefined;
    case 'test':
      return isRemark(role, kind, path) ? undefined : 'test-data';
    case 'vendored':
      return isMixed(kind) ? undefined : role;
    default:
      return role;
  }
}

/** Whether `next` takes the place of `earlier`. The first one stands, unless `unsafe` would then lift a firm one. */
export const outweighs = (next: Dependence, earlier: Hold | undefined): boolean =>
  !earlier ||
  (DEPENDENCES[next] === 'firm' && isDependence(earlier) && DEPENDENCES[earlier] !== 'firm');
