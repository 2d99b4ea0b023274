// Finds the cells of a row that hold a digest or the length of one of its texts. No schema records
// that, so it is inferred from column names and values. What can be reproduced from the old text is
// renewed with it, and anything else holds the text.
import { wholeWord } from '../../base/regexp.js';
import {
  digestRenewer,
  lengthRenewer,
  looksLikeHash,
  type Renew,
} from '../../text/rules/digests.js';

/** A short cell beside the text. */
export interface Neighbour {
  name: string;
  /** The cell's value as a short text. Bytes are given in hex. */
  value: string;
  /** No key or rule is on the cell, and it is written as plain text or a number. */
  mayChange: boolean;
  isSigned: boolean;
}

/** The text that is to change. */
export interface Subject {
  column: string;
  text: string;
  /** The names of all the row's columns. */
  columns: readonly string[];
  /** The names of the other columns that hold the very same text. */
  equals(): readonly string[];
}

const DIGEST_WORD = wholeWord(
  String.raw`hash digest checksum md5 sha\d* crc\d* etag fingerprint signature hmac`,
);
const LENGTH_WORD = wholeWord('len length size bytes chars');
/** Words that show a digest to be of something other than the row's text, as in `password_hash`. */
const OTHER_SUBJECT = wholeWord(
  'password passwd pass pwd token secret key email mail ip user session file image avatar commit',
);
const LIKE_DIGEST = /^(?:-?\d{5,}|(?=.*\d)[\w+/=:"$.-]{8,})$/;

export const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[^a-z\d]+/);

const isDerivedWord = (word: string): boolean => DIGEST_WORD.test(word) || LENGTH_WORD.test(word);

/** Whether a column's name suggests a digest or a length. */
export const soundsDerived = (name: string): boolean => wordsOf(name).some(isDerivedWord);

/** Whether a value of this many characters can be a hash in hex, with or without a length. */
export const fitsHash = (length: number): boolean => length >= 32 && length <= 140;

/** `stale` means that the neighbour would no longer fit the text, and cannot be renewed. */
export type Relation = Renew | 'stale' | undefined;

/** `hasDigest` says that another neighbour is a digest of the text, which makes a length likelier. */
export function relationOf(
  { name, value, mayChange, isSigned }: Neighbour,
  { column, text, columns, equals }: Subject,
  hasDigest: boolean,
): Relation {
  const words = wordsOf(name);
  const subject = words.filter((word) => !isDerivedWord(word));
  const named = columns.find((one) => wordsOf(one).join() === subject.join());
  const isLength = words.some((word) => LENGTH_WORD.test(word));
  const renew = isLength
    ? lengthRenewer(value, text)
    : words.some(isDerivedWord) || looksLikeHash(value)
      ? digestRenewer(value, text, isSigned)
      : undefined;
  if (renew) {
    if (named === column) return mayChange ? renew : 'stale';
    if (named !== undefined && equals().includes(named)) return undefined;
    // A video's length may equal its address's by chance, and of two equal texts either may be meant.
    const isSure = (!isLength || hasDigest) && equals().length === 0;
    return mayChange && isSure ? renew : 'stale';
  }
  // A digest may be salted or cover several columns, so a telling name counts even so.
  if (isLength || !words.some(isDerivedWord) || !LIKE_DIGEST.test(value)) return undefined;
  const isOfText =
    named === undefined ? !subject.some((word) => OTHER_SUBJECT.test(word)) : named === column;
  return isOfText ? 'stale' : undefined;
}
