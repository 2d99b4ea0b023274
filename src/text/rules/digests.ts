// Works out how a stored digest was made from a text, so that it can be made again from a new one.

/** Gives the new value for a new text. */
export type Renew = (text: string) => string;

const ALGORITHMS: Readonly<Record<number, string>> = {
  32: 'md5',
  40: 'sha1',
  64: 'sha256',
  128: 'sha512',
};
/** How many hex digits the hashes have. */
export const HASH_SIZES: readonly number[] = Object.keys(ALGORITHMS).map(Number);
const ENCODINGS = ['utf8', 'latin1'] as const;

/** Node's modules are looked up here, since the middleware also runs where there are none. */
const builtIn = globalThis.process?.getBuiltinModule as typeof process.getBuiltinModule | undefined;

function hashesFor(token: string): Renew[] {
  const algorithm = /^[\da-f]+$/i.test(token) && ALGORITHMS[token.length];
  const crypto = builtIn?.('node:crypto');
  if (!algorithm || !crypto) return [];
  return ENCODINGS.map((encoding) => (text) => {
    const digest = crypto.createHash(algorithm).update(text, encoding).digest('hex');
    return /[A-F]/.test(token) ? digest.toUpperCase() : digest;
  });
}

function checksumsFor(token: string, isSigned: boolean): Renew[] {
  const zlib = /^(?:-?\d{5,10}|[\da-f]{8})$/.test(token) && builtIn?.('node:zlib');
  if (!zlib) return [];
  return ENCODINGS.flatMap((encoding): Renew[] => {
    const crc = (text: string): number => zlib.crc32(Buffer.from(text, encoding));
    return [
      (text) => String(isSigned || token.startsWith('-') ? crc(text) | 0 : crc(text)),
      (text) => crc(text).toString(16).padStart(8, '0'),
    ];
  });
}

const LENGTHS: readonly Renew[] = [
  (text) => String(new TextEncoder().encode(text).length),
  (text) => String(text.length),
  (text) => String([...text].length),
];

/** How `value` is renewed, if it is the length of `text` in bytes or in characters. */
export const lengthRenewer = (value: string, text: string): Renew | undefined =>
  LENGTHS.find((measure) => measure(text) === value);

/** A part of a stored value that only names its algorithm, or separates two other parts. */
const CONSTANT = /^(?:md5|sha-?\d+|crc32b?|[^\w]*)$/i;

/**
 * How `value` is renewed, if it is a digest of `text`, perhaps with the text's length or the
 * algorithm's name beside it, as in `21:9e107d9d…`. `isSigned` says that a CRC is stored as a
 * signed number.
 */
export function digestRenewer(value: string, text: string, isSigned = false): Renew | undefined {
  const tokens = /^-\d+$/.test(value) ? [value] : value.split(/(\W+)/);
  let hasDigest = false;
  const parts = tokens.map((token): Renew | undefined => {
    if (CONSTANT.test(token)) return () => token;
    const candidates = [...hashesFor(token), ...checksumsFor(token, isSigned)];
    const digest = candidates.find((make) => make(text) === token);
    hasDigest ||= digest !== undefined;
    return digest ?? lengthRenewer(token, text);
  });
  if (!hasDigest || !parts.every((part) => part !== undefined)) return undefined;
  return (next) => parts.map((part) => part(next)).join('');
}

const HASH = /^(?:\w{1,10}\W)?([\da-f]{32,128})(?:\W\d{1,10})? *$/i;

export const looksLikeHash = (value: string): boolean => HASH.test(value);

/**
 * A number that stands for the digest in a value, by which the same digest is found in other
 * tables. A checksum has too few digits to tell, so it counts only in a column that is named for it.
 */
export function digestKeyOf(value: string, isNamed: boolean): number | undefined {
  const hash = HASH.exec(value)?.[1]?.slice(0, 13);
  if (hash) return Number.parseInt(hash, 16);
  if (!isNamed || !/^(?:-?\d{5,10}|[\da-f]{8})$/.test(value)) return undefined;
  return Number.parseInt(value, /[a-f]/.test(value) ? 16 : 10);
}
