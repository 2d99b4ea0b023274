// Reads a file as one part, or has its format read it as many, and finds the occurrences in each.

import { isAscii } from 'node:buffer';
import { anyOf, inOrder } from '../../../base/regexp.js';
import type { FileEntry } from '../../../base/storage/paths.js';
import {
  decode,
  decodeUtf8,
  detectEncoding,
  type Encoding,
  looksBinary,
  wideEncoding,
} from '../../../text/encoding.js';
import type { Reader } from '../../../text/extract/core/passage.js';
import { extract, NAMESPACE_REACH, namespaceAt } from '../../../text/extract/extract.js';
import { hasKnownSyntax, readerFor } from '../../../text/extract/file-types.js';
import type { ReadOptions } from '../../source.js';
import { findByteHits } from './byte-hits.js';
import {
  type Bytes,
  gzipBytes,
  isGzip,
  MEBIBYTE,
  plainBytes,
  SMALL_FILE,
  TooLargeError,
} from './bytes.js';
import { type FileFormat, type Part, textOptions } from './part.js';

const MAX_FILE = 128 * MEBIBYTE;
/** The YAML parser builds a tree of some hundred bytes for each byte that it reads. */
const MAX_YAML_FILE = 8 * MEBIBYTE;

export class ArchiveError extends Error {}
export class BinaryError extends Error {}

const HAS_ZERO_BYTE = 'it has a zero byte in it, so it is taken for binary';
const UTF_8: Encoding = { name: 'utf-8', bom: 0 };
const nothingMore: Reader = () => {};

function isNamespace(bytes: Buffer, hit: number): boolean {
  const start = Math.max(0, hit - 8);
  return (
    namespaceAt(bytes.toString('latin1', start, hit + NAMESPACE_REACH), hit - start) !== undefined
  );
}

/**
 * Skips a binary file. A page or a post with a stray zero byte looks binary too, so this throws if
 * the file has a known syntax and a hit: its owner will want to know.
 */
function skipBinary(bytes: Buffer, name: string, { readers }: FileFormat<unknown>): undefined {
  if (hasKnownSyntax(name, readers) && findByteHits(bytes).length > 0)
    throw new BinaryError(HAS_ZERO_BYTE);
}

/**
 * Reads a file as one part, and decodes as little as possible: nothing if there is no hit, and only
 * up to the last hit if every hit is a core namespace.
 */
function wholeFile(
  bytes: Buffer,
  name: string,
  format: FileFormat<unknown>,
  options: ReadOptions,
): Part<never> | undefined {
  const wide = wideEncoding(bytes);
  if (!wide && looksBinary(bytes)) return skipBinary(bytes, name, format);
  const hits = wide || options.protocolRelative ? undefined : findByteHits(bytes);
  if (hits?.length === 0) return { bytes, encoding: UTF_8, text: '', occurrences: [] };
  if (!wide && bytes.includes(0)) return skipBinary(bytes, name, format);

  const onlyNames = hits?.every((hit) => isNamespace(bytes, hit));
  const needed = onlyNames ? bytes.subarray(0, (hits?.at(-1) ?? 0) + NAMESPACE_REACH) : bytes;
  const encoding = onlyNames && isAscii(needed) ? UTF_8 : detectEncoding(bytes, options.encoding);
  const { text, offsets } =
    hits && encoding.name === 'utf-8' && encoding.bom === 0
      ? decodeUtf8(needed, hits)
      : { text: decode(needed, encoding), offsets: undefined };
  const occurrences = extract(
    text,
    onlyNames ? nothingMore : readerFor(name, format.readers),
    textOptions(options, encoding),
    offsets,
  );
  return { bytes, encoding, text, occurrences };
}

const ARCHIVE = inOrder(
  {
    start: /^/,
    signature: anyOf({
      zip: /PK\x03\x04/,
      sevenZip: /7z\xbc\xaf/,
      rar: /Rar!/,
      bzip2: /BZh\d1AY/,
      xz: /\xfd7zXZ/,
      zstd: /\x28\xb5\x2f\xfd/,
      tar: /.{257}ustar/,
    }),
  },
  's',
);

/**
 * Yields nothing for a binary file. Joined together, the parts' bytes are the file's content, after
 * any decompression.
 */
export function* readParts<Learned>(
  descriptor: number,
  file: FileEntry,
  format: FileFormat<Learned>,
  options: ReadOptions,
  earlier?: Learned,
): Generator<Part<Learned>> {
  let source = plainBytes(descriptor);
  let head = source.read(0, SMALL_FILE);
  const isPacked = isGzip(head) && (file.isNamed || /\.gz$/i.test(file.name));
  if (isPacked) {
    source = gzipBytes(descriptor);
    head = source.read(0, SMALL_FILE);
  }
  const unread = format.whyUnread(head);
  if (unread) throw new ArchiveError(unread);
  if (file.isNamed && ARCHIVE.test(head.toString('latin1', 0, 262)))
    throw new ArchiveError('it is an archive; unpack it. Of packed files, only plain gzip is read');

  const name = isPacked ? file.name.replace(/\.gz$/i, '') : file.name;
  const wide = wideEncoding(head);
  const isBinary = !wide && looksBinary(head);
  if (
    isBinary &&
    format.readers.has(name.slice(name.lastIndexOf('.') + 1).toLowerCase()) &&
    name.includes('.')
  )
    throw new BinaryError(HAS_ZERO_BYTE);
  if (isBinary && head.length === SMALL_FILE) return skipBinary(head, name, format);
  const start = (): string => decode(head.subarray(0, 8192), wide ?? UTF_8);
  if (format.claims(name, start)) {
    const open = (): Bytes => (isPacked ? gzipBytes : plainBytes)(descriptor);
    for (const part of format.parts(open, options, earlier)) yield { ...part, isPacked };
    return;
  }
  let bytes = head;
  if (head.length === SMALL_FILE) {
    const limit = /\.ya?ml$/i.test(name) ? MAX_YAML_FILE : MAX_FILE;
    const size = source.size() ?? source.read(0, limit + 1).length;
    if (size > limit) throw new TooLargeError(`it is over the limit of ${limit / MEBIBYTE} MiB`);
    bytes = source.read(0, size);
  }
  const part = wholeFile(bytes, name, format, options);
  if (part) yield isPacked ? { ...part, isPacked } : part;
}
