// SQL dumps of MySQL, MariaDB, PostgreSQL and SQLite. A dump can be far larger than memory, so it is read in pieces.
import { COPY_TEXT, DOUBLED_APOSTROPHES, findClosingQuote, mysqlEscapes } from '../core/escapes.js';
import type { Passage } from '../core/passage.js';
import { readComment, readProse } from '../core/prose.js';
import { readValue, useOfName } from '../core/value.js';
import { type Cell, SqlStatements } from './sql-statements.js';

const TOKEN = /(--(?=\s|$)|#)|(\/\*(?!M?!))|(['"`])|(\$\w*\$)|[\w$]+|[<>!]=|<>|\S/g;
const STANDARD_STRINGS =
  /standard_conforming_strings\s*=\s*'?on|PostgreSQL database dump|^PRAGMA |^BEGIN TRANSACTION;/im;
const LINE_END = /[\r\n]/g;

function readCell(value: Passage, { table, column, isKey, width }: Cell): void {
  // With no column names, any lone URL in a post's row may be its guid.
  const mayBeGuid = column === undefined && /posts$/i.test(table) && /^\S+$/.test(value.text);
  const named = useOfName(value, column ?? '');
  const use = isKey || mayBeGuid ? 'identifier' : named === 'address' ? 'text' : named;
  // Each upgrade adds a letter.
  const overflows = width !== undefined && value.text.length + value.hits.length > width;
  readValue(overflows ? value.with({ held: 'column-full' }) : value, use, column ? `${table}.${column}` : table);
}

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
    const { cell, isCondition } = this.statements;
    if (cell) readCell(value, cell);
    else
      readProse(
        value.with({ content: false }),
        isCondition ? 'identifier' : 'literal',
        isCondition ? 'comparison' : 'string',
      );
  }

  private copyRow(passage: Passage, start: number, isLast: boolean): number {
    const { text } = passage;
    const newline = text.indexOf('\n', start);
    if (newline < 0 && !isLast) return -1;
    const end = newline < 0 ? text.length : newline;
    if (text.startsWith('\\.', start)) this.statements.endCopy();
    else if (passage.hasHit(start, end)) {
      let from = start;
      for (const [index, raw] of text.slice(start, end).split('\t').entries()) {
        const to = from + raw.length;
        if (passage.hasHit(from, to))
          readCell(passage.slice(from, to).unescape(COPY_TEXT), this.statements.cellAt(index));
        from = to + 1;
      }
    }
    return Math.min(end + 1, text.length);
  }
}
