// Splits a PHP file into its top-level statements. It parses only enough to tell code that always
// runs from code that may run.
import { anyOf } from '../../../base/regexp.js';

export interface Statement {
  /**
   * The tokens, without the closing semicolon. A whole block belongs to the statement that opens
   * it.
   */
  tokens: string[];
  /**
   * The indexes of the tokens that are in a function's body. They run whenever the function is
   * called, which may be before this statement.
   */
  inFunction: Set<number>;
}

const TOKEN = anyOf(
  {
    // A closing tag ends a statement, and what follows it is printed.
    printed: /\?>[\s\S]*?(?:<\?(?:php\b)?|$)/,
    comment: /\/\*[\s\S]*?(?:\*\/|$)|(?:\/\/|#(?!\[))(?:(?!\?>)[^\r\n])*/,
    heredoc: /<<<[ \t]*["']?(?<label>\w+)["']?(?=\r?\n)[\s\S]*?\n[ \t]*\k<label>\b/,
    string: /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`(?:[^`\\]|\\[\s\S])*`/,
    word: /\$?[\w\x80-\uffff]+/,
    mark: /\?\?=?|\?:|->|::|\.=|[=!]=+|\S/,
  },
  'gi',
);
const OPENS_BLOCK = /^(?:if|while|for|foreach|switch|declare)$/i;
const ENDS_BLOCK = /^end(?:if|while|for|foreach|switch|declare)$/i;

/**
 * The value of a string token. Returns undefined for any other token, and for a string in which PHP
 * would expand a variable or an escape such as `\n`.
 */
export function stringOf(token = ''): string | undefined {
  const inner = token.slice(1, -1);
  if (token.startsWith("'")) return inner.replace(/\\([\\'])/g, '$1');
  const plain = inner.replace(/\\[\\"$]/g, ' ');
  return token.startsWith('"') && !/\$[a-z_{\x80-\uffff]|\{\$|\\[nrtvefxu\d]/i.test(plain)
    ? inner.replace(/\\([\\"$])/g, '$1')
    : undefined;
}

/**
 * Joins the tokens with each plain string as `S` and all else in lower case, so that a pattern can
 * describe an expression. For example, `getenv('DB')` becomes `getenv(S)`.
 */
export const shapeOf = (tokens: readonly string[]): string =>
  tokens.map((token) => (stringOf(token) === undefined ? token.toLowerCase() : 'S')).join('');

export const isMember = (tokens: readonly string[], at: number): boolean =>
  /^(?:->|::)$/.test(tokens[at - 1] ?? '');

function tokensOf(source: string): string[] {
  const tokens = `?>${source}`.match(TOKEN) ?? [];
  return tokens
    .filter((token) => !/^(?:\/[*/]|#)/.test(token))
    .map((token) => (token.startsWith('?>') ? ';' : token));
}

/** Returns undefined if a bracket, a block or a string is not closed. */
export function statementsOf(source: string): Statement[] | undefined {
  const all = tokensOf(source);
  const statements: Statement[] = [];
  /**
   * A `condition` is the bracket after `if` and its like. With a colon after it, a block opens that
   * `endif` closes.
   */
  const open: ('condition' | 'function' | 'other')[] = [];
  let current: Statement = { tokens: [], inFunction: new Set() };
  let awaitsBody = false;
  for (const [at, token] of all.entries()) {
    if (/^['"`]$/.test(token)) return undefined;
    if (open.includes('function')) current.inFunction.add(current.tokens.length);
    if (token !== ';' || open.length > 0) current.tokens.push(token);
    if (token.toLowerCase() === 'function' && !isMember(all, at)) awaitsBody = true;
    if (token === '{') open.push(awaitsBody ? 'function' : 'other');
    else if (token === '(' || token === '[')
      open.push(OPENS_BLOCK.test(all[at - 1] ?? '') ? 'condition' : 'other');
    else if (/^[)\]}]$/.test(token) || (ENDS_BLOCK.test(token) && !isMember(all, at))) {
      const closed = open.pop();
      if (!closed) return undefined;
      if (closed === 'condition' && all[at + 1] === ':') open.push('other');
    }
    if (token === '{' || token === ';') awaitsBody = false;
    if (open.length > 0 || (token !== ';' && token !== '}')) continue;
    statements.push(current);
    current = { tokens: [], inFunction: new Set() };
  }
  return open.length === 0 ? [...statements, current] : undefined;
}
