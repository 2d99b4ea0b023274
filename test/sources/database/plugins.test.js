// Tables of the shapes that plugins, forums and page builders have, on the real engines and by each route.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fix } from '../../../src/index.js';
import { ALL_ENGINES, databaseWith, hasEngines, hasMariaDb } from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';
import { fixAll, itHolds } from '../../support/marked.js';
import { cli } from '../../support/programs.js';

const OWN = { offline: true, assume: ['*'], site: ['a.test'] };
const hash = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
const md5 = (text) => hash('md5', text);
const base64 = (text) => Buffer.from(text).toString('base64');
const php = (text) => `s:${Buffer.byteLength(text)}:"${text}";`;
const list = (...values) =>
  `a:${values.length}:{${values.map((value, at) => `i:${at};${value}`).join('')}}`;
const map = (entries) =>
  `a:${entries.length}:{${entries.map(([key, value]) => php(key) + value).join('')}}`;
const event = (args, key = md5(args)) => [
  key,
  map([
    ['schedule', 'b:0;'],
    ['args', args],
  ]),
];
const sql = (value) => (typeof value === 'number' ? value : `'${value.replaceAll("'", "''")}'`);
const table = (name, columns, ...rows) =>
  `CREATE TABLE ${name} (id int PRIMARY KEY, ${columns}); INSERT INTO ${name} VALUES ${rows.map((row, at) => `(${[at + 1, ...row].map(sql)})`)};`;

/** Builds the database with `scheme` in each place that must change. */
function tablesWith(scheme) {
  const moves = (path) => `${scheme}://a.test/${path}`;
  const stays = (path) => `http://a.test/${path}`;
  const page = `<p>Küste <script src="${moves('a.js')}"></script></p>`;
  // With one more letter, this address has a length of three digits.
  const long = moves('x'.repeat(85));
  const texts = ['1', '2', '3', '4'].map(moves);
  return {
    yoast: table('yoast', 'permalink text, permalink_hash varchar(40), canonical text', [
      long,
      `${long.length}:${md5(long)}`,
      long,
    ]),
    sums: table(
      'sums',
      'body text, sha char(64), upper_sha1 varchar(40), crc bigint, body_length int',
      [
        page,
        hash('sha256', page),
        hash('sha1', page).toUpperCase(),
        crc32(page),
        Buffer.byteLength(page),
      ],
    ),
    signed: table(
      'signed',
      'body text, crc int',
      ...texts
        .filter((_, at) => crc32(stays(at + 1)) >= 2 ** 31)
        .map((text) => [text, crc32(text) | 0]),
      ['none', 0],
    ),
    only_one: table('only_one', 'body text, digest char(32) UNIQUE', [stays('u'), md5(stays('u'))]),
    joined: table(
      'joined',
      'body text, digest char(32)',
      [stays('j'), md5(stays('j'))],
      [moves('k'), md5(moves('k'))],
    ),
    seen: table('seen', 'item varchar(64)', [md5(stays('j'))], [md5(stays('file.zip'))]),
    salted: table('salted', 'body text, checksum char(32)', [stays('s'), md5(`salt${stays('s')}`)]),
    clips: table(
      'clips',
      'url text, length int',
      [stays('c'), stays('c').length],
      [moves('d'), 3600],
    ),
    settings: table(
      'settings',
      'name varchar(99), data text',
      [
        'cron',
        map([
          [
            'fetch',
            map([
              event(list(php(moves('feed')), list(php(moves('b'))))),
              event(list(php(stays('odd'))), md5('other')),
            ]),
          ],
          ['twice', map([event(list(php(stays('t')))), event(list(php('https://a.test/t')))])],
        ]),
      ],
      ['files', map([[md5(stays('file.zip')), map([['file', php(stays('file.zip'))]])]])],
      ['widget', list(php(base64(page)), php(moves('after')))],
      ['import_log', `Read ${stays('in')}`],
    ),
    posts: table(
      'posts',
      'body text',
      ...['', ' ', '  '].map((lead) => [`[raw]${base64(lead + page)}[/raw] and ${moves('next')}`]),
      [`[raw]${base64(encodeURIComponent(page))}[/raw]`],
      [`{"value":"<a href="${moves('unslashed')}">"}`],
      [`[map link="#E-8_${base64(encodeURIComponent(page))}"]`],
      [
        `[chart values="${encodeURIComponent(JSON.stringify([{ url: moves('e') }]).replaceAll('/', '\\/'))}"]`,
      ],
      [`[raw]${encodeURIComponent(page).replaceAll('%20', '+')}[/raw]`],
      [
        `<img src="data:image/svg+xml;base64,${base64(`<a href="${stays('f')}">`)}"> <a href="/go?to=${base64(`<a href="${stays('g')}">`)}">`,
      ],
      [
        `${base64(stays('token'))} ${base64(JSON.stringify({ url: stays('h'), signature: 'abc' }))}`,
      ],
      [
        `[img:1a2b3c4d]${scheme}&#58;//a&#46;test/a&#46;png[/img:1a2b3c4d] [url=${scheme}&#58;//a&#46;test/b:1a2b3c4d]b[/url:1a2b3c4d]`,
      ],
    ),
    pages: table('pages', 'body text, source_url text, from_date text, to_date text', [
      page,
      moves('credit'),
      '2020',
      '2021',
    ]),
    moved: table(
      'moved',
      'old_url text, new_url text, note text',
      [stays('old'), moves('new'), page],
      ['https://a.test/down', stays('down'), ''],
    ),
    articles: table('articles', 'body text, redirect_url text', [page, moves('elsewhere')]),
    oauth_clients: table('oauth_clients', 'redirect_uri text', [stays('back')]),
    request_log: table('request_log', 'domain text, message text', [
      stays(''),
      `Asked ${stays('l')}`,
    ]),
    blog: table('blog', 'body text, licence_domain text', [moves(''), stays('')]),
    changelog: table('changelog', 'body text', [page]),
    bots: table('bots', 'bot_agent text', [`Robot (+${stays('bot')})`]),
  };
}

