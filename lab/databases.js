// Private MariaDB, MySQL and PostgreSQL servers on loopback, and SQLite files, each with its own client and dump program.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const VERSIONS = '/usr/lib/postgresql';
export const POSTGRES = join(
  VERSIONS,
  existsSync(VERSIONS) ? readdirSync(VERSIONS).at(-1) : '',
  'bin',
);
/** MySQL's own programs have the names of MariaDB's, so they are kept off the path. */
export const MYSQL = join(process.env.MYSQL_PREFIX ?? '/opt/mysql', 'bin');
const PATH = `${POSTGRES}:${process.env.PATH}:/usr/sbin`;

async function call(program, args, input, options) {
  const child = spawn(program, args, { env: { ...process.env, PATH }, ...options });
  child.stdin.on('error', () => {}).end(input);
  const [output, errors] = await Promise.all([
    child.stdout.toArray(),
    child.stderr.toArray(),
    once(child, 'close'),
  ]);
  if (child.exitCode !== 0)
    throw new Error(`${program} failed: ${Buffer.concat(errors).subarray(-2000)}`);
  return Buffer.concat(output);
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** `tls` is a key and a certificate. */
function folderFor({ tls = {} }, uid) {
  const folder = mkdtempSync(join(tmpdir(), 'try-https-engine-'));
  chmodSync(folder, 0o755);
  for (const [name, text] of Object.entries(tls))
    writeFileSync(join(folder, name), text, { mode: 0o600 });
  for (const name of uid ? ['.', ...Object.keys(tls)] : []) chownSync(join(folder, name), uid, -1);
  return folder;
}

async function serve(program, args, { signal, ...options }, folder, ping) {
  const server = spawn(program, args, {
    env: { ...process.env, PATH },
    stdio: 'ignore',
    ...options,
  });
  const closed = once(server, 'close');
  while (!(await ping().catch(() => false))) {
    if (server.exitCode !== null) throw new Error(`${program} did not start`);
    await sleep(100);
  }
  return async () => {
    server.kill(signal);
    await closed;
    rmSync(folder, { recursive: true, force: true });
  };
}

let count = 0;

const MARIADB_PROGRAMS = {
  install: ['mariadb-install-db', '--auth-root-authentication-method=normal', '--skip-test-db'],
  server: ['mariadbd', '--skip-name-resolve'],
  client: 'mariadb',
  dump: 'mariadb-dump',
};
const MYSQL_PROGRAMS = {
  install: [join(MYSQL, 'mysqld'), '--initialize-insecure'],
  server: [join(MYSQL, 'mysqld'), '--mysqlx=0', '--skip-log-bin', '--performance-schema=0'],
  client: join(MYSQL, 'mysql'),
  dump: join(MYSQL, 'mysqldump'),
};

async function mysqlFamily(programs, options = {}) {
  const folder = folderFor(options);
  const port = await freePort();
  const socket = join(folder, 'socket');
  // A server that starts removes the temporary tables in its folder, whoever made them.
  const shared = [
    '--no-defaults',
    `--datadir=${folder}/data`,
    `--tmpdir=${folder}`,
    `--user=${userInfo().username}`,
  ];
  await call(programs.install[0], [...shared, ...programs.install.slice(1)]);
  const login = [
    '--no-defaults',
    `--socket=${socket}`,
    '--user=root',
    '--default-character-set=utf8mb4',
  ];
  const sql = async (statements, ...flags) =>
    String(await call(programs.client, [...login, '-N', ...flags], statements));
  const dump = (...flags) => call(programs.dump, [...login, ...flags]);
  const tls = options.tls ? [`--ssl-cert=${folder}/cert`, `--ssl-key=${folder}/key`] : [];
  const listening = [
    `--socket=${socket}`,
    `--port=${port}`,
    '--bind-address=127.0.0.1',
    ...programs.server.slice(1),
  ];
  const stop = await serve(
    programs.server[0],
    [...shared, ...listening, ...tls],
    { signal: 'SIGKILL' },
    folder,
    () => sql('SELECT 1'),
  );
  async function create() {
    const name = `d${count++}`;
    await sql(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
    return {
      name,
      address: `mysql://root@127.0.0.1:${port}/${name}`,
      run: (statements) => sql(statements, name),
      dump: (...flags) => dump('--skip-comments', ...flags, name),
    };
  }
  return { socket, port, sql, dump, create, stop };
}

/** PostgreSQL and PgBouncer do not run as root. */
const postgresUser = () =>
  process.getuid() === 0 ? Number(execFileSync('id', ['-u', 'postgres'])) : undefined;

async function postgres(options = {}) {
  const uid = postgresUser();
  const folder = folderFor(options, uid);
  const port = await freePort();
  const owner = { cwd: folder, uid };
  await call(
    'initdb',
    ['-D', 'data', '-U', 'postgres', '-E', 'UTF8', '--no-locale', '--no-sync'],
    '',
    owner,
  );
  const rules = [
    'local all all trust',
    'host all postgres 127.0.0.1/32 trust',
    'host all all 127.0.0.1/32 scram-sha-256',
  ];
  writeFileSync(join(folder, 'data/pg_hba.conf'), rules.join('\n'));
  const login = ['-h', folder, '-p', String(port), '-U', 'postgres'];
  const sql = async (statements, name = 'postgres') =>
    String(await call('psql', [...login, '-XqAt', '-v', 'ON_ERROR_STOP=1', name], statements));
  const tls = options.tls
    ? ['-l', `--ssl_cert_file=${folder}/cert`, `--ssl_key_file=${folder}/key`]
    : [];
  const args = ['-D', 'data', '-k', folder, '-h', '127.0.0.1', '-p', String(port), '-F', ...tls];
  const stop = await serve('postgres', args, { ...owner, signal: 'SIGQUIT' }, folder, () =>
    sql('SELECT 1'),
  );
  async function create(settings = '') {
    const name = `d${count++}`;
    await sql(`CREATE DATABASE ${name} ${settings}`);
    return {
      name,
      address: `postgres://postgres@127.0.0.1:${port}/${name}`,
      run: (statements) => sql(statements, name),
      dump: (...flags) => call('pg_dump', [...login, ...flags, name]),
    };
  }
  return { socket: folder, port, sql, create, stop };
}

/** PgBouncer in transaction mode before a PostgreSQL database. All its clients share one connection to the server. */
export async function poolerBefore({ address }) {
  const uid = postgresUser();
  const folder = folderFor({}, uid);
  const port = await freePort();
  const server = new URL(address);
  const settings = [
    '[databases]',
    `* = host=127.0.0.1 port=${server.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 1',
  ];
  writeFileSync(join(folder, 'pgbouncer.ini'), settings.join('\n'));
  const pooled = `postgres://postgres@127.0.0.1:${port}${server.pathname}`;
  const run = async (statements) =>
    String(await call('psql', ['-XqAt', '-v', 'ON_ERROR_STOP=1', pooled], statements));
  const options = { cwd: folder, uid, signal: 'SIGKILL' };
  const stop = await serve('pgbouncer', ['pgbouncer.ini'], options, folder, () => run('SELECT 1'));
  return { address: pooled, run, stop };
}

async function sqlite() {
  const folder = folderFor({});
  async function create() {
    const address = join(folder, `d${count++}.db`);
    const run = async (statements) =>
      String(await call('sqlite3', ['-bail', '-cmd', '.timeout 20000', address], statements));
    return { address, run, dump: () => call('sqlite3', [address, '.dump']) };
  }
  return { create, stop: async () => rmSync(folder, { recursive: true, force: true }) };
}

export const ENGINES = {
  mariadb: (options) => mysqlFamily(MARIADB_PROGRAMS, options),
  mysql: (options) => mysqlFamily(MYSQL_PROGRAMS, options),
  postgres,
  sqlite,
};
