// Reads a file as one part, or a large SQL dump as many, and finds the sites in each.
import { readSync } from 'node:fs';
import { extract, namespaceAt } from '../extract/extract.js';
import { findHits, type Searchable } from '../extract/hits.js';
import type { Reader, Site } from '../extract/passage.js';
import { SqlReader } from '../extract/sql.js';
import { readerFor, readSql } from '../extract/syntaxes.js';
import {
  byteLocator,
  decode,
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

class SearchableBytes implements Searchable {
  readonly length: number;
  constructor(private readonly bytes: Buffer) {
    this.length = bytes.length;
  }
  indexOf(character: string, from: number): number {
    return this.bytes.indexOf(character.charCodeAt(0), from);
  }
  charCodeAt(index: number): number {
    return this.bytes[index] ?? 0;
  }
  slice(start: number, end: number): string {
    return this.bytes.toString('latin1', start, end);
  }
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

function sitesIn(text: string, reader: Reader, encoding: Encoding, { protocolRelative }: PartOptions): Site[] {
  return extract(text, reader, { protocolRelative, singleByte: isSingleByte(encoding.name) });
}

const UTF_8: Encoding = { name: 'utf-8', bom: 0 };

/** How many bytes must be decoded: none without a hit, and only a head if each hit is a core namespace. */
function bytesNeeded(bytes: Buffer): number {
  const searchable = new SearchableBytes(bytes);
  const hits = findHits(searchable);
  if (hits.length === 0) return 0;
  return hits.every((hit) => namespaceAt(searchable, hit)) ? (hits.at(-1) as number) + 64 : bytes.length;
}

function wholeFile(bytes: Buffer, reader: Reader, options: PartOptions): Part | undefined {
  const wide = wideEncoding(bytes);
  if (!wide && looksBinary(bytes)) return undefined;
  const needed = wide || options.protocolRelative ? bytes.length : bytesNeeded(bytes);
  if (needed === 0) return { bytes, encoding: UTF_8, text: '', sites: [] };
  if (!wide && bytes.includes(0)) return undefined;
  const encoding = detectEncoding(bytes, options.encoding);
  const text = decode(bytes.subarray(0, needed), encoding);
  return { bytes, encoding, text, sites: sitesIn(text, reader, encoding, options) };
}

function* dumpPieces(descriptor: number, size: number, options: PartOptions): Generator<Part> {
  const reader = new SqlReader();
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
    const sites = sitesIn(text, readPiece, encoding, options).filter((site) => site.start < read);
    const used = isLast ? bytes.length : byteLocator(bytes, text, encoding)(read);
    if (read === 0 && !isLast) {
      if (length >= MAX_SQL_VALUE)
        throw new TooLargeError(`one value is over ${MAX_SQL_VALUE / MEBIBYTE} MiB, or a quote is never closed`);
      length *= 4;
      continue;
    }
    yield { bytes: bytes.subarray(0, used), encoding, text: text.slice(0, read), sites };
    if (isLast) return;
    // Plain ASCII so far says nothing about the rest, and a blob can make one piece of UTF-8 look like windows-1252.
    if (encoding.name !== 'utf-8' && encoding.name !== 'windows-1252') settled = { name: encoding.name, bom: 0 };
    position += used;
    length = SQL_PIECE;
  }
}

/** Gives nothing for a binary file. The parts' bytes, joined, are the file. */
export function* readParts(descriptor: number, size: number, name: string, options: PartOptions): Generator<Part> {
  const reader = readerFor(name);
  const limit = /\.ya?ml$/i.test(name) ? MAX_YAML_FILE : MAX_FILE;
  if (size > scratch.length || reader === readSql) {
    const head = readAt(descriptor, 0, Math.min(size, 8192));
    if (!wideEncoding(head) && looksBinary(head)) return;
  }
  if (reader === readSql) yield* dumpPieces(descriptor, size, options);
  else if (size > limit) throw new TooLargeError(`it is over the limit of ${limit / MEBIBYTE} MiB`);
  else {
    const part = wholeFile(readAt(descriptor, 0, size), reader, options);
    if (part) yield part;
  }
}
