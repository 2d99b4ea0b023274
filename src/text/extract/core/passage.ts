// The core folder has what all readers share. A reader takes a `Passage`, slices and unescapes it
// down to each URL, and calls `recordUrl`, which adds an occurrence to the passage's scope. Start
// with `Passage` below, then read record.ts. prose.ts, comments.ts, attributes.ts and value.ts read
// the kinds of text that occur in many syntaxes.

import type { Container } from '../../../base/facts.js';
import type { Hold } from '../../../base/model.js';
import type { Slot } from '../../rules/loads.js';
import type { Enclosure } from '../../rules/uses.js';
import type { Readers } from './embedding.js';
import { countBelow, findHits, withBase64Hits } from './hits.js';
import type { Escapes, Layer } from './layer.js';
import type {
  CellPlace,
  Dependent,
  Derivation,
  LengthField,
  Limit,
  Occurrence,
  PrintingTag,
  Range,
} from './occurrence.js';

/** Stands for text that a template or a program fills in later. */
export const HOLE = '\ufffc';

/** How many syntaxes may lie inside one another, and how many brackets or blocks. */
const MAX_EMBEDDING = 32;
const MAX_NESTING = 5000;

export class TooDeepError extends Error {
  override name = 'TooDeepError';
}

export interface TextOptions {
  /** Report `//host/…` in loads and links too. */
  protocolRelative?: boolean;
  /** Treat URLs in dormant markup, such as `<template>`, as if they were loaded. */
  wakes?: boolean;
  /**
   * The text is stored with one byte for each character. Otherwise serialized lengths count UTF-8
   * bytes.
   */
  singleByte?: boolean;
  /** The text is one piece of a file, and the caller follows directives from piece to piece. */
  isPiece?: boolean;
}

/** What a passage inherits from the text around it. */
export interface Scope extends TextOptions {
  whole: string;
  readers: Readers<Passage>;
  occurrences: Occurrence[];
  /** The containers that the text is embedded in, outermost first. */
  path: readonly Container[];
  enclosure?: Enclosure;
  /**
   * The type of resource that the text as a whole names. It is cleared on entering embedded syntax.
   */
  slot?: Slot;
  inBlock?: boolean;
  /**
   * The text is stored content, such as a table cell. A value of unknown use then counts as text
   * and not as a literal.
   */
  content?: boolean;
  base?: Occurrence;
  lengthField?: LengthField;
  derivation?: Derivation;
  /** The text is a database's or an export's, in which applications also store markup in Base64. */
  hasBase64?: boolean;
  held?: Hold;
  dependent?: Dependent;
  ownPlace?: boolean;
  limit?: Limit;
  cell?: CellPlace;
  /** Keys in JSON whose values are in a syntax of their own. */
  readerOfKey?: ReadonlyMap<string, Reader>;
  /** Whether a key holds an identifier in this document, although it sounds like an address. */
  holdsName?: (key: string) => boolean;
  /** The masked template tags that may print a URL of their own, by their offset in the whole. */
  printing?: ReadonlyMap<number, PrintingTag>;
}

type OptionsOf<Syntax extends keyof Readers<Passage>> =
  Parameters<Readers<Passage>[Syntax]> extends [Passage, ...infer Options] ? Options : never;
type ResultOf<Syntax extends keyof Readers<Passage>> = ReturnType<Readers<Passage>[Syntax]>;

/**
 * Scopes are copied more often than anything else. Naming each field is several times faster than
 * a spread, and gives all scopes one shape in the engine.
 */
const copyOf = (scope: Scope): { [Field in keyof Required<Scope>]: Scope[Field] } => ({
  protocolRelative: scope.protocolRelative,
  singleByte: scope.singleByte,
  wakes: scope.wakes,
  isPiece: scope.isPiece,
  whole: scope.whole,
  readers: scope.readers,
  occurrences: scope.occurrences,
  path: scope.path,
  enclosure: scope.enclosure,
  slot: scope.slot,
  inBlock: scope.inBlock,
  content: scope.content,
  base: scope.base,
  lengthField: scope.lengthField,
  derivation: scope.derivation,
  hasBase64: scope.hasBase64,
  held: scope.held,
  dependent: scope.dependent,
  ownPlace: scope.ownPlace,
  readerOfKey: scope.readerOfKey,
  holdsName: scope.holdsName,
  cell: scope.cell,
  limit: scope.limit,
  printing: scope.printing,
});

const ENCLOSURES_BY_STRENGTH: readonly (Enclosure | undefined)[] = [
  undefined,
  'dormant',
  'inert',
  'comment',
  'sample',
  'verbatim',
];

/**
 * Text in one syntax, which remembers where each of its characters stands in the whole. Readers
 * slice and unescape passages to hand embedded syntax to each other, and positions stay exact.
 */
export class Passage {
  private knownHits?: number[];

  constructor(
    readonly text: string,
    readonly scope: Scope,
    readonly locate: (offset: number) => number,
    readonly layer?: Layer,
  ) {}

  static of(text: string, readers: Readers<Passage>, options: TextOptions = {}): Passage {
    const { protocolRelative, singleByte, wakes } = options;
    const scope = copyOf({
      protocolRelative,
      singleByte,
      wakes,
      whole: text,
      readers,
      occurrences: [],
      path: [],
    });
    return new Passage(text, scope, (offset) => offset);
  }

  get hits(): number[] {
    this.knownHits ??= this.scope.hasBase64
      ? withBase64Hits(this.text, findHits(this.text))
      : findHits(this.text);
    return this.knownHits;
  }

  /** Whether URLs with no scheme count too. They have no hit, so all the text must be read. */
  get readsAll(): boolean {
    return Boolean(this.scope.base || this.scope.protocolRelative);
  }

