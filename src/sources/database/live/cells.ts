// The URLs in one row of a live database, and a cell as it is after their upgrade. No I/O happens here.

import { isUtf8 } from 'node:buffer';
import { groupBy } from '../../../base/groups.js';
import type { Finding } from '../../../base/model.js';
import type { Edit, Occurrence, Range } from '../../../text/extract/core/occurrence.js';
import type { TextOptions } from '../../../text/extract/core/passage.js';
import { extract } from '../../../text/extract/extract.js';
import { applyEdits, planEdits } from '../../../text/rewrite/plan.js';
import type { Layout } from '../layouts.js';
import type { Content, Datum, Version } from '../patch/values.js';
import { sha256 } from '../patch/values.js';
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
  /** All its values, one after the other. */
  text: string;
  /** By the index of their cell among the layout's fields. */
  occurrences: Map<number, Occurrence[]>;
  setting?: AddressSetting;
  skipped: Skipped[];
}

/** What is kept of a cell between reading and writing. Its content is not. */
export interface SeenCell {
  index: number;
  /** Where its findings are among those of the database. */
  first: number;
  count: number;
  digest: string;
  /** As JSON, what upgrades all its URLs. That is the usual case, which then needs no second reading. */
  usual?: string;
  /** The digest of what it is to hold, once that is planned. */
  written?: string;
}

export interface Versions {
  from: Version;
  to: Version;
}

/** Each splice copies the cell once more. */
const MOST_SPLICED = 16;
/** What is near a URL ends at a blank line. */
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
  // An application that speaks latin1 to the server has counted one byte for each character that we are given.
  const miscounted = occurrences.filter(({ held }) => held === 'character-set');
  for (const occurrence of miscounted) (values[indexOf(occurrence)] as Value).singleByte = true;
  if (miscounted.length > 0) occurrences = read();
  return { text, occurrences: groupBy(occurrences, indexOf), setting, skipped };
}

/** The cell's text with the edits made, which are those of the row. */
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

/** For a cell that holds what it held. Marks the wanted findings that stay after all. */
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
