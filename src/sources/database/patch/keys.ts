// Finds the key by which a patch addresses a row of a dump.
import { KNOWN_ROWS } from '../installations.js';
import type { Cell } from '../row.js';
import { rowKeyOf } from '../schema/model.js';

const NUMBER = /^(?:-?\d+(?:\.\d+)?(?:e[+-]?\d+)?|true|false)$/;

/**
 * The indexes of the row's values that make up its key. Returns undefined unless the dump shows a
 * usable value for each.
 */
export function keyOf(
  { row: { layout, values }, index }: Cell,
  text: string,
): number[] | undefined {
  const { table, fields, isDefined } = layout;
  const guessed = isDefined
    ? undefined
    : KNOWN_ROWS.flatMap(({ keys }) => keys ?? []).find(([pattern]) =>
        pattern.test(layout.name.name),
      )?.[1];
  const names = (table && rowKeyOf(table)) ?? (guessed ? [guessed] : []);
  const key = names.map((name) =>
    fields.findIndex((field) => field.name?.toLowerCase() === name.toLowerCase()),
  );
  const isUsable = (at: number): boolean => {
    const value = values[at];
    // A float is not equal to the decimal that it is written as.
    if (!value || at === index || fields[at]?.column?.type.name === 'float') return false;
    return value.form !== 'other' || NUMBER.test(text.slice(value.start, value.end));
  };
  return fields[index]?.name && key.length > 0 && key.every(isUsable) ? key : undefined;
}
