import type { Client } from 'pg';
import { codeOf, messageOf } from '../../errors.js';
import type { Content } from '../patch/spelling.js';
import type { Column } from '../schema/model.js';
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
} from './engine.js';
import { connectionOptionsOf } from './tls.js';

/** Without row security, a policy gives an error where it would hide rows. The scans keep rows in one order. */
const SESSION = `SET client_encoding = 'UTF8'; SET standard_conforming_strings = on; SET DateStyle = ISO;
  SET IntervalStyle = iso_8601; SET extra_float_digits = 3; SET bytea_output = hex; SET row_security = off;
  SET lock_timeout = '${LOCK_WAIT_SECONDS}s'; SET synchronize_seqscans = off; SET max_parallel_workers_per_gather = 0`;

/** What pg_dump would write about the tables that are neither the server's nor an extension's. */
const CATALOGUE = `
WITH own AS (
  SELECT c.oid FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind IN ('r', 'p') AND nspname !~ '^pg_|^information_schema$'
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
)
SELECT statement FROM (
  SELECT 1, t.oid, format('CREATE DOMAIN %s AS %s %s', t.oid::regtype, format_type(typbasetype, typtypmod),
    (SELECT string_agg(pg_get_constraintdef(oid), ' ') FROM pg_constraint WHERE contypid = t.oid))
  FROM pg_type t WHERE typtype = 'd'
  UNION ALL SELECT 2, own.oid, format('CREATE TABLE %s (%s)%s', own.oid::regclass,
    string_agg(format('%I %s%s%s', attname, format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN ' NOT NULL' END,
      CASE WHEN attgenerated <> '' THEN format(' GENERATED ALWAYS AS (%s)', pg_get_expr(adbin, adrelid)) END),
      ', ' ORDER BY attnum),
    ' PARTITION BY ' || pg_get_partkeydef(own.oid))
  FROM own JOIN pg_attribute ON attrelid = own.oid AND attnum > 0 AND NOT attisdropped
    LEFT JOIN pg_attrdef ON adrelid = own.oid AND adnum = attnum
  GROUP BY own.oid
  UNION ALL SELECT 3, own.oid, format('ALTER TABLE %s INHERIT %s', inhrelid::regclass, inhparent::regclass)
  FROM own JOIN pg_inherits ON inhrelid = own.oid
  UNION ALL SELECT 3, own.oid, format('ALTER TABLE %s ADD %s', conrelid::regclass, pg_get_constraintdef(c.oid))
  FROM own JOIN pg_constraint c ON conrelid = own.oid AND contype IN ('p', 'u', 'f', 'c', 'x')
  UNION ALL SELECT 4, own.oid, pg_get_indexdef(indexrelid)
  FROM own JOIN pg_index ON indrelid = own.oid AND indisunique AND indisvalid
  UNION ALL SELECT 4, own.oid, pg_get_triggerdef(t.oid) FROM own JOIN pg_trigger t ON tgrelid = own.oid AND NOT tgisinternal
  UNION ALL SELECT 4, own.oid, pg_get_ruledef(r.oid) FROM own JOIN pg_rewrite r ON ev_class = own.oid
) AS found (stage, oid, statement) ORDER BY stage, oid, statement`;

/** By SQLSTATE. */
const FAILURES: readonly (readonly [Failure, RegExp])[] = [
  ['lost', /^(?:08|57P0)/],
  ['denied', /^(?:42501|25006)$/],
  ['busy', /^(?:55P03|40P01|40001)$/],
];

const asText = (name: string, { type }: Column): string => (type.holds === 'bytes' ? name : `${name}::text`);

class Postgres implements Engine {
  private isLost = false;

  constructor(private readonly client: Client) {
    client.on('error', () => {
      this.isLost = true;
    });
  }

  async definitions(): Promise<string[]> {
    // So that every name comes with its schema. Triggers need the usual path afterwards.
    await this.client.query("SET search_path = ''");
    const rows = await this.rows(CATALOGUE);
    await this.client.query('RESET search_path');
    return rows.map(([statement]) => textOf(statement));
  }

  async rows(text: string, parameters: readonly Content[] = []): Promise<Values[]> {
    const { rows } = await this.client.query({ text, values: parameters.map(toDriver), rowMode: 'array' });
    return rows.map((row) => row.map(fromDriver));
  }

  async change(text: string, parameters: readonly Content[]): Promise<number> {
    return (await this.client.query(text, parameters.map(toDriver))).rowCount ?? 0;
  }

  close(): Promise<void> {
    return this.client.end();
  }

  rehearse = (sql: string): Promise<unknown> => this.rows(`EXPLAIN ${sql}`);

  failureOf(error: unknown): Failure {
    const isFromServer = error instanceof Error && 'severity' in error;
    if (this.isLost || !isFromServer) return 'lost';
    return FAILURES.find(([, states]) => states.test(codeOf(error)))?.[0] ?? 'refused';
  }

  placeholder = (_: Content, position: number): string => `$${position}`;

  selected = asText;

  contains(name: string, { type }: Column, words: readonly string[]): string {
    const text = type.holds === 'bytes' ? `encode(${name}, 'escape')` : `${name}::text`;
    return `${text} COLLATE "C" ~* '${words.join('|')}'`;
  }

  size = (name: string, column: Column): string => `octet_length(${asText(name, column)})`;

  fingerprint = (name: string, { type }: Column): string =>
    `encode(sha256(${type.holds === 'bytes' ? name : `convert_to(${name}::text, 'UTF8')`}), 'hex')`;

  fingerprintOf = digestAsText;
}

export async function connectPostgres(server: Server, usesTls: boolean): Promise<Engine> {
  const { default: pg } = await import('pg');
  const { host, socket, port, user, password, database, tls } = server;
  const client = new pg.Client({
    host: socket ?? host,
    port,
    user,
    password,
    database,
    ssl: usesTls && connectionOptionsOf(tls, host ?? process.env.PGHOST ?? 'localhost'),
    connectionTimeoutMillis: CONNECT_WAIT_MS,
    application_name: 'try-https',
  });
  const engine = new Postgres(client);
  try {
    await client.connect();
    await client.query(SESSION);
    return engine;
  } catch (error) {
    await client.end();
    throw messageOf(error).includes('password must be a')
      ? new Error('it asks for a password, and none was given')
      : error;
  }
}

export const postgresLacksTls = (error: unknown): boolean => messageOf(error).includes('does not support SSL');
