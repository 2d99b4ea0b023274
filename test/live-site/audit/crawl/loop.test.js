import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bothSides, hang, redirect, routes, send, status } from '../../../../lab/replies.js';
import { audit } from '../../../../src/index.js';
import { folderWith } from '../../../support/folders.js';
import { freePort, networkOf } from '../../../support/network.js';
import { cli, cliReport, needChromium, said } from '../../../support/programs.js';
import { redisServer, startRedis } from '../../../support/redis.js';
import { asset, html, pathsAsked } from '../../../support/sites.js';

const browser = needChromium();

const SHARED = '<script src=http://cdn.test/shared.js></script>';
const linking = (...paths) =>
  html(SHARED + paths.map((path) => `<a href="${path}">x</a>`).join(''));
const text = (body) => send(body, { type: 'text/plain' });
const pathsOf = ({ pages }) => pages.map(({ url }) => new URL(url).pathname).sort();
const numbered = (count) => Array.from({ length: count }, (_, index) => `/${index}`);
const until = async (condition) => {
  while (!condition()) await sleep(20);
};

const SITE = {
  '/': html(`${SHARED}<a href=/a#top>a</a><a href=http://www.site.test/b>b</a><a href=/moved>c</a><a href=/secret/x>d</a><a href=https://other.test/>e</a>
    <a href=/user/logout>f</a><a href=/bye>Sign out</a><a href="/bin?_wpnonce=1">g</a><a href=/delete data-method=post>h</a><a href=/a.pdf>i</a>
    <a href=/away>j</a><a href=/missing>k</a><form action=/submit></form>`),
  '/a': linking('/', '/bye', '/deep'),
  '/b': linking(),
  '/deep': linking(),
  '/moved': redirect('/a'),
  '/away': redirect('https://other.test/'),
  '/listed': linking(),
  '/robots.txt': text('User-agent: *\nDisallow: /secret/\nSitemap: https://site.test/index.xml'),
  '/index.xml': text(
    '<sitemapindex><sitemap><loc>https://site.test/one.xml.gz</loc></sitemap><sitemap><loc>https://site.test/index.xml</loc></sitemap></sitemapindex>',
  ),
  '/one.xml.gz': send(
    gzipSync(
      '<urlset><url><loc>https://site.test/listed?a&amp;b</loc></url><url><loc>https://site.test/secret/y</loc></url></urlset>',
    ),
    { type: 'application/gzip' },
  ),
};
const hostsWith = (site) => ({
  'site.test': { https: routes(site) },
  'other.test': { https: linking('/never') },
  'cdn.test': bothSides(asset),
});

describe.each([
  ['in a browser', browser],
  ['with no browser', false],
])('a crawl %s', (_, how) => {
  it.skipIf(how === undefined)(
    'follows links and sitemaps, and opens nothing that it should not',
    async () => {
      const network = await networkOf(hostsWith(SITE));
      const report = await audit('https://site.test/', {
        ...network.options,
        browser: how,
        crawl: true,
      });
      expect(pathsOf(report)).toEqual(['/', '/a', '/b', '/deep', '/listed', '/missing']);
      expect(report.findings).toMatchObject([
        { url: 'http://cdn.test/shared.js', pageCount: 5, verdict: 'upgradable' },
        { url: 'http://www.site.test/b', cause: 'own-http-addresses' },
      ]);
      expect(report.hosts).toEqual([
        { host: 'cdn.test', pages: 5, urls: 1, upgradable: 1, own: false },
      ]);
      expect(
        pathsAsked(network, 'site.test').filter((path) =>
          /secret|logout|bye|bin|delete|pdf|submit/.test(path),
        ),
      ).toEqual([]);
      expect(pathsAsked(network, 'other.test')).not.toContain('/never');
    },
  );
});

