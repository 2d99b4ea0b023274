// Reads a file as one part, or a dump as many, and finds the sites in each.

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
import { hasKnownSyntax, readerFor } from '../../../text/extract/file-types.js';
import { extract, NAMESPACE_REACH, namespaceAt } from '../../../text/extract/sites.js';
import { dumpPieces, isDump, whyUnread } from '../../database/dump/pieces.js';
import { findByteHits } from './byte-hits.js';
import { type Part, type PartOptions, readOptions } from './part.js';
import { gzipSource, isGzip, MEBIBYTE, plainSource, SMALL_FILE, type Source, TooLargeError } from './source.js';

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
  return namespaceAt(bytes.toString('latin1', start, hit + NAMESPACE_REACH), hit - start) !== undefined;
}

/** A page or a post with a stray zero byte is taken for binary too, and its owner will want to know. */
function passOver(bytes: Buffer, name: string): undefined {
  if (hasKnownSyntax(name) && findByteHits(bytes).length > 0) throw new BinaryError(HAS_ZERO_BYTE);
}

/** Decodes no more than it must: nothing without a hit, and only a head if each hit is a core namespace. */
function wholeFile(bytes: Buffer, name: string, options: PartOptions): Part | undefined {
  const wide = wideEncoding(bytes);
  if (!wide && looksBinary(bytes)) return passOver(bytes, name);
  const hits = wide || options.protocolRelative ? undefined : findByteHits(bytes);
  if (hits?.length === 0) return { bytes, encoding: UTF_8, text: '', sites: [] };
  if (!wide && bytes.includes(0)) return passOver(bytes, name);

  const onlyNames = hits?.every((hit) => isNamespace(bytes, hit));
  const needed = onlyNames ? bytes.subarray(0, (hits?.at(-1) ?? 0) + NAMESPACE_REACH) : bytes;
  const encoding = onlyNames && isAscii(needed) ? UTF_8 : detectEncoding(bytes, options.encoding);
  const { text, offsets } =
    hits && encoding.name === 'utf-8' && encoding.bom === 0
      ? decodeUtf8(needed, hits)
      : { text: decode(needed, encoding), offsets: undefined };
  const sites = extract(text, onlyNames ? nothingMore : readerFor(name), readOptions(options, encoding), offsets);
  return { bytes, encoding, text, sites };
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

function* partsOf(
  source: Source,
  open: () => Source,
  head: Buffer,
  name: string,
  options: PartOptions,
): Generator<Part> {
  const wide = wideEncoding(head);
  if (!wide && looksBinary(head) && /\.sql$/i.test(name)) throw new BinaryError(HAS_ZERO_BYTE);
  if (!wide && looksBinary(head) && head.length === SMALL_FILE) return passOver(head, name);
  const start = (): string => decode(head.subarray(0, 8192), wide ?? UTF_8);
  if (isDump(name, start)) return yield* dumpPieces(open, options);
  let bytes = head;
  if (head.length === SMALL_FILE) {
    const limit = /\.ya?ml$/i.test(name) ? MAX_YAML_FILE : MAX_FILE;
    const size = source.size() ?? source.read(0, limit + 1).length;
    if (size > limit) throw new TooLargeError(`it is over the limit of ${limit / MEBIBYTE} MiB`);
    bytes = source.read(0, size);
  }
  const part = wholeFile(bytes, name, options);
  if (part) yield part;
}

/** Gives nothing for a binary file. The parts' bytes, joined, are the file or what it holds. */
export function* readParts(descriptor: number, { name, isNamed }: FileEntry, options: PartOptions): Generator<Part> {
  let source = plainSource(descriptor);
  let head = source.read(0, SMALL_FILE);
  const isPacked = isGzip(head) && (isNamed || /\.gz$/i.test(name));
  if (isPacked) {
    source = gzipSource(descriptor);
    head = source.read(0, SMALL_FILE);
  }
  const open = (): Source => (isPacked ? gzipSource : plainSource)(descriptor);
  const unread = whyUnread(head);
  if (unread) throw new ArchiveError(unread);
  if (isNamed && ARCHIVE.test(head.toString('latin1', 0, 262)))
    throw new ArchiveError('it is an archive; unpack it. Of packed files, only plain gzip is read');
  if (!isPacked) return yield* partsOf(source, open, head, name, options);
  for (const part of partsOf(source, open, head, name.replace(/\.gz$/i, ''), options)) yield { ...part, isPacked };
}