const build = (scheme) => Object.values(tablesWith(scheme)).join('\n');
const SHOW = Object.keys(tablesWith('http'))
  .map((name) => `SELECT * FROM ${name} ORDER BY id;`)
  .join('\n');

describe.skipIf(!hasEngines).each(ALL_ENGINES)('%s', (name) => {
  const shown = async (scheme) => (await databaseWith(name, build(scheme))).run(SHOW);

  it('is moved live with what is derived and encoded, and the undo restores it', async () => {
    const database = await databaseWith(name, build('http'));
    const cwd = folderWith();
    const run = () => fix([], { cwd, database: database.address, undoFile: 'undo.sql', ...OWN });
    expect((await run()).problems).toEqual([]);
    expect(await database.run(SHOW)).toBe(await shown('https'));
    expect((await run()).summary.rewritten).toBe(0);
    await database.run(read(cwd, 'undo.sql'));
    expect(await database.run(SHOW)).toBe(await shown('http'));
  });

  it('is moved in the same way by a patch, and by its dump', async () => {
    const database = await databaseWith(name, build('http'));
    const cwd = folderWith({ 'a.sql': await database.dump() });
    const expected = await shown('https');
    await fix('a.sql', { cwd, sqlPatch: `${cwd}/patch.sql`, ...OWN });
    await database.run(read(cwd, 'patch.sql'));
    expect(await database.run(SHOW)).toBe(expected);
    await database.run(read(cwd, 'patch.undo.sql'));
    expect(await database.run(SHOW)).toBe(await shown('http'));
    await fix('a.sql', { cwd, ...OWN });
    expect(await (await databaseWith(name, read(cwd, 'a.sql'))).run(SHOW)).toBe(expected);
  });
});

it('any markup in Base64 changes in its schemes alone, in an export', async () => {
  const words = fc.string({ unit: fc.constantFrom(...'ab é港😀?>~'), maxLength: 60 });
  const wrapped = (text, width) =>
    width ? text.replace(new RegExp(`.{${width}}(?=.)`, 'g'), '$&\n') : text;
  await fc.assert(
    fc.asyncProperty(words, words, fc.constantFrom(0, 76), async (before, after, width) => {
      const exported = (scheme) => {
        const content = base64(
          `<img alt="The harbour at noon" src="${scheme}://a.test/1">${before} <a href="${scheme}://a.test/2">${after}`,
        );
        return `<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel><item><guid>1</guid><content><![CDATA[[raw]${wrapped(content, width)}[/raw]]]></content></item></channel></rss>`;
      };
      const cwd = folderWith({ 'a.xml': exported('http') });
      await fixAll(cwd);
      const addsLine = exported('https').split('\n').length > exported('http').split('\n').length;
      expect(read(cwd, 'a.xml')).toBe(exported(addsLine ? 'http' : 'https'));
    }),
  );
});

