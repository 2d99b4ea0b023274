// The UPDATE that changes a cell only while it still holds what was read. Live runs, patches and
// undo files all use it.
import type { Dialect, Table, TableName } from '../schema/model.js';
import { SPELLINGS } from './dialects.js';
import { bytesOf, type Spliced, type Version } from './values.js';

/**
 * The table as written after `UPDATE` or `FROM`. PostgreSQL needs `ONLY`, since tables that inherit
 * from this one may have rows with the same key.
 */
export function targetOf(
  dialect: Dialect,
  { schema, name }: TableName,
  table: Table | undefined,
): string {
  const quoted = SPELLINGS[dialect].name;
  if (dialect !== 'postgres') return quoted(name);
  return `${table?.isPartitioned ? '' : 'ONLY '}${schema ? `${quoted(schema)}.` : ''}${quoted(name)}`;
}

/** Assigns each `ON UPDATE CURRENT_TIMESTAMP` column to itself, so that MySQL keeps its date. */
const keepingDates = (table: Table | undefined): string =>
  (table?.columns ?? [])
    .filter(({ followsUpdates }) => followsUpdates)
    .map(({ name }) => `, ${SPELLINGS.mysql.name(name)} = ${SPELLINGS.mysql.name(name)}`)
    .join('');

interface GuardedUpdate {
  /** The table, as `targetOf` writes it. */
  target: string;
  table: Table | undefined;
  /**
   * This field and the next three are SQL: the quoted column, its new value, the condition that
   * finds the rows, and the test of what they hold.
   */
  column: string;
  value: string;
  rows: string;
  guard: string;
  /** Further columns, each with its new value. */
  also: readonly (readonly [column: string, value: string])[];
}

/** `inBytes` turns a name into the bytes of a file's character set. */
export function guardedUpdate(
  update: GuardedUpdate,
  inBytes = (name: string): string => name,
): string {
  const { target, table, column, value, rows, guard, also } = update;
  const assignments = [[column, value], ...also].map((pair) => pair.join(' = ')).join(', ');
  return `UPDATE ${target} SET ${assignments}${inBytes(keepingDates(table))} WHERE ${rows} AND ${guard}`;
}

/** The SQL for a text's new value in PostgreSQL. */
export function splicedInPostgres(column: string, { splices }: Spliced): string {
  const bytes = splices.reduce(
    (inner, [offset, length, text]) =>
      `overlay(${inner} placing decode('${Buffer.from(text).toString('hex')}', 'hex') from ${offset + 1} for ${length})`,
    `convert_to(${column}, 'UTF8')`,
  );
  return `convert_from(${bytes}, 'UTF8')`;
}

/** The SQL for a cell's new value in MySQL. `write` turns bytes into a literal or a parameter. */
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
