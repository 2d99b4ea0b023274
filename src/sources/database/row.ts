// A row of a dump or of a live database, as ranges in one text.

import type { Escapes } from '../../text/extract/core/layer.js';
import type { CellPlace, Range } from '../../text/extract/core/occurrence.js';
import type { Layout } from './layouts.js';

export interface Value extends Range {
  /** The range of a `string` is what stands between its quotes, and that of `hex` is its digits. */
  form: 'string' | 'hex' | 'other';
  escapes?: Escapes;
  /** The string holds bytes, which need not be text. */
  isBinary?: boolean;
  /** The value has one byte for each character, whatever the encoding of the text around it. */
  singleByte?: boolean;
  /** The value's bytes are not valid in the character set of its column. */
  isUndecodable?: boolean;
}

/** What the statements before a row say about how it is written. */
export interface Session {
  characterSet?: string;
  timeZone?: string;
}

export interface Row {
  layout: Layout;
  /** One value for each of the layout's fields. */
  values: readonly Value[];
  session: Session;
}

export interface Cell extends CellPlace {
  row: Row;
  index: number;
}
