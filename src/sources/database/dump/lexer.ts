// Splits SQL into tokens. The rows of an INSERT or a COPY are split by `values.ts` instead.

import { anyOf } from '../../../base/regexp.js';
import {
  DOUBLED_APOSTROPHES,
  findClosingQuote,
  mysqlEscapes,
} from '../../../text/extract/core/escapes.js';
import type { Escapes } from '../../../text/extract/core/layer.js';
import type { Range } from '../../../text/extract/core/occurrence.js';
import type { Dialect } from '../schema/model.js';
import type { Token } from '../schema/tokens.js';

/** The range leaves out the token's quotes or comment markers. */
export interface Lexeme extends Range {
  /** A `body` is a dollar-quoted string. A `command` is for the client, and fills its line. */
  type: Token['type'] | 'comment' | 'body' | 'command' | 'delimiter' | 'nothing';
  /** The offset after this token, or -1 if the token is not closed. */
  next: number;
  quote?: string;
  escapes?: Escapes;
}

export interface Syntax {
  dialect: Dialect;
  delimiter: string;
}

export const MYSQL_ESCAPES = { "'": mysqlEscapes("'"), '"': mysqlEscapes('"') };

const TOKEN = anyOf(
  {
    dashes: /--/,
    // MySQL runs the SQL in a versioned comment such as `/*!40101`. One whose version starts with
    // 99 is a plain comment, since no release has such a version.
    versioned: /\/\*M?!(?!99)\d*|\*\//,
    comment: /\/\*/,
    dollars: /\$(?:[a-z_]\w*)?\$/,
    word: /[\w$\x80-\uffff]+/,
    mark: /\S/,
  },
  'gi',
);
const LINE_END = /[\r\n]|$/g;

function toEndOfLine(type: Lexeme['type'], text: string, start: number): Lexeme {
  LINE_END.lastIndex = start;
  const end = (LINE_END.exec(text) as RegExpExecArray).index;
  return { type, start, end, next: end };
}

const closedAt = (type: Lexeme['type'], start: number, end: number, length: number): Lexeme => ({
  type,
  start,
  end,
  next: end < 0 ? end : end + length,
});

/**
 * Whether backslashes escape in the string at `quote`: always in MySQL, and in PostgreSQL only
 * after an `E`.
 */
export const hasBackslashes = (text: string, quote: number, dialect: Dialect): boolean =>
  dialect === 'mysql' ||
  (dialect === 'postgres' && /\be$/i.test(text.slice(Math.max(0, quote - 2), quote)));

function quoted(text: string, at: number, dialect: Dialect): Lexeme {
  const quote = text.charAt(at);
  const backslashes = quote !== '`' && hasBackslashes(text, at, dialect);
  const lexeme = closedAt(
    quote === "'" ? 'string' : 'name',
    at + 1,
    findClosingQuote(text, at, backslashes),
    1,
  );
  lexeme.quote = quote;
  lexeme.escapes = backslashes ? MYSQL_ESCAPES[quote as "'" | '"'] : DOUBLED_APOSTROPHES;
  return lexeme;
}

/** Reads the next token. Returns undefined at the end of the text. */
export function lex(
  text: string,
  from: number,
  { dialect, delimiter }: Syntax,
  isFirst: boolean,
): Lexeme | undefined {
  TOKEN.lastIndex = from;
  const match = TOKEN.exec(text);
  if (!match) return undefined;
  const { 0: token, index } = match;
  const after = index + token.length;
  if (text.startsWith(delimiter, index))
    return closedAt('delimiter', index, index + delimiter.length, 0);
  if (
    token === '--'
      ? dialect !== 'mysql' || !/\S/.test(text.charAt(after))
      : token === '#' && dialect === 'mysql'
  )
    return toEndOfLine('comment', text, after);
  if (token === '/*') return closedAt('comment', after, text.indexOf('*/', after), 2);
  if (token === '*/' || token.startsWith('/*')) return closedAt('nothing', index, after, 0);
  if (token === "'" || token === '"' || token === '`') return quoted(text, index, dialect);
  if (token === '[' && dialect === 'sqlite')
    return closedAt('name', after, text.indexOf(']', after), 1);
  if (isFirst && (token === '\\' || token.toLowerCase() === 'delimiter'))
    return toEndOfLine('command', text, index);
  if (/^\$\w*\$$/.test(token) && !delimiter.includes('$'))
    return closedAt('body', after, text.indexOf(token, after), token.length);
  if (!/^[\w$\x80-\uffff]/.test(token)) return closedAt('mark', index, after, 0);
  // A custom delimiter may touch the word before it, as in `END$$`.
  const cut = delimiter === ';' ? -1 : token.indexOf(delimiter);
  return closedAt('word', index, cut > 0 ? index + cut : after, 0);
}
