import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { contentsOf, folderWith } from '../support/folders.js';
import { cli, cliReport } from '../support/programs.js';

const image = (name) => `<img src="http://a.test/${name}">\n`;
const filesOf = ({ findings }) => findings.map(({ file }) => file);

describe('a baseline', () => {
  it('fails only on what is new, wherever the lines move', async () => {
    const cwd = folderWith({ 'site/a.html': image(1) + image(2) });
    const check = async (text, from = cwd, baseline = 'ci/base.json') => {
      writeFileSync(join(cwd, 'site/a.html'), text);
      const { code, stdout } = await cli(['scan', join(cwd, 'site'), '--baseline', baseline], from);
      return { code, listed: stdout.match(/http:\S+/g) ?? [] };
    };
    expect(
      await cli(['scan', 'site', '--baseline', 'ci/base.json', '--update-baseline'], cwd),
    ).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/2 in the baseline/),
    });
    expect(await check(`\n\n${image(2)}<p>${image(1)}`)).toEqual({ code: 0, listed: [] });
    expect(await check(image(1), join(cwd, 'site'), '../ci/base.json')).toEqual({
      code: 0,
      listed: [],
    });
    expect(await check(image(1) + image(3))).toEqual({ code: 1, listed: ['http://a.test/3'] });
    expect(await check(image(1) + image(1))).toEqual({ code: 1, listed: ['http://a.test/1'] });
  });

  it.each([
    [
      'from before a change to the kinds covers a URL under any kind',
      undefined,
      0,
      /1 in the baseline/,
    ],
    [
      'of today does not cover a link that has become an image',
      4,
      1,
      /Mixed content +1 autoupgraded/,
    ],
  ])('%s', async (_, kindsEdition, code, summary) => {
    const baseline = [{ file: 'a.html', url: 'http://a.test/1', kind: 'link', count: 1 }];
    const cwd = folderWith({
      'a.html': image(1),
      'base.json': JSON.stringify({ version: 1, kindsEdition, baseline }),
    });
    expect(await cli(['scan', '.', '--baseline', 'base.json'], cwd)).toMatchObject({
      code,
      stdout: expect.stringMatching(summary),
    });
  });

  it('is not itself scanned or rewritten', async () => {
    const cwd = folderWith({ 'a.html': image(1) });
    await cli(['scan', '.', '--baseline', 'base.json', '--update-baseline'], cwd);
    expect(filesOf(await cliReport(['scan', '.', '--baseline', 'base.json'], cwd))).toEqual([
      'a.html',
    ]);
  });

  it.each([
    [['--baseline', 'none.json'], 'make it with --update-baseline'],
    [['--baseline', 'other.json', '--update-baseline'], 'cannot be read as a baseline'],
    [['--baseline', 'later.json'], 'later release'],
    [['--update-baseline'], 'needs --baseline'],
  ])('%j is refused before anything changes', async (flags, cause) => {
    const files = {
      'a.html': image(1),
      'other.json': '{"version":1}',
      'later.json': '{"version":2}',
    };
    const cwd = folderWith(files);
    expect(await cli(['.', '--assume', '*', ...flags], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
    expect(contentsOf(cwd)).toEqual(files);
  });
});
