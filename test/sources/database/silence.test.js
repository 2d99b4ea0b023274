// What could not be read or changed is named, and is never counted as done.
import { describe, expect, it } from 'vitest';
import { fix, scan } from '../../../src/index.js';
import {
  ALL_ENGINES,
  databaseWith,
  engine,
  hasEngines,
  hasMySql,
  MYSQL_FAMILY,
} from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';

const ASSUMED = { offline: true, assume: ['*'] };
const hex = (text, encoding) => Buffer.from(text, encoding).toString('hex');
const TWO_ROWS = `CREATE TABLE t (id int PRIMARY KEY, body text);
  INSERT INTO t VALUES (1, 'see http://a.test/1'), (2, 'see http://a.test/2');`;
const bodies = async (database) =>
  (await database.run('SELECT body FROM t ORDER BY id')).trim().split('\n');
const outcomes = ({ findings }) => findings.map(({ held, rewritten }) => held ?? rewritten);
const messages = ({ problems }) => problems.map(({ message }) => message).join('\n');
const apply = (database, cwd, file) => database.run(read(cwd, file, null));

async function move({ address }, cwd = folderWith(), options = {}) {
  return {
    cwd,
    ...(await fix([], { cwd, database: address, undoFile: 'undo.sql', ...ASSUMED, ...options })),
  };
}

async function patch(dump) {
  const cwd = folderWith({ 'a.sql': dump });
  return { cwd, ...(await fix('a.sql', { cwd, sqlPatch: 'up.sql', ...ASSUMED })) };
}

const RESTORING = {
  mysql: [
    'CREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW SET NEW.body = IF(OLD.id = 1, OLD.body, NEW.body);',
  ],
  postgres: [
    ...['RETURN OLD', 'RETURN NULL'].map(
      (body) => `CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; END $$;
        CREATE TRIGGER g BEFORE UPDATE ON t FOR EACH ROW WHEN (OLD.id = 1) EXECUTE FUNCTION f();`,
    ),
    'CREATE RULE r AS ON UPDATE TO t WHERE OLD.id = 1 DO INSTEAD NOTHING;',
  ],
  sqlite: [
    'CREATE TRIGGER g AFTER UPDATE ON t WHEN OLD.id = 1 BEGIN UPDATE t SET body = OLD.body WHERE id = 1; END;',
    'CREATE TRIGGER g BEFORE UPDATE ON t WHEN OLD.id = 1 BEGIN SELECT RAISE(IGNORE); END;',
    `CREATE TABLE u (id int PRIMARY KEY, body text); INSERT INTO u VALUES (3, 'http://a.test/3');
      CREATE TRIGGER g AFTER UPDATE ON u BEGIN UPDATE t SET body = 'see http://a.test/1' WHERE id = 1; END;`,
  ],
};
RESTORING.mariadb = RESTORING.mysql;

describe.skipIf(!hasEngines).each(ALL_ENGINES)('on %s', (name) => {
  it.each(RESTORING[name])('a change that is taken back is not counted: %#', async (trigger) => {
    const database = await databaseWith(name, TWO_ROWS + trigger);
    const patched = await patch(await database.dump());
    const report = await move(database);
    expect(outcomes(report).slice(0, 2)).toEqual(['row-refused', true]);
    expect(report.summary.rewritten).toBe(report.findings.length - 1);
    expect(messages(report)).toContain('kept the old value');
    if (!trigger.includes('TABLE u'))
      expect(await apply(database, patched.cwd, 'up.sql')).toContain('t.body where id = 1');
  });

  it('a patch and both kinds of undo file name each cell that they skip, and no other', async () => {
    const database = await databaseWith(name, TWO_ROWS);
    const { cwd } = await patch(await database.dump());
    const skippedBy = async (file) =>
      (await apply(database, cwd, file)).match(/t\.body where id = \d/g);
    await database.run("UPDATE t SET body = 'new http://a.test/1' WHERE id = 1");
    expect(await skippedBy('up.sql')).toEqual(['t.body where id = 1']);
    expect(await bodies(database)).toEqual(['new http://a.test/1', 'see https://a.test/2']);
    expect(await skippedBy('up.undo.sql')).toEqual(['t.body where id = 1']);
    await move(database, cwd);
    await database.run("UPDATE t SET body = 'newer' WHERE id = 2");
    expect(await skippedBy('undo.sql')).toEqual(['t.body where id = 2']);
    expect(await bodies(database)).toEqual(['new http://a.test/1', 'newer']);
  });

  it('an undo through two runs on one cell gives no false alarm', async () => {
    const database = await databaseWith(name, TWO_ROWS.replace('/1', '/1 http://b.test/'));
    const before = await bodies(database);
    const { cwd } = await move(database, folderWith(), { assume: ['a.test'] });
    await move(database, cwd);
    await move(database, cwd);
    expect(await apply(database, cwd, 'undo.sql')).not.toContain('Skipped');
    expect(await bodies(database)).toEqual(before);
  });

  it('a URL in binary data is mentioned, live and in each kind of dump', async () => {
    const bytes = hex('\x01\x02\xff http://a.test/', 'latin1');
    const [type, literal] =
      name === 'postgres' ? ['bytea', `'\\x${bytes}'`] : ['blob', `X'${bytes}'`];
    const database = await databaseWith(
      name,
      `CREATE TABLE t (id int PRIMARY KEY, data ${type}); INSERT INTO t VALUES (7, ${literal});`,
    );
    const dumps = [await database.dump()];
    if (MYSQL_FAMILY.includes(name)) dumps.push(await database.dump('--hex-blob'));
    if (name === 'postgres')
      await database.run(`ALTER DATABASE ${database.name} SET bytea_output = escape`);
    if (name === 'postgres') dumps.push(await database.dump());
    const reports = [await move(database), ...(await Promise.all(dumps.map(patch)))];
    for (const report of reports)
      expect(messages(report)).toMatch(/one cell of t\.data \(first in the row 7\) were not read/);
  });
});

