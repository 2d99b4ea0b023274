// Reads a file as one part, or a large SQL dump as many, and finds the sites in each.
import { isAscii } from 'node:buffer';
import { fstatSync, readSync } from 'node:fs';
import { Directives } from '../extract/core/directives.js';
import type { Reader, ReadOptions, Site } from '../extract/core/passage.js';
import { SqlReader } from '../extract/data/sql.js';
import { hasKnownSyntax, readerFor } from '../extract/file-types.js';
import { extract, NAMESPACE_REACH, namespaceAt } from '../extract/sites.js';
import { findByteHits } from './byte-hits.js';
import {
  byteLocator,
  decode,
  decodeUtf8,
  detectEncoding,
  type Encoding,
  isSingleByte,
  looksBinary,
  wideEncoding,
} from './encoding.js';

const MEBIBYTE = 2 ** 20;
const MAX_FILE = 128 * MEBIBYTE;
/** The YAML parser builds a tree of some hundred bytes for each byte that it reads. */
const MAX_YAML_FILE = 8 * MEBIBYTE;
const MAX_SQL_VALUE = 64 * MEBIBYTE;
const SQL_PIECE = MEBIBYTE / 16;

export class TooLargeError extends Error {}
export class BinaryError extends Error {}

export interface PartOptions {
  protocolRelative?: boolean;
  /** For files that are not UTF-8 and declare nothing. */
  encoding?: string;
}

export interface Part {
  /** Valid only until the next part or file is read. */
  bytes: Buffer;
  encoding: Encoding;
  /** Only as much as the sites need. */
  text: string;
  sites: Site[];
}

/** Shared by all small files, since allocating for each costs more than reading it. */
const scratch = Buffer.allocUnsafeSlow(4 * MEBIBYTE);

function readAt(descriptor: number, position: number, length: number): Buffer {
  const buffer = length <= scratch.length ? scratch : Buffer.allocUnsafeSlow(length);
  let filled = 0;
  for (let got = -1; got !== 0 && filled < length; filled += got) {
    got = readSync(descriptor, buffer, filled, length - filled, position + filled);
  }
  return buffer.subarray(0, filled);
}

const readOptions = ({ protocolRelative }: PartOptions, { name }: Encoding): ReadOptions => ({
  protocolRelative,
  singleByte: isSingleByte(name),
});

const UTF_8: Encoding = { name: 'utf-8', bom: 0 };
const nothingMore: Reader = () => {};

function isNamespace(bytes: Buffer, hit: number): boolean {
  const start = Math.max(0, hit - 8);
  return namespaceAt(bytes.toString('latin1', start, hit + NAMESPACE_REACH), hit - start) !== undefined;
}

/** A page or a post with a stray zero byte is taken for binary too, and its owner will want to know. */
function passOver(bytes: Buffer, name: string): undefined {
  if (hasKnownSyntax(name) && findByteHits(bytes).length > 0)
    throw new BinaryError('it has a zero byte in it, so it is taken for binary');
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

function* dumpPieces(descriptor: number, size: number, options: PartOptions): Generator<Part> {
  const [reader, directives] = [new SqlReader(), new Directives()];
  let settled: Encoding | undefined;
  for (let position = 0, length = SQL_PIECE; position < size; ) {
    const bytes = readAt(descriptor, position, length);
    const isLast = bytes.length < length || position + length >= size;
    const encoding = settled ?? detectEncoding(bytes, options.encoding);
    const text = decode(bytes, encoding);
    let read = text.length;
    const readPiece: Reader = (passage) => {
      read = reader.read(passage, isLast);
    };
    const sites = extract(text, readPiece, { ...readOptions(options, encoding), isPiece: true }).filter(
      (site) => site.start < read,
    );
    const used = isLast ? bytes.length : byteLocator(bytes, text, encoding)(read);
    if (read === 0 && !isLast) {
      if (length >= MAX_SQL_VALUE)
        throw new TooLargeError(`one row is over ${MAX_SQL_VALUE / MEBIBYTE} MiB, or a quote is never closed`);
      length *= 4;
      continue;
    }
    directives.mark(text.slice(0, read), sites);
    yield { bytes: bytes.subarray(0, used), encoding, text: text.slice(0, read), sites };
    if (isLast) return;
    // Plain ASCII so far says nothing about the rest, and a blob can make one piece of UTF-8 look like windows-1252.
    if (encoding.name !== 'utf-8' && encoding.name !== 'windows-1252') settled = { name: encoding.name, bom: 0 };
    position += used;
    length = SQL_PIECE;
  }
}

/** Gives nothing for a binary file. The parts' bytes, joined, are the file. */
export function* readParts(descriptor: number, name: string, options: PartOptions): Generator<Part> {
  let bytes = readAt(descriptor, 0, scratch.length);
  const isDump = /\.sql$/i.test(name);
  if (isDump || bytes.length === scratch.length) {
    if (!wideEncoding(bytes) && looksBinary(bytes)) return;
    const { size } = fstatSync(descriptor);
    if (isDump) return yield* dumpPieces(descriptor, size, options);
    const limit = /\.ya?ml$/i.test(name) ? MAX_YAML_FILE : MAX_FILE;
    if (size > limit) throw new TooLargeError(`it is over the limit of ${limit / MEBIBYTE} MiB`);
    bytes = readAt(descriptor, 0, size);
  }
  const part = wholeFile(bytes, name, options);
  if (part) yield part;
}
