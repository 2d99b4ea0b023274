import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { folderWith, read } from '../support/folders.js';
import { cli, cliReport, ROOT } from '../support/programs.js';

const image = (name) => `<img src="http://a.test/${name}">\n`;
const filesOf = ({ findings }) => findings.map(({ file }) => file);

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
    expect(filesOf(await cliReport(['scan', '.', '-x', '*.md'], cwd))).toEqual([
      'd.html',
      'site/a.html',
    ]);
    expect(filesOf(await cliReport(['scan', '.', '--no-config'], cwd))).toHaveLength(4);
    expect(filesOf(await cliReport(['scan', '--config', `../${name}`], join(cwd, 'site')))).toEqual(
      ['a.html', 'c.md'],
    );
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
