// How each dialect writes names, values and the test of what a cell holds. The strings here are
// Latin-1, so that each character stands for one byte of the output.

import type { Session } from '../row.js';
import type { Dialect } from '../schema/model.js';
import { bytesOf, type Content, digestOf, type Version } from './values.js';

interface Spelling {
  opening: string;
  /** The command that makes the client stop reading a file. */
  quit: string;
  /**
   * The SQL that applies a session's settings. For PostgreSQL it must stand in a transaction, so
   * that the settings are not left on a pooler's connection.
   */
  session(session: Session): string;
  name(name: string): string;
  value(content: Content, characterSet: string): string;
  /**
   * The SQL for a cell's digest, or in SQLite for the cell itself. Leave out `characterSet` for a
   * cell that holds bytes.
   */
  fingerprint(column: string, characterSet?: string): string;
  /** The test that a cell holds `content`. */
  holds(column: string, content: Version, characterSet: string): string;
}

const hex = (content: Content): string => bytesOf(content).toString('hex');
const doubleQuoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/**
 * Line breaks and zero bytes do not pass through sqlite3 unchanged, so each is written as a
 * placeholder that `replace()` turns back.
 */
function sqliteText(bytes: Buffer): string {
  const text = bytes.toString('latin1');
  let mark = '\\';
  for (let count = 0; text.includes(mark); count++) mark = `{${count}|`;
  const codes = [0, 10, 13].filter((code) => bytes.includes(code));
  const quoted = `'${text.replaceAll("'", "''").replace(/[\0\n\r]/g, (control) => `${mark}${control.charCodeAt(0)};`)}'`;
  return codes.reduce(
    (inner, code) => `replace(${inner}, '${mark}${code};', char(${code}))`,
    quoted,
  );
}

const POSTGRES_ESCAPES: Readonly<Record<string, string>> = {
  "'": "''",
  '\\': '\\\\',
  '\n': '\\n',
  '\r': '\\r',
};

const fingerprintFor = (dialect: Dialect, column: string, { form }: Version, set: string): string =>
  SPELLINGS[dialect].fingerprint(column, form === 'text' ? set : undefined);

export const SPELLINGS: Readonly<Record<Dialect, Spelling>> = {
  // Every value is a hex literal, so it is data in any SQL mode and any client.
  mysql: {
    opening: "SET NAMES utf8mb4;\nSET sql_mode = 'STRICT_ALL_TABLES';\n",
    quit: '\\q',
    session: ({ timeZone = '' }) =>
      `SET time_zone = ${/^[\w:/+-]+$/.test(timeZone) ? `'${timeZone}'` : 'DEFAULT'};\n`,
    name: (name) => `\`${name.replaceAll('`', '``')}\``,
    value: (content, set) => `${content.form === 'text' ? `_${set} ` : ''}X'${hex(content)}'`,
    fingerprint: (column, set) => `SHA2(${set ? `CONVERT(${column} USING ${set})` : column}, 256)`,
    holds: (column, content, set) =>
      `UNHEX(${fingerprintFor('mysql', column, content, set)}) = X'${digestOf(content)}'`,
  },
  // Values are written as untyped literals, which suit a column of any type.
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
    fingerprint: (column, set) =>
      `encode(sha256(${set ? `convert_to(${column}::text, '${set}')` : column}), 'hex')`,
    holds: (column, content, set) =>
      `${fingerprintFor('postgres', column, content, set)} = '${digestOf(content)}'`,
  },
  sqlite: {
    opening: 'PRAGMA busy_timeout = 30000;\n',
    quit: '.quit',
    session: () => '',
    name: doubleQuoted,
    value: (content) =>
      content.form === 'bytes' ? `X'${hex(content)}'` : sqliteText(bytesOf(content)),
    fingerprint: (column) => `${column} COLLATE BINARY`,
    holds: (column, content) =>
      `${column} = ${SPELLINGS.sqlite.value(content as Content, '')} COLLATE BINARY`,
  },
};

/**
 * The opening of a patch or an undo file. Its ignore directive keeps a later run from treating the
 * statements as content.
 */
export const headOf = (dialect: Dialect, what: string): string =>
  `-- ${what}, in each cell that nobody has changed since. Written by try-https. try-https-ignore-file\n${SPELLINGS[dialect].opening}`;
