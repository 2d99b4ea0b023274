// The SQLite engine. It uses libsql, a native build, which shares SQLite's file locks and
// write-ahead log with other processes.

import type Libsql from 'libsql';
import { codeOf, UsageError } from '../../../base/errors.js';
import { bytesOf, type Content, type Datum, type Version } from '../patch/values.js';
import {
  type Engine,
  type Failure,
  LOCK_WAIT_SECONDS,
  textOf,
  type Values,
  type Words,
} from './engine.js';

/**
 * Any column may hold any type, and text need not be valid UTF-8. So each value is selected as
 * bytes, prefixed with the first letter of its type.
 */
const tagged = (name: string): string =>
  `CAST(substr(typeof(${name}), 1, 1) || iif(typeof(${name}) = 'real', quote(${name}), ${name}) AS BLOB)`;

function untagged(value: unknown): Datum | undefined {
  if (value === null) return undefined;
  if (typeof value !== 'object') return { form: 'number', text: String(value) };
  const whole = Buffer.from(value as Uint8Array);
  const tag = whole.toString('latin1', 0, 1);
  const bytes = whole.subarray(1);
  return tag === 't' || tag === 'b'
    ? { form: tag === 't' ? 'text' : 'bytes', data: bytes }
    : { form: 'number', text: bytes.toString() };
}

class Sqlite implements Engine {
  readonly product = 'SQLite';

  constructor(private readonly database: Libsql.Database) {}

  async definitions(): Promise<string[]> {
    const rows = await this.rows(`SELECT ${tagged('sql')} FROM sqlite_schema WHERE sql NOT NULL`);
    return rows.map(([statement]) => textOf(statement));
  }

  async rows(sql: string, parameters: readonly Content[] = []): Promise<Values[]> {
    const statement = this.database.prepare(sql).raw(true);
    return (statement.all(parameters.map(bytesOf)) as unknown[][]).map((row) => row.map(untagged));
  }

  async change(sql: string, parameters: readonly Content[]): Promise<number> {
    const { database } = this;
    // The transaction is explicit, since autocommit would silently wait until no other statement is
    // open.
    database.exec('BEGIN IMMEDIATE');
    try {
      const { changes } = database.prepare(sql).run(parameters.map(bytesOf));
      database.exec('COMMIT');
      return changes;
    } finally {
      if (database.inTransaction) database.exec('ROLLBACK');
    }
  }

  async rehearse(sql: string): Promise<void> {
    this.database.prepare(sql);
  }

  async close(): Promise<void> {
    this.database.close();
  }

  failureOf(error: unknown): Failure {
    const code = codeOf(error);
    if (/^SQLITE_(?:BUSY|LOCKED)/.test(code)) return 'busy';
    if (/^SQLITE_(?:READONLY|PERM|CANTOPEN|ERROR)/.test(code)) return 'denied';
    return /^SQLITE_(?:IOERR|FULL|CORRUPT|NOTADB)/.test(code) ? 'lost' : 'refused';
  }

  /** The unary plus removes the cast's type affinity, which would change how a value compares. */
  placeholder = ({ form }: Content): string => (form === 'text' ? '+CAST(? AS TEXT)' : '?');

  selected = tagged;

  /** `LIKE` would stop at a zero byte, which serialized objects have. */
  contains = (name: string, _: unknown, { anyCase, exact }: Words): string => {
    const has = (text: string, word: string): string =>
      `instr(CAST(${text} AS BLOB), CAST('${word}' AS BLOB))`;
    return [
      ...anyCase.map((word) => has(`lower(${name})`, word)),
      ...exact.map((word) => has(name, word)),
    ].join(' OR ');
  };

  size = (name: string): string => `length(CAST(${name} AS BLOB))`;

  fingerprintOf = (version: Version): Content => version as Content;
}

export async function connectSqlite(path: string): Promise<Engine> {
  const { default: Database } = await import('libsql').catch((error) => {
    if (!codeOf(error).endsWith('MODULE_NOT_FOUND')) throw error;
    throw new UsageError(
      'a SQLite file needs the package libsql beside try-https. Run `npm install --global libsql` if try-https is installed globally, and otherwise `npm install libsql` in its project',
    );
  });
  const database = new Database(path);
  try {
    // Recursive triggers and foreign keys are off, as they are by default in SQLite itself, which
    // is what the site's triggers were written for.
    database.exec(
      `PRAGMA busy_timeout = ${LOCK_WAIT_SECONDS * 1000}; PRAGMA recursive_triggers = off; PRAGMA foreign_keys = off`,
    );
    const [[encoding]] = database.prepare('PRAGMA encoding').raw(true).all() as [[string]];
    if (encoding !== 'UTF-8') throw new Error(`it is in ${encoding}; rewrite a dump of it`);
    return new Sqlite(database);
  } catch (error) {
    database.close();
    throw error;
  }
}