describe.skipIf(!hasEngines).each(MYSQL_FAMILY)('a trigger on %s', (name) => {
  it('is noticed by a user who may not see it', async () => {
    const database = await databaseWith(name, TWO_ROWS + RESTORING[name][0]);
    await database.run(
      `CREATE USER editor@'127.0.0.1'; GRANT SELECT, UPDATE ON ${database.name}.* TO editor@'127.0.0.1'`,
    );
    expect(outcomes(await move({ address: database.address.replace('root@', 'editor@') }))).toEqual(
      ['row-refused', true],
    );
  });
});

describe.skipIf(!hasEngines).each(MYSQL_FAMILY)('character sets on %s', (name) => {
  // The second byte of И in UTF-8 is no character in cp1251.
  const garbled = `_cp1251 X'${hex('Игра <script src="http://a.test/a.js"></script>')}'`;
  const shown = (database) => database.run('SELECT HEX(body) FROM t ORDER BY 1');

  it('a cell that cannot be decoded is held, and the rest change', async () => {
    const database = await databaseWith(
      name,
      `CREATE TABLE t (id int PRIMARY KEY, body text) CHARSET cp1251; INSERT INTO t VALUES (1, ${garbled}), (2, 'Да? http://a.test/');`,
    );
    const before = await shown(database);
    const { cwd } = await patch(await database.dump());
    const report = await move(database, cwd);
    expect([report.findings[0].kind, ...outcomes(report)]).toEqual(['blocked', 'encoding', true]);
    expect(messages(report)).toContain('cannot be decoded');
    const after = await shown(database);
    await apply(database, cwd, 'undo.sql');
    expect(await shown(database)).toBe(before);
    expect(await apply(database, cwd, 'up.sql')).toMatch(/^Skipped.*id = 1\n$/);
    expect(await shown(database)).toBe(after);
  });

  it('a key that cannot be decoded hides no row', async () => {
    const database = await databaseWith(
      name,
      `CREATE TABLE t (id varchar(9) PRIMARY KEY, body text) CHARSET cp1251;
      INSERT INTO t VALUES (_cp1251 X'98', 'http://a.test/'), ('a', 'http://a.test/');`,
    );
    expect(outcomes(await move(database))).toEqual([true, 'no-key']);
  });

  it.each(['utf8mb3', 'latin1'])(
    'a patch from a dump in %s loses no emoji, and goes on past it',
    async (set) => {
      const database = await databaseWith(name, TWO_ROWS.replace('see', '😀').replace('see', 'é?'));
      const { cwd } = await patch(await database.dump(`--default-character-set=${set}`));
      expect(await apply(database, cwd, 'up.sql')).toMatch(/^Skipped.*id = 1\n$/);
      expect(await bodies(database)).toEqual(['😀 http://a.test/1', 'é? https://a.test/2']);
      await apply(database, cwd, 'up.undo.sql');
      expect(await bodies(database)).toEqual(['😀 http://a.test/1', 'é? http://a.test/2']);
    },
  );

  it('a patch takes an emoji from a dump that calls itself utf8', async () => {
    const database = await databaseWith(name, TWO_ROWS.replace('see', '😀'));
    const { cwd } = await patch(
      String(await database.dump()).replace('SET NAMES utf8mb4', 'SET NAMES utf8'),
    );
    expect(await apply(database, cwd, 'up.sql')).toBe('');
    expect(await bodies(database)).toEqual(['😀 https://a.test/1', 'see https://a.test/2']);
  });
});

