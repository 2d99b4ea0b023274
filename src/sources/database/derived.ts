// Detects whether a row keeps a digest or the length of one of its texts, which an edit would make
// wrong. No schema records that, so it is inferred from column names and values.
import { wholeWord } from '../../base/regexp.js';

interface Neighbour {
  name: string;
  /** The cell's value as a short text. Bytes are given in hex. */
  value: string;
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
const ALGORITHMS: Readonly<Record<number, string>> = {
  32: 'md5',
  40: 'sha1',
  64: 'sha256',
  128: 'sha512',
};

const wordsOf = (name: string): string[] =>
  name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .toLowerCase()
    .split(/[^a-z\d]+/);

/** Whether a column's name suggests a digest or a length. This test alone rules out most rows. */
export const soundsDerived = (name: string): boolean =>
  wordsOf(name).some((word) => DIGEST_WORD.test(word) || LENGTH_WORD.test(word));

export const looksLikeDigest = (length: number): boolean => length in ALGORITHMS;

function isDigestOf(text: string, digest: string): boolean {
  const algorithm = /^[\da-f]+$/i.test(digest) && ALGORITHMS[digest.length];
  if (!algorithm) return false;
  const { createHash } = process.getBuiltinModule('node:crypto');
  const encodings = ['utf8', 'latin1'] as const;
  return encodings.some(
    (encoding) =>
      createHash(algorithm).update(text, encoding).digest('hex') === digest.toLowerCase(),
  );
}

/**
 * Whether a neighbouring cell holds a digest or the length of `text`, which is in `column`.
 * `columns` are the names of all the row's columns. A digest may be salted or cover several
 * columns, so a telling name counts even if the digest cannot be reproduced.
 */
export function isDerived(
  { name, value }: Neighbour,
  column: string,
  text: string,
  columns: readonly string[],
): boolean {
  const words = wordsOf(name);
  if (words.some((word) => LENGTH_WORD.test(word)))
    return [text.length, [...text].length, Buffer.byteLength(text)].includes(Number(value));
  if (isDigestOf(text, value)) return true;
  if (!words.some((word) => DIGEST_WORD.test(word)) || !LIKE_DIGEST.test(value)) return false;
  const subject = words.filter((word) => !DIGEST_WORD.test(word));
  const named = columns.find((one) => wordsOf(one).join() === subject.join());
  return named === undefined ? !subject.some((word) => OTHER_SUBJECT.test(word)) : named === column;
}
