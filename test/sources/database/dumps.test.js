import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../lab/replies.js';
import { scan } from '../../../src/index.js';
import { engine, hasMariaDb } from '../../support/engines.js';
import { contentsOf, folderWith, read } from '../../support/folders.js';
import { fixAll } from '../../support/marked.js';
import { cli } from '../../support/programs.js';

const row = (scheme) =>
  `INSERT INTO wp_posts (ID, post_title, guid, post_content) VALUES (7,'It\\'s new','http://a.test/7','${scheme}://a.test/');\n`;
const hex = (text) => Buffer.from(text).toString('hex').toUpperCase();
const ASSUMED = ['--offline', '--assume', '*'];

describe('a dump', () => {
  it.each(['site.txt', 'site.sql.bak', 'backup'])(
    'is known by its content as %s, and its findings name their row',
    async (name) => {
      const cwd = folderWith({ [name]: `-- Saved\n\n${row('http')}` });
      expect((await fixAll(cwd)).findings).toMatchObject([
        { kind: 'identifier' },
        { table: 'wp_posts', row: "7 It's new" },
      ]);
      expect(read(cwd, name)).toBe(`-- Saved\n\n${row('https')}`);
    },
  );

  it('and so is an export', async () => {
    const cwd = folderWith({
      'site.txt':
        '<?xml version="1.0"?>\n<!-- An export -->\n<rss><item><guid isPermaLink="false"><![CDATA[http://a.test/7]]></guid>',
    });
    expect((await fixAll(cwd)).findings).toMatchObject([{ kind: 'identifier', context: 'guid' }]);
  });

  it('has its hex values rewritten if they are text', async () => {
    const values = (url) =>
      `0x${hex(`a:1:{i:0;s:${url.length + 3}:"é ${url}";}`)},X'${hex(url)}',0x01${hex('http://a.test/')}`;
    const cwd = folderWith({ 'a.sql': `INSERT INTO t VALUES (${values('http://a.test/')});` });
    await fixAll(cwd);
    expect(read(cwd, 'a.sql')).toBe(`INSERT INTO t VALUES (${values('https://a.test/')});`);
  });

  it('in the wrong character set is told how to dump again', async () => {
    const cwd = folderWith({
      'a.sql': `INSERT INTO t VALUES ('a:1:{i:0;s:17:"Ã© http://a.test/";}');`,
    });
    expect((await cli(['a.sql', ...ASSUMED], cwd)).stderr).toContain(
      '--default-character-set=latin1',
    );
  });
});

describe('gzip', () => {
  it('is read and written in pieces, over several members', async () => {
    const random = seededRandom('gzip');
    const filler = Array.from(
      { length: 150_000 },
      () => `INSERT INTO t VALUES (${random()});\n`,
    ).join('');
    const cwd = folderWith({
      'a.sql.gz': Buffer.concat([gzipSync(filler), gzipSync(row('http')), gzipSync(filler)]),
    });
    await fixAll(cwd);
    expect(String(gunzipSync(read(cwd, 'a.sql.gz', null))) === filler + row('https') + filler).toBe(
      true,
    );
  });

  const packed = gzipSync(row('http'));
  it.each([
    ['is cut short', packed.subarray(0, -6), 'unreadable'],
    [
      'has a wrong checksum',
      Buffer.concat([packed.subarray(0, -8), Buffer.alloc(8, 1)]),
      'unreadable',
    ],
    [
      'expands without end',
      gzipSync(Buffer.alloc(70 << 20, `SET a = '${'x'.repeat(5000)}';\n`)),
      'too-large',
    ],
  ])('that %s is left as it is', async (_, bytes, code) => {
    const cwd = folderWith({ 'a.sql.gz': bytes });
    expect((await fixAll(cwd)).problems).toMatchObject([{ code }]);
    expect(read(cwd, 'a.sql.gz', null).equals(bytes)).toBe(true);
  });

  it('is the only archive that is read', async () => {
    const cwd = folderWith({ 'a.zip': 'PK\x03\x04\0', 'b.txt': '' });
    expect(await cli(['scan', 'a.zip'], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('unpack it'),
    });
    expect(await cli(['scan', 'a.zip', 'b.txt'], cwd)).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('unpack it'),
    });
    expect((await scan('.', { cwd })).problems).toEqual([]);
  });
});

