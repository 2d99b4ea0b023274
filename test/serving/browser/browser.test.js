import { createHash, X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startNetwork } from '../../../lab/network.js';
import { bothSides, redirect, routes, send } from '../../../lab/replies.js';
import { toHttps, upgradeDeep } from '../../../src/browser.js';
import { createCollector } from '../../../src/collector.js';
import { scan } from '../../../src/index.js';
import { httpsUpgrade } from '../../../src/middleware.js';
import { folderWith, read } from '../../support/folders.js';
import { needChromium, ROOT } from '../../support/programs.js';
import { css, html, js, pathsAsked } from '../../support/sites.js';

const executablePath = needChromium();

it.each(['browser.js', 'browser.global.js'])('%s is under 4 KB gzipped', (name) => {
  expect(gzipSync(read(ROOT, `dist/${name}`), { level: 9 }).length).toBeLessThan(4096);
});

it.each([
  ['HTTP://A.test:80/a b', 'HTTP://A.test:80/a b'],
  ['HTTP://A.test:80/%7e?u=http://b.test:80', 'https://A.test/%7e?u=http://b.test:80'],
  ['ws://a.test:8080', 'wss://a.test:8080'],
  ['http://localhost:3000/', 'http://localhost:3000/'],
  ['http://www.w3.org/2000/svg', 'http://www.w3.org/2000/svg'],
  ['/relative', '/relative'],
])('toHttps(%s) is %s', (url, expected) => {
  expect(toHttps(url)).toBe(expected);
});

it('upgradeDeep copies data, and spares names, keys and other hosts', () => {
  const data = (scheme) => {
    const url = `${scheme}://a.test/`;
    const same = 'http://a.test/';
    const value = JSON.parse(
      JSON.stringify({
        [same]: [url, 1, null],
        id: same,
        '@context': { a: same },
        resource: { logo: url },
        other: 'http://b.test/',
      }).replace('{', `{"__proto__":"${url}",`),
    );
    return Object.assign(value, { when: new Date(0), self: value });
  };
  const original = data('http');
  const copy = upgradeDeep(original, { hosts: ['a.test'] });
  expect([copy, original]).toEqual([data('https'), data('http')]);
  expect(copy.self).toBe(copy);
});

