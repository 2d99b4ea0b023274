import { appendFileSync, existsSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { HOSTS } from '../../../demo/hosts.js';
import { fix, scan } from '../../../src/index.js';
import {
  ALL_ENGINES,
  databaseWith,
  engine,
  hasEngines,
  MYSQL_FAMILY,
} from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli } from '../../support/programs.js';

const ASSUMED = { offline: true, assume: ['*'] };
const FLAGS = ['--offline', '--assume', '*'];
const WRITING = ['--undo-file', 'undo.sql', ...FLAGS];
const TABLE = 'CREATE TABLE t (id int PRIMARY KEY, body text);';
const withRows = (count, body = (id) => `see http://a.test/${id}`) =>
  `${TABLE} INSERT INTO t VALUES ${Array.from({ length: count }, (_, id) => `(${id}, '${body(id)}')`)};`;
const bodies = async (database) =>
  (await database.run('SELECT body FROM t ORDER BY id')).trim().split('\n');
const move = (cwd, { address }, options) =>
  fix([], { cwd, database: address, undoFile: 'undo.sql', ...ASSUMED, ...options });

const dialectOf = (name) => (name === 'mariadb' ? 'mysql' : name);

const REFUSING = {
  mysql: `DELIMITER //\nCREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW IF OLD.id = 1 THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'frozen'; END IF //`,
  postgres: `CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'frozen'; END $$;
    CREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW WHEN (OLD.id = 1) EXECUTE FUNCTION f();`,
  sqlite:
    "CREATE TRIGGER g BEFORE UPDATE ON t WHEN OLD.id = 1 BEGIN SELECT RAISE(ABORT, 'frozen'); END;",
};

