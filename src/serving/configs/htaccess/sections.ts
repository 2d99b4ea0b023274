// Works out which requests a `<Files>` or an `<If>` section applies to.
import type { Test } from '../rules.js';
import {
  EVERYTHING,
  patternOfWildcards,
  type Scope,
  scopeOf,
  UNKNOWN,
  within,
} from './patterns.js';
import type { Directive } from './syntax.js';

/**
 * Apache applies every folder's own directives, then all `<Files>` sections, and then all `<If>`
 * sections.
 */
export const PHASE_OF = new Map([
  ['files', 1],
  ['filesmatch', 1],
  ['if', 2],
  ['elseif', 2],
  ['else', 2],
]);

const URI_TEST = /^%\{REQUEST_URI\} (=~|!~) m#([^#]*)#(i?)$/;
/** This term can be ignored, since a path with no file serves no file whether it holds or not. */
const FILE_EXISTS = '-e %{REQUEST_FILENAME}';

function scopeOfExpression(expression: string, hasLookarounds: boolean): Scope {
  // Only terms that are joined by `&&`, without parentheses, can be translated one by one.
  if (/\|\||[()]|\bor\b/.test(expression.replace(/m#[^#]*#/g, ''))) return UNKNOWN;
  return within(
    ...expression.split(' && ').map((term) => {
      const [, operator, pattern, flag] = URI_TEST.exec(term) ?? [];
      if (pattern === undefined) return term === FILE_EXISTS ? EVERYTHING : UNKNOWN;
      const test: Test = {
        subject: 'path',
        pattern: (flag ? '(?i)' : '') + pattern,
        negated: operator === '!~',
      };
      return scopeOf(test, hasLookarounds);
    }),
  );
}

export function scopeOfSection({ name, args }: Directive, hasLookarounds: boolean): Scope {
  const [first = '', second = ''] = args;
  if (name === 'if') return scopeOfExpression(first, hasLookarounds);
  if (!name.startsWith('files')) return UNKNOWN;
  const pattern =
    name === 'filesmatch' ? first : first === '~' ? second : patternOfWildcards(first);
  return scopeOf({ subject: 'name', pattern }, hasLookarounds);
}
