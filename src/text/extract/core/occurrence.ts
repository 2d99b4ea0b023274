// The types of what readers produce: an occurrence, and what it records about its surroundings.

import type { Container } from '../../../base/facts.js';
import type { Dependence, Hold, Kind, Load } from '../../../base/model.js';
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

/** A digest or a length that is made from a stretch of the text, and is renewed when that changes. */
export interface Derivation {
  source: Range;
  /** The escapes to undo to get the text that it is made from. */
  layer?: Layer;
  target: Range;
  targetLayer?: Layer;
  /** Gives undefined if the new value cannot stand in the old one's place. */
  renew(text: string): string | undefined;
  /** The old digest as `digestKeyOf` gives it, by which it is looked for elsewhere. */
  digest?: number;
  /** The index of the target among the row's cells, if it is another cell. */
  neighbour?: number;
  /** Another derivation of this text, or of a text that contains it. */
  outer?: Derivation;
}

/** A stretch of Base64. One more letter inside shifts all the rest, so it is replaced as a whole. */
export interface Wrapper extends Range {
  /** The decoded text. The offsets of `occurrences` count in it. */
  text: string;
  occurrences: readonly Occurrence[];
  encode(text: string): string;
  layer?: Layer;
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

/** What is known of a URL that is a whole string in a program. */
export interface InCode {
  isInBrowser: boolean;
  /** A browser runs the code, and nothing in it rules out that the URL is loaded. */
  mayLoad: boolean;
  /** What the URL would be loaded as, to judge by its ending or its query. */
  looksLike?: Load | 'request';
  /** If the code is in a template tag, the tag may print the string. */
  isPrinted: boolean;
  /** The call that the string is passed to. A function that is called at once has no name. */
  argument?: { callee?: string; index: number };
  /** The string is given to a name that is compared or used as a key. */
  isCompared?: boolean;
}

/** A template tag, and the URLs that it may print. */
export interface PrintingTag {
  length: number;
  occurrences: readonly Occurrence[];
}

/** Sorts occurrences by their place. A URL that was read twice keeps its first reading. */
export const distinct = (occurrences: readonly Occurrence[]): Occurrence[] =>
  occurrences.length < 2
    ? [...occurrences]
    : occurrences
        .toSorted((a, b) => a.start - b.start)
        .filter(({ start }, index, sorted) => start !== sorted[index - 1]?.start);

/** One URL that a reader found. Offsets count from the start of the whole text. */
export interface Occurrence extends Range {
  url: string;
  kind: Kind;
  use: Use;
  slot?: Slot;
  /** The URL is in an editor's settings for a block, as in WordPress's block comments. */
  inBlock?: boolean;
  inCode?: InCode;
  /** The URL is the target of a link or an image in one of Markdown's headings. */
  inHeading?: boolean;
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
  derivation?: Derivation;
  /** The URL is encoded, and this is its occurrence in the decoded text. */
  wrapped?: { wrapper: Wrapper; occurrence: Occurrence };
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
