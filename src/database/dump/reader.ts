// SQL dumps of MySQL, MariaDB, PostgreSQL and SQLite. A dump can be far larger than memory, so it is read in pieces.

import { readComment } from '../../extract/core/comments.js';
import { COPY_TEXT, DOUBLED_APOSTROPHES, findClosingQuote, mysqlEscapes } from '../../extract/core/escapes.js';
import type { Escapes, Passage, Range } from '../../extract/core/passage.js';
import { readProse } from '../../extract/core/prose.js';
import { looksSerialized } from '../../extract/core/value.js';
import { anyOf } from '../../regexp.js';
import { type Cell, readRow, type Setting, siteSettingIn } from './rows.js';
import { type Column, SqlStatements } from './statements.js';

const TOKEN = /(--(?=\s|$)|#)|(\/\*(?!M?!))|(['"`])|(\$\w*\$)|[\w$]+|[<>!]=|<>|\S/g;
const STANDARD_STRINGS = anyOf(
  {
    setting: /standard_conforming_strings\s*=\s*'?on/,
    pgDump: /PostgreSQL database dump/,
    pragma: /^PRAGMA /,
    sqliteDump: /^BEGIN TRANSACTION;/,
  },
  'im',
);
const IN_ROW = /[(),'"]|\/\*|--(?=\s)|\$\w*\$/g;
/** What may stand before a string that is a cell's whole value. */
const PLAIN_LEAD = /^\s*(?:[nex]|_utf8\w*|_latin1|_binary)?\s*$/i;
const MYSQL_ESCAPES = { "'": mysqlEscapes("'"), '"': mysqlEscapes('"') };
const LINE_END = /[\r\n]/g;

/** `string` is the last one between `start` and `end`. */
function valueBetween(
  text: string,
  start: number,
  end: number,
  string?: Range & { escapes: Escapes },
): Omit<Cell, keyof Column> {
  const lead = text.slice(start, string ? string.start - 1 : start);
  if (string && PLAIN_LEAD.test(lead) && text.slice(string.end + 1, end).trim() === '') {
    const inner = text.slice(string.start, string.end);
    if (/x\s*$/i.test(lead)) return { start: string.start, end: string.end, form: 'hex' };
    // PostgreSQL's bytea.
    if (/^\\x[\da-f]*$/.test(inner)) return { start: string.start + 2, end: string.end, form: 'hex' };
    if (!/_binary/i.test(lead) || !/\\[0Z]|[\0-\x08\x0e-\x1f\ufffd]/.test(inner) || looksSerialized(inner))
      return { start: string.start, end: string.end, form: 'string', escapes: string.escapes };
  }
  const written = text.slice(start, end);
  const [from, to] = [end - written.trimStart().length, start + written.trimEnd().length];
  const hexLead = string ? undefined : /^(?:_\w+\s+)?0x(?=[\da-f]*$)/i.exec(text.slice(from, to))?.[0];
  return { start: from + (hexLead?.length ?? 0), end: to, form: hexLead ? 'hex' : 'other' };
}

/** What a dump says about itself. Plain data. */
export interface DumpFacts {
  isMysql: boolean;
  characterSet?: string;
  databases: string[];
  /** By table: the columns that find one row, in lower case. */
  rowKeys: Record<string, string[]>;
  settings: Setting[];
}

export class SqlReader {
  private readonly settings: Setting[] = [];
  private readonly statements = new SqlStatements();
  /** Whether a backslash in a string escapes. Decided from the head of the dump. */
  private backslashes?: boolean;

  /** Of all that has been read so far. */
  get facts(): DumpFacts {
    const { characterSet, databases, rowKeys } = this.statements;
    return {
      isMysql: this.backslashes === true,
      characterSet,
      databases: [...databases],
      rowKeys,
      settings: this.settings,
    };
  }

  /** Gives how much was read. Unless `isLast`, a token that may go on in the next piece is left for it. */
  read(source: Passage, isLast = true): number {
    const passage = source.with({ content: true });
    const { text } = passage;
    this.backslashes ??= !STANDARD_STRINGS.test(text.slice(0, 4096));
    let at = 0;
    while (at < text.length) {
      const end = this.statements.isCopying ? this.copyRow(passage, at, isLast) : this.token(passage, at, isLast);
      if (end < 0) break;
      at = end;
    }
    return at;
  }

  private token(passage: Passage, from: number, isLast: boolean): number {
    const { text } = passage;
    TOKEN.lastIndex = from;
    const match = TOKEN.exec(text);
    if (!match) return isLast ? text.length : -1;
    const [token, line, block, quote, dollars] = match;
    const start = match.index + token.length;
    if (token === '(' && this.statements.expectsRow) return this.row(passage, start, isLast);
    const backslashes = quote !== '`' && (this.backslashes || /^e$/i.test(this.statements.previous));

    let close = start;
    if (quote) close = findClosingQuote(text, match.index, backslashes);
    else if (block || dollars) close = text.indexOf(block ? '*/' : token, start);
    else if (line) {
      LINE_END.lastIndex = start;
      close = LINE_END.exec(text)?.index ?? (isLast ? text.length : -1);
    }
    const end = close + (line || !(quote || block || dollars) ? 0 : token.length);
    // The margin covers what a token's meaning depends on, such as the `!` after `/*`.
    if (!isLast && (close < 0 || end + 64 > text.length)) return -1;
    if (close < 0) {
      readProse(passage.slice(start), 'literal', 'string');
      return text.length;
    }

    const inner = passage.hasHit(start, close) ? passage.slice(start, close) : undefined;
    if (line || block) {
      if (inner) readComment(inner);
    } else if (quote === "'" || (quote === '"' && this.backslashes && this.statements.expectsValue)) {
      if (inner) this.readString(inner.unescape(backslashes ? mysqlEscapes(quote) : DOUBLED_APOSTROPHES));
      this.statements.push("''");
    } else if (quote || dollars) {
      if (inner) readProse(inner, 'literal', 'string');
      this.statements.push(dollars ? "''" : text.slice(start, close).replaceAll(token + token, token), true);
    } else {
      this.statements.push(token);
    }
    return end;
  }

  private readString(value: Passage): void {
    const [use, context] = this.statements.isCondition
      ? (['identifier', 'comparison'] as const)
      : (['literal', 'string'] as const);
    readProse(value.with({ content: false }), use, context);
  }

  /** Takes a row whole or not at all, so that no piece of a dump ends inside one. */
  private row(passage: Passage, start: number, isLast: boolean): number {
    const { text } = passage;
    const cells: Cell[] = [];
    /** Strings that are only part of an expression. */
    const others: Range[] = [];
    let [from, cellStart, depth] = [start, start, 1];
    let string: (Range & { escapes: Escapes }) | undefined;
    while (depth > 0) {
      IN_ROW.lastIndex = from;
      const mark = IN_ROW.exec(text);
      if (!mark) break;
      const { 0: token, index } = mark;
      from = index + token.length;
      if (token === '(') depth++;
      else if (token === "'" || token === '"') {
        const backslashes = this.backslashes || /\be$/i.test(text.slice(index - 2, index));
        const end = findClosingQuote(text, index, backslashes);
        if (end < 0) break;
        if (string) others.push(string);
        string = { start: from, end, escapes: backslashes ? MYSQL_ESCAPES[token] : DOUBLED_APOSTROPHES };
        from = end + 1;
      } else if (token.length > 1) {
        // A comment, or a string between dollar signs.
        const end = text.indexOf(token === '/*' ? '*/' : token.startsWith('$') ? token : '\n', from);
        if (end < 0) break;
        others.push({ start: from, end });
        from = end + (token.startsWith('$') ? token.length : 1);
      } else if ((token === ')' ? --depth : depth - 1) === 0) {
        const value = valueBetween(text, cellStart, index, string);
        cells.push(this.cellOf(cells.length, value));
        if (string && value.form === 'other') others.push(string);
        [cellStart, string] = [from, undefined];
      }
    }
    if (depth > 0 && !isLast) return -1;
    this.takeRow(passage, cells);
    for (const other of others)
      if (passage.hasHit(other.start, other.end))
        this.readString(passage.slice(other.start, other.end).unescape(MYSQL_ESCAPES["'"]));
    if (depth === 0) return from;
    readProse(passage.slice(cellStart), 'literal', 'string');
    return text.length;
  }

  private copyRow(passage: Passage, start: number, isLast: boolean): number {
    const { text } = passage;
    const newline = text.indexOf('\n', start);
    if (newline < 0 && !isLast) return -1;
    const lineEnd = newline < 0 ? text.length : newline;
    let end = start - 1;
    const cellAt = (raw: string, index: number): Cell => {
      const isHex = raw.startsWith('\\\\x');
      end += 1 + raw.length;
      return this.cellOf(index, {
        start: end - raw.length + (isHex ? 3 : 0),
        end,
        form: isHex ? 'hex' : 'string',
        escapes: COPY_TEXT,
      });
    };
    if (text.startsWith('\\.', start)) this.statements.endCopy();
    else this.takeRow(passage, text.slice(start, lineEnd).split('\t').map(cellAt));
    return Math.min(lineEnd + 1, text.length);
  }

  /** Field by field, since spreading would take a tenth of a dump's time. */
  private cellOf(index: number, { start, end, form, escapes }: Omit<Cell, keyof Column>): Cell {
    const { table, column, isKey, width } = this.statements.columnAt(index);
    return { table, column, isKey, width, start, end, form, escapes };
  }

  private takeRow(passage: Passage, cells: readonly Cell[]): void {
    const setting = siteSettingIn(passage, cells);
    if (setting) this.settings.push(structuredClone(setting));
    readRow(passage, cells);
  }
}
