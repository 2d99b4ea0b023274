// Undoes content codings such as gzip, and tolerates the same damage that browsers do.
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';

/** Chunks are large, since each one costs a trip to the thread pool and back. */
const chunkSize = 128 * 1024;
const inflater = (): Transform =>
  zlib.createInflateRaw({ chunkSize, finishFlush: zlib.constants.Z_SYNC_FLUSH });

/** RFC 1952 §2.3: ten fixed bytes, then the optional fields that the flags announce. */
function gzipHeaderLength(bytes: Buffer): number {
  const flags = bytes[3] ?? 0;
  let at = 10;
  if (flags & 4) at += 2 + (bytes[10] ?? 0) + 256 * (bytes[11] ?? 0);
  for (const field of [8, 16]) if (flags & field) at = bytes.indexOf(0, at) + 1 || bytes.length;
  return flags & 2 ? at + 2 : at;
}

/** RFC 1950 §2.2. Many servers send `deflate` without this header. */
const hasZlibHeader = ([method = 0, flags = 0]: Buffer): boolean =>
  (method & 0x8f) === 8 && (method * 256 + flags) % 31 === 0;

/**
 * The codings to undo, outermost first. A browser passes over names that it does not know, such as
 * `UTF-8`.
 */
export const codingsOf = (header: string | undefined): string[] =>
  header
    ?.toLowerCase()
    .match(/\b(?:gzip|deflate|br|zstd)\b/g)
    ?.reverse() ?? [];

/**
 * Returns a decoder and the number of header bytes to skip, or undefined if the bytes cannot be
 * decoded as that coding. Only the deflate stream itself is read, so a wrong checksum, or a warning
 * that the server printed after it, does no harm.
 */
export function decoderFor(
  coding: string,
  first: Buffer,
): [decoder: Transform, skip: number] | undefined {
  switch (coding) {
    case 'gzip':
      return first[0] === 0x1f && first[1] === 0x8b
        ? [inflater(), gzipHeaderLength(first)]
        : undefined;
    case 'deflate':
      return [inflater(), hasZlibHeader(first) ? 2 : 0];
    case 'br':
      return [
        zlib.createBrotliDecompress({
          chunkSize,
          finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH,
        }),
        0,
      ];
    default:
      return undefined;
  }
}

const MOST_AT_ONCE = 1 << 20;

/**
 * Undoes gzip in one call, which is much cheaper than a stream. Returns undefined for a large or
 * irregular body, which the caller then decodes as a stream.
 */
export function gunzipAtOnce(bytes: Buffer): Buffer | undefined {
  // RFC 1952 §2.3.1: the last four bytes give the size.
  const size =
    bytes.length > 18 && bytes[0] === 0x1f && bytes[1] === 0x8b
      ? bytes.readUInt32LE(bytes.length - 4)
      : 0;
  if (size === 0 || size > MOST_AT_ONCE) return undefined;
  try {
    const plain = zlib.inflateRawSync(bytes.subarray(gzipHeaderLength(bytes)), {
      chunkSize: size + 64,
      maxOutputLength: size,
    });
    return plain.length === size ? plain : undefined;
  } catch {
    // The caller falls back to a streaming decoder, which reports the error.
    return undefined;
  }
}

/** Like `decoderFor`, but the decoder fails on a stream that is cut short or damaged. */
export function strictDecoderFor(
  coding: string,
  first: Buffer,
): [decoder: Transform, skip: number] | undefined {
  if (coding === 'gzip') return [zlib.createGunzip({ chunkSize }), 0];
  if (coding === 'deflate')
    return [(hasZlibHeader(first) ? zlib.createInflate : zlib.createInflateRaw)({ chunkSize }), 0];
  return coding === 'br' ? [zlib.createBrotliDecompress({ chunkSize }), 0] : undefined;
}