describe.skipIf(!executablePath)('in Chromium', () => {
  const MIXED = `<script src="http://cdn.test/app.js?user=7"></script><link rel=stylesheet href="http://cdn.test/a.css"><link rel=canonical href="http://cdn.test/">
    <div id=box><img src="http://cdn.test/a.svg"><img srcset="http://cdn.test/w_1,h_2/a.svg 1x, http://old.test/b.svg 2x"></div><img src="/own.svg">
    <p style="background:url('http://cdn.test/bg.svg')"><form action="http://cdn.test/login"></form><a href="http://cdn.test/">x</a><img src="http://localhost:9/">`;
  const BLOCKED =
    '<script src="http://cdn.test/app.js?user=7"></script><script>eval("1")</script><style>p{}</style><img src="data:,"><img src=/own.svg>';
  const store = join(folderWith(), 'store.json');
  const stored = () => (existsSync(store) ? JSON.parse(read('', store)).entries : []);
  const types = new Set();
  let network;
  let browser;

  beforeAll(async () => {
    const collector = createCollector({ store });
    const collect = (request, response) => {
      types.add(request.headers['content-type']);
      collector(request, response);
    };
    const middleware = httpsUpgrade({ reportUri: 'https://reports.test/' });
    const module = '<script src=/try-https.js></script>';
    const image = send('<svg xmlns="http://www.w3.org/2000/svg"/>', { type: 'image/svg+xml' });
    network = await startNetwork({
      'site.test': bothSides(
        routes({
          '/bare': html(BLOCKED),
          '/behind': (request, response) =>
            middleware(request, response, () => html(BLOCKED)(request, response)),
          '/legacy': html('<img src="http://cdn.test/legacy.svg">', {
            'content-security-policy-report-only':
              'img-src https:; report-uri https://reports.test/',
          }),
          '/mixed': html(module + MIXED),
          '/empty': html(module, { 'content-security-policy-report-only': 'connect-src https:' }),
          '/try-https.js': js(read(ROOT, 'dist/browser.global.js')),
          '/try-https.mjs': js(read(ROOT, 'dist/browser.js')),
        }),
      ),
      'cdn.test': bothSides(
        routes({
          '/app.js': js('window.runs = (window.runs ?? 0) + 1'),
          '/a.css': css('html{color:rgb(1,2,3)}'),
          '/data': send('ok', { 'access-control-allow-origin': '*' }),
          '/down': redirect('http://cdn.test/data', { 'access-control-allow-origin': '*' }),
          '*': image,
        }),
      ),
      'old.test': { tls: 'off', ...bothSides(js('')) },
      'reports.test': { https: collect },
    });
    // Chromium sends reports only from and to certificates that it takes for good ones.
    const keys = network.certificates.map((pem) =>
      createHash('sha256')
        .update(new X509Certificate(pem).publicKey.export({ type: 'spki', format: 'der' }))
        .digest('base64'),
    );
    const rules = `MAP *:443 127.0.0.1:${network.httpsPort}, MAP * 127.0.0.1:${network.httpPort}`;
    const args = [
      `--host-resolver-rules=${rules}`,
      `--ignore-certificate-errors-spki-list=${keys}`,
      '--no-proxy-server',
      '--disable-quic',
      '--short-reporting-delay',
    ];
    browser = await chromium.launchPersistentContext(folderWith(), { executablePath, args });
  });
  afterAll(async () => {
    await browser.close();
    network.close();
  });

  async function open(url) {
    const page = await browser.newPage();
    await page.goto(url);
    return page;
  }
  const reportedFrom = (path) =>
    expect.poll(() => stored().filter(({ pages }) => pages.includes(`https://site.test${path}`)), {
      timeout: 30_000,
    });

  it('a blocked script loads behind the middleware, and its original URL alone reaches the collector', async () => {
    expect(await (await open('https://site.test/bare')).evaluate('window.runs')).toBeUndefined();
    const page = await open('http://site.test/behind');
    expect([page.url(), await page.evaluate('window.runs')]).toEqual([
      'https://site.test/behind',
      1,
    ]);
    await reportedFrom('/behind').toMatchObject([
      { url: 'http://cdn.test/app.js', kind: 'blocked' },
    ]);
    expect(types).toContain('application/reports+json');
  });

  it('a report in the older format reaches it too', async () => {
    await open('https://site.test/legacy');
    await reportedFrom('/legacy').toMatchObject([
      { url: 'http://cdn.test/legacy.svg', kind: 'autoupgraded' },
    ]);
    expect(types).toContain('application/csp-report');
  });

  it('findInsecure agrees with scan, and its selectors lead back', async () => {
    const page = await open('https://site.test/mixed');
    const found = await page.evaluate(async () => {
      const { findInsecure } = await new Function('return import("/try-https.mjs")')();
      return findInsecure().map(({ url, kind, selector, element }) => [
        url,
        kind,
        document.querySelector(selector) === element,
      ]);
    });
    const { findings } = await scan('.', { cwd: folderWith({ 'a.html': MIXED }) });
    expect(found).toEqual(
      findings
        .filter(({ kind }) => kind !== 'link' && kind !== 'local')
        .map(({ url, kind }) => [url, kind, true]),
    );
  });

  it('upgradeDom mends the allowed hosts, and runs a blocked script once', async () => {
    const page = await open('https://site.test/mixed');
    const upgrade = () => page.evaluate(() => tryHttps.upgradeDom({ hosts: ['cdn.test'] }).length);
    expect([await upgrade(), await upgrade()]).toEqual([6, 0]);
    await page.waitForFunction(
      () =>
        window.runs === 1 && getComputedStyle(document.documentElement).color === 'rgb(1, 2, 3)',
    );
    expect(await page.evaluate(() => tryHttps.findInsecure().map(({ url }) => url))).toEqual([
      'http://old.test/b.svg',
    ]);
  });

  it('watch posts what is added, changed or requested', async () => {
    const page = await open('https://site.test/empty');
    await page.evaluate(async () => {
      tryHttps.watch({ endpoint: 'https://reports.test/', delay: 50 });
      document.body.innerHTML = '<div><img src="http://cdn.test/added.svg?a"></div><form></form>';
      await fetch('http://cdn.test/requested').catch(() => {});
      document.forms[0].action = 'http://cdn.test/changed';
    });
    const expected = [
      ['added.svg', 'autoupgraded'],
      ['requested', 'blocked'],
      ['changed', 'form'],
    ];
    await reportedFrom('/empty').toEqual(
      expect.arrayContaining(
        expected.map(([path, kind]) =>
          expect.objectContaining({ url: `http://cdn.test/${path}`, kind }),
        ),
      ),
    );
  });

  it('secureFetch and loadSecure upgrade, keep to the list, and never use http', async () => {
    // On an http page the browser itself would allow it.
    const page = await open('http://site.test/empty');
    network.log.length = 0;
    const outcomes = await page.evaluate(() => {
      const hosts = ['cdn.test', 'old.test'];
      const fetched = (url) =>
        tryHttps.secureFetch(url, { hosts }).then((response) => response.text());
      const loaded = (as, url) =>
        tryHttps.loadSecure(url, { as, hosts }).then((element) => element.localName);
      const good = [
        fetched('http://cdn.test/data'),
        loaded('script', 'http://cdn.test/app.js'),
        loaded('style', '//cdn.test/a.css'),
        loaded('image', 'http://cdn.test/new.svg'),
      ];
      const bad = [
        fetched('http://cdn.test/down'),
        fetched('https://other.test/'),
        loaded('script', 'http://old.test/a.js'),
        loaded('script', 'javascript:1'),
      ];
      return Promise.all([...good, ...bad].map((attempt) => attempt.catch(() => 'refused')));
    });
    expect(outcomes).toEqual([
      'ok',
      'script',
      'link',
      'img',
      'refused',
      'refused',
      'refused',
      'refused',
    ]);
    expect(network.log.filter(({ url }) => /^http:\/\/(?:cdn|old)/.test(url))).toEqual([]);
    expect(pathsAsked(network, 'other.test')).toEqual([]);
  });
});
