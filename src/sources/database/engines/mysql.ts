import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import type { Connection, ResultSetHeader, SslOptions } from 'mysql2/promise';
import { codeOf } from '../../../base/errors.js';
import { SPELLINGS } from '../patch/dialects.js';
import { mySqlValue } from '../patch/update.js';
import type { Content, Version } from '../patch/values.js';
import type { Column, Table } from '../schema/model.js';
import type { Server } from './database.js';
import {
  CONNECT_WAIT_MS,
  digestAsText,
  type Engine,
  type Failure,
  fromDriver,
  LOCK_WAIT_SECONDS,
  textOf,
  toDriver,
  type Values,
  type Words,
} from './engine.js';
import { connectionOptionsOf } from './tls.js';

/** PHP and MySQL's own client take `localhost` to mean a socket, usually one of these. */
const USUAL_SOCKETS = ['/run/mysqld/mysqld.sock', '/var/lib/mysql/mysql.sock', '/tmp/mysql.sock'];
/** Strict, so that a value which does not fit is refused, and not cut. */
const SESSION = `SET SESSION sql_mode = 'STRICT_ALL_TABLES', time_zone = '+00:00', autocommit = 1, sql_safe_updates = 0,
  sql_quote_show_create = 1, innodb_lock_wait_timeout = ${LOCK_WAIT_SECONDS}, lock_wait_timeout = ${LOCK_WAIT_SECONDS}`;
/** Keyed by MySQL's error numbers. */
const FAILURES: readonly (readonly [Failure, readonly number[]])[] = [
  ['denied', [1036, 1044, 1142, 1143, 1227, 1290, 1792]],
  ['busy', [1205, 1213]],
  ['lost', [1053, 1927, 4031]],
];
/** The character sets in which every value survives a round trip through UTF-8. */
const LOSSLESS = /^(?:utf|latin1$)/;
const WIDE = /^(?:ucs2|utf16|utf32)/;
const quoted = SPELLINGS.mysql.name;

class MySql implements Engine {
  private readonly characterSets = new Map<string, string>();
  private isLost = false;

  constructor(
    private readonly connection: Connection,
    private readonly largestPacket: number,
    readonly product: string,
  ) {
    connection.on('error', () => {
      this.isLost = true;
    });
  }

  async learnCharacterSets(): Promise<void> {
    const columns = await this.listed(
      'table_name, column_name, character_set_name',
      'columns',
      'table_schema',
    );
    for (const [table, column, set] of columns)
      if (set) this.characterSets.set(`${table}\0${column}`, set);
  }

  async definitions(): Promise<string[]> {
    const statements: string[] = [];
    for (const [name = '', type] of await this.listed(
      'table_name, table_type',
      'tables',
      'table_schema',
    ))
      if (type === 'BASE TABLE' || type === 'SYSTEM VERSIONED')
        statements.push(await this.definitionOf(name));
    const triggers = await this.listed(
      'event_object_table, event_manipulation',
      'triggers',
      'trigger_schema',
    );
    for (const [table = '', event] of triggers)
      statements.push(`CREATE TRIGGER t AFTER ${event} ON ${quoted(table)}`);
    return statements;
  }

  /** MySQL shows a table's triggers only to a user who has the TRIGGER privilege. */
  async hidesTriggers(): Promise<boolean> {
    const grants = (await this.rows('SHOW GRANTS')).map(([grant]) => textOf(grant));
    const database = quoted(textOf((await this.rows('SELECT DATABASE()'))[0]?.[0]));
    const showsAll = (grant: string): boolean => {
      const scope = /^GRANT [A-Z ,]*\b(?:ALL PRIVILEGES|TRIGGER)\b[A-Z ,]* ON (.+?)\.\* TO /.exec(
        grant,
      )?.[1];
      return scope === '*' || scope?.replaceAll('\\_', '_') === database;
    };
    return !grants.some(showsAll) || grants.some((grant) => grant.startsWith('REVOKE'));
  }

  async rows(sql: string, parameters: readonly Content[] = []): Promise<Values[]> {
    return ((await this.run(sql, parameters)) as unknown[][]).map((row) => row.map(fromDriver));
  }

  async change(sql: string, parameters: readonly Content[]): Promise<number> {
    // The server would close the connection on a packet that is too large.
    if (
      parameters.reduce((sum, { data }) => sum + Buffer.byteLength(data) + 16, 1024) >
      this.largestPacket
    )
      throw new Error("the value is larger than the server's max_allowed_packet");
    return ((await this.run(sql, parameters)) as ResultSetHeader).affectedRows;
  }

  async close(): Promise<void> {
    await this.connection.end().catch(() => this.connection.destroy());
  }

  rehearse = (sql: string): Promise<unknown> => this.rows(`EXPLAIN ${sql}`);

