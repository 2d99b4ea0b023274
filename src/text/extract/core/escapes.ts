// The escape sequences of each syntax, and how to decode them.
import { decodeHTML, decodeHTMLAttribute, decodeXML } from 'entities/decode';
import type { Escapes } from './layer.js';

const fromHex = (digits: string): string => {
  const code = Number.parseInt(digits, 16);
  return code > 0x10ffff ? '\ufffd' : String.fromCodePoint(code);
};

const CONTROLS: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  f: '\f',
  v: '\v',
  0: '\0',
};
const control = (sequence: string): string => CONTROLS[sequence.charAt(1)] ?? sequence.slice(1);

const withEntities = (text: string): string => text.replaceAll('&', '&amp;');

export const HTML_TEXT: Escapes = {
  pattern: /&#?\w{1,40};?/g,
  decode: (entity) => decodeHTML(entity),
  encode: withEntities,
};

/** The pattern includes a following `=`, since `&copy=1` in an attribute is not an entity. */
export const HTML_ATTRIBUTE: Escapes = {
  pattern: /&(?:#\w{1,40};?|\w{1,40}[;=]?)/g,
  decode: decodeHTMLAttribute,
  encode: withEntities,
};

export const XML_TEXT: Escapes = {
  pattern: /&#?\w{1,40};/g,
  decode: decodeXML,
  encode: withEntities,
};

export const MARKDOWN_TEXT: Escapes = {
  pattern: /\\[!-/:-@[-`{-~]|&#?\w{1,40};/g,
  decode: (sequence) =>
    sequence.startsWith('&') ? decodeHTMLAttribute(sequence) : sequence.slice(1),
};

/** JavaScript, JSON, and near enough the other languages that follow C. */
export const BACKSLASHES: Escapes = {
  pattern: /\\(?:u\{[\da-fA-F]{1,8}\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|\r\n|.)/gs,
  decode(sequence) {
    if (/^\\[\r\n\u2028\u2029]/.test(sequence)) return '';
    return sequence.length > 2
      ? fromHex(sequence.slice(2).replace(/[{}]/g, ''))
      : control(sequence);
  },
};

/** Single-quoted strings in PHP. */
export const QUOTES_ONLY: Escapes = {
  pattern: /\\['\\]/g,
  decode: (sequence) => sequence.slice(1),
};

export const CSS_ESCAPES: Escapes = {
  pattern: /\\(?:[\da-f]{1,6}(?:\r\n|\s)?|\r\n|.)/gis,
  decode(sequence) {
    if (/^\\[\r\n\f]/.test(sequence)) return '';
    return /^\\[\da-f]/i.test(sequence) ? fromHex(sequence.slice(1)) : sequence.slice(1);
  },
};

/** Only ASCII is decoded, since the URL parser would encode the rest again. */
export const PERCENT_ENCODED: Escapes = {
  pattern: /%[0-7][\da-f]/gi,
  decode: (sequence) => fromHex(sequence.slice(1)),
  encode: encodeURIComponent,
};

/** Adjacent strings that make one text, as in a notebook's list of lines or a gettext message. */
export const JOINED_STRINGS: Escapes = {
  pattern: new RegExp(`${BACKSLASHES.pattern.source}|"\\s*(?:,\\s*|#[~|]+\\s*)?"`, 'gs'),
  decode: (sequence) => (sequence.startsWith('"') ? '' : BACKSLASHES.decode(sequence)),
};

export const DOUBLED_APOSTROPHES: Escapes = { pattern: /''/g, decode: () => "'" };
export const DOUBLED_QUOTES: Escapes = { pattern: /""/g, decode: () => '"' };

export const mysqlEscapes = (quote: string): Escapes => ({
  pattern: quote === "'" ? /\\.|''/gs : /\\.|""/gs,
  decode(sequence) {
    if (!sequence.startsWith('\\')) return quote;
    if (sequence === '\\%' || sequence === '\\_') return sequence;
    return sequence === '\\Z' ? '\x1a' : control(sequence);
  },
});

/** UTF-8 as hex digits. Decoding throws a URIError on bytes that are not valid UTF-8. */
export const HEX_DIGITS: Escapes = {
  pattern: /[cd][\da-f]{3}|e[\da-f]{5}|f[\da-f]{7}|[\da-f]{2}/gi,
  decode: (digits) => decodeURIComponent(digits.replace(/../g, '%$&')),
  encode: (text) =>
    text.replace(/./g, (character) => character.charCodeAt(0).toString(16).toUpperCase()),
};

/** The rows of PostgreSQL's `COPY`. */
export const COPY_TEXT: Escapes = { pattern: /\\./gs, decode: control };

/** The offset of the first `quote` at or after `from` that no backslash escapes, or -1. */
export function findUnescaped(text: string, quote: string, from: number): number {
  for (let at = text.indexOf(quote, from); at >= 0; at = text.indexOf(quote, at + 1)) {
    let run = 0;
    while (at - run > from && text[at - run - 1] === '\\') run++;
    if (run % 2 === 0) return at;
  }
  return -1;
}

/** The offset of the closing quote, or -1, for a string that escapes a quote by doubling it. */
export function findClosingQuote(text: string, open: number, backslashes: boolean): number {
  const quote = text.charAt(open);
  for (let from = open + 1; ; ) {
    const at = backslashes ? findUnescaped(text, quote, from) : text.indexOf(quote, from);
    if (at < 0 || text[at + 1] !== quote) return at;
    from = at + 2;
  }
}
