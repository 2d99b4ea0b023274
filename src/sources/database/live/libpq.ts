// Finds a PostgreSQL server as libpq does: by the URL, then by a service file, then by the
// environment.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { UsageError } from '../../../base/errors.js';
import type { Server } from '../engines/database.js';
import { tlsOf } from '../engines/tls.js';
import { type Parameters, severalHosts } from './url.js';

/**
 * The parameters that choose the server or say how to trust it. Each has a variable, such as
 * PGHOST. Those that are not supported are listed too, so that their variables are refused and not
 * ignored.
 */
const FROM_ENVIRONMENT =
  `host hostaddr port dbname user password passfile options channel_binding target_session_attrs
  sslmode sslnegotiation sslcert sslkey sslrootcert sslsni sslcrl sslcrldir sslcertmode ssl_min_protocol_version
  ssl_max_protocol_version requiressl requirepeer require_auth gssencmode`.split(/\s+/);
const USUAL_SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const SESSION_KINDS = ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'];

const variableOf = (key: string): string =>
  key === 'dbname' ? 'PGDATABASE' : `PG${key.replaceAll('_', '').toUpperCase()}`;

const linesOf = (path: string): string[] =>
  existsSync(path) ? readFileSync(path, 'utf8').split(/\r?\n/) : [];

function serviceNamed(name: string): [key: string, value: string][] {
  const {
    PGSERVICEFILE = join(homedir(), '.pg_service.conf'),
    PGSYSCONFDIR = '/etc/postgresql-common',
  } = process.env;
  const paths = [PGSERVICEFILE, join(PGSYSCONFDIR, 'pg_service.conf')];
  for (const path of paths) {
    const lines = linesOf(path)
      .map((line) => line.trim())
      .filter((line) => line && !line.startsWith('#'));
    const start = lines.indexOf(`[${name}]`);
    if (start < 0) continue;
    const end = lines.findIndex((line, at) => at > start && line.startsWith('['));
    return lines.slice(start + 1, end < 0 ? undefined : end).map((line) => {
      const [, key, value = ''] = /^(\w+)=(.*)$/.exec(line) ?? [];
      if (!key)
        throw new UsageError(`${path}: the service ${name} has a line that is not KEY=VALUE`);
      return [key, value];
    });
  }
  throw new UsageError(`the PostgreSQL service ${name} is not defined in ${paths.join(' or ')}`);
}

function addDefaults(parameters: Parameters): void {
  const service = parameters.take('service') ?? process.env.PGSERVICE;
  // A URL may also spell `sslmode` as `ssl_mode` or `ssl`, and these too override PGSSLMODE.
  const mode = parameters.take('sslmode', 'ssl_mode', 'ssl');
  if (mode) parameters.set('sslmode', mode);
  const variables = FROM_ENVIRONMENT.map((key) => [key, process.env[variableOf(key)]] as const);
  for (const [key, value] of [...(service ? serviceNamed(service) : []), ...variables])
    if (value && !parameters.has(key)) parameters.set(key, value);
  if (parameters.take('requiressl') === '1' && !parameters.has('sslmode'))
    parameters.set('sslmode', 'require');
  const isChecked = /^(?:require|verify)/.test(parameters.get('sslmode') ?? '');
  const files = {
    sslcert: 'postgresql.crt',
    sslkey: 'postgresql.key',
    ...(isChecked && { sslrootcert: 'root.crt' }),
  };
  for (const [key, name] of Object.entries(files)) {
    const path = join(homedir(), '.postgresql', name);
    if (!parameters.has(key) && existsSync(path)) parameters.set(key, path);
  }
}

/**
 * Looks a password up in a `.pgpass` file. `wanted` are the host, port, database and user. Like
 * libpq, this ignores a file that other users have access to.
 */
function passwordIn(path: string, wanted: readonly string[]): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || (process.platform !== 'win32' && stats.mode & 0o077)) return undefined;
  const plain = (field = ''): string => field.replace(/\\(.)/g, '$1');
  const entry = linesOf(path)
    .map((line) => [...`${line}:`.matchAll(/((?:\\.|[^\\:])*):/g)].map(([, field]) => field))
    .find((fields) =>
      wanted.every((value, at) => fields[at] === '*' || plain(fields[at]) === value),
    );
  return entry && plain(entry[4]);
}

export function postgresServerOf(parameters: Parameters, cwd: string): Server {
  addDefaults(parameters);
  const { take } = parameters;
  if (['host', 'hostaddr', 'port'].some((key) => parameters.get(key)?.includes(',')))
    throw severalHosts();
  const port = parameters.takePort();
  const hostaddr = take('hostaddr');
  const usual = USUAL_SOCKET_FOLDERS.find((folder) =>
    existsSync(`${folder}/.s.PGSQL.${port ?? 5432}`),
  );
  const place = take('socket', 'socketpath', 'unix_socket', 'host') ?? hostaddr ?? usual;
  const isSocket = place?.startsWith('/');
  const user = take('user') ?? userInfo().username;
  const database = take('dbname') ?? user;
  const passfile = resolve(cwd, take('passfile') ?? join(homedir(), '.pgpass'));
  const hostInPassfile = place && !USUAL_SOCKET_FOLDERS.includes(place) ? place : 'localhost';
  parameters.takeChoice('gssencmode', ['disable', 'prefer']);
  parameters.takeChoice('sslsni', ['1']);
  parameters.takeChoice('sslcertmode', ['allow']);
  parameters.takeChoice('ssl_min_protocol_version', ['TLSv1', 'TLSv1.1', 'TLSv1.2']);
  return {
    dialect: 'postgres',
    host: isSocket ? hostaddr : place,
    hostaddr,
    port,
    socket: isSocket && !hostaddr ? place : undefined,
    user,
    password:
      take('password') ??
      passwordIn(passfile, [hostInPassfile, String(port ?? 5432), database, user]),
    database,
    schema: take('schema'),
    options: take('options'),
    channelBinding: parameters.takeChoice('channel_binding', ['disable', 'prefer', 'require']),
    targetSessionAttrs: parameters.takeChoice('target_session_attrs', SESSION_KINDS),
    sslNegotiation: parameters.takeChoice('sslnegotiation', ['postgres', 'direct']),
    tls: tlsOf(take, cwd),
  };
}
