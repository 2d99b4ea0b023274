// Splits one row into its values, in the spellings that the various dump tools use.
import {
  COPY_TEXT,
  DOUBLED_APOSTROPHES,
  findClosingQuote,
} from '../../../text/extract/core/escapes.js';
import type { Escapes } from '../../../text/extract/core/layer.js';
import type { Range } from '../../../text/extract/core/occurrence.js';
import type { Value } from '../row.js';
import type { Dialect } from '../schema/model.js';
import { hasBackslashes, MYSQL_ESCAPES } from './lexer.js';

export interface Written extends Range {
  escapes: Escapes;
}

interface Split {
  values: Value[];
  /** Strings and comments that are only part of a value. */
  others: Written[];
  /** The offset after the closing bracket, or -1 if the row is not closed. */
  next: number;
}

const IN_ROW = /[(),'"]|\/\*|--(?=\s)|\$\w*\$/g;
const AROUND_ROW = /[()'"]|\/\*|--(?=\s)|\$\w*\$/g;
/** What may stand before a string that is a cell's whole value. */
const PLAIN_LEAD = /^\s*(?:[nex]|_utf8\w*|_latin1|_binary)?\s*$/i;
/**
 * sqlite3 writes a line break as a placeholder inside `replace('…','\n',char(10))`. This matches
 * the last two arguments.
 */
const REPLACEMENT = /,\s*'([^']+)',\s*char\((1[03])\)\)/g;

const UNISTR: Escapes = {
  pattern: /''|\\\\|\\u?[\da-f]{4}/gi,
  decode: (sequence) =>
    sequence.length === 2
      ? sequence.charAt(0)
      : String.fromCharCode(Number.parseInt(sequence.slice(-4), 16)),
};

/**
 * The escapes of `replace('…','\n',char(10))`. `lead` is the text before the first string, and
 * `tail` the text after it.
 */
function escapesOfReplacements(lead: string, tail: string): Escapes | undefined {
  const pairs = new Map(
    [...tail.matchAll(REPLACEMENT)].map(([, from = '', code]) => [
      from,
      String.fromCharCode(Number(code)),
    ]),
  );
  if (
    pairs.size === 0 ||
    lead !== 'replace('.repeat(pairs.size) ||
    tail.replace(REPLACEMENT, '') !== ''
  )
    return undefined;
  const placeholders = [...pairs.keys()].map((from) => from.replace(/\W/g, '\\$&'));
  return {
    pattern: new RegExp(["''", ...placeholders].join('|'), 'g'),
    decode: (sequence) => pairs.get(sequence) ?? "'",
  };
}

function stringValue(
  text: string,
  { start, end, escapes }: Written,
  lead: string,
  tail: string,
): Value | undefined {
  if (tail === ')' && /^unhex\($/i.test(lead)) return { start, end, form: 'hex' };
  if (tail === ')' && lead === 'unistr(') return { start, end, form: 'string', escapes: UNISTR };
  const replacing = lead.startsWith('replace(') && escapesOfReplacements(lead, tail);
  if (replacing) return { start, end, form: 'string', escapes: replacing };
  if (tail !== '' || !PLAIN_LEAD.test(lead)) return undefined;
  if (/x$/i.test(lead)) return { start, end, form: 'hex' };
  // PostgreSQL writes a bytea value as `'\x…'`, in hex.
  if (
    escapes === DOUBLED_APOSTROPHES &&
    text.startsWith('\\x', start) &&
    !/[^\da-f]/.test(text.slice(start + 2, end))
  )
    return { start: start + 2, end, form: 'hex' };
  return { start, end, form: 'string', escapes, isBinary: /_binary/i.test(lead) };
}

/** `string` is the first quoted string between `start` and `end`, if there is one. */
function valueBetween(
  text: string,
  start: number,
  end: number,
  string: Written | undefined,
): Value {
  const value =
    string &&
    stringValue(
      text,
      string,
      text.slice(start, string.start - 1).trim(),
      text.slice(string.end + 1, end).trim(),
    );
  if (value) return value;
  const written = text.slice(start, end);
  const from = end - written.trimStart().length;
  const to = start + written.trimEnd().length;
  const hexLead = string ? undefined : /^(?:_\w+\s+)?0x/i.exec(text.slice(from, from + 40))?.[0];
  const isHex = hexLead !== undefined && !/[^\da-f]/i.test(text.slice(from + hexLead.length, to));
  return isHex
    ? { start: from + hexLead.length, end: to, form: 'hex' }
    : { start: from, end: to, form: 'other' };
}

/**
 * `start` is just after the row's opening bracket. If `splits` is false, only the row's end is
 * found, which is faster.
 */
export function splitRow(text: string, start: number, dialect: Dialect, splits: boolean): Split {
  const split: Split = { values: [], others: [], next: -1 };
  const marks = splits ? IN_ROW : AROUND_ROW;
  let from = start;
  let cellStart = start;
  let depth = 1;
  let strings: Written[] = [];
  while (depth > 0) {
    marks.lastIndex = from;
    const mark = marks.exec(text);
    if (!mark) return split;
    const { 0: token, index } = mark;
    from = index + token.length;
    if (token === '(') depth++;
    else if (token === "'" || token === '"') {
      const backslashes = hasBackslashes(text, index, dialect);
      const end = findClosingQuote(text, index, backslashes);
      if (end < 0) return split;
      if (splits)
        strings.push({
          start: from,
          end,
          escapes: backslashes ? MYSQL_ESCAPES[token] : DOUBLED_APOSTROPHES,
        });
      from = end + 1;
    } else if (token.length > 1) {
      // A comment, or a string between dollar signs.
      const end = text.indexOf(token === '/*' ? '*/' : token.startsWith('$') ? token : '\n', from);
      if (end < 0) return split;
      split.others.push({ start: from, end, escapes: MYSQL_ESCAPES["'"] });
      from = end + (token.startsWith('$') ? token.length : 1);
    } else if ((token === ')' ? --depth : depth - 1) === 0 && splits) {
      const value = valueBetween(text, cellStart, index, strings[0]);
      split.values.push(value);
      if (value.form === 'other') for (const string of strings) split.others.push(string);
      cellStart = from;
      if (strings.length > 0) strings = [];
    }
  }
  split.next = from;
  return split;
}

/** Splits one line of PostgreSQL's `COPY` data at its tabs. */
export function splitCopiedRow(text: string, start: number, lineEnd: number): Value[] {
  let end = start - 1;
  return text
    .slice(start, text[lineEnd - 1] === '\r' ? lineEnd - 1 : lineEnd)
    .split('\t')
    .map((raw): Value => {
      end += 1 + raw.length;
      if (raw === '\\N') return { start: end - raw.length, end, form: 'other' };
      const isHex = raw.startsWith('\\\\x') && !/[^\da-f]/.test(raw.slice(3));
      return {
        start: end - raw.length + (isHex ? 3 : 0),
        end,
        form: isHex ? 'hex' : 'string',
        escapes: COPY_TEXT,
      };
    });
}
