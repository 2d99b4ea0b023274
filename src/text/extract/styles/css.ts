// The styles folder reads CSS, and also SCSS, Sass, Less and Stylus. A passage goes in, and each
// URL is recorded with the use that its at-rule or property gives it. Start at `readCss`, which
// finds the rules that have a hit and passes each to `readRule` to be tokenized by css-tree.

import { tokenTypes as Token, tokenize } from 'css-tree/tokenizer';
import { underKey } from '../../../base/facts.js';
import { anyOf } from '../../../base/regexp.js';
import { meaningOfName } from '../../rules/names.js';
import type { Use } from '../../rules/uses.js';
import { readComment } from '../core/comments.js';
import { CSS_ESCAPES } from '../core/escapes.js';
import { rangesOf } from '../core/occurrence.js';
import { checkNesting, HOLE, type Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { recordWhole } from '../core/record.js';

/** Where a token stands. */
interface Place {
  /** The at-rule whose prelude this is. */
  atRule: string;
  /** The at-rule whose block this is. */
  block: string;
  property: string;
  /** The innermost open function, or `[` in an attribute selector. */
  within: string;
}

function useOfUrl({ atRule, block, property }: Place): Use {
  if (atRule === '@import') return 'active';
  if (atRule === '@namespace' || atRule.endsWith('document')) return 'identifier';
  if (atRule === '@supports') return 'literal';
  if (block === '@font-face' || property === 'src') return 'active';
  return /^(?:-ms-)?behavior$|^-moz-binding$/.test(property) ? 'hyperlink' : 'passive';
}

function useOfString(place: Place): Use {
  const { atRule, property, within } = place;
  if (/^(?:url|src|(?:-webkit-)?image-set)\($/.test(within)) return useOfUrl(place);
  if (atRule === '@import' || atRule === '@namespace' || atRule.endsWith('document'))
    return useOfUrl(place);
  if (within === '[') return 'identifier';
  return /^(?:[$@]|--)/.test(property) && !within && meaningOfName(property.slice(1)) === 'address'
    ? 'variable'
    : 'literal';
}

function readToken(passage: Passage, use: Use, { atRule, property }: Place): void {
  // `src` is the descriptor of `@font-face`.
  const slot = atRule === '@import' ? 'style' : property === 'src' ? 'font' : undefined;
  const value = passage.unescape(CSS_ESCAPES).filling(slot);
  const container = atRule || property ? underKey(atRule || property) : 'css';
  if (recordWhole(value, use, container) || /^\s*data:/i.test(value.text)) return;
  if (use === 'literal' || use === 'identifier') readProse(value, use, container);
}

function readRule(passage: Passage): void {
  const { text } = passage;
  let block = '';
  const brackets: string[] = [];
  let atRule = '';
  let property = '';
  let word = '';
  const place = (): Place => ({ atRule, property, block, within: brackets.at(-1) ?? '' });
  let wordStart = -1;
  let wordEnd = -1;

  tokenize(text, (type, start, end) => {
    switch (type) {
      case Token.Ident:
        wordStart = text[start - 1] === '$' ? start - 1 : start;
        wordEnd = end;
        break;
      case Token.AtKeyword:
        wordStart = start;
        wordEnd = end;
        if (!atRule && !property) atRule = text.slice(start, end).toLowerCase();
        break;
      case Token.Colon:
        if (property || brackets.length > 0 || wordStart < 0) break;
        word = text.slice(wordStart, wordEnd);
        // `@name:` declares a variable in Less.
        if (word.toLowerCase() === atRule) atRule = '';
        if (!atRule) property = /^[a-z]/i.test(word) ? word.toLowerCase() : word;
        break;
      case Token.Function:
      case Token.LeftParenthesis:
      case Token.LeftSquareBracket:
        checkNesting(brackets.push(text.slice(start, end).toLowerCase()));
        break;
      case Token.RightParenthesis:
      case Token.RightSquareBracket:
        brackets.pop();
        break;
      case Token.LeftCurlyBracket:
      case Token.Semicolon:
        if (type === Token.LeftCurlyBracket) block = atRule;
        atRule = '';
        property = '';
        wordStart = -1;
        brackets.length = 0;
        break;
      case Token.Url:
        if (!passage.hasHit(start, end)) break;
        readToken(
          passage.slice(text.indexOf('(', start) + 1, text[end - 1] === ')' ? end - 1 : end),
          useOfUrl(place()),
          place(),
        );
        break;
      case Token.String:
        if (!passage.hasHit(start, end)) break;
        readToken(
          passage.slice(start + 1, text[end - 1] === text[start] ? end - 1 : end),
          useOfString(place()),
          place(),
        );
        break;
      case Token.BadUrl:
      case Token.BadString:
        if (passage.hasHit(start, end) && !/^url\(\s*data:/i.test(text.slice(start, end))) {
          readProse(passage.slice(start, end), 'literal', property ? underKey(property) : 'css');
        }
        break;
      case Token.Comment:
        if (passage.hasHit(start, end))
          readComment(passage.slice(start + 2, text.endsWith('*/', end) ? end - 2 : end));
        break;
    }
  });
}

/** Matches a closing brace, or a token such as a string inside which a brace ends no rule. */
const RULE_END = anyOf(
  {
    brace: /\}/,
    doubleQuoted: /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"?/,
    singleQuoted: /'[^'\\\r\n]*(?:\\.[^'\\\r\n]*)*'?/,
    comment: /\/\*.*?(?:\*\/|$)/,
    bareUrl: /\((?<=url\()(?!\s*["'])[^)]*/,
    escaped: /\\./,
  },
  'gis',
);

/**
 * Reads a style sheet, a list of declarations or a single value. Only the rules with a hit are
 * tokenized.
 */
export function readCss(passage: Passage): void {
  const { text } = passage;
  for (let start = 0, hit = passage.nextHit(0); hit < text.length; hit = passage.nextHit(start)) {
    let end = start;
    RULE_END.lastIndex = start;
    while (end <= hit) {
      start = end;
      let token = RULE_END.exec(text);
      while (token && token[0] !== '}') token = RULE_END.exec(text);
      end = token ? RULE_END.lastIndex : text.length;
    }
    readRule(passage.slice(start, end));
    start = end;
  }
}

/**
 * Strings, block comments and `url()` are matched only so that a `//` inside them is passed over.
 */
const PREPROCESSOR_TOKEN = anyOf(
  {
    doubleQuoted: /"(?:[^"\\\r\n]|\\.)*"?/,
    singleQuoted: /'(?:[^'\\\r\n]|\\.)*'?/,
    comment: /\/\*.*?(?:\*\/|$)/,
    bareUrl: /url\([^)'"\r\n]*/,
    lineComments: /(?<!:)\/\/[^\r\n]*(?:\s*\/\/[^\r\n]*)*/,
  },
  'gis',
);

/** SCSS, Sass, Less and Stylus: CSS, once line comments and interpolation are set aside. */
export function readPreprocessedCss(passage: Passage): void {
  const filled = passage.mask(rangesOf(passage.text, /[#@]\{[^{}\r\n]*\}/g), HOLE);
  const comments = rangesOf(filled.text, PREPROCESSOR_TOKEN).filter(({ start }) =>
    filled.text.startsWith('//', start),
  );
  for (const { start, end } of comments) {
    if (filled.hasHit(start, end)) readComment(filled.slice(start + 2, end));
  }
  readCss(filled.mask(comments, ' '));
}
