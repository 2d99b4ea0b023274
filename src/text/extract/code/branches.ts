// Recognises code that runs only on an http page, as the second half of
// `location.protocol === "https:" ? a : b` does. What it loads is never mixed content.

import { startOfExpression } from './expressions.js';
import { isOpening, searchBack } from './tokens.js';

const ASKS_FOR_SCHEME = /protocol|\blocation\b|\bscheme\b/i;
const SECURE_FLAG =
  /^[!( ]*(?:[\w$]+ (?:\.|->) )*\$?(?:is|use|on)?_?(?:ssl|tls|https|secure)[() ?]*$/i;
const NEGATION = /!=|(?:^| )!|< 0|=== ?- 1|== ?- 1/g;

/** The scheme of the page when the condition is true, if the condition is about nothing else. */
function schemeWhenTrue(tokens: readonly string[]): 'http' | 'https' | undefined {
  const condition = tokens.toReversed().join(' ');
  if (/&&|\|\||\b(?:and|or)\b/.test(condition)) return undefined;
  const named = ASKS_FOR_SCHEME.test(condition)
    ? /["'`^/](https?):?(?:\/\/)?["'`/$]/.exec(condition)?.[1]
    : SECURE_FLAG.test(condition) && 'https';
  if (!named) return undefined;
  // `indexOf("https") !== -1` is negated twice, and `indexOf("https") !== 0` once.
  const negations = (condition.match(NEGATION)?.length ?? 0) + Number(/!==? - 1/.test(condition));
  return (named === 'https') === (negations % 2 === 0) ? 'https' : 'http';
}

/** Whether the expression at `from` is the half of `a ? b : c` that is taken on http. */
function isHttpOperand(before: readonly string[], from: number): boolean {
  const start = startOfExpression(before, from);
  let isElse = false;
  const mark = searchBack(before, from, (token) => {
    isElse ||= token === ':';
    return token === '?';
  });
  if (mark >= start) return false;
  // Whatever the condition is, a choice between the two bare schemes is made on purpose.
  if (isElse && /^.https:(?:\/\/)?.$/.test(before[mark - 1] ?? '')) return true;
  const end = searchBack(before, mark + 1, (token, at) => token === ':' || at >= start);
  return schemeWhenTrue(before.slice(mark + 1, end)) === (isElse ? 'https' : 'http');
}

/** Whether the statement or block at `from` is the branch of an `if` that is taken on http. */
function isHttpStatement(before: readonly string[], from: number): boolean {
  const isHead = (token: string, at: number): boolean =>
    token === ')' && before[searchBack(before, at + 1) + 1] === 'if';
  const conditionAt = (at: number): readonly string[] =>
    before.slice(at + 1, searchBack(before, at + 1));
  const start = searchBack(
    before,
    from,
    (token, at) => token === ';' || token === '}' || token === 'else' || isHead(token, at),
  );
  if (before[start] === ')') return schemeWhenTrue(conditionAt(start)) === 'http';
  if (before[start] !== 'else') return false;
  return schemeWhenTrue(conditionAt(searchBack(before, start + 1, isHead))) === 'https';
}

/** Whether the next token is in a branch that is taken only on http, at any depth of brackets. */
export function isInHttpBranch(before: readonly string[]): boolean {
  if (!before.some((token) => /^["'`/].?http|(?:ssl|tls|https|secure)$/i.test(token))) return false;
  for (let from = 0; ; from++) {
    if (isHttpOperand(before, from) || isHttpStatement(before, from)) return true;
    from = searchBack(before, from);
    if (!isOpening(before[from])) return false;
  }
}