  failureOf(error: unknown): Failure {
    const { errno = 0, fatal } = error as { errno?: number; fatal?: boolean };
    if (fatal || this.isLost) return 'lost';
    return FAILURES.find(([, numbers]) => numbers.includes(errno))?.[0] ?? 'refused';
  }

  placeholder = (): string => '?';

  selected = (name: string, { type }: Column): string =>
    type.holds === 'bytes' ? name : `CONVERT(${name} USING utf8mb4)`;

  undecodable(name: string, column: Column, table: Table): string | undefined {
    const set = this.characterSetOf(column, table);
    if (column.type.holds === 'bytes' || LOSSLESS.test(set)) return undefined;
    const bytes = `CAST(${name} AS BINARY)`;
    return `NULLIF(${bytes}, CAST(CONVERT(CONVERT(${name} USING utf8mb4) USING ${set}) AS BINARY))`;
  }

  /** The bytes are treated as latin1, which is quick and has a case-insensitive collation. */
  contains(name: string, column: Column, { anyCase, exact }: Words, table: Table): string {
    const bytes = WIDE.test(this.characterSetOf(column, table)) ? name : `CAST(${name} AS BINARY)`;
    return [...anyCase, ...exact]
      .map((word) => `CONVERT(${bytes} USING latin1) LIKE '%${word}%'`)
      .join(' OR ');
  }

  size = (name: string): string => `LENGTH(${name})`;

  fingerprintOf = digestAsText;

  assigned = (name: string, version: Version, bind: (content: Content) => string): string =>
    mySqlValue(name, version, 'utf8mb4', (data) => bind({ form: 'bytes', data }));

  private async listed(columns: string, view: string, schema: string): Promise<string[][]> {
    const rows = await this.rows(
      `SELECT ${columns} FROM information_schema.${view} WHERE ${schema} = DATABASE()`,
    );
    return rows.map((row) => row.map(textOf));
  }

  private characterSetOf(column: Column, table: Table): string {
    return this.characterSets.get(`${table.name}\0${column.name}`) ?? 'utf8mb4';
  }

  private async definitionOf(table: string): Promise<string> {
    try {
      return textOf((await this.rows(`SHOW CREATE TABLE ${quoted(table)}`))[0]?.[1]);
    } catch (error) {
      if (this.failureOf(error) === 'lost') throw error;
      return `CREATE TABLE ${quoted(table)}`;
    }
  }

  private async run(sql: string, parameters: readonly Content[]): Promise<unknown> {
    if (parameters.length === 0) return (await this.connection.query(sql))[0];
    return (await this.connection.execute(sql, parameters.map(toDriver)))[0];
  }
}

export const usualSocket = (): string | undefined =>
  [process.env.MYSQL_UNIX_PORT ?? '', ...USUAL_SOCKETS].find(existsSync);

export async function connectMySql(server: Server, usesTls: boolean): Promise<Engine> {
  const { default: mysql } = await import('mysql2/promise');
  const { host = 'localhost', port, user, password, database, tls, publicKey = true } = server;
  // Given an IP address, the driver would check the certificate against the name `localhost`.
  if (tls.mode === 'verify-full' && isIP(host))
    throw new Error('TLS can verify the identity of a MySQL host only by name');
  const connection = await mysql.createConnection({
    socketPath: server.socket,
    host,
    port,
    user: user ?? process.getBuiltinModule('node:os').userInfo().username,
    password,
    database,
    ssl: usesTls
      ? ({
          ...connectionOptionsOf(tls, host),
          verifyIdentity: tls.mode === 'verify-full',
        } as SslOptions)
      : undefined,
    // Without TLS, caching_sha2_password encrypts the password with the server's key. PHP asks the
    // server for it too.
    allowPublicKeyRetrieval: publicKey === true,
    serverPublicKey: typeof publicKey === 'boolean' ? undefined : publicKey,
    charset: 'utf8mb4_general_ci',
    connectTimeout: CONNECT_WAIT_MS,
    rowsAsArray: true,
    trace: false,
    // Hardly any statement is run twice, and the server limits how many can be prepared.
    maxPreparedStatements: 8,
    flags: ['-LOCAL_FILES'],
  });
  try {
    await connection.query(SESSION);
    const [rows] = await connection.query('SELECT @@max_allowed_packet, VERSION()');
    const [largestPacket, version] = (rows as unknown[][])[0] ?? [];
    const product = `${/mariadb/i.test(String(version)) ? 'MariaDB' : 'MySQL'} ${String(version).split('-')[0]}`;
    const engine = new MySql(connection, Number(largestPacket), product);
    await engine.learnCharacterSets();
    return engine;
  } catch (error) {
    connection.destroy();
    throw error;
  }
}

export const mySqlLacksTls = (error: unknown): boolean =>
  codeOf(error) === 'HANDSHAKE_NO_SSL_SUPPORT';
