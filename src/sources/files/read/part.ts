// A file, or one piece of a large one, with the sites in it.

import { type Encoding, isSingleByte } from '../../../text/encoding.js';
import type { ReadOptions } from '../../../text/extract/core/passage.js';
import type { Site } from '../../../text/extract/core/site.js';
import type { DatabaseFacts } from '../../database/facts.js';
import type { Schema } from '../../database/schema/model.js';

export interface PartOptions {
  protocolRelative?: boolean;
  /** For files that are not UTF-8 and declare nothing. */
  encoding?: string;
  /** For a dump that has been read before. */
  schema?: Schema;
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
  dump?: DatabaseFacts;
}

export const readOptions = ({ protocolRelative }: PartOptions, { name }: Encoding): ReadOptions => ({
  protocolRelative,
  singleByte: isSingleByte(name),
});
