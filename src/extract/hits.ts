// The prefilter. Most text holds no insecure URL, and tokenizing costs far more than searching.

/** A string, or bytes in an ASCII-compatible encoding. */
export interface Searchable {
  readonly length: number;
  indexOf(character: string, from: number): number;
  charCodeAt(index: number): number;
  slice(start: number, end: number): string;
}

/** A character as itself, as an HTML entity, or as a JavaScript or CSS escape. */
function spellings(character: string): string {
  const codes = [...new Set([character, character.toUpperCase()])].map((form) => form.charCodeAt(0));
  const hex = codes.map((code) => code.toString(16)).join('|');
  return `\\\\?${character}|&#0*(?:${codes.join('|')});?|&#x0*(?:${hex});?|\\\\+(?:x|u\\{?)?0*(?:${hex})[} ]?`;
}

/** URL parsers drop tabs and line breaks wherever they stand. */
const spelled = (word: string): string =>
  [...word].map((letter) => `(?:${spellings(letter)})(?:[\\t\\n\\r]|&#x?0*(?:9|10|13|a|d);|&Tab;|&NewLine;)*`).join('');

const SCHEME_BEFORE = new RegExp(`(?<=(?:${spelled('http')}|(?<![a-z])${spelled('ws')})\\\\*)`, 'iy');
const ESCAPED_COLON = /^(?:&#0*58|&#x0*3a|&colon;|\\(?:x|u\{?)?0*3a)/i;
const LOOK_BEHIND = 64;

function followsScheme(text: Searchable, colon: number): boolean {
  const before = text.slice(Math.max(0, colon - LOOK_BEHIND), colon);
  SCHEME_BEFORE.lastIndex = before.length;
  return SCHEME_BEFORE.test(before);
}

const lowerAt = (text: Searchable, index: number): string => String.fromCharCode(text.charCodeAt(index) | 0x20);
const isLetter = (character: string): boolean => character >= 'a' && character <= 'z';

/** Rules out nearly every colon from the two characters before it. */
function mayEndScheme(text: Searchable, colon: number): boolean {
  const last = lowerAt(text, colon - 1);
  if (!isLetter(last)) return true;
  const previous = lowerAt(text, colon - 2);
  if (last === 'p') return previous === 't' || !isLetter(previous);
  return last === 's' && (previous === 'w' || !isLetter(previous));
}

/** The ascending offsets of each colon, plain or escaped, that follows `http` or `ws`. */
export function findHits(text: Searchable): number[] {
  const hits: number[] = [];
  for (let at = text.indexOf(':', 0); at >= 0; at = text.indexOf(':', at + 1)) {
    if (mayEndScheme(text, at) && followsScheme(text, at)) hits.push(at);
  }
  const plain = hits.length;
  for (const mark of ['&', '\\']) {
    for (let at = text.indexOf(mark, 0); at >= 0; at = text.indexOf(mark, at + 1)) {
      if (!'#cxu03'.includes(lowerAt(text, at + 1)) || !mayEndScheme(text, at)) continue;
      if (ESCAPED_COLON.test(text.slice(at, at + 16)) && followsScheme(text, at)) hits.push(at);
    }
  }
  return hits.length > plain ? hits.sort((a, b) => a - b) : hits;
}

/** How many of the ascending `offsets` are below `limit`. */
export function countBelow(offsets: readonly number[], limit: number): number {
  let [low, high] = [0, offsets.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((offsets[middle] as number) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