  hasHit(start = 0, end: number = this.text.length): boolean {
    return this.nextHit(start) < end;
  }

  /** The first hit at or after `offset`, or infinity. */
  nextHit(offset: number): number {
    return this.readsAll
      ? offset
      : (this.hits[countBelow(this.hits, offset)] ?? Number.POSITIVE_INFINITY);
  }

  /** Nothing of interest starts after this offset. */
  get lastHit(): number {
    return this.readsAll ? this.text.length : (this.hits.at(-1) ?? -1);
  }

  /** Replaces the passage's hits, so that readers skip any others. */
  narrowedTo(hits: number[]): this {
    this.knownHits = hits;
    return this;
  }

  slice(start: number, end: number = this.text.length): Passage {
    const passage = new Passage(
      this.text.slice(start, end),
      this.scope,
      (offset) => this.locate(start + offset),
      this.layer,
    );
    const hits = this.knownHits;
    passage.knownHits = hits
      ?.slice(countBelow(hits, start), countBelow(hits, end))
      .map((hit) => hit - start);
    return passage;
  }

  with(changes: Partial<Scope>): Passage {
    const passage = new Passage(
      this.text,
      Object.assign(copyOf(this.scope), changes),
      this.locate,
      this.layer,
    );
    passage.knownHits = this.knownHits;
    return passage;
  }

  /** Gives the same text as content that an application has stored. */
  asStored(): Passage {
    const stored = this.with({ content: true, hasBase64: true });
    return this.scope.hasBase64 ? stored : stored.narrowedTo(withBase64Hits(this.text, this.hits));
  }

  /** Gives the same text with its slot set. */
  filling(slot: Slot | undefined): Passage {
    return slot === this.scope.slot ? this : this.with({ slot });
  }

  /** Hands the text to the reader of another syntax. */
  readAs<Syntax extends keyof Readers<Passage>>(
    syntax: Syntax,
    ...options: OptionsOf<Syntax>
  ): ResultOf<Syntax> {
    const read = this.scope.readers[syntax] as unknown as (
      passage: Passage,
      ...rest: OptionsOf<Syntax>
    ) => ResultOf<Syntax>;
    return read(this, ...options);
  }

  /** Enters embedded syntax. */
  inside(container: Container): Passage {
    if (this.scope.path.length >= MAX_EMBEDDING) {
      throw new TooDeepError(`more than ${MAX_EMBEDDING} syntaxes lie inside one another`);
    }
    return this.with({ path: [...this.scope.path, container], slot: undefined });
  }

  /**
   * Sets the enclosure, but only to a more cautious one: a comment in a sample is still a sample.
   */
  within(enclosure: Enclosure | undefined): Passage {
    const stronger =
      ENCLOSURES_BY_STRENGTH.indexOf(enclosure) >
      ENCLOSURES_BY_STRENGTH.indexOf(this.scope.enclosure);
    return stronger && !(enclosure === 'dormant' && this.scope.wakes)
      ? this.with({ enclosure })
      : this;
  }

  unescape(escapes: Escapes): Passage {
    const { pattern, decode } = escapes;
    const layer = { escapes, outer: this.layer };
    const decodedEnds: number[] = [];
    const shifts: number[] = [];
    let shift = 0;
    let text = '';
    let copied = 0;
    pattern.lastIndex = 0;
    for (let match = pattern.exec(this.text); match; match = pattern.exec(this.text)) {
      const decoded = decode(match[0]);
      if (decoded === match[0]) continue;
      text += this.text.slice(copied, match.index) + decoded;
      copied = match.index + match[0].length;
      shift += match[0].length - decoded.length;
      decodedEnds.push(copied - shift);
      shifts.push(shift);
    }
    if (shifts.length === 0) {
      const passage = new Passage(this.text, this.scope, this.locate, layer);
      passage.knownHits = this.knownHits;
      return passage;
    }
    const locate = (offset: number): number =>
      this.locate(offset + (shifts[countBelow(decodedEnds, offset + 1) - 1] ?? 0));
    return new Passage(text + this.text.slice(copied), this.scope, locate, layer);
  }

  /**
   * Overwrites ascending ranges, so that a tokenizer does not trip on what another has already
   * read.
   */
  mask(ranges: readonly Range[], filler: string): Passage {
    if (ranges.length === 0) return this;
    const pieces: string[] = [];
    let copied = 0;
    for (const { start, end } of ranges) {
      pieces.push(this.text.slice(copied, start), filler.repeat(end - start));
      copied = end;
    }
    pieces.push(this.text.slice(copied));
    const passage = new Passage(pieces.join(''), this.scope, this.locate, this.layer);
    const ends = ranges.map((range) => range.end);
    passage.knownHits = this.knownHits?.filter(
      (hit) => (ranges[countBelow(ends, hit + 1)]?.start ?? hit + 1) > hit,
    );
    return passage;
  }

  /** Puts text with no URL in front, which the program writes before this passage. */
  precededBy(text: string): Passage {
    return new Passage(
      text + this.text,
      this.scope,
      (offset) => this.locate(Math.max(0, offset - text.length)),
      this.layer,
    );
  }

  /** Marks that more text is appended at run time. */
  openEnded(): Passage {
    const { length } = this.text;
    return new Passage(
      this.text + HOLE,
      this.scope,
      (offset) => this.locate(Math.min(offset, length)),
      this.layer,
    );
  }
}

export type Reader = (passage: Passage) => void;

export function checkNesting(depth: number): void {
  if (depth > MAX_NESTING)
    throw new TooDeepError(`brackets or blocks nest more than ${MAX_NESTING} deep`);
}
