// Random schemas and rows on the real engines, by each of the three routes.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fix } from '../../../src/index.js';
import { ALL_ENGINES, databaseWith, hasEngines } from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';

const ASSUMED = { offline: true, assume: ['*'] };
const WIDTH = 40;
const hex = (text) => Buffer.from(text).toString('hex');

const DIALECTS = {
  mariadb: {
    name: (name) => `\`${name}\``,
    text: (value) => `_utf8mb4 X'${hex(value)}'`,
    bytes: ['blob', (value) => `X'${hex(value)}'`],
    shown: (column) => `HEX(${column})`,
    keys: {
      bytes: ['varbinary(16)', (row) => `X'ff00270${row}'`],
      time: ['timestamp', (row) => `'2020-01-0${row + 1} 01:02:03'`],
    },
    extra: ', touched timestamp DEFAULT 20200101000000 ON UPDATE CURRENT_TIMESTAMP',
    dumps: [[], ['--hex-blob', '--complete-insert'], ['--skip-extended-insert', '--skip-tz-utc']],
  },
  postgres: {
    name: (name) => `"${name}"`,
    text: (value) => `convert_from('\\x${hex(value)}', 'UTF8')`,
    bytes: ['bytea', (value) => `'\\x${hex(value)}'`],
    shown: (column, kind) =>
      `encode(${kind === 'bytes' ? column : `convert_to(${column}::text, 'UTF8')`}, 'hex')`,
    keys: {
      bytes: ['bytea', (row) => `'\\xff00270${row}'`],
      time: ['timestamptz', (row) => `'2020-01-0${row + 1} 01:02:03.5+05'`],
    },
    extra: ", touched text DEFAULT 'never'",
    dumps: [[], ['--inserts'], ['--column-inserts', '--quote-all-identifiers']],
  },
  sqlite: {
    name: (name) => `"${name}"`,
    text: (value) => `CAST(X'${hex(value)}' AS TEXT)`,
    bytes: ['blob', (value) => `X'${hex(value)}'`],
    shown: (column) => `hex(typeof(${column}) || ${column})`,
    keys: { bytes: ['blob', (row) => `X'ff00270${row}'`], time: ['real', (row) => `${row}.1`] },
    extra: ", touched text DEFAULT 'never'",
    dumps: [[]],
  },
};

DIALECTS.mysql = DIALECTS.mariadb;

const noise = fc.string({
  unit: fc.constantFrom(...`'"\\\n\r\t;(),é😀 %_$`, '--', '\\.', '\\n', 'NULL'),
  maxLength: 8,
});
const prose = fc.tuple(noise, noise).map(
  ([before, after]) =>
    (url) =>
      `${before} ${url} ${after}`,
);
const lone = fc.constant((url) => url);

/** `stays` says that no route may change it. */
const KINDS = {
  text: { type: () => 'text', value: prose },
  twice: {
    type: () => 'text',
    value: noise.map((text) => (url) => `<a href="${url}">${text}</a>\n\n<img src="${url}x">`),
  },
  bytes: { type: (_, dialect) => dialect.bytes[0], value: prose },
  json: { type: () => 'json', value: noise.map((text) => (url) => JSON.stringify({ text, url })) },
  roomy: { type: (name) => `varchar(99) CHECK (${name} <> '')`, value: lone },
  full: {
    type: (name) => `varchar(${WIDTH}) CHECK (length(${name}) <= ${WIDTH})`,
    value: fc.constant((url) => url.padEnd(WIDTH, 'x')),
    stays: true,
  },
  checked: { type: (name) => `text CHECK (${name} LIKE 'http://%')`, value: lone, stays: true },
  unique: { type: () => 'varchar(99) UNIQUE', value: lone, stays: true },
  indexed: { type: () => 'varchar(99)', value: lone, stays: true },
  child: {
    type: () => 'varchar(99)',
    value: fc.constant(() => 'http://parent.test/'),
    stays: true,
  },
};

const tables = fc.array(
  fc.record({
    key: fc.constantFrom('number', 'text', 'bytes', 'time', 'pair', 'none'),
    rows: fc.integer({ min: 1, max: 3 }),
    columns: fc.array(
      fc.constantFrom(...Object.keys(KINDS)).chain((kind) =>
        fc.record({
          kind: fc.constant(kind),
          values: fc.array(KINDS[kind].value, { minLength: 3, maxLength: 3 }),
        }),
      ),
      { minLength: 1, maxLength: 5 },
    ),
  }),
  { minLength: 8, maxLength: 8 },
);

