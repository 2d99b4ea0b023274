// Finds the URLs in one row of a live database, and works out each cell's content after their
// upgrade. No I/O happens here.

import { isUtf8 } from 'node:buffer';
import { groupBy } from '../../../base/groups.js';
import type { Finding } from '../../../base/model.js';
import type { Occurrence } from '../../../text/extract/core/occurrence.js';
import type { TextOptions } from '../../../text/extract/core/passage.js';
import { extract } from '../../../text/extract/extract.js';
import { applyEdits, renewalsAmong } from '../../../text/rewrite/edits.js';
import { planEdits } from '../../../text/rewrite/plan.js';
import { detached } from '../../../text/rules/names.js';
import type { Field, Layout } from '../layouts.js';
import { type Content, type Datum, type Renewal, sha256, type Versions } from '../patch/values.js';
import type { Cell, Row, Value } from '../row.js';
import { type AddressSetting, readRow, type Skipped, siteSettingIn } from '../rows.js';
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
  /** For each URL in the cell, the index of its finding among those of the whole database. */
  indexes: number[];
  /** The number of the cell's first URL among all places in the database. */
  place: number;
  digest: string;
  /**
   * The edits that upgrade all the cell's URLs. Upgrading them all is the usual case, and with these
   * edits it needs no second reading of the row.
   */
  usual?: Usual;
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

/** Joins a row's values into one text, as a dump has them. */
export function joinRow(
  layout: Layout,
  { values: data, undecodable }: LiveRow,
): { text: string; row: Row } {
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
  return { text, row: { layout, values, session: {} } };
}

export function readLiveRow(layout: Layout, live: LiveRow, options: TextOptions): RowReading {
  const { text, row } = joinRow(layout, live);
  const { values } = row;
  let setting: AddressSetting | undefined;
  let skipped: Skipped[] = [];
  const read = (): Occurrence[] =>
    extract(
      text,
      (passage) => {
        setting = siteSettingIn(passage, row);
        skipped = readRow(passage.asStored(), row);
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

type Usual = [
  digest: string,
  form: Content['form'],
  edits: [offset: number, before: string, after: string][],
];

export function usualChangeOf(
  { text }: RowReading,
  occurrences: readonly Occurrence[],
  content: Content,
): Usual | undefined {
  const cell = occurrences[0]?.cell as Cell;
  if (
    occurrences.length > MOST_SPLICED ||
    occurrences.some(
      ({ kind, dependent, derivation }) => kind === 'identifier' || dependent || derivation,
    )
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
    // The copy keeps the row's whole text from staying in memory.
    return [offset, detached(text.slice(start, end)), after];
  });
  return [sha256(applyEdits(text, edits, cell.start, cell.end)), content.form, steps];
}

export function fromUsual(digest: string, [digestAfter, form, steps]: Usual): Versions {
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
  { values }: LiveRow,
  wanted: ReadonlyMap<Occurrence, Finding>,
): Versions & { renewals: Renewal[] } {
  const first = occurrences[0] as Occurrence;
  const { start, end, index, row } = first.cell as Cell;
  const from = values[index] as Content;
  const replacements = new Map(
    [...wanted].flatMap(([occurrence, { replacement }]) =>
      replacement ? [[occurrence, replacement]] : [],
    ),
  );
  const { edits, held } = planEdits(text, occurrences, new Set(wanted.keys()), replacements);
  for (const [occurrence, hold] of held) (wanted.get(occurrence) as Finding).held = hold;
  const own = edits.filter((edit) => edit.start >= start && edit.start <= end);
  const after = applyEdits(text, own, start, end);
  const renewals = renewalsAmong(
    first,
    edits,
    edits.map((edit) => edit.start),
  ).map(({ index: at, edit }): Renewal => {
    const { name = '', column } = row.layout.fields[at] as Field;
    const { form } = values[at] as Datum;
    const datumOf = (value: string): Datum =>
      form === 'number' || column?.type.holds === 'scalar'
        ? { form: 'number', text: value }
        : { form, data: value };
    return {
      column: name,
      from: datumOf(text.slice(edit.start, edit.end)),
      to: datumOf(edit.text),
    };
  });
  return {
    renewals,
    from,
    to: {
      form: from.form,
      data: typeof from.data === 'string' ? after : Buffer.from(after, encodingOf(from)),
    },
  };
}