describe('an application', () => {
  const dump = (...tables) => ({ 'a.sql': tables.join('\n') });
  itHolds([
    [
      "keeps the source of Drupal's translations",
      dump(
        'CREATE TABLE key_value (collection text); CREATE TABLE config (collection text);',
        table('locales_source', 'source text', ['See «identifier»http://a.test/']),
        table('locales_target', 'translation text', ['Siehe «free»http://a.test/']),
      ),
    ],
    [
      "moves phpBB's posts, whose checksum is only a hint",
      dump(
        table('f_config', 'config_name text', ['a']),
        table('f_posts', 'post_text text, post_checksum text, bbcode_uid text', [
          '<t>«free»http://a.test/</t>',
          md5('as typed'),
          '',
        ]),
      ),
    ],
    [
      "keeps Joomla's versions and update sites",
      dump(
        table('j_extensions', 'manifest_cache text', ['']),
        table('j_content', 'introtext text', ['«free»http://a.test/']),
        table('j_history', 'version_data text', ['«history»http://a.test/']),
        table('j_update_sites', 'location text', ['«identifier»http://a.test/']),
      ),
    ],
    [
      'is no log by its prefix',
      dump(
        table('audit_options', 'option_name text', ['']),
        table('audit_posts', 'post_content text', ['«free»http://a.test/']),
      ),
    ],
  ]);

  it('says what else holds the old address', async () => {
    const cwd = folderWith(
      dump(
        table('wp_postmeta', 'meta_key text, meta_value text', [
          '_elementor_data',
          'http://a.test/',
        ]),
        table('wp_yoast_indexable', 'permalink text', ['']),
      ),
    );
    expect((await fixAll(cwd)).problems.map(({ message }) => message)).toEqual([
      expect.stringContaining('wp elementor flush-css'),
      expect.stringContaining('wp yoast index'),
    ]);
  });
});

describe("a run with --site that leaves the site's own address on http", () => {
  const options = (type) =>
    table('wp_options', `option_name text, option_value ${type}`, ['home', 'http://a.test']);
  it.each([
    [
      'in a full column',
      { 'a.sql': options('varchar(13)') },
      /home in wp_options. The reason: its column has no room/,
    ],
    [
      "in a WP_HOME of the request's host",
      { 'wp-config.php': "<?php define('WP_HOME', 'http://' . $_SERVER['HTTP_HOST']);" },
      /WP_HOME in wp-config.php:1. It is built from pieces/,
    ],
    [
      'in one that is interpolated',
      { 'wp-config.php': `<?php define('WP_SITEURL', "http://{$_SERVER['HTTP_HOST']}/wp");` },
      /WP_SITEURL in wp-config.php:1/,
    ],
    [
      "in phpBB's settings",
      {
        'a.sql': table('phpbb_config', 'config_name text, config_value text', [
          'server_protocol',
          'http://',
        ]),
      },
      /config:set server_protocol https/,
    ],
  ])('%s says so first, and fails', async (_, files, words) => {
    const { code, stdout } = await cli(
      ['.', '--offline', '--assume', '*', '--site', 'a.test'],
      folderWith(files),
    );
    expect(code).toBe(1);
    expect(stdout.split('\n')[0]).toMatch(words);
  });

  it('is not one in which a file compares that address', async () => {
    const cwd = folderWith({
      'a.sql': options('text'),
      'wp-config.php': "<?php define('WP_HOME', 'http://a.test'); if ($a == 'http://a.test') a();",
    });
    expect((await fix('.', { cwd, ...OWN })).summary.rewritten).toBe(2);
  });
});

describe.skipIf(!hasMariaDb)('a database with very many places', () => {
  const BUILD = `CREATE TABLE a (id varbinary(9) PRIMARY KEY, body varchar(30));
    INSERT INTO a SELECT CONCAT(X'ff', seq), CONCAT('See http://a.test/', seq % 3, IF(seq = 9999, ' and others', '')) FROM seq_1_to_24000;`;
  const LEFT = "SELECT count(*) FROM a WHERE body LIKE '%http:%'";
  const flags = ({ address }) => [
    '--database',
    address,
    '--undo-file',
    'undo.sql',
    '--offline',
    '--assume',
    '*',
  ];

  it('has each of them counted, changed and restored', async () => {
    const database = await databaseWith('mariadb', BUILD);
    const cwd = folderWith();
    const { stdout } = await cli(flags(database), cwd);
    expect(stdout).toMatch(/Rewritten +3 URLs at 23,999 places[\s\S]*Left +1 held back/);
    expect(await database.run(LEFT)).toBe('1\n');
    await database.run(`SET autocommit = 0; ${read(cwd, 'undo.sql')}`);
    expect(await database.run(LEFT)).toBe('24000\n');
  }, 180_000);

  it('is refused before anything is written, if its findings do not fit', async () => {
    const database = await databaseWith('mariadb', BUILD);
    const env = { NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --max-old-space-size=56` };
    expect(
      await cli([...flags(database), '--format', 'json'], folderWith(), { env }),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(
        /do not fit in the \d+ MB that Node may use, and nothing was changed/,
      ),
    });
    expect(await database.run(LEFT)).toBe('24000\n');
  });
});
