// What `--database` names: a server, a SQLite file, or a WordPress configuration that names a server.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../errors.js';
import { nameFrom, slashed } from '../../files/find/paths.js';
import { readStart } from '../../storage/read-start.js';
import { SQLITE_MAGIC } from '../dump/dialect.js';
import type { Database, Server } from '../engines/database.js';
import { tlsOf } from '../engines/tls.js';
import { readWpConfig } from './wp-config.js';

const DIALECTS: Readonly<Record<string, Server['dialect']>> = {
  'mysql:': 'mysql',
  'mariadb:': 'mysql',
  'postgres:': 'postgres',
  'postgresql:': 'postgres',
};
const PASSWORDS = { mysql: 'MYSQL_PWD', postgres: 'PGPASSWORD' } as const;
/** Frameworks put these in their URLs. They say nothing about where the server is, or how to trust it. */
const IDLE_PARAMETER =
  /^(?:charset|encoding|serverversion|application_?name|connect_?timeout|pool\w*|reconnect|schema)$/;

function named(server: Server): Database {
  const { dialect, host = 'localhost', port, database } = server;
  const name = `${dialect}://${host.includes(':') ? `[${host}]` : host}${port ? `:${port}` : ''}/${database}`;
  return { ...server, password: server.password || process.env[PASSWORDS[dialect]], name };
}

/** No message repeats the URL, since any part of a mistyped one may be the password. */
function serverAt(text: string, cwd: string): Server {
  const dialect = DIALECTS[text.slice(0, text.indexOf(':') + 1).toLowerCase()];
  if (!dialect)
    throw new UsageError('--database takes a mysql:// or postgres:// URL, a SQLite file or a wp-config.php');
  const malformed = new UsageError(
    `the URL of --database is not of the form ${dialect}://USER:PASSWORD@HOST:PORT/DATABASE. Percent-encode any / ? # or % in the password, or give it in ${PASSWORDS[dialect]}`,
  );
  const decoded = (part: string): string | undefined => {
    try {
      return decodeURIComponent(part) || undefined;
    } catch {
      throw malformed;
    }
  };
  // A user with no host is a form of PostgreSQL's that URLs do not have.
  const whole = text.replace(/^(\w+:\/\/[^/]*@)\//, '$1localhost/');
  if (!URL.canParse(whole)) throw malformed;
  const url = new URL(whole);
  if (url.hash || (url.pathname + url.search).includes('@')) throw malformed;

  const parameters = new Map(
    [...url.searchParams].map(([key, value]) => [key.toLowerCase().replace(/-/g, '_'), value]),
  );
  const take = (...keys: string[]): string | undefined => {
    const values = keys.map((key) => parameters.get(key));
    for (const key of keys) parameters.delete(key);
    return values.find((value) => value !== undefined);
  };
  const host = take('host') ?? decoded(url.hostname.replace(/^\[|\]$/g, ''));
  const isSocket = host?.startsWith('/');
  const server = {
    dialect,
    host: isSocket ? undefined : host,
    port: Number(take('port') ?? url.port) || undefined,
    socket: take('socket', 'socketpath', 'unix_socket') ?? (isSocket ? host : undefined),
    user: take('user') ?? decoded(url.username),
    password: take('password') ?? decoded(url.password),
    database: take('dbname') ?? decoded(url.pathname.slice(1)) ?? '',
    tls: tlsOf(dialect, take, cwd),
  };
  const unknown = [...parameters.keys()].find((key) => !IDLE_PARAMETER.test(key));
  if (unknown) throw new UsageError(`the URL of --database has the parameter ${unknown}, which is not known`);
  if (!server.database) throw new UsageError('the URL of --database names no database after its host');
  return server;
}

export function databaseAt(text: string, cwd: string): Database {
  if (/^[a-z][\w+]+:\/\//i.test(text)) return named(serverAt(text, cwd));
  const given = resolve(cwd, text);
  if (!existsSync(given) || !statSync(given).isFile())
    throw new UsageError(`${/[@=]/.test(text) ? 'the value of --database' : text}: no such file, and no URL`);
  const path = slashed(realpathSync(given));
  if (/\.php$/i.test(text)) {
    const { server, prefix, setsHttpAddress } = readWpConfig(readFileSync(path, 'utf8'), text);
    return { ...named(server), prefix, overriddenIn: setsHttpAddress ? path : undefined };
  }
  if (readStart(path, SQLITE_MAGIC.length) === SQLITE_MAGIC)
    return { dialect: 'sqlite', path, name: nameFrom(realpathSync(cwd), path) };
  throw new UsageError(`${text} is neither a SQLite database nor a wp-config.php. Give a dump as a path, with no flag`);
}