describe.skipIf(!hasEngines).each(ALL_ENGINES)('a live %s database', (name) => {
  const dialect = dialectOf(name);
  it('is scanned beside files, by row', async () => {
    const { address } = await databaseWith(
      name,
      withRows(1, () => '<script src="http://a.test/a.js"></script>'),
    );
    const cwd = folderWith({ 'a.md': 'http://a.test/' });
    const { findings } = await scan('.', { cwd, database: address });
    expect(findings).toMatchObject([{ file: 'a.md' }, { kind: 'blocked', table: 't', row: '0' }]);
    for (const format of ['text', 'github', 'sarif', 'csv', 'markdown', 'html']) {
      const { code, stdout } = await cli(
        ['scan', '--database', address, '--verbose', '--format', format],
        cwd,
      );
      expect([code, stdout.includes('a.test/a.js'), /undefined|NaN/.test(stdout)], format).toEqual([
        1,
        true,
        false,
      ]);
    }
  });

  it('keeps an edit that is made while URLs are proved, and says so', async () => {
    const database = await databaseWith(
      name,
      withRows(4, (id) => (id < 3 ? `see http://a.test/${id}` : 'http://b.test/')),
    );
    const decide = async () => {
      await database.run(
        "UPDATE t SET body = 'SEE http://a.test/1' WHERE id = 1; DELETE FROM t WHERE id = 2;",
      );
      return { action: 'leave' };
    };
    const { findings, problems } = await move(folderWith(), database, {
      assume: ['a.test'],
      decide,
    });
    expect(findings.map(({ held, rewritten }) => held ?? rewritten)).toEqual([
      true,
      'row-changed',
      'row-changed',
      false,
    ]);
    expect(problems).toMatchObject([{ code: 'row-changed' }]);
    expect(await bodies(database)).toEqual([
      'see https://a.test/0',
      'SEE http://a.test/1',
      'http://b.test/',
    ]);
  });

  it('goes on past a row that the server refuses, and a dry run names the trigger', async () => {
    const database = await databaseWith(name, `${withRows(3)}\n${REFUSING[dialect]}`);
    const cwd = folderWith();
    expect(
      (await cli(['--database', database.address, '--dry-run', ...FLAGS], cwd)).stderr,
    ).toContain('the triggers of t');
    expect(await cli(['--database', database.address, ...WRITING], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/refused to change rows of t \(1\): .*frozen/),
    });
    expect(await bodies(database)).toEqual([
      'see https://a.test/0',
      'see http://a.test/1',
      'see https://a.test/2',
    ]);
  });

  it('is finished by the same command after each kill, and the undo restores all of it', async () => {
    const database = await databaseWith(name, withRows(4000));
    const cwd = folderWith();
    const before = await bodies(database);
    const path = join(cwd, 'undo.sql');
    const args = ['--database', database.address, ...WRITING];
    const size = () => (existsSync(path) ? statSync(path).size : 0);
    for (let kills = 0; kills < 3; kills++) {
      const running = cli(args, cwd);
      const limit = size() + 80_000;
      const watch = setInterval(() => size() > limit && running.child.kill('SIGKILL'), 1);
      await running.finally(() => clearInterval(watch));
    }
    expect((await cli(args, cwd)).code).toBe(0);
    expect(await bodies(database)).toEqual(before.map((body) => body.replace('http:', 'https:')));
    expect(statSync(path).mode & 0o777).toBe(0o600);
    await database.run(read(cwd, 'undo.sql', null));
    expect(await bodies(database)).toEqual(before);
  });

  it('is undone through two runs on one cell, past a block that was cut short', async () => {
    const { options } = await networkOf(HOSTS);
    const database = await databaseWith(
      name,
      withRows(
        1,
        () => '<a href="http://renamed.test/knots">é</a> <a href="http://a.test:80/">b</a>',
      ),
    );
    const cwd = folderWith();
    const before = await bodies(database);
    const cutShort = () =>
      appendFileSync(
        join(cwd, 'undo.sql'),
        `${name === 'sqlite' ? '.quit' : '\\q'}\nBEGIN;\nUPDATE t SET body = ''`,
      );
    await move(cwd, database, { assume: ['a.test'] });
    cutShort();
    await move(cwd, database, { ...options, offline: false, assume: [], followMoves: true });
    cutShort();
    expect((await bodies(database))[0]).not.toContain('http:');
    const undoing = database.run(read(cwd, 'undo.sql', null));
    // MySQL's own client takes no commands from a file, and so stops at that block with an error.
    await (name === 'mysql' ? expect(undoing).rejects.toThrow('Unknown command') : undoing);
    expect(await bodies(database)).toEqual(before);
  });

  it('takes a cell of 10 MB, and a serialized object with zero bytes', async () => {
    const type = { mysql: 'longblob', postgres: 'bytea', sqlite: 'blob' }[dialect];
    const literal = (text) =>
      `${name === 'postgres' ? "'\\x" : "X'"}${Buffer.from(text).toString('hex')}'`;
    const object = (url) => `O:1:"A":1:{s:6:"\0*\0url";s:${url.length}:"${url}";}`;
    const filler = {
      mysql: "CONCAT('http://a.test/ ', REPEAT('é ', 3400000), 'http://a.test/')",
      postgres: "'http://a.test/ ' || repeat('é ', 3400000) || 'http://a.test/'",
      sqlite:
        "'http://a.test/ ' || replace(hex(zeroblob(3400000)), '00', 'é ') || 'http://a.test/'",
    }[dialect];
    const database = await databaseWith(
      name,
      `CREATE TABLE t (id int PRIMARY KEY, body ${dialect === 'mysql' ? 'longtext' : 'text'}, data ${type}); INSERT INTO t VALUES (1, ${filler}, ${literal(object('http://a.test/'))});`,
    );
    const cwd = folderWith();
    const isSecure = `SELECT count(*) FROM t WHERE body LIKE 'https:%https://a.test/' AND data = ${literal(object('https://a.test/'))}`;
    const before = await database.run('SELECT * FROM t');
    expect((await move(cwd, database)).summary.rewritten).toBe(3);
    expect(await database.run(isSecure)).toBe('1\n');
    await database.run(read(cwd, 'undo.sql', null));
    expect((await database.run('SELECT * FROM t')) === before).toBe(true);
  });
});

