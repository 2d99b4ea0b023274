// A file, or one piece of a large one, with the sites in it.
import type { DumpFacts } from '../../database/dump/reader.js';
import type { ReadOptions, Site } from '../../extract/core/passage.js';
import { type Encoding, isSingleByte } from './encoding.js';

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
  /** It is one of several. */
  isPiece?: boolean;
  /** The bytes are what a gzip file holds. */
  isPacked?: boolean;
  /** With the last part of a dump. */
  dump?: DumpFacts;
}

export const readOptions = ({ protocolRelative }: PartOptions, { name }: Encoding): ReadOptions => ({
  protocolRelative,
  singleByte: isSingleByte(name),
});
