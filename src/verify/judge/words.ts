// Text as words, and how much of one text is missing from another.

/** What differs between two answers that are a moment apart: the time of day, and a time stamp. */
const CLOCK = /(?<!\d)(?:\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?|1\d{9}(?:\d{3})?(?:\.\d+)?)(?!\d)/g;
const OWN_SCHEME = /\b(http|ws)s(?=\\*:|%3a)/gi;
const NONCE = /\b[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b|\b[\da-f]{16,}\b|\b\d+\.\d{4,}\b/gi;

export const withoutClocksAndSchemes = (text: string): string => text.replace(OWN_SCHEME, '$1').replace(CLOCK, '0');

/** In scripts that put no spaces between words, each character counts as one. */
const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\p{sc=Tibetan}';
const WORD = new RegExp(`[${UNSPACED}]|[[\\p{L}\\p{N}\\p{M}\\p{So}]--[${UNSPACED}]]+`, 'gv');
const IS_UNSPACED = new RegExp(`^[${UNSPACED}]`, 'u');

export const wordsOf = (text: string): string[] =>
  withoutClocksAndSchemes(text).replace(NONCE, '0').toLowerCase().match(WORD) ?? [];

const PHRASE = 4;

function weightOf(words: readonly string[]): number {
  const sample = words.filter((_, index) => index % 16 === 0);
  return sample.filter((word) => IS_UNSPACED.test(word)).length > sample.length / 2 ? 2 : 1;
}

const phrasesOf = (words: readonly string[], size: number): string[] =>
  Array.from({ length: words.length - size + 1 }, (_, index) => words.slice(index, index + size).join(' '));

/** Whether `other` has every phrase that two copies of a text share. */
export function hasAllShared(first: readonly string[], second: readonly string[], other: readonly string[]): boolean {
  const [inSecond, inOther] = [new Set(phrasesOf(second, PHRASE)), new Set(phrasesOf(other, PHRASE))];
  const shared = phrasesOf(first, PHRASE).filter((phrase) => inSecond.has(phrase));
  return shared.length > 0 && shared.every((phrase) => inOther.has(phrase));
}

export interface Difference {
  /** Words of one text that lie in no phrase of the other, on the side where there are more. */
  words: number;
  /** The same as a share of that side, from 0 to 1. */
  share: number;
}

export function differenceOf(a: readonly string[], b: readonly string[]): Difference {
  if (a.length === 0 || b.length === 0) return { words: a.length + b.length, share: a.length + b.length > 0 ? 1 : 0 };
  // Two unspaced characters say about as much as one word.
  const weight = weightOf(a);
  const size = Math.min(PHRASE * weight, a.length, b.length);
  const [phrasesA, phrasesB] = [phrasesOf(a, size), phrasesOf(b, size)];
  const missing = (phrases: readonly string[], other: ReadonlySet<string>): number => {
    let [covered, coveredTo] = [0, 0];
    for (const [index, phrase] of phrases.entries()) {
      if (!other.has(phrase)) continue;
      covered += index + size - Math.max(index, coveredTo);
      coveredTo = index + size;
    }
    return phrases.length + size - 1 - covered;
  };
  const [onlyA, onlyB] = [missing(phrasesA, new Set(phrasesB)), missing(phrasesB, new Set(phrasesA))];
  return { words: Math.max(onlyA, onlyB) / weight, share: Math.max(onlyA / a.length, onlyB / b.length) };
}
