// Checks that a download is complete. A reply that ends by closing the connection looks the same
// whether it was finished or cut off, so the file's own format has to show it.

import type { Answer } from '../net/answers/observation.js';
import { codingsOf } from '../net/wire/decoders.js';

const endsIn =
  (pattern: RegExp) =>
  (bytes: Buffer): boolean =>
    pattern.test(bytes.toString('latin1', Math.max(0, bytes.length - 256)));

/**
 * Whether every entry of an icon's or a font's directory points inside the file. Each entry has 16
 * bytes, of which the last eight give an offset and a length.
 */
const holdsEntries = (
  bytes: Buffer,
  first: number,
  count: number,
  read: (at: number) => number,
): boolean =>
  Array.from({ length: count }, (_, index) => first + 16 * index).every(
    (at) => read(at + 8) + read(at + 12) <= bytes.length,
  );

/**
 * Whether the boxes of an MP4 or AVIF file fill it exactly (ISO/IEC 14496-12 §4.2). A box of size 0
 * is refused, since it runs to wherever the file ends and so proves nothing.
 */
function hasWholeBoxes(bytes: Buffer): boolean {
  const types = new Set<string>();
  let at = 0;
  while (at < bytes.length) {
    const size =
      bytes.readUInt32BE(at) === 1 ? Number(bytes.readBigUInt64BE(at + 8)) : bytes.readUInt32BE(at);
    if (size < 8) return false;
    types.add(bytes.toString('latin1', at + 4, at + 8));
    at += size;
  }
  return at === bytes.length && types.has('mdat') && (types.has('moov') || types.has('meta'));
}

/** RFC 3533 §6: the last page is complete, and is flagged as the last. */
function hasLastPage(bytes: Buffer): boolean {
  const at = bytes.lastIndexOf('OggS');
  const sizes = bytes.subarray(at + 27, at + 27 + bytes.readUInt8(at + 26));
  const end = sizes.reduce((sum, size) => sum + size, at + 27 + bytes.readUInt8(at + 26));
  return (bytes.readUInt8(at + 5) & 4) !== 0 && end === bytes.length;
}

const riff = (bytes: Buffer): boolean => bytes.readUInt32LE(4) + 8 <= bytes.length;
const woff = (bytes: Buffer): boolean => bytes.readUInt32BE(8) <= bytes.length;
const sfnt = (bytes: Buffer): boolean =>
  holdsEntries(bytes, 12, bytes.readUInt16BE(4), (at) => bytes.readUInt32BE(at));

/**
 * The check for each extension. Style sheets, scripts, MP3, FLAC and WebM have none, since they
 * need not mark their end.
 */
const HAS_ITS_END: Readonly<Record<string, (bytes: Buffer) => boolean>> = {
  png: endsIn(/IEND\xaeB`\x82\s*$/),
  jpg: endsIn(/\xff\xd9\s*$/),
  gif: endsIn(/\0;\s*$/),
  svg: endsIn(/<\/svg\s*>\s*$/),
  bmp: (bytes) => bytes.readUInt32LE(2) <= bytes.length,
  ico: (bytes) => holdsEntries(bytes, 6, bytes.readUInt16LE(4), (at) => bytes.readUInt32LE(at)),
  eot: (bytes) => bytes.readUInt32LE(0) <= bytes.length,
  webp: riff,
  wav: riff,
  woff,
  woff2: woff,
  ttf: sfnt,
  otf: sfnt,
  avif: hasWholeBoxes,
  mp4: hasWholeBoxes,
  m4a: hasWholeBoxes,
  ogg: hasLastPage,
};

/** Gives nothing for a format that need not say where it ends. */
export function hasItsEnd(bytes: Buffer, extension: string): boolean | undefined {
  try {
    return HAS_ITS_END[extension]?.(bytes);
  } catch (error) {
    // A read past the end means that the file was cut off inside one of its own headers.
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/**
 * The answer must have been read with `isStrict`. Its length, chunks, frames or compression have
 * then been checked, so any one of them proves it complete.
 */
export function isWhole({ headers, body, isFramed }: Answer, extension: string): boolean {
  if (
    isFramed ||
    headers['content-length'] !== undefined ||
    /chunked/i.test(headers['transfer-encoding'] ?? '')
  )
    return true;
  return codingsOf(headers['content-encoding']).length > 0 || hasItsEnd(body, extension) === true;
}
