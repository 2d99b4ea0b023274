import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished, vi } from 'vitest';
import { article, bothSides, hang, reset, status } from '../../../../lab/replies.js';
import { verify } from '../../../../src/index.js';
import { folderWith } from '../../../support/folders.js';
import { networkOf } from '../../../support/network.js';
import { cli, cliReport } from '../../../support/programs.js';

const HOSTS = {
  'a.test': bothSides(article),
  'b.test': { http: article },
  'c.test': {},
  'busy.test': { http: article, https: status(503) },
};
const FIRM = ['http://a.test/', 'http://b.test/', 'http://c.test/'];
const cacheFiles = () => {
  const folder = join(process.env.XDG_CACHE_HOME, 'try-https/verdicts-v5');
  return readdirSync(folder).map((name) => join(folder, name));
};

/** Gives the report, and the hosts that were asked for it. */
async function watch(network, urls, options) {
  network.log.length = 0;
  const report = await verify(urls, { ...network.options, retries: 0, ...options });
  return { report, asked: [...new Set(network.log.map(({ url }) => new URL(url).host))].sort() };
}

it('spares a repeat run all but what was unsure, and one look at each host that had a fault', async () => {
  const network = await networkOf({ ...HOSTS, 'old.test': { tls: 'off', http: article } });
  const urls = ['http://a.test/', 'http://busy.test/', 'http://old.test/1', 'http://old.test/2'];
  const first = await watch(network, urls);
  const { report } = await watch(network, urls);
  expect(report.findings).toMatchObject(first.report.findings);
  expect(report.findings.map(({ cached }) => cached)).toEqual([true, undefined, undefined, true]);
  expect(network.log.map(({ url }) => url).filter((url) => !url.includes('busy'))).toEqual([
    'http://old.test/1',
  ]);
});

it('asks all again of a host that has got a certificate', async () => {
  const host = { http: article, https: reset };
  const network = await networkOf({ 'a.test': host });
  const urls = ['http://a.test/1', 'http://a.test/2'];
  expect((await watch(network, urls)).report.summary.verdicts['http-only']).toBe(2);
  host.https = article;
  expect((await watch(network, urls)).report.summary.verdicts.upgradable).toBe(2);
});

it.each([
  ['is turned off', () => ({ cache: false })],
  [
    'has other rules',
    ({ options }) => ({ connectTo: ['x.test::127.0.0.1:1', ...options.connectTo] }),
  ],
  ['has other headers', () => ({ headers: [{ host: 'a.test', name: 'x', value: 'y' }] })],
  [
    'trusts other authorities',
    ({ authority }) => ({
      cacert: join(
        folderWith({ 'ca.pem': `${authority.rootPem}\n${authority.rootPem}` }),
        'ca.pem',
      ),
    }),
  ],
])('is not used by a run that %s', async (_, change) => {
  const network = await networkOf(HOSTS);
  await watch(network, ['http://a.test/']);
  expect((await watch(network, ['http://a.test/'], change(network))).asked).toEqual(['a.test']);
});

it('keeps verdicts for a day, and files for two', async () => {
  const network = await networkOf(HOSTS);
  await watch(network, ['http://a.test/']);
  const [oldest] = cacheFiles();
  const start = Date.now();
  const now = vi.spyOn(Date, 'now');
  onTestFinished(() => now.mockRestore());
  const askedAfter = async (hours) => {
    now.mockReturnValue(start + hours * 3_600_000);
    return (await watch(network, ['http://a.test/'])).asked;
  };
  expect([await askedAfter(23), await askedAfter(25), await askedAfter(73)]).toEqual([
    [],
    ['a.test'],
    ['a.test'],
  ]);
  expect(cacheFiles()).not.toContain(oldest);
});

it('drops damaged lines and keeps the rest', async () => {
  const network = await networkOf(HOSTS);
  const { report } = await watch(network, FIRM);
  const [file] = cacheFiles();
  writeFileSync(file, readFileSync(file, 'utf8').replace('https-not-found', 'same-content'));
  appendFileSync(file, '\n\0\xff{"key":');
  expect(await watch(network, FIRM)).toMatchObject({ report, asked: ['b.test'] });
  expect((await watch(network, FIRM)).asked).toEqual([]);
});

it('is done without when its folder cannot be made', async () => {
  const network = await networkOf(HOSTS);
  process.env.XDG_CACHE_HOME = join(folderWith({ file: '' }), 'file');
  const { report } = await watch(network, ['http://a.test/']);
  expect(report).toMatchObject({
    findings: [{ verdict: 'upgradable' }],
    problems: [{ code: 'cache-unusable' }],
  });
});

it('lets two runs that were killed at once be resumed', async () => {
  const hosts = { ...HOSTS, 'slow.test': bothSides(hang) };
  const network = await networkOf(hosts);
  const cwd = folderWith({
    'a.txt': [
      ...Array.from({ length: 50 }, (_, index) => `http://a.test/${index}`),
      'http://slow.test/',
    ].join('\n'),
  });
  const args = ['.', '--dry-run', '-t', '600000', ...network.flags];
  await watch(network, ['http://b.test/']);
  const runs = [cli(args, cwd), cli(args, cwd)];
  const saved = () => new Set(readFileSync(cacheFiles()[0], 'utf8').match(/"key":"[^"]+"/g)).size;
  while (saved() < 51) await sleep(10);
  for (const { child } of runs) child.kill('SIGKILL');
  await Promise.all(runs);

  hosts['slow.test'] = bothSides(article);
  await sleep(100);
  network.log.length = 0;
  expect((await cliReport(args, cwd)).summary.verdicts.upgradable).toBe(51);
  expect(network.log.map(({ url }) => new URL(url).host)).toEqual(['slow.test', 'slow.test']);
});
