import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { scan } from '../../src/index.js';
import { contentsOf, folderWith, read } from '../support/folders.js';
import { itReads } from '../support/marked.js';
import { cli, cliReport, ROOT } from '../support/programs.js';

const image = (name) => `<img src="http://a.test/${name}">\n`;
const filesOf = ({ findings }) => findings.map(({ file }) => file);

describe('a baseline', () => {
  it('fails only on what is new, wherever the lines move', async () => {
    const cwd = folderWith({ 'site/a.html': image(1) + image(2) });
    const check = async (text, from = cwd, baseline = 'ci/base.json') => {
      writeFileSync(join(cwd, 'site/a.html'), text);
      return (await cli(['scan', join(cwd, 'site'), '--baseline', baseline], from)).code;
    };
    expect((await cli(['scan', 'site', '--baseline', 'ci/base.json', '--update-baseline'], cwd)).code).toBe(0);
    expect(await check(`\n\n${image(2)}<p>${image(1)}`)).toBe(0);
    expect(await check(image(1), join(cwd, 'site'), '../ci/base.json')).toBe(0);
    expect(await check(image(1) + image(3))).toBe(1);
    expect(await check(image(1) + image(1))).toBe(1);
  });

  it('is not itself scanned or rewritten', async () => {
    const cwd = folderWith({ 'a.html': image(1) });
    await cli(['scan', '.', '--baseline', 'base.json', '--update-baseline'], cwd);
    expect(filesOf(await cliReport(['scan', '.', '--baseline', 'base.json'], cwd))).toEqual(['a.html']);
  });

  it.each([
    [['--baseline', 'none.json'], 'make it with --update-baseline'],
    [['--baseline', 'other.json', '--update-baseline'], 'cannot be read as a baseline'],
    [['--baseline', 'later.json'], 'later release'],
    [['--update-baseline'], 'needs --baseline'],
  ])('%j is refused before anything changes', async (flags, cause) => {
    const files = { 'a.html': image(1), 'other.json': '{"version":1}', 'later.json': '{"version":2}' };
    const cwd = folderWith(files);
    expect(await cli(['.', '--assume', '*', ...flags], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
    expect(contentsOf(cwd)).toEqual(files);
  });
});

describe('the configuration', () => {
  const SITE = {
    'site/a.html': image(1),
    'site/old/b.html': image(2),
    'site/c.md': '[x](http://a.test/)',
    'd.html': image(3),
  };
  const SETTINGS = {
    version: 1,
    include: ['site'],
    exclude: ['site/old'],
    failOn: 'none',
    format: 'json',
    assume: ['a.test'],
  };

  it.each([
    ['try-https.config.json', `\ufeff${JSON.stringify(SETTINGS)}`],
    ['package.json', JSON.stringify({ 'try-https': SETTINGS })],
  ])('is read from %s, and flags win', async (name, text) => {
    const cwd = folderWith({ ...SITE, [name]: text });
    const { code, stdout } = await cli(['scan'], cwd);
    expect([code, filesOf(JSON.parse(stdout))]).toEqual([0, ['site/a.html', 'site/c.md']]);
    expect(await cli(['scan', '--fail-on', 'mixed', '--format', 'csv'], cwd)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^file,/),
    });
    expect(filesOf(await cliReport(['scan', '.', '-x', '*.md'], cwd))).toEqual(['d.html', 'site/a.html']);
    expect(filesOf(await cliReport(['scan', '.', '--no-config'], cwd))).toHaveLength(4);
    expect(filesOf(await cliReport(['scan', '--config', `../${name}`], join(cwd, 'site')))).toEqual(['a.html', 'c.md']);
  });

  it.each([
    ['{"exlude":[]}', 'unknown key "exlude". Did you mean "exclude"?'],
    ['{"fail-on":"link"}', 'Did you mean "failOn"?'],
    ['{"timeout":"2s"}', '"timeout" must be a whole number'],
    ['{"allow":"a.test"}', '"allow" must be a list of strings'],
    ['{"version":2}', 'later release'],
    ['[]', 'must be an object'],
    ['{', 'cannot be read as JSON'],
  ])('%s is refused, as the published schema refuses it', async (text, cause) => {
    expect(await cli(['scan', '.'], folderWith({ 'try-https.config.json': text }))).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
    const isValid = new Ajv().compile(JSON.parse(read(ROOT, 'dist/config.schema.json')));
    expect([isValid(SETTINGS), text !== '{' && isValid(JSON.parse(text))]).toEqual([true, false]);
  });
});

describe('ignore comments', () => {
  itReads([
    [
      'cover the next line of a page',
      'a.html',
      '<!-- try-https-ignore-next-line -->\r\n<img src="«autoupgraded!»http://a.test/">\r\n<img src="«autoupgraded»http://a.test/">',
    ],
    [
      'cover their own line',
      'a.js',
      'fetch("«blocked»http://a.test/");\nfetch("«blocked!»http://a.test/"); // try-https-ignore-line\nfetch("«blocked»http://a.test/");',
    ],
    [
      'cover a range',
      'a.yml',
      'url: «link»http://a.test/\n# try-https-ignore-start\n\nlogo: «link!»http://a.test/\n# try-https-ignore-end\nicon: «link»http://a.test/',
    ],
    [
      'cover a file',
      'a.css',
      '@import "«blocked!»http://a.test/";\n/* try-https-ignore-file */\n@import "«blocked!»http://a.test/";',
    ],
  ]);

  it('reach across the pieces of a dump', async () => {
    const row = `INSERT INTO t VALUES ${"('http://a.test/'),".repeat(9000)}(1);\n`;
    const { findings } = await scan('.', {
      cwd: folderWith({ 'a.sql': `-- try-https-ignore-next-line\n${row}${row}` }),
    });
    expect(new Set(findings.map(({ line, allowed }) => `${line} ${allowed}`))).toEqual(
      new Set(['2 true', '3 undefined']),
    );
  });
});

describe('standard input', () => {
  const input = Buffer.from('café [x](http://a.test/) `http://a.test/`\r\n', 'latin1');

  it('makes fix a filter', async () => {
    const { stdout, stderr } = await cli(
      ['-', '--stdin-filename', '../posts/a.md', '--assume', 'a.test', '--verbose'],
      folderWith(),
      { input, encoding: 'latin1' },
    );
    expect(stdout).toBe('café [x](https://a.test/) `http://a.test/`\r\n');
    expect(stderr).toContain('../posts/a.md:1:10');
  });

  it('passes through whole when its name is excluded', async () => {
    const { stdout } = await cli(
      ['-', '--stdin-filename', 'old/a.md', '--assume', 'a.test', '-x', 'old'],
      folderWith(),
      { input, encoding: 'latin1' },
    );
    expect(stdout).toBe(input.toString('latin1'));
  });

  it('needs a name', async () => {
    expect(await cli(['scan', '-'], folderWith(), { input })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--stdin-filename'),
    });
  });
});
