// What `--database` names: a server, a SQLite file, or a WordPress configuration that names a
// server.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { allOf } from '../../../applications/list.js';
import { UsageError } from '../../../base/errors.js';
import { nameFrom, slashed } from '../../../base/storage/paths.js';
import { readStart } from '../../../base/storage/read-start.js';
import { SQLITE_MAGIC } from '../dump/dialect.js';
import { bracketed, type Database, type Server } from '../engines/database.js';
import { usualSocket } from '../engines/mysql.js';
import { keyFileAt, tlsOf } from '../engines/tls.js';
import { readWpConfig } from '../wordpress/config.js';
import { postgresServerOf } from './libpq.js';
import { PASSWORD_VARIABLES, type Parameters, parametersOf } from './url.js';

const DIALECTS: Readonly<Record<string, Server['dialect']>> = {
  'mysql:': 'mysql',
  'mariadb:': 'mysql',
  'postgres:': 'postgres',
  'postgresql:': 'postgres',
};

function named(server: Server): Database {
  const { dialect, host = 'localhost', port, database } = server;
  const name = `${dialect}://${bracketed(host)}${port ? `:${port}` : ''}/${database}`;
  return { ...server, password: server.password || process.env[PASSWORD_VARIABLES[dialect]], name };
}

function mySqlServerOf(parameters: Parameters, cwd: string): Server {
  const { take } = parameters;
  const givenSocket = take('socket', 'socketpath', 'unix_socket');
  const { MYSQL_HOST, MYSQL_TCP_PORT } = process.env;
  if (!parameters.has('host') && !givenSocket && MYSQL_HOST) {
    parameters.set('host', MYSQL_HOST);
    if (!parameters.has('port') && MYSQL_TCP_PORT) parameters.set('port', MYSQL_TCP_PORT);
  }
  const host = take('host');
  const port = parameters.takePort();
  const isSocket = host?.startsWith('/');
  const isLocal = (host ?? 'localhost') === 'localhost' && !port;
  const database = take('dbname');
  if (!database) throw new UsageError('the URL of --database names no database after its host');
  // Prisma writes `schema` into any URL. It is dropped, since in MySQL a schema is the database.
  take('schema');
  const mayAskForKey = !/^(?:false|0|off)$/i.test(
    take('get_server_public_key', 'allowpublickeyretrieval') ?? '',
  );
  return {
    dialect: 'mysql',
    host: isSocket ? undefined : host,
    port,
    socket: givenSocket ?? (isSocket ? host : isLocal ? usualSocket() : undefined),
    user: take('user'),
    password: take('password'),
    database,
    publicKey: keyFileAt(take('server_public_key_path'), cwd) ?? mayAskForKey,
    tls: tlsOf(take, cwd),
  };
}

function serverAt(url: string, cwd: string): Server {
  const dialect = DIALECTS[url.slice(0, url.indexOf(':') + 1).toLowerCase()];
  if (!dialect)
    throw new UsageError(
      '--database takes a mysql:// or postgres:// URL, a SQLite file or a wp-config.php',
    );
  const parameters = parametersOf(url, dialect);
  const prefix = parameters.take('table_prefix');
  const server =
    dialect === 'mysql' ? mySqlServerOf(parameters, cwd) : postgresServerOf(parameters, cwd);
  parameters.refuseRest();
  return { ...server, prefix };
}

function aboutPageCache(folder: string): string | undefined {
  const cache = allOf(({ files }) => files?.pageCache).find(({ file }) =>
    existsSync(join(folder, file)),
  );
  if (!cache) return undefined;
  const head = readStart(join(folder, cache.file), 2048).toLowerCase();
  const [name, command] =
    Object.entries(cache.commands).find(([one]) => head.includes(one.toLowerCase())) ?? [];
  return `${name ?? 'A page cache'} keeps pages with the old addresses. Last of all, ${command ? `run \`${command}\`` : cache.otherwise}`;
}

const isUrl = (text: string): boolean => /^[a-z][\w+]+:\/\//i.test(text);

export const isSettingsFile = (text: string): boolean => !isUrl(text) && /\.php$/i.test(text);

export function databaseAt(text: string, cwd: string): Database {
  if (isUrl(text)) return named(serverAt(text, cwd));
  const given = resolve(cwd, text);
  if (!existsSync(given) || !statSync(given).isFile())
    throw new UsageError(
      `${/[@=]/.test(text) ? 'the value of --database' : text}: no such file, and no URL`,
    );
  const path = slashed(realpathSync(given));
  if (isSettingsFile(text)) {
    const { server, cautions, setsHttpAddress } = readWpConfig(path, text);
    return {
      ...named(server),
      cautions,
      overriddenIn: setsHttpAddress ? path : undefined,
      aboutPageCache: aboutPageCache(dirname(path)),
    };
  }
  if (readStart(path, SQLITE_MAGIC.length) === SQLITE_MAGIC)
    return { dialect: 'sqlite', path, name: nameFrom(realpathSync(cwd), path) };
  throw new UsageError(
    `${text} is neither a SQLite database nor a wp-config.php. Give a dump as a path, with no flag`,
  );
}
