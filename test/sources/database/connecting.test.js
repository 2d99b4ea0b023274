// Which server an address leads to, how the login goes, and what is left on the connection.
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ENGINES, poolerBefore } from '../../../lab/databases.js';
import { databaseWith, engine, hasEngines, hasMySql, hasPooler } from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli, run } from '../../support/programs.js';

const FLAGS = ['--offline', '--assume', '*'];
const holding = (url) =>
  `CREATE TABLE t (id int PRIMARY KEY, body text); INSERT INTO t VALUES (1, '${url}');`;
const scan = (address, env, cwd) =>
  cli(['scan', '--database', address, '--format', 'json'], cwd, { env });

describe.skipIf(!hasEngines)('a PostgreSQL URL', () => {
  it('leads to the database that psql opens', async () => {
    const { port, socket, sql } = await engine('postgres');
    const one = (await databaseWith('postgres', holding('http://one.test/'))).name;
    const two = (await databaseWith('postgres', holding('http://two.test/'))).name;
    await sql(`CREATE USER reader PASSWORD 'a+b:c' IN ROLE pg_read_all_data`);
    const home = folderWith({
      '.pg_service.conf': `[other]\ndbname=${one}\n# Shop\n[shop]\nhost=${socket}\nport=${port}\nuser=postgres\ndbname=${two}\n`,
      '.pgpass': `127.0.0.1:1:*:reader:no\n127.0.0.1:${port}:*:reader:a+b\\:c\n`,
    });
    chmodSync(join(home, '.pgpass'), 0o600);
    const at = `127.0.0.1:${port}`;
    const cases = [
      [`postgres://postgres@/${one}`, { PGHOST: socket, PGPORT: port }],
      [`postgres://postgres@:${port}/${one}`, { PGHOST: '127.0.0.1' }],
      ['postgres://', { PGHOST: socket, PGPORT: port, PGUSER: 'postgres', PGDATABASE: two }],
      [`postgres://postgres@${at}/${one}`, { PGHOST: home, PGDATABASE: two }],
      [`postgres://postgres@${encodeURIComponent(socket)}:${port}/${one}?dbname=${two}`, {}],
      [`postgres://postgres@db.test:${port}/${one}`, { PGHOSTADDR: '127.0.0.1' }],
      ['postgres://?service=shop', { PGDATABASE: one }],
      [`postgres:///${one}`, { PGSERVICE: 'shop' }],
      [`postgres://reader@${at}/${one}`, {}],
      [
        `postgres://reader@${at}/${one}?password=a+b:c&target_session_attrs=read-write&gssencmode=disable`,
        {},
      ],
      [
        `postgres://postgres@${at}/${one}?options=-c%20search_path%3Dpublic&channel_binding=prefer&keepalives=1`,
        {},
      ],
    ];
    for (const [address, variables] of cases) {
      const env = {
        HOME: home,
        PGPASSFILE: join(home, '.pgpass'),
        PGSERVICEFILE: join(home, '.pg_service.conf'),
        ...variables,
      };
      const theirs = await run('psql', ['-XqAtw', '-c', 'SELECT body FROM t', address], { env });
      const ours = await scan(address, env);
      expect([theirs.stderr, ours.stderr], address).toEqual(['', '']);
      const { findings, database } = JSON.parse(ours.stdout);
      expect(findings[0].url, address).toBe(theirs.stdout.trim());
      expect([at, `${socket}/.s.PGSQL.${port}`]).toContain(database.address);
    }
  });

  it.each([
    ['?options=-c%20no_such%3D1', {}, 'no_such'],
    ['', { PGOPTIONS: '-c no_such=1' }, 'no_such'],
    ['?target_session_attrs=standby', {}, 'it is not standby'],
    ['?channel_binding=require', {}, 'channel_binding=require needs'],
    ['?gssencmode=require', {}, 'gssencmode=require is not supported'],
    ['', { PGREQUIREPEER: 'postgres' }, 'requirepeer'],
    ['', { PGSERVICE: 'none' }, 'service none is not defined'],
    ['?host=127.0.0.1,localhost', {}, 'several hosts'],
    ['?port=x', {}, 'not a number'],
    ['?schema=none', {}, 'no table in the schema none'],
  ])('is refused with %s %j', async (query, env, cause) => {
    const { address } = await databaseWith('postgres', holding('http://a.test/'));
    expect(await scan(address + query, env)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
  });

  it('binds the login to the channel if it is told to', async () => {
    const { key, cert } = await (await networkOf({})).authority.certify('localhost');
    const server = await ENGINES.postgres({ tls: { key, cert } });
    onTestFinished(server.stop);
    const database = await server.create();
    await database.run(
      `${holding('http://a.test/')} CREATE USER shop PASSWORD 'p' IN ROLE pg_read_all_data`,
    );
    const address = `${database.address.replace('postgres@', 'shop:p@')}?channel_binding=require&sslmode=`;
    expect(await scan(`${address}require`)).toMatchObject({ code: 0, stderr: '' });
    expect((await scan(`${address}disable`)).stderr).toContain('channel_binding=require needs');
  });
});

describe.skipIf(!hasPooler)('through PgBouncer in transaction mode', () => {
  it("no run, patch or undo leaves anything on the site's connection", async () => {
    const database = await (await engine('postgres')).create();
    await database.run(
      `${holding('é http://a.test/')} INSERT INTO t SELECT n, 'http://a.test/' FROM generate_series(2, 1500) n`,
    );
    const pooled = await poolerBefore(database);
    onTestFinished(pooled.stop);
    const state = () =>
      pooled.run(`SELECT pg_backend_pid(), string_agg(name || '=' || setting, ' ' ORDER BY name),
        (SELECT count(*) FROM pg_prepared_statements) FROM pg_settings`);
    const secure = () => pooled.run("SELECT count(*) FROM t WHERE body ~ 'https:'");
    const before = await state();
    const cwd = folderWith({ 'a.sql': await database.dump('--encoding=LATIN1') });

    let isRunning = true;
    const running = cli(
      ['--database', pooled.address, '--undo-file', 'undo.sql', ...FLAGS],
      cwd,
    ).finally(() => {
      isRunning = false;
    });
    while (isRunning) expect(await state()).toBe(before);
    expect([(await running).code, await secure(), await state()]).toEqual([0, '1500\n', before]);

    await cli(['a.sql', '--sql-patch', 'up.sql', ...FLAGS], cwd);
    for (const [file, count] of Object.entries({
      'undo.sql': 0,
      'up.sql': 1500,
      'up.undo.sql': 0,
    })) {
      // PgBouncer resets the encoding for its next client, so it is asked for by the same one.
      const script = Buffer.concat([read(cwd, file, null), Buffer.from('SHOW client_encoding')]);
      expect([await pooled.run(script), await secure(), await state()], file).toEqual([
        'UTF8\n',
        `${count}\n`,
        before,
      ]);
    }
  });
});

describe.skipIf(!hasMySql)("a login to MySQL's own server", () => {
  it('by caching_sha2_password needs no TLS', async () => {
    const database = await databaseWith('mysql', holding('http://a.test/'));
    await database.run(
      "CREATE USER shop IDENTIFIED WITH caching_sha2_password BY 'p'; GRANT ALL ON t TO shop",
    );
    const key = await database.run("SHOW STATUS LIKE 'Caching_sha2_password_rsa_public_key'");
    const cwd = folderWith({ 'key.pem': key.split('\t')[1].replaceAll('\\n', '\n') });
    const address = `${database.address.replace('root@', 'shop:p@')}?ssl-mode=DISABLED`;
    const codes = {
      '': 0,
      '&server-public-key-path=key.pem': 0,
      '&get-server-public-key=false': 2,
    };
    for (const [query, code] of Object.entries(codes)) {
      // The server needs the key only for a password that it has not seen since this.
      await database.run('FLUSH PRIVILEGES');
      const result = await scan(address + query, {}, cwd);
      expect(result.code, query).toBe(code);
      if (code === 0)
        expect(JSON.parse(result.stdout).findings, query).toMatchObject([
          { url: 'http://a.test/' },
        ]);
      else expect(result.stderr).toMatch(/public.key/i);
    }
  });

  it('follows MYSQL_HOST if the URL has no host', async () => {
    const { address, name } = await databaseWith('mysql', holding('http://a.test/'));
    const { hostname, port, host } = new URL(address);
    const { stdout } = await scan(`mysql://root@/${name}`, {
      MYSQL_HOST: hostname,
      MYSQL_TCP_PORT: port,
    });
    expect(JSON.parse(stdout).database).toMatchObject({
      address: host,
      server: expect.stringMatching(/^MySQL \d/),
    });
  });
});
