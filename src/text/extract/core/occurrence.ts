import type { Container } from '../../../base/facts.js';
import type { Dependence, Hold, Kind } from '../../../base/model.js';
import type { Slot } from '../../rules/loads.js';
import type { Use } from '../../rules/uses.js';
import type { Layer } from './layer.js';

export interface Range {
  start: number;
  end: number;
}

export interface Edit extends Range {
  text: string;
}

/** The digits that give the byte length of a PHP-serialized string, and those of the strings around it. */
export interface LengthField extends Range {
  length: number;
  /** Where the bytes are counted. */
  layer?: Layer;
  singleByte?: boolean;
  outer?: LengthField;
}

/** What keeps another address from taking the place of a URL, although its scheme may change. */
export interface Limit {
  hold: Hold;
  /** By how many characters it may grow. With none, it may not be replaced at all. */
  room?: number;
}

/** One value of a row in a database. */
export interface CellPlace extends Range {
  table: string;
  /** What a person would call the row. */
  label: string;
  /** When the row was written. */
  date?: string;
  /** Where its value is as the database holds it. */
  layer?: Layer;
  /** By how much it may grow. */
  room?: number;
  /** What finds or ties rows by it. For people. */
  key?: string;
}

/** An entry in a catalogue of translations. */
export interface Message {
  /** What its translation is looked up by. */
  text: string;
  /** The files that it was taken from, if the catalogue says. */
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
  /** It is in the settings of a WordPress block. */
  inBlock?: boolean;
  /** What it stands in, from the outside in. */
  path: readonly Container[];
  placeholder: boolean;
  /** What upgrades it. Empty when it takes its scheme from `base`. */
  edits: Edit[];
  layer?: Layer;
  /** Where its fragment starts, or else `end`. */
  addressEnd?: number;
  limit?: Limit;
  cell?: CellPlace;
  base?: Occurrence;
  lengthField?: LengthField;
  held?: Hold;
  dependent?: Dependent;
  /** An identifier that says nothing of the same URL elsewhere: one record's key, or part of a licence notice. */
  ownPlace?: boolean;
  /** A comment says to leave it. */
  ignored?: boolean;
}
