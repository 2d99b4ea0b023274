import type { Client, QueryResult } from 'pg';
import { codeOf, messageOf } from '../../../base/errors.js';
import { splicedInPostgres } from '../patch/update.js';
import type { Content, Version } from '../patch/values.js';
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
  type Words,
} from './engine.js';
import { connectionOptionsOf } from './tls.js';

/**
 * Starts each transaction. Behind a pooler such as PgBouncer, the next transaction on the server's
 * connection may be the site's own, so nothing is set for the session and no statement is prepared
 * under a name.
 *
 * With `row_security` off, a policy raises an error instead of hiding rows. The last two settings
 * make each scan of a table return its rows in the same order.
 */
const BEGIN = [
  'BEGIN',
  "client_encoding = 'UTF8'",
  'standard_conforming_strings = on',
  'DateStyle = ISO',
  'IntervalStyle = iso_8601',
  'extra_float_digits = 3',
  'bytea_output = hex',
  'row_security = off',
  `lock_timeout = '${LOCK_WAIT_SECONDS}s'`,
  // A page of rows must come from the key's index. Otherwise the planner, which expects few rows to
  // match, searches the rest of the table for each page.
  'enable_sort = off',
  'jit = off',
  'synchronize_seqscans = off',
  'max_parallel_workers_per_gather = 0',
].join('; SET LOCAL ');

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
  UNION ALL SELECT 5, oid, format('CREATE MATERIALIZED VIEW %s', oid::regclass) FROM pg_class WHERE relkind = 'm'
  UNION ALL SELECT 5, oid, format('CREATE FOREIGN TABLE %s', oid::regclass) FROM pg_class WHERE relkind = 'f'
) AS found (stage, oid, statement) ORDER BY stage, oid, statement`;

/** Keyed by SQLSTATE code. */
const FAILURES: readonly (readonly [Failure, RegExp])[] = [
  ['lost', /^(?:08|57P0)/],
  ['denied', /^(?:42501|25006)$/],
  ['busy', /^(?:55P03|40P01|40001)$/],
];

const asText = (name: string, { type }: Column): string =>
  type.holds === 'bytes' ? name : `${name}::text`;

class Postgres implements Engine {
  product = 'PostgreSQL';
  private isLost = false;

  constructor(private readonly client: Client) {
    client.on('error', () => {
      this.isLost = true;
    });
  }

  async definitions(): Promise<string[]> {
    // With an empty search path, the server qualifies every name with its schema.
    const { rows } = await this.transact(CATALOGUE, [], `${BEGIN}; SET LOCAL search_path = ''`);
    return rows.map(([statement]) => String(statement));
  }

  async rows(text: string, parameters: readonly Content[] = []): Promise<Values[]> {
    return (await this.transact(text, parameters)).rows.map((row) => row.map(fromDriver));
  }

  async change(text: string, parameters: readonly Content[]): Promise<number> {
    return (await this.transact(text, parameters)).rowCount ?? 0;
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

  contains(name: string, { type }: Column, { anyCase, exact }: Words): string {
    const text = type.holds === 'bytes' ? `encode(${name}, 'escape')` : `${name}::text`;
    return `${text} COLLATE "C" ~* '${[...anyCase, ...exact].join('|')}'`;
  }

  size = (name: string, column: Column): string => `octet_length(${asText(name, column)})`;

  fingerprintOf = digestAsText;

  assigned = (name: string, version: Version, bind: (content: Content) => string): string =>
    'splices' in version ? splicedInPostgres(name, version) : bind(version as Content);

  private async transact(
    text: string,
    values: readonly Content[],
    begin = BEGIN,
  ): Promise<QueryResult<unknown[]>> {
    const { client } = this;
    try {
      await client.query(begin);
      const result = await client.query({ text, values: values.map(toDriver), rowMode: 'array' });
      await client.query('COMMIT');
      return result;
    } catch (error) {
      // This fails only if the connection is lost, and the first error says more about that.
      await client.query('ROLLBACK').catch(() => {});
      throw error;
    }
  }
}

const UNBOUND =
  'channel_binding=require needs TLS and a login by SCRAM, which the server did not offer';

/**
 * The driver uses channel binding where it can, and silently goes on without it elsewhere. To
 * enforce `channel_binding=require`, this function watches the login's messages.
 */
async function logIn(server: Server, usesTls: boolean): Promise<Client> {
  const { default: pg } = await import('pg');
  const { host = 'localhost', password, channelBinding = 'disable' } = server;
  const mustBind = channelBinding === 'require';
  let offersBinding = false;
  let isBound = false;
  const settings = {
    host: server.socket ?? server.hostaddr ?? host,
    port: server.port ?? 5432,
    user: server.user,
    password(): string {
      if (mustBind && !offersBinding) throw new Error(UNBOUND);
      if (!password) throw new Error('it asks for a password, and none was given');
      return password;
    },
    database: server.database,
    options: server.options,
    ssl: usesTls && connectionOptionsOf(server.tls, host),
    sslnegotiation:
      usesTls && server.sslNegotiation === 'direct' ? ('direct' as const) : ('postgres' as const),
    enableChannelBinding: usesTls && channelBinding !== 'disable',
    connectionTimeoutMillis: CONNECT_WAIT_MS,
    application_name: 'try-https',
  };
  const client = new pg.Client(settings);
  client.on('error', () => {});
  client.connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    offersBinding = usesTls && mechanisms.includes('SCRAM-SHA-256-PLUS');
  });
  for (const event of ['authenticationCleartextPassword', 'authenticationMD5Password'])
    client.connection.on(event, () => {
      offersBinding = false;
    });
  client.connection.on('authenticationSASLFinal', () => {
    isBound = offersBinding;
  });
  try {
    await client.connect();
    if (mustBind && !isBound) throw new Error(UNBOUND);
    return client;
  } catch (error) {
    await client.end();
    throw error;
  }
}

/** The version, and the words of `target_session_attrs` that are true of the server. */
const ABOUT_SERVER = `SELECT split_part(current_setting('server_version'), ' ', 1), 'any', 'prefer-standby',
  CASE WHEN pg_is_in_recovery() THEN 'standby' ELSE 'primary' END,
  CASE current_setting('transaction_read_only') WHEN 'on' THEN 'read-only' ELSE 'read-write' END`;

export async function connectPostgres(server: Server, usesTls: boolean): Promise<Engine> {
  const engine = new Postgres(await logIn(server, usesTls));
  try {
    const { targetSessionAttrs = 'any' } = server;
    const [version, ...kinds] = (await engine.rows(ABOUT_SERVER)).flat().map(textOf);
    if (!kinds.includes(targetSessionAttrs))
      throw new Error(`it is not ${targetSessionAttrs}, as target_session_attrs demands`);
    engine.product += ` ${version}`;
    return engine;
  } catch (error) {
    await engine.close();
    throw error;
  }
}

export const postgresLacksTls = (error: unknown): boolean =>
  messageOf(error).includes('does not support SSL');
