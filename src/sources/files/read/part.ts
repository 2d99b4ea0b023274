// A file, or one piece of a large one, with the occurrences in it.

import { type Encoding, isSingleByte } from '../../../text/encoding.js';
import type { Occurrence } from '../../../text/extract/core/occurrence.js';
import type { Reader, TextOptions } from '../../../text/extract/core/passage.js';
import type { ReadOptions } from '../../source.js';
import type { Bytes } from './bytes.js';

export interface Part<Learned = unknown> {
  /** The buffer is reused, so it is valid only until the next part or file is read. */
  bytes: Buffer;
  encoding: Encoding;
  /** The decoded bytes. The text may stop short, or be empty, where no occurrence needs it. */
  text: string;
  occurrences: Occurrence[];
  /** The file is read in several parts, and this is one of them. */
  isPiece?: boolean;
  /** The bytes were decompressed from a gzip file. */
  isPacked?: boolean;
  /**
   * Set on the last part: what the format has learned about the file besides its URLs, such as a
   * dump's schema.
   */
  learned?: Learned;
}

/** A kind of file that needs its own way of being read, such as a SQL dump. */
export interface FileFormat<Learned> {
  /** Readers by file extension, for text that is all in memory, such as a template of a dump. */
  readers: ReadonlyMap<string, Reader>;
  /**
   * Recognizes a related file that cannot be read, such as a SQLite database, by its first bytes.
   * Returns the message for the user.
   */
  whyUnread(head: Buffer): string | undefined;
  claims(name: string, head: () => string): boolean;
  /**
   * Each call of `open` starts at the beginning of the file. `earlier` is what an earlier reading
   * learned.
   */
  parts(open: () => Bytes, options: ReadOptions, earlier?: Learned): Generator<Part<Learned>>;
}

export const textOptions = (
  { protocolRelative }: ReadOptions,
  { name }: Encoding,
): TextOptions => ({
  protocolRelative,
  singleByte: isSingleByte(name),
});
