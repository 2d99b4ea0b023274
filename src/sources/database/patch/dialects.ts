// How each dialect writes names, values and the test of what a cell holds. Strings have one byte in each character.
import type { Session } from '../rows.js';
import type { Dialect, Table, TableName } from '../schema/model.js';

export interface Content {
  /** `text` is in the session's character set. `bytes` are the column's own. */
  form: 'text' | 'bytes';
  /** A string stands for its bytes in UTF-8. */
  data: Buffer | string;
}

/** What a cell is to hold, told by what it holds now. Only MySQL takes this. */
export interface Spliced {
  form: Content['form'];
  digest: string;
  /** The last first. Offsets count the very bytes whose digest the statement checks. */
  splices: readonly (readonly [offset: number, length: number, text: string])[];
}

/** What a JSON cell of MySQL's is to hold, told by the strings in it that differ from what it holds now. */
export interface Replaced {
  form: 'text';
  digest: string;
  strings: readonly (readonly [path: Buffer, value: Buffer])[];
}

export type Version = Content | Spliced | Replaced;

/** A number is as SQL writes it. */
export type Datum = Content | { form: 'number'; text: string };

interface Spelling {
  opening: string;
  /** Ends the client's reading of a file. */
  quit: string;
  /** For PostgreSQL it must stand in a transaction, so that it is not left on a pooler's connection. */
  session(session: Session): string;
  name(name: string): string;
  value(content: Content, characterSet: string): string;
  holds(column: string, content: Version, characterSet: string): string;
}

export const sha256 = (bytes: Buffer | string): string => process.getBuiltinModule('node:crypto').hash('sha256', bytes);
export const digestOf = (version: Version): string => ('digest' in version ? version.digest : sha256(version.data));
export const bytesOf = ({ data }: Content): Buffer => (typeof data === 'string' ? Buffer.from(data) : data);
const hex = (content: Content): string => bytesOf(content).toString('hex');
const doubleQuoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Line breaks and zero bytes do not pass through sqlite3 as they are, so each is written as a stand-in. */
function sqliteText(bytes: Buffer): string {
  const text = bytes.toString('latin1');
  let mark = '\\';
  for (let count = 0; text.includes(mark); count++) mark = `{${count}|`;
  const codes = [0, 10, 13].filter((code) => bytes.includes(code));
  const quoted = `'${text.replaceAll("'", "''").replace(/[\0\n\r]/g, (control) => `${mark}${control.charCodeAt(0)};`)}'`;
  return codes.reduce((inner, code) => `replace(${inner}, '${mark}${code};', char(${code}))`, quoted);
}

const POSTGRES_ESCAPES: Readonly<Record<string, string>> = { "'": "''", '\\': '\\\\', '\n': '\\n', '\r': '\\r' };

export const SPELLINGS: Readonly<Record<Dialect, Spelling>> = {
  // Every value is a hex literal, so it is data in any SQL mode and any client.
  mysql: {
    opening: "SET NAMES utf8mb4;\nSET sql_mode = 'STRICT_ALL_TABLES';\n",
    quit: '\\q',
    session: ({ timeZone = '' }) => `SET time_zone = ${/^[\w:/+-]+$/.test(timeZone) ? `'${timeZone}'` : 'DEFAULT'};\n`,
    name: (name) => `\`${name.replaceAll('`', '``')}\``,
    value: (content, set) => `${content.form === 'text' ? `_${set} ` : ''}X'${hex(content)}'`,
    holds: (column, content, set) =>
      `UNHEX(SHA2(${content.form === 'text' ? `CONVERT(${column} USING ${set})` : column}, 256)) = X'${digestOf(content)}'`,
  },
  // A literal with no type suits a column of any type.
  postgres: {
    opening: '',
    quit: '\\q',
    session: ({ characterSet = 'UTF8' }) => `SET LOCAL client_encoding = '${characterSet}';\n`,
    name: doubleQuoted,
    value: (content) =>
      content.form === 'bytes'
        ? `E'\\\\x${hex(content)}'`
        : `E'${bytesOf(content)
            .toString('latin1')
            .replace(/['\\\n\r]/g, (mark) => POSTGRES_ESCAPES[mark] as string)}'`,
    holds: (column, content, set) =>
      `encode(sha256(${content.form === 'text' ? `convert_to(${column}::text, '${set}')` : column}), 'hex') = '${digestOf(content)}'`,
  },
  sqlite: {
    opening: 'PRAGMA busy_timeout = 30000;\n',
    quit: '.quit',
    session: () => '',
    name: doubleQuoted,
    value: (content) => (content.form === 'bytes' ? `X'${hex(content)}'` : sqliteText(bytesOf(content))),
    holds: (column, content) => `${column} = ${SPELLINGS.sqlite.value(content as Content, '')} COLLATE BINARY`,
  },
};

/** What follows `UPDATE` or `FROM`. In PostgreSQL, a table's heirs may have rows with the same key. */
export function targetOf(dialect: Dialect, { schema, name }: TableName, table: Table | undefined): string {
  const quoted = SPELLINGS[dialect].name;
  if (dialect !== 'postgres') return quoted(name);
  return `${table?.isPartitioned ? '' : 'ONLY '}${schema ? `${quoted(schema)}.` : ''}${quoted(name)}`;
}

/** Assignments that keep MySQL from moving a row's dates. */
export const keepingDates = (table: Table | undefined): string =>
  (table?.columns ?? [])
    .filter(({ followsUpdates }) => followsUpdates)
    .map(({ name }) => `, ${SPELLINGS.mysql.name(name)} = ${SPELLINGS.mysql.name(name)}`)
    .join('');

/** `write` puts bytes into the statement. */
export function mySqlValue(column: string, version: Version, set: string, write: (bytes: Buffer) => string): string {
  if ('strings' in version) {
    const text = (bytes: Buffer): string =>
      `CONVERT(CONVERT(${write(bytes)} USING ${set === 'binary' ? 'utf8mb4' : set}) USING utf8mb4)`;
    return `JSON_REPLACE(${column}, ${version.strings.flat().map(text).join(', ')})`;
  }
  const isText = version.form === 'text';
  const bytes =
    'splices' in version
      ? version.splices.reduce(
          (inner, [offset, length, text]) => `INSERT(${inner}, ${offset + 1}, ${length}, ${write(Buffer.from(text))})`,
          isText ? `CAST(CONVERT(${column} USING ${set}) AS BINARY)` : column,
        )
      : write(bytesOf(version));
  return isText ? `CONVERT(${bytes} USING ${set})` : bytes;
}

/** The directive keeps a later run from taking these statements for content. */
export const headOf = (dialect: Dialect, what: string): string =>
  `-- ${what}, in each cell that nobody has changed since. Written by try-https. try-https-ignore-file\n${SPELLINGS[dialect].opening}`;
