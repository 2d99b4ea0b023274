// Markup and data that a page builder has stored percent-encoded or in Base64. The prose reader
// calls these when it meets an encoded scheme, and goes on at the offset that they give.

import { endOfMatch } from '../../../base/regexp.js';
import type { Use } from '../../rules/uses.js';
import { PERCENT_ENCODED } from './escapes.js';
import { distinct, type Range, type Wrapper } from './occurrence.js';
import { Passage } from './passage.js';
import { recordWhole } from './record.js';
import { holdsSyntax, readValue } from './value.js';

/** Matches the text before a link in a shortcode: `[button link="url:http%3A%2F%2Fa.test|title:Go"]`. */
const IN_SHORTCODE = /\[[\w-]+\s[^[\]]*=(?:["'”″](?:[^"'[\]]*\|)?(?:url:)?|url:)$/;
const PERCENT_CHARACTER = /[\w%.~!*'()+-]/;
const PERCENT_RUN = /[\w%.~!*'()+-]*/y;
const ENCODED_URL = /[\w%.~!*()-]+/y;
/** PHP's `urlencode` writes a space as a plus sign. */
const FORM_ENCODED: typeof PERCENT_ENCODED = {
  ...PERCENT_ENCODED,
  pattern: /%[0-7][\da-f]|\+/gi,
  decode: (sequence) => (sequence === '+' ? ' ' : PERCENT_ENCODED.decode(sequence)),
};

function startOfRun(text: string, from: number, character: RegExp): number {
  let start = from;
  while (start > 0 && character.test(text.charAt(start - 1))) start--;
  return start;
}

export function readPercentEncoded(passage: Passage, hit: number, use: Use): number {
  const { text } = passage;
  const end = endOfMatch(PERCENT_RUN, text, hit);
  const first = startOfRun(text, hit, PERCENT_CHARACTER);
  const isQuoted = text[first] === "'" && text[end - 1] === "'";
  const start = first + Number(isQuoted);
  // After `?a=` the text belongs to the query of some other address.
  const isInQuery = /[?&][\w.%[\]-]*=$/.test(text.slice(Math.max(0, start - 60), start));
  const run = passage.slice(start, end - Number(isQuoted));
  const decoded = run.unescape(run.text.includes('%20') ? PERCENT_ENCODED : FORM_ENCODED);
  const isRead = use !== 'identifier' && (use !== 'literal' || passage.scope.content);
  if (isRead && !isInQuery && holdsSyntax(decoded.text)) {
    readValue(decoded, use === 'literal' ? use : 'text', 'shortcode');
  } else if (IN_SHORTCODE.test(text.slice(Math.max(0, hit - 2000), hit))) {
    const url = passage.slice(hit, endOfMatch(ENCODED_URL, text, hit)).unescape(PERCENT_ENCODED);
    recordWhole(url, use === 'text' ? 'address' : use, 'shortcode');
  }
  return end;
}

const BASE64_CHARACTER = /[A-Za-z\d+/]/;
/** Matches Base64 on one line, or in lines of the widths that mail and PEM have. */
const BASE64_RUN =
  /(?:(?:[A-Za-z\d+/]{76}|[A-Za-z\d+/]{64})\r?\n(?=[A-Za-z\d+/]))*[A-Za-z\d+/]*={0,2}/y;
/** A token such as a JWT goes on with a signature. WPBakery puts a mark of its own in front. */
const IN_TOKEN = { before: /(?<!#E-8)[_.-]$/, after: /^(?:[_-]|[.|:][\w+/-]{16})/ };
const HAS_SIGNATURE = /["'](?:sig|\w*signature|hmac|mac|checksum)["']\s*[:;]/i;

function base64Around(text: string, hit: number): Range {
  let start = startOfRun(text, hit, BASE64_CHARACTER);
  for (;;) {
    const lineEnd =
      start - (/\r?\n$/.exec(text.slice(Math.max(0, start - 2), start))?.[0].length ?? 0);
    const line = startOfRun(text, lineEnd, BASE64_CHARACTER);
    if (lineEnd === start || ![64, 76].includes(lineEnd - line)) break;
    start = line;
  }
  return { start, end: endOfMatch(BASE64_RUN, text, start) };
}

/** Decodes the run, if encoding the result gives the same characters again. */
function unwrap(written: string): Pick<Wrapper, 'text' | 'encode'> | undefined {
  const [line = '', lineEnd] = /^.+?(\r?\n)/.exec(written) ?? [];
  const isPadded = written.replace(/\s/g, '').length % 4 === 0;
  const encode = (text: string): string => {
    const bytes = Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte));
    const encoded = isPadded ? btoa(bytes.join('')) : btoa(bytes.join('')).replace(/=+$/, '');
    if (!lineEnd) return encoded;
    return encoded.replace(
      new RegExp(`.{${line.length - lineEnd.length}}(?=.)`, 'g'),
      `$&${lineEnd}`,
    );
  };
  try {
    const bytes = Uint8Array.from(atob(written), (character) => character.charCodeAt(0));
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    return encode(text) === written && !/[\0-\x08]/.test(text) ? { text, encode } : undefined;
  } catch {
    // It is not Base64 after all, or not text.
    return undefined;
  }
}

export function readBase64(passage: Passage, hit: number, use: Use): number {
  const { text, scope } = passage;
  const { start, end } = base64Around(text, hit);
  const written = text.slice(start, end);
  const content = unwrap(written);
  if (!content) return Math.max(end, hit + 1);
  const isToken =
    IN_TOKEN.before.test(text.slice(Math.max(0, start - 5), start)) ||
    IN_TOKEN.after.test(text.slice(end, end + 20)) ||
    (!content.text.includes('<') && HAS_SIGNATURE.test(content.text));
  const inner = new Passage(
    content.text,
    {
      ...scope,
      whole: content.text,
      occurrences: [],
      singleByte: false,
      lengthField: undefined,
      derivation: undefined,
      cell: undefined,
      base: undefined,
      printing: undefined,
      // The escapes around the text would have to spell its line breaks, and they may not be able to.
      held:
        scope.held ??
        (isToken ? 'signed' : passage.layer && written.includes('\n') ? 'encoding' : undefined),
    },
    (offset) => offset,
  );
  // An address that is encoded by itself is more often a token than a link.
  const isAlone = /^\s*\w+:\/\/\S*\s*$/.test(content.text);
  const decoded = inner.inside('base64');
  if (isAlone) readValue(decoded.with({ ownPlace: true }), 'identifier', 'text');
  else readValue(decoded, use, 'text');
  const wrapper: Wrapper = {
    ...content,
    start: passage.locate(start),
    end: passage.locate(end),
    layer: passage.layer,
    occurrences: distinct(inner.scope.occurrences),
  };
  const locate = (offset: number): number =>
    passage.locate(start + Math.floor((offset * written.length) / content.text.length));
  const { lengthField, derivation, cell } = scope;
  for (const occurrence of wrapper.occurrences)
    scope.occurrences.push({
      ...occurrence,
      start: locate(occurrence.start),
      end: locate(occurrence.end),
      edits: [],
      addressEnd: undefined,
      base: undefined,
      lengthField,
      derivation,
      cell,
      wrapped: { wrapper, occurrence },
    });
  return end;
}
