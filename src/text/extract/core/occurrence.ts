// The types of what readers produce: an occurrence, and what it records about its surroundings.

import type { Container } from '../../../base/facts.js';
import type { Dependence, Hold, Kind } from '../../../base/model.js';
import type { Slot } from '../../rules/loads.js';
import type { Use } from '../../rules/uses.js';
import type { Layer } from './layer.js';

export interface Range {
  start: number;
  end: number;
}

/** Where each match of a global pattern stands. */
export const rangesOf = (text: string, pattern: RegExp): Range[] =>
  [...text.matchAll(pattern)].map(({ 0: match, index }) => ({
    start: index,
    end: index + match.length,
  }));

export interface Edit extends Range {
  text: string;
}

/**
 * The digits that give the byte length of a PHP-serialized string. `outer` is the field of the
 * serialized string that contains this one.
 */
export interface LengthField extends Range {
  length: number;
  /**
   * PHP counts the string's bytes after outer escapes, such as SQL's, are undone. These are those
   * escapes.
   */
  layer?: Layer;
  singleByte?: boolean;
  outer?: LengthField;
}

/** A reason why a URL cannot be replaced by another address, although its scheme may change. */
export interface Limit {
  hold: Hold;
  /** How many characters the URL may gain. If absent, it may not be replaced at all. */
  room?: number;
}

/** One value of a row in a database. */
export interface CellPlace extends Range {
  table: string;
  /** What a person would call the row. */
  label: string;
  /** When the row was written. */
  date?: string;
  /** The escapes to undo to get the value as the database stores it. */
  layer?: Layer;
  /** How much the value may grow and still fit its column. */
  room?: number;
  /** The key that covers this cell, in words for the report. */
  key?: string;
}

/** An entry in a catalogue of translations. */
export interface Message {
  /** The source text, by which the translation is looked up. */
  text: string;
  /** The files that the text was taken from, if the catalogue lists them. */
  origins: readonly string[];
}

/** Something that the text itself shows to depend on a URL. */
export interface Dependent {
  hold: Dependence;
  /** Becomes the finding's `heldBy`. */
  by?: string;
  message?: Message;
}

/** One URL that a reader found. Offsets count from the start of the whole text. */
export interface Occurrence extends Range {
  url: string;
  kind: Kind;
  use: Use;
  slot?: Slot;
  /** The URL is in an editor's settings for a block, as in WordPress's block comments. */
  inBlock?: boolean;
  /** The containers that the URL is in, outermost first. */
  path: readonly Container[];
  placeholder: boolean;
  /** The edits that upgrade the URL. Empty if it takes its scheme from `base`. */
  edits: Edit[];
  layer?: Layer;
  /** Where the URL's fragment starts. If absent, the address runs to `end`. */
  addressEnd?: number;
  limit?: Limit;
  cell?: CellPlace;
  base?: Occurrence;
  lengthField?: LengthField;
  held?: Hold;
  dependent?: Dependent;
  /**
   * The URL is an identifier only here, as one record's key or in a licence notice. The same URL
   * may be upgraded elsewhere.
   */
  ownPlace?: boolean;
  /** A `try-https-ignore-…` comment covers the URL. */
  ignored?: boolean;
}
