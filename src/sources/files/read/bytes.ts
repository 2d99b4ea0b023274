// Reads the bytes of a plain file, or the decompressed bytes of a gzip file.
import { fstatSync, readSync } from 'node:fs';
import { Inflate } from 'pako';

export const MEBIBYTE = 2 ** 20;
/**
 * A dump shrinks to about a tenth. A gzip file that expands past both this ratio and the size below
 * is treated as a decompression bomb.
 */
const MOST_EXPANSION = 200;
const ALWAYS_EXPANDED = 64 * MEBIBYTE;
const GZIP_STEP = 16 << 10;

export class TooLargeError extends Error {}
export class DamagedError extends Error {}

export interface Bytes {
  /**
   * Returns fewer than `length` bytes only at the end. `position` must never decrease. The buffer
   * is valid only until the next read of any file.
   */
  read(position: number, length: number): Buffer;
  /** The size in bytes, or undefined for a gzip file. */
  size(): number | undefined;
}

/** Shared by all small files, since allocating for each costs more than reading it. */
const scratch = Buffer.allocUnsafeSlow(4 * MEBIBYTE);
export const SMALL_FILE = scratch.length;

export function plainBytes(descriptor: number): Bytes {
  return {
    read(position, length) {
      const buffer = length <= scratch.length ? scratch : Buffer.allocUnsafeSlow(length);
      let filled = 0;
      for (let got = -1; got !== 0 && filled < length; filled += got) {
        got = readSync(descriptor, buffer, filled, length - filled, position + filled);
      }
      return buffer.subarray(0, filled);
    },
    size: () => fstatSync(descriptor).size,
  };
}

export const isGzip = (bytes: Buffer): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Uses pako, since Node's zlib cannot inflate piece by piece synchronously. */
export function gzipBytes(descriptor: number): Bytes {
  const file = plainBytes(descriptor);
  const limit = Math.max(ALWAYS_EXPANDED, MOST_EXPANSION * (file.size() ?? 0));
  let window: Buffer = Buffer.alloc(0);
  let windowStart = 0;
  let taken = 0;
  let expanded = 0;
  let inflater: (Inflate & { ended?: boolean }) | undefined;

  const inflateMore = (into: Uint8Array[]): boolean => {
    const bytes = file.read(taken, GZIP_STEP);
    const isBetweenMembers = !inflater || inflater.ended;
    if (isBetweenMembers && !bytes.some(Boolean)) return false;
    if (bytes.length === 0) throw new DamagedError('its gzip stream is cut short');
    if (isBetweenMembers || !inflater) inflater = new Inflate({ windowBits: 31 });
    inflater.onData = (chunk) => {
      expanded += (chunk as Uint8Array).length;
      into.push(chunk as Uint8Array);
    };
    taken += bytes.length;
    inflater.push(bytes);
    if (inflater.err) throw new DamagedError(`its gzip stream is damaged (${inflater.msg})`);
    if (expanded > limit)
      throw new TooLargeError(
        `it expands to over ${MOST_EXPANSION} times its size; unpack it first`,
      );
    return true;
  };

  return {
    read(position, length) {
      const pieces: Uint8Array[] = [window.subarray(position - windowStart)];
      while (expanded < position + length && inflateMore(pieces));
      window = pieces.length > 1 ? Buffer.concat(pieces) : (pieces[0] as Buffer);
      windowStart = position;
      return window.subarray(0, length);
    },
    size: () => undefined,
  };
}