describe.skipIf(!hasMySql)("MySQL's JSON", () => {
  const table = (scheme) => `CREATE TABLE t (id int PRIMARY KEY, body json); INSERT INTO t VALUES
    (1, JSON_OBJECT('price', 1.50, 'day', DATE '2020-01-02', 'raw', X'ff', 'count', CAST(5 AS UNSIGNED),
      'é "a".b', JSON_ARRAY(1, '😀\\n<img src="${scheme}://a.test/1">'), '', '${scheme}://a.test/2', 'http://key.test/', 1)),
    (2, JSON_QUOTE('${scheme}://a.test/3'));`;
  const types = ['price', 'day', 'raw', 'count'].map((key) => `JSON_TYPE(body -> '$.${key}')`);
  const shown = (database) => database.run(`SELECT body, ${types} FROM t ORDER BY id`);

  it.each(['live', 'patch'])(
    'keeps the types of its values by the %s route, and is undone',
    async (route) => {
      const database = await databaseWith('mysql', table('http'));
      const before = await shown(database);
      expect(before).toContain('DECIMAL\tDATE');
      const { cwd } = route === 'live' ? await move(database) : await patch(await database.dump());
      if (route === 'patch') expect(await apply(database, cwd, 'up.sql')).toBe('');
      expect(await shown(database)).toBe(await shown(await databaseWith('mysql', table('https'))));
      expect(await apply(database, cwd, route === 'live' ? 'undo.sql' : 'up.undo.sql')).toBe('');
      expect(await shown(database)).toBe(before);
    },
  );
});

describe.skipIf(!hasEngines)('PostgreSQL', () => {
  it.each(['SQL_ASCII', 'WIN1252'])(
    'in %s names a row that cannot be decoded, and changes the rest',
    async (set) => {
      const database = await (await engine('postgres')).create(
        `ENCODING '${set}' TEMPLATE template0`,
      );
      await database.run(`${TWO_ROWS} UPDATE t SET body = body || E' \\x81' WHERE id = 1`);
      const report = await move(database);
      expect(report.problems).toMatchObject([
        { code: 'unreadable', message: expect.stringContaining('not read (1)') },
      ]);
      expect(await database.run('SELECT body FROM t WHERE id = 2')).toBe('see https://a.test/2\n');
    },
  );

  it('is told how to refresh its materialized views, and which tables are kept elsewhere', async () => {
    const database = await databaseWith(
      'postgres',
      `${TWO_ROWS} CREATE MATERIALIZED VIEW "All posts" AS SELECT * FROM t;
      CREATE FOREIGN DATA WRAPPER w; CREATE SERVER s FOREIGN DATA WRAPPER w; CREATE FOREIGN TABLE far (a text) SERVER s;`,
    );
    expect(messages(await patch(await database.dump()))).toContain(
      'REFRESH MATERIALIZED VIEW public."All posts";',
    );
    const report = await move(database);
    expect(report.problems).toMatchObject([
      {},
      { message: expect.stringMatching(/foreign tables.*: far$/) },
    ]);
    await database.run(/REFRESH.*/.exec(messages(report))[0]);
    expect(await database.run('SELECT count(*) FROM "All posts" WHERE body ~ \'https\'')).toBe(
      '2\n',
    );
  });
});

describe('a dump', () => {
  const latin1 = hex('\xe9 http://a.test/', 'latin1');
  it.each([
    [`INSERT INTO t VALUES (1, 0x${latin1});`, 'cannot be decoded'],
    [`INSERT INTO t VALUES (1, CONVERT(X'${latin1}' USING latin1));`, 'were not read'],
    ["INSERT INTO t VALUES (1, 'http://a.test/", 'cut short'],
    ['COPY t (id, body) FROM stdin;\n1\thttp://a.te', 'cut short'],
    [`INSERT INTO t VALUES (1, '\0${'x'.repeat(2_000_000)}'), (2, 'http://a.test/');`, 'zero byte'],
  ])('says what it did not read: %#', async (text, words) => {
    expect(messages(await scan('a.sql', { cwd: folderWith({ 'a.sql': text }) }))).toContain(words);
  });

  it('keeps a hex value that is not UTF-8', async () => {
    const text = `INSERT INTO t VALUES (1, 0x${latin1});`;
    const cwd = folderWith({ 'a.sql': text });
    expect(outcomes(await fix('a.sql', { cwd, ...ASSUMED }))).toEqual(['encoding']);
    expect(read(cwd, 'a.sql')).toBe(text);
  });
});