/** The statements that build it, with https wherever `changes` says so, and those that show all of it. */
function scriptsOf(dialect, plan, changes) {
  const build = [
    "CREATE TABLE parent (url varchar(99) PRIMARY KEY); INSERT INTO parent VALUES ('http://parent.test/');",
  ];
  const show = ['SELECT * FROM parent;'];
  for (const [at, table] of plan.entries()) {
    const name = dialect.name(`t ${at}`);
    const names = table.columns.map((_, index) => dialect.name(`Ç;${index}`));
    const keys = {
      ...dialect.keys,
      text: ['varchar(20)', (row) => dialect.text(`it's\\é ${row}`)],
    };
    const [keyType, keyOf] = keys[table.key] ?? [
      'bigint',
      (row) => 9007199254740992n + BigInt(row),
    ];
    const named = (kind) => names.filter((_, index) => table.columns[index].kind === kind);
    const elements = [
      ...table.columns.map(
        ({ kind }, index) => `${names[index]} ${KINDS[kind].type(names[index], dialect)}`,
      ),
      ...({ none: [], pair: ['PRIMARY KEY (n, k)'] }[table.key] ?? ['PRIMARY KEY (k)']),
      ...named('child').map((column) => `FOREIGN KEY (${column}) REFERENCES parent (url)`),
    ];
    build.push(
      `CREATE TABLE ${name} (k ${keyType} NOT NULL, n int NOT NULL${dialect.extra}, ${elements});`,
    );
    for (const [index, column] of named('indexed').entries())
      build.push(`CREATE UNIQUE INDEX i${at}_${index} ON ${name} (${column});`);
    for (let row = 0; row < table.rows; row++) {
      const values = table.columns.map(({ kind, values }, index) => {
        const value = values[row](
          `http${changes(table) && !KINDS[kind].stays ? 's' : ''}://a.test/${at}/${index}/${row}`,
        );
        return kind === 'bytes'
          ? dialect.bytes[1](value)
          : dialect.text(value) +
              (kind === 'json' && dialect === DIALECTS.postgres ? '::json' : '');
      });
      build.push(`INSERT INTO ${name} (k, n, ${names}) VALUES (${keyOf(row)}, ${row}, ${values});`);
    }
    show.push(
      `SELECT n, touched, ${names.map((column, index) => dialect.shown(column, table.columns[index].kind))} FROM ${name} ORDER BY n;`,
    );
  }
  return { build: build.join('\n'), show: show.join('\n') };
}

/** Each gives the database that holds the result, and the way back if it has one. */
const ROUTES = {
  async import(name, database, flags) {
    const cwd = folderWith({ 'a.sql': await database.dump(...flags) });
    await fix('a.sql', { cwd, ...ASSUMED });
    return { result: await databaseWith(name, read(cwd, 'a.sql', null)) };
  },
  async patch(_, database, flags) {
    const cwd = folderWith({ 'a.sql': await database.dump(...flags) });
    await fix('a.sql', { cwd, sqlPatch: 'up.sql', ...ASSUMED });
    await database.run(read(cwd, 'up.sql', null));
    return { result: database, undo: read(cwd, 'up.undo.sql', null) };
  },
  async live(_, database) {
    const cwd = folderWith();
    const { problems } = await fix([], {
      cwd,
      database: database.address,
      undoFile: 'undo.sql',
      ...ASSUMED,
    });
    expect(problems).toEqual([]);
    return { result: database, undo: read(cwd, 'undo.sql', null) };
  },
};

describe.skipIf(!hasEngines).each(ALL_ENGINES)('on %s', (name) => {
  const dialect = DIALECTS[name];
  it.each(Object.keys(ROUTES))(
    'the %s route changes the free cells, nothing else, and is undone exactly',
    async (route) => {
      const findsRows = ({ key }) =>
        key !== 'none' || route === 'import' || (route === 'live' && name === 'sqlite');
      const hasUnique = ({ columns }) =>
        route !== 'import' && columns.some(({ kind }) => kind === 'unique' || kind === 'indexed');
      const property = fc.asyncProperty(
        tables,
        fc.constantFrom(...dialect.dumps),
        async (plan, flags) => {
          const { build, show } = scriptsOf(dialect, plan, () => false);
          const expected = await databaseWith(
            name,
            scriptsOf(dialect, plan, (table) => findsRows(table) || hasUnique(table)).build,
          );
          const database = await databaseWith(name, build);
          const before = await database.run(show);
          const { result, undo } = await ROUTES[route](name, database, flags);
          expect(await result.run(show)).toBe(await expected.run(show));
          if (!undo) return;
          await result.run(undo);
          expect(await result.run(show)).toBe(before);
        },
      );
      await fc.assert(property, {
        numRuns: Math.ceil(fc.readConfigureGlobal().numRuns / 50),
        endOnFailure: true,
      });
    },
    600_000,
  );
});