describe.skipIf(!hasEngines).each([...MYSQL_FAMILY, 'postgres'])('on a %s server', (name) => {
  const dialect = dialectOf(name);
  const variable = dialect === 'mysql' ? 'MYSQL_PWD' : 'PGPASSWORD';
  const password = 's3/cr@t';
  const account = (user) => (dialect === 'mysql' ? `${user}@'127.0.0.1'` : user);
  async function withUser(rights, rows = withRows(2)) {
    const database = await databaseWith(
      name,
      `${rows} CREATE TABLE u (id int PRIMARY KEY, body text); INSERT INTO u VALUES (1, 'http://a.test/');`,
    );
    const user = `u${database.name}`;
    const grants = rights.map((right) => `GRANT ${right} TO ${account(user)};`).join('');
    await database.run(
      `CREATE USER ${account(user)} ${dialect === 'mysql' ? 'IDENTIFIED BY' : 'PASSWORD'} '${password}'; ${grants}`,
    );
    return {
      ...database,
      user,
      as: (secret) =>
        database.address.replace(
          /\w+@/,
          `${user}${secret ? `:${encodeURIComponent(secret)}` : ''}@`,
        ),
    };
  }

  it('the password comes from the URL or the environment, and is never printed', async () => {
    const { as } = await withUser(['ALL ON t', 'ALL ON u']);
    const results = await Promise.all([
      cli([`--database=${as(password)}`, '--dry-run', '--debug', ...FLAGS]),
      cli(['scan', '--database', as()], undefined, { env: { [variable]: password } }),
      cli(['scan', '--database', as('s3wrong')]),
      cli(['scan', '--database', as().replace('@', `:${password}@`)]),
      cli(['scan', as(password)]),
      cli(['scan', '--database', as()]),
    ]);
    expect(results.map(({ code }) => code)).toEqual([0, 0, 2, 2, 2, 2]);
    expect(results[2].stderr).toContain('the user or the password is wrong');
    expect(results[5].stderr).toContain('password');
    expect(JSON.stringify(results)).not.toContain('s3');
  });

  it('a missing right is named, and the other tables are moved and undone', async () => {
    const database = await withUser(['SELECT ON t', 'SELECT, UPDATE ON u']);
    const cwd = folderWith();
    expect(await cli(['--database', database.as(password), ...WRITING], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/rows of t \(0 and 1 more\): .*denied/),
    });
    expect(await database.run('SELECT body FROM u')).toBe('https://a.test/\n');
    expect(read(cwd, 'undo.sql').match(/^UPDATE/gm)).toHaveLength(1);
  });

  it('a lost connection is named, and the same command goes on', async () => {
    const database = await withUser(['ALL ON t', 'ALL ON u'], withRows(30_000));
    const cwd = folderWith();
    const kill =
      name === 'mysql'
        ? `SELECT CONCAT('KILL ', id, ';') FROM information_schema.processlist WHERE user = '${database.user}'`
        : name === 'mariadb'
          ? `KILL USER ${database.user}`
          : `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = '${database.user}'`;
    let killed;
    const onProgress = ({ stage }) => {
      if (stage === 'rewrite')
        killed ??= database.run(kill).then((listed) => name === 'mysql' && database.run(listed));
    };
    const { problems } = await move(cwd, { address: database.as(password) }, { onProgress });
    await killed;
    expect(problems).toMatchObject([
      { code: 'write-failed', message: expect.stringContaining('the connection was lost') },
    ]);
    expect((await move(cwd, { address: database.as(password) })).problems).toEqual([]);
    expect((await bodies(database)).join()).not.toContain('http:');
  });
});

