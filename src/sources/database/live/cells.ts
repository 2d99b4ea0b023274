// Finds the URLs in one row of a live database, and works out each cell's content after their
// upgrade. No I/O happens here.

import { isUtf8 } from 'node:buffer';
import { groupBy } from '../../../base/groups.js';
import type { Finding } from '../../../base/model.js';
import type { Edit, Occurrence, Range } from '../../../text/extract/core/occurrence.js';
import type { TextOptions } from '../../../text/extract/core/passage.js';
import { extract } from '../../../text/extract/extract.js';
import { applyEdits, planEdits } from '../../../text/rewrite/plan.js';
import type { Layout } from '../layouts.js';
import { type Content, type Datum, sha256, type Versions } from '../patch/values.js';
import {
  type AddressSetting,
  type Cell,
  readRow,
  type Skipped,
  siteSettingIn,
  type Value,
} from '../rows.js';
import type { LiveRow } from './table.js';

export interface RowReading {
  /** All the row's values, joined into one text. */
  text: string;
  /** Keyed by the index of their cell among the layout's fields. */
  occurrences: Map<number, Occurrence[]>;
  setting?: AddressSetting;
  skipped: Skipped[];
}

/** What is kept of a cell between reading and writing. The content itself is not kept. */
export interface SeenCell {
  index: number;
  /** The index of the cell's first finding among the findings of the whole database. */
  first: number;
  count: number;
  digest: string;
  /**
   * The edits that upgrade all the cell's URLs, as JSON. Upgrading them all is the usual case, and
   * with these edits it needs no second reading of the row.
   */
  usual?: string;
  /** The digest of the cell's new content, once that is planned. */
  written?: string;
}

/** A cell with more URLs is sent whole, since each splice makes the server copy the cell again. */
const MOST_SPLICED = 16;
/**
 * Cells are joined by a blank line, since the rules that look at the text near a URL stop there.
 */
const BETWEEN_CELLS = '\n\n';

const encodingOf = (datum: Datum | undefined): 'latin1' | 'utf8' =>
  datum && 'data' in datum && typeof datum.data !== 'string' && !isUtf8(datum.data)
    ? 'latin1'
    : 'utf8';
const indexOf = ({ cell }: Occurrence): number => (cell as Cell).index;

export function readLiveRow(
  layout: Layout,
  { values: data, undecodable }: LiveRow,
  options: TextOptions,
): RowReading {
  const encodings = data.map(encodingOf);
  let text = '';
  const values = data.map((datum, index): Value => {
    const start = text.length;
    text +=
      (datum?.form === 'number' ? datum.text : (datum?.data.toString(encodings[index]) ?? '')) +
      BETWEEN_CELLS;
    return {
      start,
      end: text.length - BETWEEN_CELLS.length,
      form: datum && datum.form !== 'number' ? 'string' : 'other',
      isBinary: datum?.form === 'bytes',
      singleByte: encodings[index] === 'latin1',
      isUndecodable: undecodable?.includes(index),
    };
  });

  const row = { layout, values, session: {} };
  let setting: AddressSetting | undefined;
  let skipped: Skipped[] = [];
  const read = (): Occurrence[] =>
    extract(
      text,
      (passage) => {
        setting = siteSettingIn(passage, row);
        skipped = readRow(passage.with({ content: true }), row);
      },
      options,
    ).filter(({ cell }) => cell);
  let occurrences = read();
  // An application that talks to the server in latin1 has counted one byte for each character that
  // we receive. Cells whose serialized lengths are off are read again in that way.
  const miscounted = occurrences.filter(({ held }) => held === 'character-set');
  for (const occurrence of miscounted) (values[indexOf(occurrence)] as Value).singleByte = true;
  if (miscounted.length > 0) occurrences = read();
  return { text, occurrences: groupBy(occurrences, indexOf), setting, skipped };
}

/** The cell's text after the edits, whose offsets refer to the text of the whole row. */
function edited(text: string, { start, end }: Range, edits: readonly Edit[]): string {
  return applyEdits(text.slice(0, end), edits).slice(start);
}

type Usual = [
  digest: string,
  form: Content['form'],
  edits: [offset: number, before: string, after: string][],
];

export function usualChangeOf(
  { text }: RowReading,
  occurrences: readonly Occurrence[],
  content: Content,
): string | undefined {
  const cell = occurrences[0]?.cell as Cell;
  if (
    occurrences.length > MOST_SPLICED ||
    occurrences.some(({ kind, dependent }) => kind === 'identifier' || dependent)
  )
    return undefined;
  const { edits, held } = planEdits(text, occurrences, new Set(occurrences));
  // MySQL's `INSERT` adds nothing after the last byte.
  if (held.size > 0 || encodingOf(content) !== 'utf8' || edits.at(-1)?.end === cell.end)
    return undefined;
  let offset = 0;
  let counted = cell.start;
  const steps = edits.map(({ start, end, text: after }): Usual[2][number] => {
    offset += Buffer.byteLength(text.slice(counted, start));
    counted = start;
    return [offset, text.slice(start, end), after];
  });
  return JSON.stringify([sha256(edited(text, cell, edits)), content.form, steps] satisfies Usual);
}

export function fromUsual({ digest, usual = '' }: SeenCell): Versions {
  const [digestAfter, form, steps] = JSON.parse(usual) as Usual;
  const forth: [number, number, string][] = [];
  const back: [number, number, string][] = [];
  let shift = 0;
  for (const [offset, before, after] of steps) {
    const was = Buffer.byteLength(before);
    const is = Buffer.byteLength(after);
    forth.unshift([offset, was, after]);
    back.unshift([offset + shift, is, before]);
    shift += is - was;
  }
  return {
    from: { form, digest, splices: back },
    to: { form, digest: digestAfter, splices: forth },
  };
}

/**
 * Plans the change to a cell that still holds what was first read. Sets `held` on the wanted
 * findings that cannot be rewritten after all.
 */
export function fromReading(
  { text }: RowReading,
  occurrences: readonly Occurrence[],
  from: Content,
  wanted: ReadonlyMap<Occurrence, Finding>,
): Versions {
  const replacements = new Map(
    [...wanted].flatMap(([occurrence, { replacement }]) =>
      replacement ? [[occurrence, replacement]] : [],
    ),
  );
  const { edits, held } = planEdits(text, occurrences, new Set(wanted.keys()), replacements);
  for (const [occurrence, hold] of held) (wanted.get(occurrence) as Finding).held = hold;
  const after = edited(text, occurrences[0]?.cell as Cell, edits);
  return {
    from,
    to: {
      form: from.form,
      data: typeof from.data === 'string' ? after : Buffer.from(after, encodingOf(from)),
    },
  };
}
