// Steps through a dump, which may come in pieces, and calls a visitor for its rows, strings and
// comments. A row is consumed whole or not at all.
import type { Range } from '../../../text/extract/core/occurrence.js';
import type { Value } from '../row.js';
import type { Token } from '../schema/tokens.js';
import { type Lexeme, lex } from './lexer.js';
import type { Statements, Target } from './statements.js';
import { splitCopiedRow, splitRow, type Written } from './values.js';

export interface Visitor {
  /** Whether to split this table's rows into values. Skipping them is much faster. */
  wants(target: Target): boolean;
  row(values: Value[], target: Target): void;
  /** Receives a string that is outside any row, or is only part of a value. */
  string?(string: Written): void;
  comment?(range: Range): void;
  /** Receives a routine's body, a quoted name, or the rest of a text that is never closed. */
  other?(range: Range): void;
  /** The text ends inside a string, a comment or a row. */
  unclosed?(): void;
}

/**
 * A token this close to the end of a piece waits for the next piece, since its meaning can depend
 * on what follows, such as a `!` after the start of a comment.
 */
const MARGIN = 64;

function tokenOf(text: string, { type, start, end, quote }: Lexeme): Token {
  const inner = type === 'body' ? '' : text.slice(start, end);
  return {
    type: type === 'body' ? 'string' : (type as Token['type']),
    text: quote ? inner.replaceAll(quote + quote, quote) : inner,
  };
}

class Walk {
  constructor(
    private readonly text: string,
    private readonly isLast: boolean,
    private readonly statements: Statements,
    private readonly visitor: Visitor,
  ) {}

  /** Returns the offset of the next step, or -1 if more text is needed. */
  step(from: number): number {
    const { text, statements, visitor } = this;
    const { state } = statements;
    if (state.name === 'copy') return this.copiedRow(from, state.target);
    const lexeme = lex(text, from, statements, statements.isAtStart);
    if (!lexeme) return this.isLast ? text.length : -1;
    const { type, start, end, next, escapes } = lexeme;
    if (state.name === 'rows' && type === 'mark' && text[start] === '(')
      return this.row(next, state.target);
    if (!this.isLast && (next < 0 || next + MARGIN > text.length)) return -1;
    if (next < 0) return this.unclosed(start);

    if (type === 'comment') visitor.comment?.(lexeme);
    else if (type === 'command') statements.command(text.slice(start, end));
    else if (type === 'delimiter') statements.end();
    else if (type !== 'nothing') {
      if (escapes && (type === 'string' || (lexeme.quote === '"' && statements.expectsValue)))
        visitor.string?.({ start, end, escapes });
      else if (type === 'name' || type === 'body') visitor.other?.(lexeme);
      statements.push(tokenOf(text, lexeme));
    }
    // The rows of a `COPY` start on the line after the statement.
    return statements.state.name === 'copy' ? text.indexOf('\n', next) + 1 || text.length : next;
  }

  private unclosed(start: number): number {
    this.visitor.unclosed?.();
    this.visitor.other?.({ start, end: this.text.length });
    return this.text.length;
  }

  private row(start: number, target: Target): number {
    const isWanted = this.visitor.wants(target);
    const { values, others, next } = splitRow(this.text, start, this.statements.dialect, isWanted);
    if (next < 0) return this.isLast ? this.unclosed(start) : -1;
    if (isWanted) this.visitor.row(values, target);
    for (const other of others) this.visitor.string?.(other);
    return next;
  }

  private copiedRow(start: number, target: Target): number {
    const { text } = this;
    const newline = text.indexOf('\n', start);
    if (newline < 0 && !this.isLast) return -1;
    const end = newline < 0 ? text.length : newline;
    if (text.startsWith('\\.', start)) this.statements.endCopy();
    else if (this.visitor.wants(target)) this.visitor.row(splitCopiedRow(text, start, end), target);
    return Math.min(end + 1, text.length);
  }
}

/**
 * Returns how many characters were read. Unless `isLast`, anything that may continue in the next
 * piece is left unread.
 */
export function walk(
  text: string,
  isLast: boolean,
  statements: Statements,
  visitor: Visitor,
): number {
  const steps = new Walk(text, isLast, statements, visitor);
  let at = 0;
  while (at < text.length) {
    const next = steps.step(at);
    if (next < 0) return at;
    at = next;
  }
  if (isLast && statements.state.name === 'copy') visitor.unclosed?.();
  if (isLast) statements.end(true);
  return at;
}