describe.skipIf(!hasEngines)('MariaDB', () => {
  it.each([
    ['UTF-8 in a latin1 column, as an old site wrote it', 'latin1', 'latin1'],
    ['a latin1 column that is read as UTF-8', 'latin1', 'utf8mb4'],
    ['a UTF-16 column', 'utf16', 'utf8mb4'],
  ])('keeps serialized lengths right for %s', async (_, column, connection) => {
    const value = (url) => `a:1:{i:0;s:${url.length + 3}:"é ${url}";}`;
    const database = await databaseWith(
      'mariadb',
      `SET NAMES ${connection}; CREATE TABLE t (id int PRIMARY KEY, body text CHARACTER SET ${column}); INSERT INTO t VALUES (1, '${value('http://a.test/')}');`,
    );
    const cwd = folderWith();
    const shown = () => database.run(`SET NAMES ${connection}; SELECT body FROM t`);
    await move(cwd, database);
    expect(await shown()).toBe(`${value('https://a.test/')}\n`);
    await database.run(read(cwd, 'undo.sql', null));
    expect(await shown()).toBe(`${value('http://a.test/')}\n`);
  });

  it("through a wp-config.php, takes only that site's tables, and warns of a served undo file", async () => {
    const site = (
      prefix,
    ) => `CREATE TABLE ${prefix}options (option_id int PRIMARY KEY, option_name text, option_value text);
      CREATE TABLE ${prefix}posts (ID int PRIMARY KEY, post_content text); INSERT INTO ${prefix}options VALUES (1, 'home', 'http://a.test');`;
    const { name } = await databaseWith(
      'mariadb',
      ['wp_', 'wp_2_', 'wp_shop_', 'other_'].map(site).join(''),
    );
    const cwd = folderWith({
      'index.php': '',
      'wp-config.php': `<?php // define('DB_NAME', 'no');
        define( 'DB_NAME', getenv('SITE') ?: '${name}' ); define("DB_USER", 'ro' . "ot"); const DB_PASSWORD = '';
        define('DB_HOST', 'localhost:${(await engine('mariadb')).socket}'); define('WP_HOME', 'http://a.test'); $table_prefix = 'wp_';`,
    });
    const dry = await cli(['--database', 'wp-config.php', '--dry-run', ...FLAGS], cwd);
    expect(dry.stdout).toContain('home is http://a.test, and would change');
    const { stdout, stderr } = await cli(['--database', 'wp-config.php', ...WRITING], cwd);
    expect(stdout.match(/^In \w+, home is now/gm).sort()).toEqual([
      'In wp_2_options, home is now',
      'In wp_options, home is now',
    ]);
    expect(stderr).toMatch(/outweighs the database.*wp cache flush.*looks like a site's root/s);
  });
});

describe.skipIf(!hasEngines)('bad input changes nothing', () => {
  it.each([
    [['--database', 'DB'], 'needs --undo-file'],
    [['a.md', '--undo-file', 'u.sql'], 'goes with --database'],
    [
      ['a.md', '--database', 'DB', '--undo-file', 'a.md'],
      'holds something other than the way back',
    ],
    [['--database', 'DB', '--undo-file', 'DB'], 'holds something other than the way back'],
    [['--database', 'DB', '--undo-file', '.'], 'cannot be the undo file'],
    [['--database', 'DB', '--sql-patch', 'p.sql'], 'does not go with --database'],
    [['--database', 'a.md', '--dry-run'], 'neither a SQLite database nor'],
    [['--database', 'none.db', '--dry-run'], 'no such file'],
    [['--database', 'redis://127.0.0.1/0', '--dry-run'], 'takes a mysql:// or postgres:// URL'],
    [['--database', 'mysql://127.0.0.1/', '--dry-run'], 'names no database'],
    [['--database', 'mysql://127.0.0.1/a?sslmode=maybe', '--dry-run'], 'the TLS mode maybe'],
    [['--database', 'mysql://127.0.0.1/a?tls=1', '--dry-run'], 'the parameter tls'],
    [['--database', 'code.php', '--dry-run'], 'takes DB_NAME from code'],
    [['--database', 'two.php', '--dry-run'], 'sets DB_NAME under a condition'],
  ])('%j', async (args, cause) => {
    const database = await databaseWith('sqlite', withRows(1));
    const cwd = folderWith({ 'a.md': 'http://a.test/' });
    writeFileSync(join(cwd, 'code.php'), '<?php define("DB_NAME", "$name");');
    writeFileSync(
      join(cwd, 'two.php'),
      '<?php if ($live) { define("DB_NAME", "a"); } else { define("DB_NAME", "b"); }',
    );
    const result = await cli(
      [...args.map((word) => (word === 'DB' ? database.address : word)), ...FLAGS],
      cwd,
    );
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
    expect([read(cwd, 'a.md'), await bodies(database)]).toEqual([
      'http://a.test/',
      ['see http://a.test/0'],
    ]);
  });
});
