// Looks at the other cells of a row for what depends on one cell: its digest or its length, or the
// source of a redirect.

import { decodeIn } from '../../text/extract/core/layer.js';
import type { Dependent, Derivation } from '../../text/extract/core/occurrence.js';
import type { Passage } from '../../text/extract/core/passage.js';
import { digestKeyOf } from '../../text/rules/digests.js';
import { fitsHash, type Neighbour, relationOf, type Subject } from './derived.js';
import type { Field } from './layouts.js';
import type { Cell, Row, Value } from './row.js';

const LONGEST_SHORT = 200;

/** The start of a value, with its escapes undone. */
export function shortTextOf({ text }: Pick<Passage, 'text'>, value: Value | undefined): string {
  if (!value || value.form === 'hex') return '';
  const written = text.slice(value.start, Math.min(value.end, value.start + LONGEST_SHORT));
  return decodeIn(value.escapes && { escapes: value.escapes }, written);
}

const mayBeDerived = ({ start, end }: Value, { soundsDerived, column }: Field): boolean =>
  !column?.generated && (soundsDerived ? end - start <= LONGEST_SHORT : fitsHash(end - start));

function neighbourAt({ text }: Passage, { layout, values }: Row, index: number): Neighbour {
  const value = values[index] as Value;
  const { name = '', column, rule } = layout.fields[index] as Field;
  const written = text.slice(value.start, value.end);
  const decoded = value.form === 'hex' ? written : shortTextOf({ text }, value);
  // Raw bytes do not survive decoding. A value that looks like a digest is passed in their place,
  // so that the column's name decides.
  const isRaw = /[^ -~]/.test(decoded) && (value.isBinary || column?.type.holds === 'bytes');
  return {
    name,
    value: isRaw ? '00000000' : decoded,
    mayChange: rule.is === 'free' && value.form !== 'hex' && name !== '' && written === decoded,
    isSigned: column?.type.isSigned32 === true,
  };
}

/** The digests in a row, each as `digestKeyOf` gives it. */
export const digestsIn = (passage: Pick<Passage, 'text'>, { layout, values }: Row): number[] =>
  values.flatMap((value, index) => {
    const field = layout.fields[index] as Field;
    if (field.rule.is === 'unread' || !mayBeDerived(value, field)) return [];
    return digestKeyOf(passage.text.slice(value.start, value.end), field.soundsDerived) ?? [];
  });

/** Gives what must be renewed with the cell, or else the hold that something derived puts on it. */
export function derivedFrom(
  passage: Passage,
  { text, layer }: Passage,
  { row, index, table, start, end }: Cell,
): { derivation?: Derivation; dependent?: Dependent } {
  const { values } = row;
  const { fields } = row.layout;
  const others = [...values.keys()].filter(
    (at) => at !== index && mayBeDerived(values[at] as Value, fields[at] as Field),
  );
  if (others.length === 0) return {};
  const columns = fields.map(({ name = '' }) => name);
  const isEqual = (value: Value): boolean =>
    value.end - value.start === end - start &&
    passage.text.startsWith(passage.text.slice(start, end), value.start);
  const subject: Subject = {
    column: columns[index] as string,
    text,
    columns,
    equals: () => columns.filter((_, at) => at !== index && isEqual(values[at] as Value)),
  };
  const neighbours = others.map((at) => ({ at, ...neighbourAt(passage, row, at) }));
  const first = neighbours.map((one) => relationOf(one, subject, false));
  const hasDigest = first.some((relation) => typeof relation === 'function');
  let derivation: Derivation | undefined;
  for (const [position, neighbour] of neighbours.entries()) {
    const { at, name, value } = neighbour;
    const { rule, isHint } = fields[at] as Field;
    const relation =
      hasDigest && first[position] === 'stale'
        ? relationOf(neighbour, subject, true)
        : first[position];
    if (relation === 'stale' && !isHint)
      return { dependent: { hold: 'derived', by: `${table}.${name || `column ${at + 1}`}` } };
    if (typeof relation !== 'function') continue;
    const width = (rule.is === 'free' && rule.width) || Number.POSITIVE_INFINITY;
    const target = values[at] as Value;
    derivation = {
      source: { start, end },
      layer,
      target: { start: target.start, end: target.end },
      renew: (next) => [relation(next)].find(({ length }) => length <= width),
      digest: digestKeyOf(value, true),
      neighbour: at,
      outer: derivation,
    };
  }
  return { derivation };
}

/** Whether the cell is the source of a redirect, or a target that is the http form of its source. */
export function isMeantAsHttp(passage: Passage, { text }: Passage, { row, index }: Cell): boolean {
  const { fields } = row.layout;
  if (fields[index]?.redirect === 'source') return true;
  return fields.some(
    ({ redirect }, at) =>
      redirect === 'source' &&
      shortTextOf(passage, row.values[at]) === text.replace(/^http:/, 'https:'),
  );
}
