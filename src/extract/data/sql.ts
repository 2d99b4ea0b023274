// SQL dumps of MySQL, MariaDB, PostgreSQL and SQLite. A dump can be far larger than memory, so it is read in pieces.

import { readComment } from '../core/comments.js';
import { COPY_TEXT, DOUBLED_APOSTROPHES, findClosingQuote, mysqlEscapes } from '../core/escapes.js';
import type { Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { type Cell, readRow } from './sql-rows.js';
import { SqlStatements } from './sql-statements.js';

const TOKEN = /(--(?=\s|$)|#)|(\/\*(?!M?!))|(['"`])|(\$\w*\$)|[\w$]+|[<>!]=|<>|\S/g;
const STANDARD_STRINGS =
  /standard_conforming_strings\s*=\s*'?on|PostgreSQL database dump|^PRAGMA |^BEGIN TRANSACTION;/im;
const IN_ROW = /[(),'"]|\/\*|--(?=\s)|\$\w*\$/g;
/** What may stand before a string that is a cell's whole value. */
const PLAIN_LEAD = /^\s*(?:[ne]|_utf8\w*|_latin1)?\s*$/i;
const LINE_END = /[\r\n]/g;

export class SqlReader {
  private readonly statements = new SqlStatements();
  /** Whether a backslash in a string escapes. Decided from the head of the dump. */
  private backslashes?: boolean;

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
      this.statements.push(dollars ? "''" : text.slice(start, close), true);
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
    const others: Passage[] = [];
    let [from, cellStart, depth] = [start, start, 1];
    let string: { open: number; close: number; value?: Passage } | undefined;
    while (depth > 0) {
      IN_ROW.lastIndex = from;
      const mark = IN_ROW.exec(text);
      if (!mark) break;
      const { 0: token, index } = mark;
      from = index + token.length;
      if (token === '(') depth++;
      else if (token === "'" || token === '"') {
        const backslashes = this.backslashes || /\be$/i.test(text.slice(index - 2, index));
        const close = findClosingQuote(text, index, backslashes);
        if (close < 0) break;
        if (string?.value) others.push(string.value);
        const value = passage.hasHit(from, close) ? passage.slice(from, close) : undefined;
        string = {
          open: index,
          close,
          value: value?.unescape(backslashes ? mysqlEscapes(token) : DOUBLED_APOSTROPHES),
        };
        from = close + 1;
      } else if (token.length > 1) {
        // A comment, or a string between dollar signs.
        const close = text.indexOf(token === '/*' ? '*/' : token.startsWith('$') ? token : '\n', from);
        if (close < 0) break;
        if (passage.hasHit(from, close)) others.push(passage.slice(from, close));
        from = close + (token.startsWith('$') ? token.length : 1);
      } else if ((token === ')' ? --depth : depth - 1) === 0) {
        const isPlain =
          string &&
          PLAIN_LEAD.test(text.slice(cellStart, string.open)) &&
          text.slice(string.close + 1, index).trim() === '';
        const raw = string && isPlain ? text.slice(string.open + 1, string.close) : text.slice(cellStart, index).trim();
        cells.push({ ...this.statements.columnAt(cells.length), raw, value: isPlain ? string?.value : undefined });
        if (string?.value && !isPlain) others.push(string.value);
        [cellStart, string] = [from, undefined];
      }
    }
    if (depth > 0 && !isLast) return -1;
    readRow(cells);
    for (const value of others) this.readString(value);
    if (depth === 0) return from;
    readProse(passage.slice(cellStart), 'literal', 'string');
    return text.length;
  }

  private copyRow(passage: Passage, start: number, isLast: boolean): number {
    const { text } = passage;
    const newline = text.indexOf('\n', start);
    if (newline < 0 && !isLast) return -1;
    const end = newline < 0 ? text.length : newline;
    if (text.startsWith('\\.', start)) this.statements.endCopy();
    else if (passage.hasHit(start, end)) {
      let to = start - 1;
      const cells = text
        .slice(start, end)
        .split('\t')
        .map((raw, index) => {
          const from = to + 1;
          to = from + raw.length;
          const value = passage.hasHit(from, to) ? passage.slice(from, to).unescape(COPY_TEXT) : undefined;
          return { ...this.statements.columnAt(index), raw, value };
        });
      readRow(cells);
    }
    return Math.min(end + 1, text.length);
  }
}
