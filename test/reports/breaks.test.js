import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { routes, send, status, toHttps } from '../../lab/replies.js';
import { folderWith, read } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { cli } from '../support/programs.js';
import { html, linksTo, moved, story } from '../support/sites.js';

const MENU = html(linksTo('/a/', '/prices/', '/lost/'));

async function commandFor(host) {
  const { flags } = await networkOf({ 'site.test': host });
  const cwd = folderWith();
  const args = [
    'audit',
    'https://site.test/',
    '--crawl',
    '--no-browser',
    '--retries',
    '0',
    ...flags,
  ];
  return { cwd, command: (...more) => cli([...args, ...more], cwd) };
}

const siteWith = (https) => ({
  http: routes({ '/': MENU, '/a/': story, '/prices/': story }),
  https: routes(Object.assign(https, { '/': MENU })),
});

it.each(['text', 'json', 'html', 'sarif', 'github', 'markdown', 'csv'])(
  '%s shows a break, and the run fails',
  async (format) => {
    const { command } = await commandFor(siteWith({ '/a/': story }));
    const { code, stdout } = await command('--format', format, '--fail-on', 'blocked');
    expect(code).toBe(1);
    for (const part of ['https://site.test/prices/', 'it answered 404', 'its http form works'])
      expect(stdout).toContain(part);
  },
);

it.each(['text', 'html', 'markdown'])(
  '%s counts the other failures in one line',
  async (format) => {
    const { command } = await commandFor(siteWith({ '/a/': story }));
    expect((await command('--format', format)).stdout).toContain(
      '1 other request failed with no sign that the move is why',
    );
  },
);

it.each(['text', 'html', 'markdown'])(
  '%s says why a score is 100 under a cause',
  async (format) => {
    const { command } = await commandFor(
      moved({ '/': html('shop', { 'set-cookie': 'PHPSESSID=abc' }) }),
    );
    expect((await command('--format', format)).stdout).toContain('The score counts only requests');
  },
);

it("keeps a server's words as text", async () => {
  const title = '`[a](b) &amp; \x1b[2J=1+1';
  const { command } = await commandFor({
    http: story,
    https: send(`<title>${title}</title><h1>Other</h1>`),
  });
  expect((await command()).stdout).toContain('\\u001b[2J');
  expect((await command('--format', 'html')).stdout).not.toContain('&amp;');
  expect((await command('--format', 'markdown')).stdout).not.toContain('`[a]');
});

it.each(['none', 'never'])('--fail-on %s lets a break pass', async (level) => {
  const { command } = await commandFor(siteWith({ '/a/': story }));
  expect(await command('--fail-on', level)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 break'),
  });
});

it('exits 1 if the only page is a break, and 2 if it failed for an unknown reason', async () => {
  const codes = [];
  for (const page of [toHttps, status(404)])
    codes.push((await (await commandFor(moved({ '/': page }))).command()).code);
  expect(codes).toEqual([1, 2]);
});

it('a baseline accepts the breaks that it lists, and no others', async () => {
  const pages = { '/a/': story };
  const { cwd, command } = await commandFor(siteWith(pages));
  writeFileSync(join(cwd, 'known.json'), '{"version":1,"baseline":[]}');
  expect((await command('--baseline', 'known.json')).code).toBe(1);
  await command('--baseline', 'known.json', '--update-baseline');
  expect(JSON.parse(read(cwd, 'known.json')).baseline).toEqual([
    { url: 'https://site.test/prices/', kind: 'break', count: 1 },
  ]);
  expect(await command('--baseline', 'known.json')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 break, 1 in the baseline'),
  });
  pages['/a/'] = status(500);
  expect((await command('--baseline', 'known.json')).code).toBe(1);
});
