// A file, or one piece of a large one, with the occurrences in it.

import { type Encoding, isSingleByte } from '../../../text/encoding.js';
import type { Occurrence } from '../../../text/extract/core/occurrence.js';
import type { Reader, TextOptions } from '../../../text/extract/core/passage.js';
import type { ReadOptions } from '../../source.js';
import type { Bytes } from './bytes.js';

export interface Part<Learned = unknown> {
  /** Valid only until the next part or file is read. */
  bytes: Buffer;
  encoding: Encoding;
  /** Only as much as the occurrences need. */
  text: string;
  occurrences: Occurrence[];
  /** It is one of several. */
  isPiece?: boolean;
  /** The bytes are what a gzip file holds. */
  isPacked?: boolean;
  /** With the last part: what a format has learned of the file besides its URLs, such as a dump's schema. */
  learned?: Learned;
}

/** A kind of file that is read in a way of its own. */
export interface FileFormat<Learned> {
  /** Readers for its endings, for text that is all in memory, such as a template of such a file. */
  readers: ReadonlyMap<string, Reader>;
  /** Why a file that starts with these bytes cannot be read, if it is of a related kind that cannot. */
  whyUnread(head: Buffer): string | undefined;
  claims(name: string, head: () => string): boolean;
  /** `open` starts at the beginning again. `earlier` is what an earlier reading learned. */
  parts(open: () => Bytes, options: ReadOptions, earlier?: Learned): Generator<Part<Learned>>;
}

export const textOptions = (
  { protocolRelative }: ReadOptions,
  { name }: Encoding,
): TextOptions => ({
  protocolRelative,
  singleByte: isSingleByte(name),
});
