// The UPDATE that changes a cell only while it still holds what was read. Live runs, patches and undo files all use it.
import type { Dialect, Table, TableName } from '../schema/model.js';
import { SPELLINGS } from './dialects.js';
import type { Version } from './values.js';
import { bytesOf } from './values.js';

/** What follows `UPDATE` or `FROM`. In PostgreSQL, a table's heirs may have rows with the same key. */
export function targetOf(
  dialect: Dialect,
  { schema, name }: TableName,
  table: Table | undefined,
): string {
  const quoted = SPELLINGS[dialect].name;
  if (dialect !== 'postgres') return quoted(name);
  return `${table?.isPartitioned ? '' : 'ONLY '}${schema ? `${quoted(schema)}.` : ''}${quoted(name)}`;
}

/** Assignments that keep MySQL from moving a row's dates. */
const keepingDates = (table: Table | undefined): string =>
  (table?.columns ?? [])
    .filter(({ followsUpdates }) => followsUpdates)
    .map(({ name }) => `, ${SPELLINGS.mysql.name(name)} = ${SPELLINGS.mysql.name(name)}`)
    .join('');

interface GuardedUpdate {
  /** As `targetOf` gives it. */
  target: string;
  table: Table | undefined;
  /** These are SQL: the quoted column, its new value, the condition that finds the rows, and the test of what they hold. */
  column: string;
  value: string;
  rows: string;
  guard: string;
}

/** `inBytes` turns a name into the bytes of a file's character set. */
export function guardedUpdate(
  update: GuardedUpdate,
  inBytes = (name: string): string => name,
): string {
  const { target, table, column, value, rows, guard } = update;
  return `UPDATE ${target} SET ${column} = ${value}${inBytes(keepingDates(table))} WHERE ${rows} AND ${guard}`;
}

/** `write` puts bytes into the statement. */
export function mySqlValue(
  column: string,
  version: Version,
  set: string,
  write: (bytes: Buffer) => string,
): string {
  if ('strings' in version) {
    const text = (bytes: Buffer): string =>
      `CONVERT(CONVERT(${write(bytes)} USING ${set === 'binary' ? 'utf8mb4' : set}) USING utf8mb4)`;
    return `JSON_REPLACE(${column}, ${version.strings.flat().map(text).join(', ')})`;
  }
  const isText = version.form === 'text';
  const bytes =
    'splices' in version
      ? version.splices.reduce(
          (inner, [offset, length, text]) =>
            `INSERT(${inner}, ${offset + 1}, ${length}, ${write(Buffer.from(text))})`,
          isText ? `CAST(CONVERT(${column} USING ${set}) AS BINARY)` : column,
        )
      : write(bytesOf(version));
  return isText ? `CONVERT(${bytes} USING ${set})` : bytes;
}
