import { once } from 'node:events';
import http from 'node:http';
import { join } from 'node:path';
import express from 'express';
import { expect, it, onTestFinished } from 'vitest';
import { article, bothSides } from '../../../lab/replies.js';
import { createCollector } from '../../../src/collector.js';
import { ask } from '../../support/ask.js';
import { folderWith, read } from '../../support/folders.js';
import { listen, networkOf } from '../../support/network.js';
import { cli, cliReport } from '../../support/programs.js';

const legacy = (url, page = 'https://site.test/') => ({
  'csp-report': {
    'blocked-uri': url,
    'document-uri': page,
    'violated-directive': 'img-src https:',
  },
});
const post = (port, body) =>
  ask(port, {
    method: 'POST',
    body: typeof body === 'string' ? body : JSON.stringify(body),
    headers: { 'content-type': 'application/json' },
  });

async function collector(options, mount = (handler) => handler) {
  const folder = folderWith();
  const port = await listen(
    http.createServer(mount(createCollector({ store: join(folder, 'store.json'), ...options }))),
  );
  return { port, stored: () => JSON.parse(read(folder, 'store.json')) };
}

it('counts all three formats, without queries or credentials', async () => {
  const { port, stored } = await collector();
  await post(
    port,
    legacy('http://me:pw@cdn.test/a.png?user=7#x', 'https://site.test/a;jsessionid=1?q=secret'),
  );
  await post(port, {
    version: 1,
    findings: [
      {
        url: 'http://cdn.test/a.png',
        page: 'https://site.test/b',
        kind: 'autoupgraded',
        context: 'img[src]',
      },
    ],
  });
  const violation = (blockedURL) => ({
    type: 'csp-violation',
    body: { blockedURL, documentURL: 'https://site.test/', effectiveDirective: 'form-action' },
  });
  await post(port, [
    { type: 'deprecation', body: {} },
    null,
    violation('http://old.test/login'),
    violation('inline'),
    violation('https://fine.test/'),
  ]);
  expect(stored()).toMatchObject({
    version: 1,
    entries: [
      {
        url: 'http://cdn.test/a.png',
        kind: 'autoupgraded',
        context: 'img-src',
        count: 2,
        pages: ['https://site.test/a', 'https://site.test/b'],
      },
      { url: 'http://old.test/login', kind: 'form', count: 1 },
    ],
  });
});

it('answers a preflight, and names what is wrong with bad requests', async () => {
  const { port } = await collector();
  expect(await ask(port, { method: 'OPTIONS' })).toMatchObject({
    status: 204,
    headers: { 'access-control-allow-headers': 'Content-Type' },
  });
  const answers = [
    await ask(port),
    await post(port, '{'),
    await post(port, '7'),
    await post(port, legacy(`http://a.test/${'x'.repeat(140_000)}`)),
  ];
  expect(answers.map(({ status }) => status)).toEqual([405, 400, 400, 413]);
});

it('bounds entries and rate, and keeps to its sites', async () => {
  const { port, stored } = await collector({ maxEntries: 2, sites: ['site.test'] });
  await post(port, legacy('http://a.test/0', 'https://other.test/'));
  for (const path of [1, 2, 3, 1]) await post(port, legacy(`http://a.test/${path}`));
  expect(stored()).toMatchObject({
    dropped: 1,
    entries: [{ url: 'http://a.test/1', count: 2 }, { url: 'http://a.test/2' }],
  });
  const slow = await collector({ rate: 1 });
  const answers = await Promise.all(Array.from({ length: 20 }, () => post(slow.port, [])));
  expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([204, 429]));
});

it('mounts in Express, behind a body parser too', async () => {
  const { port, stored } = await collector({}, (handler) => express().use(express.json(), handler));
  await post(port, legacy('http://a.test/'));
  expect(stored().entries).toHaveLength(1);
});

it('keeps through a kill all that it acknowledged, and prints it with verdicts', async () => {
  const cwd = folderWith();
  for (let round = 0; round < 2; round++) {
    const running = cli(['collect', '--port', '0'], cwd);
    onTestFinished(() => running.child.kill('SIGKILL'));
    const [, port] = /127\.0\.0\.1:(\d+)/.exec(await once(running.child.stderr, 'data'));
    await Promise.all(
      Array.from({ length: 20 }, () => post(port, legacy('http://cdn.test/a.png'))),
    );
    running.child.kill('SIGKILL');
    await running;
  }
  const network = await networkOf({ 'cdn.test': bothSides(article) });
  const { findings } = await cliReport(['collect', '--print', ...network.flags], cwd);
  expect(findings).toMatchObject([
    {
      url: 'http://cdn.test/a.png',
      page: 'https://site.test/',
      reports: 40,
      verdict: 'upgradable',
    },
  ]);
  expect(await cli(['collect', '--print', ...network.flags], cwd)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('reported 40 times'),
  });
});

it.each([
  ['{"version":1,"entr', /cannot be read as a store/],
  ['{"name":"my-package"}', /cannot be read as a store/],
  ['{"version":2}', /later release/],
])('never overwrites a store that holds %s', (text, message) => {
  expect(() => createCollector({ store: join(folderWith({ 'a.json': text }), 'a.json') })).toThrow(
    message,
  );
});

it('a frame that is named by its origin is not taken for the home page', async () => {
  const { port, stored } = await collector();
  for (const url of ['http://a.test', 'http://a.test/'])
    await post(port, {
      'csp-report': { ...legacy(url)['csp-report'], 'effective-directive': 'frame-src' },
    });
  const { flags } = await networkOf({ 'a.test': bothSides(article) });
  const cwd = folderWith({ 'try-https-reports.json': JSON.stringify(stored()) });
  expect((await cliReport(['collect', '--print', ...flags], cwd)).findings).toMatchObject([
    { url: 'http://a.test/…', reason: 'host-unproved' },
    { url: 'http://a.test/', reason: 'same-content' },
  ]);
});
