// Builds the two statements that a patch or an undo file has for each cell. The UPDATE changes the
// cell if it still holds what it held, and the check names the cell if that did not happen. The
// strings here have one character for each byte.

import type { Session } from '../row.js';
import type { Dialect, Table, TableName } from '../schema/model.js';
import { SPELLINGS } from './dialects.js';
import { guardedUpdate, mySqlValue, splicedInPostgres, targetOf } from './update.js';
import { bytesOf, type Content, type Datum, type Version } from './values.js';

export interface Address {
  name: TableName;
  table?: Table;
  column: string;
  key: readonly (readonly [column: string, value: Datum])[];
}

/** A cell's place, as SQL writes it. */
interface Place {
  target: string;
  column: string;
  /** The condition that finds the row. */
  row: string;
  characterSet: string;
  inBytes(text: string): string;
}

/** A larger value is sent in pieces, since in hex it could exceed MySQL's limit on a statement. */
const LARGEST_LITERAL = 1 << 18;
const LONGEST_KEY_SHOWN = 60;

/** MySQL's `utf8` has no room for an emoji, although a dump that names it may hold one. */
function characterSetOf(dialect: Dialect, { characterSet }: Session): string {
  if (dialect !== 'mysql') return characterSet ?? 'UTF8';
  return characterSet === undefined || /^utf8(?:mb3)?$/i.test(characterSet)
    ? 'utf8mb4'
    : characterSet;
}

const literalOf = (dialect: Dialect, datum: Datum, characterSet: string): string =>
  datum.form === 'number' ? datum.text : SPELLINGS[dialect].value(datum, characterSet);

function placeOf(dialect: Dialect, address: Address, session: Session): Place {
  const spelling = SPELLINGS[dialect];
  const characterSet = characterSetOf(dialect, session);
  // In PostgreSQL, names are in the session's character set too.
  const isLatin = dialect === 'postgres' && !/^utf|^sql_ascii/i.test(characterSet);
  const inBytes = (text: string): string =>
    isLatin || !/[^ -~]/.test(text) ? text : Buffer.from(text).toString('latin1');
  const parts = address.key.map(
    ([name, value]) =>
      `${inBytes(spelling.name(name))} = ${literalOf(dialect, value, characterSet)}`,
  );
  return {
    target: inBytes(targetOf(dialect, address.name, address.table)),
    column: inBytes(spelling.name(address.column)),
    row: parts.join(' AND '),
    characterSet,
    inBytes,
  };
}

function inPieces(bytes: Buffer, variable: string): string {
  let preparing = `SET ${variable} = X'';\n`;
  for (let at = 0; at < bytes.length; at += LARGEST_LITERAL)
    preparing += `SET ${variable} = CONCAT(${variable}, X'${bytes.toString('hex', at, at + LARGEST_LITERAL)}');\n`;
  return preparing;
}

/**
 * MySQL dumps a question mark for each character that the dump's character set lacks. Writing that
 * text back would lose the character, so the cell must have had as many question marks before the
 * conversion. That is asked in a statement of its own, since such a conversion is an error in an
 * UPDATE, which would end the whole patch.
 */
function askIfWhole({ target, column, row, characterSet }: Place, holds: string): string {
  const marksIn = (text: string): string =>
    `CHAR_LENGTH(${text}) - CHAR_LENGTH(REPLACE(${text}, '?', ''))`;
  const isWhole = `${marksIn(column)} = ${marksIn(`CONVERT(${column} USING ${characterSet})`)}`;
  return `SET @whole = (SELECT SHA2(${column}, 256) FROM ${target} WHERE ${row} AND ${holds} AND ${isWhole} LIMIT 1);\n`;
}

/**
 * `isFromDump` says that the text in `from` has been converted to a dump's character set, perhaps
 * with loss.
 */
export function updateOf(
  dialect: Dialect,
  address: Address,
  from: Version,
  to: Version,
  session: Session,
  renewed: readonly (readonly [column: string, value: Datum])[],
  isFromDump = false,
): string {
  const spelling = SPELLINGS[dialect];
  const place = placeOf(dialect, address, session);
  const { target, column, row, characterSet, inBytes } = place;
  let preparing = '';
  let guard = spelling.holds(column, from, characterSet);
  if (dialect === 'mysql' && isFromDump && from.form === 'text') {
    preparing = askIfWhole(place, guard);
    guard = `UNHEX(SHA2(${column}, 256)) = UNHEX(@whole)`;
  }
  let variables = 0;
  const literal = (bytes: Buffer): string => {
    if (bytes.length <= LARGEST_LITERAL) return `X'${bytes.toString('hex')}'`;
    const variable = `@cell${variables++ || ''}`;
    preparing += inPieces(bytes, variable);
    guard += ` AND LENGTH(${variable}) = ${bytes.length}`;
    return variable;
  };
  const value =
    dialect === 'mysql'
      ? mySqlValue(column, to, characterSet, literal)
      : 'splices' in to
        ? splicedInPostgres(column, to)
        : spelling.value(to as Content, characterSet);
  const also = renewed.map(
    ([name, datum]) =>
      [inBytes(spelling.name(name)), literalOf(dialect, datum, characterSet)] as const,
  );
  return `${preparing}${guardedUpdate({ target, table: address.table, column, value, also, rows: row, guard }, inBytes)};\n`;
}

/**
 * Names a cell for a warning. Any character that would need an escape in some dialect, or that a
 * terminal would act on, becomes `?`.
 */
function labelOf({ name, column, key }: Address): string {
  const shown = (value: Datum): string => {
    if (value.form === 'number') return value.text;
    return bytesOf(value).toString(value.form === 'bytes' ? 'hex' : 'utf8', 0, LONGEST_KEY_SHOWN);
  };
  const row = key.map(([part, value]) => `${part} = ${shown(value)}`).join(', ');
  return `${name.name}.${column} where ${row}`.replace(/[^\w .,=:/@+-]/g, '?');
}

/**
 * Builds a SELECT that prints a line unless the cell holds `wanted`. It raises no error, so that
 * the other cells still change.
 */
export function checkOf(
  dialect: Dialect,
  address: Address,
  wanted: Version,
  session: Session,
): string {
  const { target, column, row, characterSet } = placeOf(dialect, address, session);
  const holds = SPELLINGS[dialect].holds(column, wanted, characterSet);
  const isLeft = `NOT EXISTS (SELECT 1 FROM ${target} WHERE ${row} AND ${holds})`;
  const line = `'Skipped, since it does not hold what was expected: ${labelOf(address)}'`;
  return `SELECT ${line} AS warning${dialect === 'mysql' ? ' FROM DUAL' : ''} WHERE ${isLeft};\n`;
}
