// UPDATE statements for MySQL and MariaDB. Every value is a hex literal, so it is data in any SQL mode and any client.
import { type CellPlace, decodeIn, type Range, type Value } from '../../extract/core/passage.js';
import { lookUp } from '../../rules/elements.js';
import type { DumpFacts } from '../dump/reader.js';

/** For a dump that names its columns and does not define its tables. */
const WORDPRESS_KEYS: readonly (readonly [table: RegExp, column: string])[] = [
  [/options$/, 'option_id'],
  [/(?:posts|users)$/, 'id'],
  [/usermeta$/, 'umeta_id'],
  [/meta$/, 'meta_id'],
  [/comments$/, 'comment_id'],
  [/term_taxonomy$/, 'term_taxonomy_id'],
  [/links$/, 'link_id'],
];
const NUMBER = /^-?\d+(?:\.\d+)?$/;

/** The values that find a cell's row, if the dump shows them. */
export function keyOf({ table, value, row }: CellPlace, { rowKeys }: DumpFacts, text: string): Value[] | undefined {
  const names = lookUp(rowKeys, table) ?? WORDPRESS_KEYS.find(([pattern]) => pattern.test(table))?.slice(1) ?? [];
  const key = names.flatMap((name) => row.find(({ column }) => column?.toLowerCase() === name) ?? []);
  const isUsable = (one: Value): boolean =>
    one !== value && (one.form !== 'other' || NUMBER.test(text.slice(one.start, one.end)));
  return value.column && key.length > 0 && key.length === names.length && key.every(isUsable) ? key : undefined;
}

export interface Change {
  cell: CellPlace;
  key: readonly Value[];
  /** The cell as the dump writes it, after the change. Like all strings here, it has one byte in each character. */
  changed: string;
}

const quotedName = (name = ''): string => `\`${name.replaceAll('`', '``')}\``;

const characterSetOf = ({ characterSet = 'utf8mb4' }: DumpFacts): string => characterSet.toLowerCase();

export interface Digests {
  hex(bytes: string): string;
  sha256(hex: string): string;
}

/** The statement that makes the change, and the one that takes it back. `written` gives a range of the dump. */
export function statementsFor(
  { cell, key, changed }: Change,
  written: (range: Range) => string,
  facts: DumpFacts,
  { hex, sha256 }: Digests,
): [string, string] {
  const set = characterSetOf(facts);
  const hexOf = ({ form, layer }: Value, text: string): string => (form === 'hex' ? text : hex(decodeIn(layer, text)));
  // A hex value is the column's own bytes. A string was converted to the dump's character set, and goes back the same way.
  const literal = (value: Value, digits: string): string => `${value.form === 'hex' ? '' : `_${set} `}X'${digits}'`;
  const row = key.map(
    (one) =>
      `${quotedName(one.column)} = ${one.form === 'other' ? written(one) : literal(one, hexOf(one, written(one)))}`,
  );

  const { table, value } = cell;
  const column = quotedName(value.column);
  const stored = value.form === 'hex' ? column : `CONVERT(${column} USING ${set})`;
  const update = (from: string, to: string): string =>
    `UPDATE ${quotedName(table)} SET ${column} = ${literal(value, to)} WHERE ${row.join(' AND ')} AND UNHEX(SHA2(${stored}, 256)) = X'${sha256(from)}';\n`;
  const [before, after] = [hexOf(value, written(value)), hexOf(value, changed)];
  return [update(before, after), update(after, before)];
}
