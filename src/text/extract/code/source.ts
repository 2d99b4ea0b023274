// Source code in languages with no reader of their own: comments, strings and the tokens between
// them.

import { underKey } from '../../../base/facts.js';
import { HTML_TAG } from '../../rules/elements.js';
import { prefixesAssets } from '../../rules/settings.js';
import { readComment } from '../core/comments.js';
import type { WalkerOptions } from '../core/embedding.js';
import {
  BACKSLASHES,
  DOUBLED_QUOTES,
  findClosingQuote,
  findUnescaped,
  QUOTES_ONLY,
} from '../core/escapes.js';
import { keepingLayout } from '../core/layout.js';
import type { Passage } from '../core/passage.js';
import { findUrlEnd, readProse } from '../core/prose.js';
import { recordUrl } from '../core/record.js';
import type { Language } from './languages.js';
import { TokenWalker } from './token-walker.js';

const LINE_END = /[\r\n]|$/g;

function endOfLine(text: string, from: number): number {
  LINE_END.lastIndex = from;
  return LINE_END.exec(text)?.index ?? text.length;
}

const CLOSING: Record<string, string> = {
  '(': ')',
  '[': ']',
  '{': '}',
  '|': '|',
  '~': '~',
  '!': '!',
};

/** Where the bracket just before `start` is closed, or -1. */
function findBalanced(text: string, start: number): number {
  const close = CLOSING[text.charAt(start - 1)];
  let depth = 1;
  for (let at = start; at < text.length; at++) {
    if (text[at] === '\\') at++;
    else if (text[at] === close) depth--;
    else if (text[at] === text[start - 1]) depth++;
    if (depth === 0) return at;
  }
  return -1;
}

class CodeReader {
  private readonly walker: TokenWalker;
  /** Where the current line ends, kept since one minified line can hold any number of strings. */
  private lineEnd = -1;
  /** False once a bracket is found unclosed, so that later ones do not each search to the end. */
  private bracketsClose = true;

  constructor(
    private readonly passage: Passage,
    private readonly language: Language,
    options: Partial<WalkerOptions>,
  ) {
    this.walker = new TokenWalker({
      ...options,
      insight: language.insight ?? 'none',
      joiners: language.joiners,
    });
  }

  read(from: number): number {
    const { passage, walker, language } = this;
    const { text, lastHit } = passage;
    const { tokens } = language;
    let at = from;
    while (at <= lastHit || walker.isWaiting) {
      tokens.lastIndex = at;
      const match = tokens.exec(text);
      if (!match) break;
      const [token, exit, block, line, heredoc, quote, scheme] = match;
      const start = match.index;
      at = start + token.length;
      if (exit) {
        walker.finish();
        return at;
      }
      if (block) at = this.blockComment(at);
      else if (line) at = this.lineComments(at);
      else if (heredoc) at = this.heredoc(start);
      else if (quote && language.doubling?.includes(quote)) at = this.doubling(at);
      else if (quote)
        at = quote.slice(-1) in CLOSING ? this.bracketed(at) : this.string(start, quote);
      else if (scheme) at = this.bareUrl(start, at);
      else walker.push(token);
      if (token === ';' && !walker.isWaiting) at = this.skipStatements(at);
    }
    walker.finish();
    return text.length;
  }

  private skipStatements(from: number): number {
    const { statements } = this.language;
    if (!statements) return from;
    statements.lastIndex = from;
    statements.test(this.passage.text.slice(0, this.passage.nextHit(from)));
    if (statements.lastIndex > from) this.walker.restart();
    return statements.lastIndex;
  }

  private blockComment(start: number): number {
    const close = this.language.blockComment?.[1] ?? '';
    const found = this.passage.text.indexOf(close, start);
    const end = found < 0 ? this.passage.text.length : found;
    // Perl's documentation may run to the end of the file.
    const isCutOff = found < 0 && !close.startsWith('\n');
    if (this.passage.hasHit(start, end))
      readComment(this.passage.slice(start, end).within(isCutOff ? 'sample' : undefined));
    return end + close.length;
  }

