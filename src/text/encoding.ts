// The text folder takes text in and gives edits out, with no I/O. extract/ finds and classifies the
// URLs, using the tables in rules/. depend/ holds those that something relies on, and rewrite/
// plans the edits. Start at extract/extract.ts, or at rewrite/upgrade.ts to see the whole path.
// This file is the step before: it detects a file's encoding, decodes the bytes, and maps offsets
// in the text back to offsets in the bytes.

import { isAscii, isUtf8 } from 'node:buffer';
import { UsageError } from '../base/errors.js';
import { anyOf, inOrder } from '../base/regexp.js';

export interface Encoding {
  /** The name as the WHATWG Encoding Standard spells it. */
  name: string;
  /** The length of the byte-order mark. */
  bom: number;
}

const HEAD = 8192;
const DECLARATION = inOrder(
  {
    lead: anyOf({
      html: /<meta\b[^>]*\bcharset\s*=/,
      xml: /<\?xml\b[^>]*\bencoding\s*=/,
      css: /^@charset/,
      editor: /\bcoding[:=]/,
      mysql: /\bSET NAMES/,
    }),
    label: /\s*["']?([\w-]+)/,
  },
  'i',
);
const MULTI_BYTE = /^(?:utf-|shift_jis|euc-|gb|big5|iso-2022)/;

export const isSingleByte = (name: string): boolean => !MULTI_BYTE.test(name);

function encodingNamed(label: string | undefined): string | undefined {
  try {
    return label ? new TextDecoder(label).encoding : undefined;
  } catch {
    return undefined;
  }
}

export function checkEncoding(label: string | undefined): void {
  if (label !== undefined && !encodingNamed(label)) {
    throw new UsageError(
      `"${label}" is no known encoding; try a label such as windows-1251 or shift_jis`,
    );
  }
}

/** Detects UTF-16 by its byte-order mark, or by the zero bytes in mostly ASCII text. */
export function wideEncoding(bytes: Buffer): Encoding | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe && (bytes[2] || bytes[3]))
    return { name: 'utf-16le', bom: 2 };
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return { name: 'utf-16be', bom: 2 };
  const head = bytes.subarray(0, 512);
  if (!head.includes(0) || bytes.length % 2 === 1) return undefined;
  for (const name of ['utf-16le', 'utf-16be']) {
    const text = new TextDecoder(name).decode(head);
    const ascii = text.replace(/[^\s!-~]/g, '').length;
    if (!/[\0-\x08\x0e-\x1f]/.test(text) && ascii > text.length / 2) return { name, bom: 0 };
  }
  return undefined;
}

/** These formats may start as plain text, but inserting a byte would break their offsets. */
const BINARY_SIGNATURE = /^(?:%PDF-|%!PS|!<arch>|GIF8[79]a)/;

export const looksBinary = (bytes: Buffer): boolean =>
  bytes.subarray(0, HEAD).includes(0) || BINARY_SIGNATURE.test(bytes.toString('latin1', 0, 8));

const count = (text: string, pattern: RegExp): number =>
  text.length - text.replace(pattern, '').length;

function guessLegacy(bytes: Buffer, declared: string | undefined): string {
  if (declared && !declared.startsWith('utf-')) return declared;
  const lossy = bytes.toString();
  // The text may be UTF-8 with a few stray bytes, as a dump with blobs is.
  if (count(lossy, /[^\0-\x7f\ufffd]+/g) > count(lossy, /\ufffd+/g)) return 'utf-8';
  // Runs of kana do not come about by chance. Shift_JIS matters since its second bytes can be `\`
  // or `|`.
  const japanese = new TextDecoder('shift_jis').decode(bytes.subarray(0, 1 << 16));
  if (/[\u3041-\u30ff]{2}/.test(japanese) && count(japanese, /\ufffd/g) <= 1) return 'shift_jis';
  return 'windows-1252';
}

/** `fallback` is used for bytes that are not UTF-8 and that declare nothing. */
export function detectEncoding(bytes: Buffer, fallback?: string): Encoding {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return { name: 'utf-8', bom: 3 };
  const wide = wideEncoding(bytes);
  if (wide) return wide;
  // Valid UTF-8 wins over a declared charset, which is often left over from before a conversion.
  // The exception is ISO-2022-JP, which has ESC bytes and is valid UTF-8 too.
  if (isUtf8(bytes) && !bytes.includes(0x1b)) return { name: 'utf-8', bom: 0 };
  const declared = encodingNamed(DECLARATION.exec(bytes.toString('latin1', 0, HEAD))?.[1]);
  if (declared !== 'iso-2022-jp' && isUtf8(bytes)) return { name: 'utf-8', bom: 0 };
  return {
    name: guessLegacy(
      bytes,
      declared?.startsWith('utf-') === false ? declared : encodingNamed(fallback),
    ),
    bom: 0,
  };
}

const BLOCK = 4096;

/**
 * Decodes UTF-8, and turns `marks`, the ascending byte offsets of ASCII characters, into offsets in
 * the text. It works in blocks because most blocks are pure ASCII, which decodes several times
 * faster than a whole file with one accent in it.
 */
export function decodeUtf8(
  bytes: Buffer,
  marks: readonly number[],
): { text: string; offsets: number[] } {
  if (isAscii(bytes)) return { text: bytes.toString('latin1'), offsets: [...marks] };
  const pieces: string[] = [];
  const offsets: number[] = [];
  for (let start = 0, length = 0; start < bytes.length; ) {
    const mark = marks[offsets.length] ?? Number.POSITIVE_INFINITY;
    let end = Math.min(start + BLOCK, mark, bytes.length);
    while (((bytes[end] ?? 0) & 0xc0) === 0x80) end++;
    const piece = bytes.toString('utf8', start, end);
    pieces.push(piece);
    length += piece.length;
    if (end >= mark) offsets.push(length);
    start = end;
  }
  return { text: pieces.join(''), offsets };
}

export function decode(bytes: Buffer, { name, bom }: Encoding): string {
  const body = bytes.subarray(bom);
  if (name === 'utf-8') return body.toString(isAscii(body) ? 'latin1' : 'utf8');
  // Some Node releases take windows-1252 for Latin-1 unless they are asked to stream.
  const decoder = new TextDecoder(name, { ignoreBOM: true });
  return decoder.decode(body, { stream: true }) + decoder.decode();
}

/** Gives a function from offsets in `text`, asked in ascending order, to offsets in `bytes`. */
export function byteLocator(
  bytes: Buffer,
  text: string,
  { name, bom }: Encoding,
): (offset: number) => number {
  if (name.startsWith('utf-16')) return (offset) => bom + offset * 2;
  if (bytes.length - bom === text.length) return (offset) => bom + offset;
  const decoder = new TextDecoder(name, { ignoreBOM: true });
  let read = bom;
  let decoded = 0;
  return (offset) => {
    while (decoded < offset && read < bytes.length) {
      // No byte gives more than one code unit, and at most three wait in the decoder.
      const step = Math.max(1, offset - decoded - 3);
      decoded += decoder.decode(bytes.subarray(read, read + step), { stream: true }).length;
      read += step;
    }
    // A sequence that is cut short shows only when the byte after it has been read.
    return decoded > offset ? read - 1 : read;
  };
}

export function encodeAscii(text: string, { name }: Encoding): Buffer {
  if (!name.startsWith('utf-16')) return Buffer.from(text, 'latin1');
  const bytes = Buffer.from(text, 'utf16le');
  return name === 'utf-16be' ? bytes.swap16() : bytes;
}
