import { join } from 'node:path';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { describe, expect, it } from 'vitest';
import { folderWith, read } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { cli, ROOT } from '../support/programs.js';
import { html } from '../support/sites.js';

const NAME = '=a b,c:[d].html';
const FILES = {
  [NAME]:
    '<p>😀 <img src="HTTP&#58;//a.test:80/x"> <a href="http://a.test/">\n<script src="http://old.test/{`@me|<b>%},=1+1"></script><svg xmlns="http://a.test/ns">',
};
const printed = async (format, ...flags) =>
  (
    await cli(
      ['.', '--offline', '--assume', 'a.test', '--format', format, ...flags],
      folderWith(FILES),
    )
  ).stdout;

describe('SARIF', () => {
  const schema = JSON.parse(
    read(join(ROOT, 'node_modules/@microsoft/jest-sarif'), 'lib/schemas/sarif-2.1.0-rtm.5.json'),
  );
  const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);

  it('is valid, and its fixes make what a run would', async () => {
    const log = JSON.parse(await printed('sarif', '--dry-run'));
    expect(validate(log), JSON.stringify(validate.errors)).toBe(true);
    const { results } = log.runs[0];
    expect(results.map(({ ruleId, level, fixes }) => [ruleId, level, Boolean(fixes)])).toEqual([
      ['blocked', 'error', false],
      ['autoupgraded', 'error', true],
      ['link', 'warning', true],
    ]);
    expect(decodeURIComponent(results[0].locations[0].physicalLocation.artifactLocation.uri)).toBe(
      NAME,
    );

    const lines = FILES[NAME].split('\n');
    for (const { deletedRegion: region, insertedContent } of results
      .flatMap(({ fixes }) => fixes?.[0].artifactChanges[0].replacements ?? [])
      .reverse()) {
      const line = lines[region.startLine - 1];
      lines[region.startLine - 1] =
        line.slice(0, region.startColumn - 1) +
        insertedContent.text +
        line.slice(region.endColumn - 1);
    }
    const cwd = folderWith(FILES);
    await cli(['.', '--offline', '--assume', 'a.test'], cwd);
    expect(lines.join('\n')).toBe(read(cwd, NAME));
  });

  it('is valid with a break', async () => {
    const { flags } = await networkOf({ 'site.test': { tls: 'expired', https: html('shop') } });
    const args = ['audit', 'https://site.test/', '--no-browser', '--format', 'sarif', ...flags];
    const log = JSON.parse((await cli(args)).stdout);
    expect(validate(log), JSON.stringify(validate.errors)).toBe(true);
    expect(log.runs[0].results).toMatchObject([
      { ruleId: 'break', message: { text: expect.stringContaining('the certificate expired') } },
    ]);
  });

  it('has all that GitHub requires, and spans the URL as it is written', async () => {
    const [{ tool, results }] = JSON.parse(await printed('sarif', '--dry-run')).runs;
    for (const { fullDescription, help } of tool.driver.rules)
      expect(fullDescription.text && help.text).toMatch(/\w/);
    expect(
      new Set(results.map(({ partialFingerprints }) => partialFingerprints.primaryLocationLineHash))
        .size,
    ).toBe(3);
    const { startColumn, endLine, endColumn } = results[1].locations[0].physicalLocation.region;
    expect([endLine, FILES[NAME].slice(startColumn - 1, endColumn - 1)]).toEqual([
      1,
      'HTTP&#58;//a.test:80/x',
    ]);
  });

  it('names a page by a path', async () => {
    const { flags } = await networkOf({
      'site.test': { https: html('<img src="http://a.test/">') },
    });
    const { stdout } = await cli([
      'audit',
      'https://site.test/',
      '--no-browser',
      '--format',
      'sarif',
      ...flags,
    ]);
    expect(validate(JSON.parse(stdout))).toBe(true);
    const [{ locations, message }] = JSON.parse(stdout).runs[0].results;
    expect(locations[0].physicalLocation.artifactLocation.uri).toBe('site.test/index.html');
    expect(message.text).toContain('On https://site.test/');
  });

  it('keeps the worst 25,000, and says so', async () => {
    const cwd = folderWith({
      'a.html': `${'<a href="http://a.test/">\n'.repeat(25_000)}<img src="http://a.test/">`,
    });
    const { stdout, stderr } = await cli(['scan', '.', '--format', 'sarif'], cwd);
    const [{ results, invocations }] = JSON.parse(stdout).runs;
    expect([results.length, results[0].ruleId]).toEqual([25_000, 'autoupgraded']);
    for (const text of [stderr, JSON.stringify(invocations)])
      expect(text).toContain('25,000 of 25,001');
  });
});

it('GitHub annotations escape what would end a field', async () => {
  expect(await printed('github')).toBe(
    '::error file==a b%2Cc%3A[d].html,line=2,col=14,title=try-https blocked::http://old.test/{`@me|<b>%25},=1+1 (blocked): not asked. Run without --offline.\n',
  );
});

it('Markdown keeps text from files inside code', async () => {
  const markdown = await printed('markdown');
  expect(markdown).toContain('Upgraded: 2 URLs. Still on http: 1 URL.');
  expect(markdown).toContain(
    '- `http://old.test/{%60@me|<b>%},=1+1` (blocked): `=a b,c:[d].html:2:14  script[src]`',
  );
});

it('no CSV cell is a formula', async () => {
  const rows = (await printed('csv')).trimEnd().split('\r\n');
  expect(rows).toHaveLength(5);
  expect(rows[3]).toMatch(
    /^"'=a b,c:\[d\]\.html",2,14,,,,,"http:\/\/old\.test\/.*,'=1\+1",blocked,/,
  );
});

it('--output writes a file in place of stdout, or says why not', async () => {
  const cwd = folderWith(FILES);
  expect(await cli(['scan', NAME, '--format', 'json', '-o', 'out/report.json'], cwd)).toEqual({
    code: 1,
    stdout: '',
    stderr: '',
  });
  expect(JSON.parse(read(cwd, 'out/report.json')).findings).toHaveLength(4);
  expect(await cli(['scan', NAME, '--output', 'out'], cwd)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('out cannot be written'),
  });
});