  /** Takes adjacent comment lines as one, since a licence notice spans several. */
  private lineComments(start: number): number {
    const { text } = this.passage;
    const { tokens, exit } = this.language;
    let end = start;
    for (let from = start; ; from = tokens.lastIndex) {
      end = endOfLine(text, from);
      const leaves = exit ? text.slice(from, end).indexOf(exit) : -1;
      if (leaves >= 0) end = from + leaves;
      tokens.lastIndex = end;
      if (!tokens.exec(text)?.[3]) break;
    }
    const shebang = start === 1 && text[1] === '!';
    const from = shebang ? endOfLine(text, start) : start;
    if (this.passage.hasHit(from, end)) readComment(this.passage.slice(from, end));
    return end;
  }

  private heredoc(start: number): number {
    const { text } = this.passage;
    const opening = this.language.heredoc as RegExp;
    opening.lastIndex = start;
    const [head = '<<', word = ''] = opening.exec(text) ?? [];
    const closing = new RegExp(`^[ \\t]*${word}\\b`, 'gm');
    const from = start + head.length;
    closing.lastIndex = from;
    const end = closing.exec(text)?.index ?? text.length;
    const value = this.passage.hasHit(from, end) ? this.passage.slice(from, end) : undefined;
    // A shell script's here-document is text that it writes, and never a pattern.
    const isPage = value && !this.language.insight && HTML_TAG.test(value.text);
    if (isPage) value.inside('string').readAs('html', { prose: 'literal' });
    this.walker.pushString('""', isPage ? undefined : value);
    return Math.max(end, closing.lastIndex);
  }

  private string(open: number, quote: string): number {
    const { passage, language } = this;
    const { text } = passage;
    const start = open + quote.length;
    const raw = language.raw?.includes(quote);
    const spansLines = language.multiline || quote.length > 1 || quote === '`';
    if (!spansLines && this.lineEnd < open) this.lineEnd = endOfLine(text, open);
    const room = spansLines ? text : text.slice(0, this.lineEnd);
    const end = raw ? room.indexOf(quote, start) : findUnescaped(room, quote, start);
    // The quote opens no string. It may be an apostrophe, or a lifetime in Rust.
    if (end < 0 || language.neverInString?.test(text.slice(start, end))) return start;

    if (
      quote.length === 3 &&
      passage.hasHit(start, end) &&
      language.docstring?.test(text.slice(Math.max(0, open - 4000), open))
    ) {
      keepingLayout(passage.slice(start, end), (docstring) => readComment(docstring, 'docstring'));
      this.walker.push('""');
      return end + quote.length;
    }
    const escapes = quote === "'" && language.exit ? QUOTES_ONLY : BACKSLASHES;
    const value = passage.hasHit(start, end) ? passage.slice(start, end) : undefined;
    this.walker.pushString(text.slice(start - 1, end + 1), raw ? value : value?.unescape(escapes));
    return end + quote.length;
  }

  private doubling(start: number): number {
    const { passage } = this;
    const end = findClosingQuote(passage.text, start - 1, false);
    if (end < 0) return start;
    this.walker.pushString(
      passage.text.slice(start - 1, end + 1),
      passage.hasHit(start, end) ? passage.slice(start, end).unescape(DOUBLED_QUOTES) : undefined,
    );
    return end + 1;
  }

  private bracketed(start: number): number {
    const { passage } = this;
    const end = this.bracketsClose ? findBalanced(passage.text, start) : -1;
    this.bracketsClose = end >= 0;
    if (end < 0 || this.language.neverInString?.test(passage.text.slice(start, end))) return start;
    const value = passage.hasHit(start, end)
      ? passage.slice(start, end).unescape(BACKSLASHES)
      : undefined;
    this.walker.pushString('""', value);
    return end + 1;
  }

  private bareUrl(start: number, afterScheme: number): number {
    const { passage } = this;
    const end = Math.max(afterScheme, findUrlEnd(passage.text, start));
    const lead = Math.max(0, start - 60);
    const [, setting = ''] = /(\w+) *= *$/.exec(passage.text.slice(lead, start)) ?? [];
    if (prefixesAssets(setting)) recordUrl(passage, start, end, 'prefix', underKey(setting));
    // The prose reader gets the text before the URL as context only, since any URL in that text has
    // been read already.
    else if (passage.hasHit(start, end))
      readProse(passage.slice(lead, end), 'literal', 'code', start - lead);
    this.walker.push('://');
    return end;
  }
}

/** Reads from `from` to the language's exit mark, and gives the offset after it. */
export function readCode(
  passage: Passage,
  language: Language,
  { from = 0, ...options }: Partial<WalkerOptions> & { from?: number } = {},
): number {
  return new CodeReader(passage, language, options).read(from);
}
