// A fast search for hits, run before any reader. Most text has no insecure URL, and tokenizing
// costs far more than searching.

/** A pattern for the character written as an HTML entity, or as a JavaScript or CSS escape. */
function escapesOf(character: string): string {
  const codes = [...new Set([character, character.toUpperCase()])].map((form) =>
    form.charCodeAt(0),
  );
  const hex = codes.map((code) => code.toString(16)).join('|');
  return `&#0{0,8}(?:${codes.join('|')});?|&#x0{0,8}(?:${hex});?|\\\\(?:x|u\\{?)?0{0,8}(?:${hex})[} ]?`;
}

/** URL parsers drop tabs and line breaks wherever they stand. */
const DROPPED = '(?:[\\t\\n\\r]|&#x?0{0,8}(?:9|10|13|a|d);|&Tab;|&NewLine;){0,4}';
const spelled = (word: string): string =>
  [...word].map((letter) => `\\\\{0,8}(?:${letter}|${escapesOf(letter)})${DROPPED}`).join('');

const COLON = `(?::|&colon;|${escapesOf(':')})`;
/**
 * The pattern matches the colon and then looks behind, since the engine skips quickly over text
 * with no colon. A percent-encoded URL after `=` is no hit, as it is part of another URL's query.
 */
const HIT = new RegExp(
  `${COLON}(?<=(?:${spelled('http')}|(?<![a-z])${spelled('ws')})\\\\{0,8}${COLON})|%3a(?<=(?:(?<![=\\w])|%2[0278]|%3[de])http%3a)`,
  'gi',
);

/** The ascending offsets of each colon, plain or escaped, that follows `http` or `ws`. */
export function findHits(text: string): number[] {
  const hits: number[] = [];
  HIT.lastIndex = 0;
  for (let match = HIT.exec(text); match; match = HIT.exec(text)) hits.push(match.index);
  return hits;
}

/**
 * In Base64, `http:` and `http%3` have three spellings each, by how many bytes come before them.
 * Every such spelling contains one of these.
 */
export const BASE64_MARKS: readonly string[] = [
  'aHR0cD',
  'aHR0cCU',
  'h0dHA6',
  'h0dHAl',
  'odHRwO',
  'odHRwJ',
];
const BASE64_HIT = new RegExp(BASE64_MARKS.join('|'), 'g');

export function withBase64Hits(text: string, hits: number[]): number[] {
  const more: number[] = [];
  BASE64_HIT.lastIndex = 0;
  for (let match = BASE64_HIT.exec(text); match; match = BASE64_HIT.exec(text))
    more.push(match.index);
  return more.length > 0 ? [...hits, ...more].sort((a, b) => a - b) : hits;
}

/** How many of the ascending `offsets` are below `limit`. */
export function countBelow<Item extends number | string>(
  offsets: readonly Item[],
  limit: Item,
): number {
  let low = 0;
  let high = offsets.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((offsets[middle] as Item) < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
