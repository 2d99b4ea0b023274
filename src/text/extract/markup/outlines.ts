// Pug, Haml and Slim, in which a line is an element and indentation is nesting.
import { inAttribute } from '../../../base/facts.js';
import { lookUp, roleOfAttribute, SAMPLE_ELEMENTS } from '../../rules/elements.js';
import { slotOfAttribute } from '../../rules/loads.js';
import { readAttribute } from '../core/attributes.js';
import { readComment } from '../core/comments.js';
import type { Range } from '../core/occurrence.js';
import type { Passage, Reader } from '../core/passage.js';
import { readSample } from '../core/prose.js';
import { maskCode } from '../core/templates.js';

interface Grammar {
  /** Matches the start of an element's line, and captures the element's name. */
  element: RegExp;
  comment: RegExp;
  /** Matches a line that opens a block in another syntax, and captures that syntax's name. */
  filter: RegExp;
  readCode: Reader;
}

const script: Reader = (code) => code.readAs('script');
const expression: Reader = (code) => code.readAs('expression');
const markup: Reader = (text) => text.readAs('html');

const PUG: Grammar = {
  element: /^(?:[a-z][\w.#-]*: +)*(?=[a-z.#])([a-z][\w-]*)?(?:[.#][\w-]+)*/i,
  comment: /^\/\/-?/,
  filter: /^:([\w-]+)/,
  readCode: (code) => code.readAs('script', { isOnServer: () => true }),
};
const HAML: Grammar = {
  element: /^(?=[%.]|#\w)(?:%([\w:-]+))?(?:[.#][\w-]+)*/,
  comment: /^(?:-#|\/(?!\[))/,
  filter: /^:(\w+)/,
  readCode: expression,
};
const SLIM: Grammar = {
  ...PUG,
  comment: /^\/(?!\[)!?/,
  filter: /^(\w+):\s*$/,
  readCode: expression,
};

const FILTERS: Readonly<Record<string, Reader>> = {
  javascript: script,
  script,
  css: (code) => code.readAs('css'),
  style: (code) => code.readAs('css'),
  plain: markup,
};
const CODE =
  /^(?:[-=~+]|[!&=]=|(?:if|else|unless|case|when|each|for|while|mixin|include|extends|doctype)\b|!!!)/;
/**
 * Matches `a="b"`, `a: "b"` and `:a => "b"`. The last group captures a `+` after the string, which
 * shows that it is only the start of an expression.
 */
const ATTRIBUTE =
  /(?<![\w:-]):?["']?([\w:-]*\w)["']?\s*(?:!?=>?|:)\s*(?:"((?:[#!]\{[^{}]*\}|[^"])*)"|'([^']*)'|`([^`]*)`)(\s*\+)?/dg;
const BARE_ATTRIBUTES = /^(?:\s+[\w:-]+=(?:"[^"]*"|'[^']*'|\S+))+/;
const IN_BRACKETS = /"[^"\n]*"|'[^'\n]*'|[([{]|[)\]}]/g;
const MOST_IN_BRACKETS = 4000;

/** Where the attributes that start at `from` end. In brackets, they may take several lines. */
function endOfAttributes(text: string, from: number, lineEnd: number): number {
  if (!/[([{]/.test(text.charAt(from)))
    return from + (BARE_ATTRIBUTES.exec(text.slice(from, lineEnd))?.[0].length ?? 0);
  let depth = 0;
  for (const { 0: token, index } of text
    .slice(from, from + MOST_IN_BRACKETS)
    .matchAll(IN_BRACKETS)) {
    depth += token.length > 1 ? 0 : '([{'.includes(token) ? 1 : -1;
    if (depth === 0) return from + index + 1;
  }
  return from;
}

const INTERPOLATION = /[#!$]\{((?:[^{}]|\{[^{}]*\})*)\}/g;

/** Reads the code that is interpolated in a text, and masks it. */
const withHoles = (text: Passage): Passage => maskCode(text, INTERPOLATION, expression);

function readAttributes(list: Passage, name: string): void {
  const attributes = [...list.text.matchAll(ATTRIBUTE)].map((match) => {
    const [start = 0, end = 0] = match.indices?.slice(2, 5).find(Boolean) ?? [];
    return { name: match[1]?.toLowerCase() ?? '', start, end, isContinued: match[5] !== undefined };
  });
  const attribute = (wanted: string): string | undefined => {
    const range: Range | undefined = attributes.find((one) => one.name === wanted);
    return range && list.text.slice(range.start, range.end);
  };
  for (const one of attributes) {
    const value = withHoles(list.slice(one.start, one.end)).filling(
      slotOfAttribute(name, one.name),
    );
    const role = roleOfAttribute({ name, attribute }, one.name);
    if (value.hasHit())
      readAttribute(one.isContinued ? value.openEnded() : value, role, inAttribute(name, one.name));
  }
  list.mask(attributes, ' ').readAs('expression');
}

function readOutline(passage: Passage, grammar: Grammar): void {
  const { text } = passage;
  const lines = /^([ \t]*)(\S.*)/gm;
  for (
    let line = lines.exec(text);
    line && line.index <= passage.lastHit;
    line = lines.exec(text)
  ) {
    const [, indent = '', content = ''] = line;
    const start = line.index + indent.length;
    const readBlock = (from: number, read: Reader): void => {
      const outdented = new RegExp(`\\n[ \\t]{0,${indent.length}}(?=\\S)`, 'g');
      outdented.lastIndex = from;
      lines.lastIndex = outdented.exec(text)?.index ?? text.length;
      const block = passage.slice(from, lines.lastIndex);
      read(read === readComment || read === readSample ? block : withHoles(block));
    };
    const [comment, filter, element] = [grammar.comment, grammar.filter, grammar.element].map(
      (pattern) => pattern.exec(content),
    );
    if (comment) readBlock(start + comment[0].length, readComment);
    else if (filter)
      readBlock(start + filter[0].length, lookUp(FILTERS, filter[1] ?? '') ?? readSample);
    else if (CODE.test(content)) grammar.readCode(passage.slice(start, lines.lastIndex));
    else if (!element) markup(withHoles(passage.slice(start, lines.lastIndex)));
    else {
      const name = element[1]?.toLowerCase() ?? 'div';
      const from = start + element[0].length;
      const end = endOfAttributes(text, from, lines.lastIndex);
      if (passage.hasHit(from, end)) readAttributes(passage.slice(from, end), name);
      const rest = /.*/.exec(text.slice(end, end + (1 << 16)))?.[0] ?? '';
      lines.lastIndex = end + rest.length;
      if (SAMPLE_ELEMENTS.has(name)) readBlock(end, readSample);
      else if (name === 'script' || name === 'style')
        readBlock(end + Number(rest.startsWith('.')), FILTERS[name] as Reader);
      else if (rest.trim() === '.') readBlock(end + 1, markup);
      else if (/^\s*[!&=]?=/.test(rest)) grammar.readCode(passage.slice(end, lines.lastIndex));
      else markup(withHoles(passage.slice(end, lines.lastIndex)));
    }
  }
}

export const readPug: Reader = (passage) => readOutline(passage, PUG);
export const readHaml: Reader = (passage) => readOutline(passage, HAML);
export const readSlim: Reader = (passage) => readOutline(passage, SLIM);