describe('a SQL patch', () => {
  it.skipIf(!hasMariaDb)(
    'changes the right cells in any SQL mode, and is undone',
    async () => {
      const { sql, dump } = await engine('mariadb');
      const nasty = 'é\'); DROP TABLE t; -- \\ " \n\0';
      const text = (url) => `_utf8mb4 X'${hex(`${nasty} ${url}`)}'`;
      const tables = (scheme) => `
      CREATE TABLE t (\`the key\` varchar(40), part int, \`a\`\`b\` text, old text CHARACTER SET latin1, bytes blob, PRIMARY KEY (\`the key\`, part));
      INSERT INTO t VALUES (${text('')}, 1, ${text(`${scheme}://a.test/1`)}, NULL, NULL), (${text('')}, 2, '', NULL, '${scheme}://a.test/é');
      CREATE TABLE legacy (id int PRIMARY KEY, body text) CHARACTER SET latin1; INSERT INTO legacy VALUES (1, 'é ${scheme}://a.test/');
      CREATE TABLE loose (body text); INSERT INTO loose VALUES ('http://a.test/');`;
      for (const scheme of ['http', 'https'])
        await sql(
          `CREATE DATABASE ${scheme} CHARACTER SET utf8mb4; USE ${scheme}; ${tables(scheme)}`,
        );
      const contentOf = async (name) => String(await dump('--hex-blob', '--compact', name));
      const before = await contentOf('http');
      const cwd = folderWith({ 'a.sql': await dump('--hex-blob', 'http') });
      const original = read(cwd, 'a.sql');

      const { findings } = await fixAll(cwd, { sqlPatch: 'out/up.sql' });
      expect(findings.map(({ held, patched }) => held ?? patched)).toEqual([
        true,
        'no-key',
        true,
        true,
      ]);
      expect(read(cwd, 'a.sql')).toBe(original);
      await sql(`SET sql_mode = 'ANSI,NO_BACKSLASH_ESCAPES'; ${read(cwd, 'out/up.sql')}`, 'http');
      expect(await contentOf('http')).toBe(await contentOf('https'));
      await sql(read(cwd, 'out/up.undo.sql'), 'http');
      expect(await contentOf('http')).toBe(before);
    },
    180_000,
  );

  it('clears away what a killed run left beside it', async () => {
    const cwd = folderWith({
      'a.sql': row('http'),
      'out/.try-https-999999999-0123456789abcdef.tmp': 'half',
    });
    await cli(['a.sql', '--sql-patch', 'out/up.sql', ...ASSUMED], cwd);
    expect(Object.keys(contentsOf(cwd)).sort()).toEqual(['a.sql', 'out/up.sql', 'out/up.undo.sql']);
  });

  it('takes a key that is added after the rows, and keeps an earlier undo file', async () => {
    const dump = (id) =>
      `CREATE TABLE t (n int, c text); INSERT INTO t VALUES (${id},'http://a.test/'); ALTER TABLE \`t\` ADD PRIMARY KEY (\`n\`), ADD KEY k (c(9));`;
    const cwd = folderWith();
    for (const id of [1, 2]) {
      writeFileSync(join(cwd, 'a.sql'), dump(id));
      await fixAll(cwd, { sqlPatch: 'up.sql' });
    }
    expect(read(cwd, 'up.sql')).toContain('WHERE `n` = 2 AND UNHEX');
    expect(read(cwd, 'up.undo.sql.1')).toContain('WHERE `n` = 1 AND');
  });

  it.each([
    [{ 'a.sql': row('http') }, 'a.sql', 'would overwrite'],
    [{ 'a.sql': row('http'), 'b.sql': row('http') }, 'up.sql', 'one dump at a time'],
    [{}, 'up.sql', 'needs a SQL dump'],
  ])('is refused before anything changes: %#', async (dumps, patch, cause) => {
    const files = { ...dumps, 'c.md': 'http://a.test/' };
    const cwd = folderWith(files);
    expect(await cli(['.', '--sql-patch', patch, ...ASSUMED], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
    expect(contentsOf(cwd)).toEqual(files);
  });
});