describe('a crawl', () => {
  it.each([
    ['without --crawl', { crawl: false }, SITE, 1, []],
    ['to a depth', { maxDepth: 1 }, SITE, 5, ['crawl-limited']],
    ['to a number of pages', { maxPages: 3 }, SITE, 3, ['crawl-limited']],
    [
      'of a site whose robots.txt fails',
      { retries: 0 },
      { ...SITE, '/robots.txt': status(503) },
      1,
      ['crawl-limited'],
    ],
  ])('%s stops there', async (_, options, site, count, problems) => {
    const network = await networkOf(hostsWith(site));
    const report = await audit('https://site.test/', {
      ...network.options,
      browser: false,
      crawl: true,
      ...options,
    });
    expect([report.pages.length, report.problems.map(({ code }) => code)]).toEqual([
      count,
      problems,
    ]);
  });

  it.each([
    ['ten variants of a path', () => '', 11],
    ['one, if it names another page as canonical', () => '<link rel=canonical href=/>', 2],
    ['all that are their own canonical', (url) => `<link rel=canonical href="${url}">`, 28],
  ])('takes sitemap pages and new paths first, and then %s', async (_, head, count) => {
    const maze = (request, response) =>
      html(
        head(request.url) +
          [0, 1, 2]
            .map((digit) => `<a href="/?n=${request.url.replace(/\D/g, '')}${digit}">x</a>`)
            .join(''),
      )(request, response);
    const network = await networkOf(
      hostsWith({
        '/': maze,
        '/sitemap.xml': text('https://site.test/far'),
        '/far': linking('/farther'),
        '/farther': linking(),
      }),
    );
    const report = await audit('https://site.test/', {
      ...network.options,
      browser: false,
      crawl: true,
      maxPages: 30,
    });
    expect(pathsOf(report)).toEqual([...Array(count).fill('/'), '/far', '/farther']);
  });

  it('takes a list of URLs', async () => {
    const network = await networkOf(hostsWith(SITE));
    const cwd = folderWith({
      'urls.txt': '\ufeff# pages\r\nhttps://site.test/a\r\n\r\n https://site.test/b \r\n',
    });
    expect(
      pathsOf(
        await cliReport(['audit', '--urls', 'urls.txt', '--no-browser', ...network.flags], cwd),
      ),
    ).toEqual(['/a', '/b']);
  });

  it('resumes after a kill, and starts afresh once it has finished', async () => {
    const site = { '/': linking('/stuck', ...numbered(30)), '/stuck': hang, '*': linking() };
    const network = await networkOf(hostsWith(site));
    const args = ['audit', 'https://site.test/', '--crawl', '--no-browser', ...network.flags];
    const first = cli([...args, '--debug']);
    let log = '';
    first.child.stderr.on('data', (chunk) => {
      log += chunk;
    });
    await until(() => log.match(/: audited/g)?.length === 31);
    first.child.kill('SIGKILL');
    await first;

    site['/stuck'] = linking('/last');
    network.log.length = 0;
    const report = await cliReport(args);
    expect([report.pages.length, report.findings[0].pageCount]).toEqual([33, 33]);
    expect(pathsAsked(network, 'site.test', 'https').sort()).toEqual([
      '/last',
      '/robots.txt',
      '/sitemap.xml',
      '/stuck',
    ]);
    await cliReport(args);
    expect(pathsAsked(network, 'site.test')).toContain('/0');
  });
});

describe('a queue', () => {
  it.skipIf(!redisServer || !browser)(
    'reports each page once when one of two workers is killed',
    async () => {
      const { url: queue } = await startRedis();
      const children = [];
      onTestFinished(async () => {
        for (const running of children.toReversed()) {
          running.child.kill();
          await running;
        }
      });

      const network = await networkOf(
        hostsWith({ '/': linking(...numbered(30)), '*': linking('/') }),
      );
      const shared = ['--queue', queue, '--tabs', '2', ...network.flags];
      const [doomed, steady] = [0, 1].map(() => cli(['worker', '--debug', ...shared]));
      children.push(doomed, steady);
      await Promise.all(
        [doomed, steady].map((worker) => said(worker, 'stderr', 'waiting for pages')),
      );
      // Past the start page, so that it dies with another page in its second tab.
      const killed = said(doomed, 'stderr', /worked on https:\/\/site.test\/\d/).then(() =>
        doomed.child.kill('SIGKILL'),
      );
      const helped = said(steady, 'stderr', 'worked on');

      const report = await cliReport(['audit', 'https://site.test/', '--crawl', ...shared]);
      await Promise.all([killed, helped]);
      expect(pathsOf(report)).toEqual(['/', ...numbered(30)].sort());
      expect(report.pages.filter(({ error }) => error)).toEqual([]);
      expect(report.findings).toMatchObject([{ pageCount: 31 }]);
    },
    120_000,
  );

  it.skipIf(!redisServer)(
    'that restarts without its data is given the pages again',
    async () => {
      const redis = await startRedis();
      let restarted;
      const late = async (request, response) => {
        restarted ??= redis.stop().then(() => startRedis(redis.port));
        await restarted;
        linking('/')(request, response);
      };
      const pages = Object.fromEntries(numbered(6).map((path) => [path, late]));
      const { flags } = await networkOf(hostsWith({ '/': linking(...numbered(6)), ...pages }));
      const args = [
        'audit',
        'https://site.test/',
        '--crawl',
        '--no-browser',
        '--tabs',
        '1',
        '--queue',
        redis.url,
      ];
      expect(pathsOf(await cliReport([...args, ...flags]))).toEqual(['/', ...numbered(6)].sort());
    },
    120_000,
  );

  it('that is not there is an error', async () => {
    const result = await cli([
      'worker',
      '--no-browser',
      '--queue',
      `redis://:secret@127.0.0.1:${await freePort()}`,
    ]);
    expect(result).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(
        /^try-https: Redis at 127[\d.:]+ cannot be used: .*ECONNREFUSED.*\n$/,
      ),
    });
  });
});
