// Hurries through a script to the next hit that needs the tokenizer, reading comments on the way.
// Only strings, comments and regular expressions are followed, which is some ten times faster than
// every token.

import jsTokens from 'js-tokens';
import { endOfMatch, inOrder, wordOf } from '../../../base/regexp.js';
import { readComment } from '../core/comments.js';
import type { Passage } from '../core/passage.js';

/**
 * At least this much code before a hit is tokenized, so that `img = new Image()` a few lines up is
 * seen.
 */
const RUN_UP = 500;

const STRING = `"[^"\\\\\\r\\n]*(?:\\\\[^][^"\\\\\\r\\n]*)*"|'[^'\\\\\\r\\n]*(?:\\\\[^][^'\\\\\\r\\n]*)*'`;
const CODE = `[^"'\`/<;]*`;
/** Matches code up to a semicolon, or up to a `/`, `<` or backtick that needs a closer look. */
const PLAIN = new RegExp(`${CODE}(?:(?:${STRING}|<[<=])${CODE}){0,200}`, 'y');
const PATTERN = /\/(?:[^\\/[\r\n]|\\.|\[(?:[^\\\]\r\n]|\\.)*\])+\//y;
const LINE_COMMENTS = /\/\/.*(?:\s*\/\/.*){0,500}/y;
const KEYWORD = inOrder({
  noName: /(?<![\w$.])/,
  keyword: wordOf(
    'await case default delete do else in instanceof new return throw typeof void yield',
  ),
  end: /$/,
});
const CONDITION = /(?<![\w$.])(?:if|for|while|with|await)\s*$/;

function closesCondition(text: string, close: number): boolean {
  let depth = 0;
  for (let at = close; at >= Math.max(0, close - 1000); at--) {
    if (text[at] === ')') depth++;
    else if (text[at] === '(' && --depth === 0)
      return CONDITION.test(text.slice(Math.max(0, at - 12), at));
  }
  return false;
}

/** Whether an expression may start after the token that ends at `last`. */
function expectsOperand(text: string, last: number): boolean {
  const character = text.charAt(last);
  if (character === ')') return closesCondition(text, last);
  if (character === '+' || character === '-')
    return text[last - 1] !== character || text[last - 2] === character;
  if (/[\w$\x80-\uffff]/.test(character))
    return KEYWORD.test(text.slice(Math.max(0, last - 11), last + 1));
  return last < 0 || !`]"'\``.includes(character);
}

function endOfTemplate(text: string, start: number): number {
  let end = start;
  let depth = 0;
  for (const { type, value } of jsTokens(text.slice(start))) {
    end += value.length;
    depth += Number(type === 'TemplateHead') - Number(type === 'TemplateTail');
    if (depth === 0) break;
  }
  return end;
}

/**
 * Where the ambiguous token at `start` ends, or -1 if only the tokenizer can tell. `last` is the
 * offset of the last character of the token before it.
 */
function endOfToken(text: string, start: number, last: number, jsx: boolean): number {
  switch (text[start]) {
    case '<':
      return jsx && expectsOperand(text, last) ? -1 : start + 1;
    case '/':
      return expectsOperand(text, last) ? endOfMatch(PATTERN, text, start) : start + 1;
    case '`':
      return endOfTemplate(text, start);
    default:
      return -1;
  }
}

interface Skim {
  /** The start of a statement from which to tokenize, or the end of the text if no hit is left. */
  resume: number;
  /** How far the skim got. */
  reached: number;
}

/** `from` must be the start of a statement. */
export function skimScript(passage: Passage, from: number, jsx: boolean): Skim {
  const { text } = passage;
  let hit = passage.nextHit(from);
  let resume = from;
  let candidate = from;
  let last = from - 1;
  let at = from;
  while (hit <= text.length) {
    const start = at;
    at = endOfMatch(PLAIN, text, at);
    if (at > hit || at === text.length) return { resume, reached: hit };
    if (text[at] === ';') {
      last = at++;
      if (at - candidate < RUN_UP) continue;
      resume = candidate;
      candidate = at;
      continue;
    }
    let before = at - 1;
    while (before >= start && text.charCodeAt(before) <= 0x20) before--;
    if (before >= start) last = before;

    const second = text[at] === '/' ? text[at + 1] : '';
    if (second === '/' || second === '*') {
      const close =
        second === '/' ? endOfMatch(LINE_COMMENTS, text, at) : text.indexOf('*/', at + 2);
      if (close < 0) return { resume, reached: hit };
      if (hit < close) {
        readComment(passage.slice(at + 2, close));
        hit = passage.nextHit(close);
      }
      at = second === '/' ? close : close + 2;
    } else if (at === start || (text[at] !== '"' && text[at] !== "'")) {
      at = endOfToken(text, at, last, jsx);
      if (at < 0 || at > hit) return { resume, reached: hit };
      last = at - 1;
    }
  }
  return { resume: text.length, reached: text.length };
}
