// What a role means for the URLs in a file, and which of two holds counts.
import { type Container, isOnly } from '../../base/facts.js';
import {
  DEPENDENCES,
  type Dependence,
  type Hold,
  isDependence,
  isMixed,
  type Kind,
  type Role,
} from '../../base/model.js';

/** Whether the URL is in a comment or docstring of test code, which no test depends on. */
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

/**
 * Whether `next` replaces the `earlier` hold. The earlier one stays, unless the `unsafe` option
 * could lift it and `next` is firm.
 */
export const outweighs = (next: Dependence, earlier: Hold | undefined): boolean =>
  !earlier ||
  (DEPENDENCES[next] === 'firm' && isDependence(earlier) && DEPENDENCES[earlier] !== 'firm');
