import { describe, expect, it } from 'vitest';
import { bothSides, redirect, routes, send, status } from '../../../lab/replies.js';
import { audit } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli, cliReport, needChromium } from '../../support/programs.js';
import { asset, css, html, js, pathsAsked } from '../../support/sites.js';

const browser = needChromium();
const json = (value) => send(JSON.stringify(value), { type: 'application/json' });
const xml = (text) => send(text, { type: 'application/xml' });
const toHttps = (request, response) =>
  response.writeHead(301, { location: `https://site.test${request.url}` }).end();
const siteOf = (pages, others) =>
  networkOf({
    'site.test': { http: toHttps, https: typeof pages === 'function' ? pages : routes(pages) },
    'old.test': { tls: 'off', http: asset },
    'cdn.test': bothSides(asset),
    ...others,
  });
const crawl = async (network, options) =>
  audit('https://site.test/', { ...network.options, crawl: true, retries: 0, ...options });

const OWN = 'own-http-addresses';
/** Each is `[behaviour, pages, the ids of its causes, words of the first one's fix]`. */
const CASES = [
  [
    'names, samples, comments and links elsewhere are no cause',
    {
      '/': html(
        `<!-- <img src=http://site.test/old.png> --><code>http://site.test/a</code> Once at http://site.test/b <a href=http://old.test/>x</a>
        <link rel=alternate type=application/rss+xml href=/feed><a href=/out>x</a><div itemscope itemid=http://site.test/#thing></div>`,
        { 'set-cookie': ['theme=dark', 'csrftoken=1', 'sessionid=; Max-Age=0', 'sid=1; Secure'] },
      ),
      '/feed': xml(
        '<rss><channel><item><guid>http://site.test/?p=1</guid><link>https://site.test/a</link></item></channel></rss>',
      ),
      '/out': redirect('http://cdn.test/'),
    },
    [],
  ],
  [
    'a template that loads from the site with http',
    { '/': html('<script src=http://site.test/a.js></script>', { 'x-powered-by': 'Express' }) },
    [OWN],
    "app.set('trust proxy'",
  ],
  [
    'the same under the upgrade policy',
    {
      '/': html('<script src=http://site.test/a.js></script>', {
        'content-security-policy': 'upgrade-insecure-requests',
      }),
      '/a.js': js(''),
    },
    [OWN],
    'was not recognised',
  ],
  [
    'one picture in a post is old content',
    {
      '/': html(
        '<meta name=generator content="WordPress 6"><link rel=canonical href=https://site.test/><img src=http://site.test/a.png>',
      ),
    },
    [OWN],
    /^Upgrade the addresses.*\n +try-https --database wp-config.php .* --site site.test/,
  ],
  [
    'a Link header',
    { '/': html('', { link: '<http://site.test/wp-json/>; rel="https://api.w.org/"' }) },
    [OWN],
    'wp-config.php',
  ],
  [
    "a feed's links",
    {
      '/': html('<link rel=alternate type=application/rss+xml href=/feed>'),
      '/feed': xml('<rss><channel><item><link>http://site.test/a</link></item></channel></rss>'),
    },
    [OWN],
  ],
  [
    "a login's way back",
    {
      '/': html('<a href=/login>x</a>'),
      '/login': redirect('https://cdn.test/authorize?redirect_uri=http%3A%2F%2Fsite.test%2Fback'),
    },
    [OWN],
  ],
  [
    'a folder',
    {
      '/': html('<a href=/docs>x</a>', { server: 'nginx' }),
      '/docs': redirect('http://site.test/docs/'),
      '/docs/': html(''),
    },
    ['redirect-through-http'],
    'absolute_redirect off',
  ],
  [
    'a proxy that speaks http',
    (request, response) =>
      response
        .writeHead(301, { server: 'cloudflare', location: `https://site.test${request.url}` })
        .end(),
    ['proxy-loop'],
    'Full (strict)',
  ],
  [
    'a login that wants a login is another loop',
    {
      '/': redirect('https://site.test/login', 302),
      '/login': redirect('https://site.test/login', 302),
    },
    ['redirect-loop'],
  ],
  [
    'a private address',
    { '/': html('<img src="http://192.168.1.9/a.png">') },
    ['development-address'],
    "-e '192.168.1.9'",
  ],
  [
    'a session cookie that a redirect sets',
    {
      '/': (_, response) =>
        response
          .writeHead(302, { location: '/home', 'set-cookie': 'JSESSIONID=1; HttpOnly' })
          .end(),
      '/home': html(''),
    },
    ['cookie-without-secure'],
    'session.cookie.secure=true',
  ],
];

describe.skipIf(!browser).each([browser, false])('with the browser %s', (path) => {
  it.each(CASES)('%s', async (_, pages, ids, fix = '') => {
    const { causes } = await crawl(await siteOf(pages), { browser: path });
    expect(causes.map(({ id }) => id)).toEqual(ids);
    expect(causes[0]?.fix ?? '').toMatch(fix);
  });
});

describe.skipIf(!browser)('an audit', () => {
  it('counts what is written as a load and was not requested, and follows hash routes', async () => {
    const network = await siteOf({
      '/': html(`<link rel=stylesheet href=/a.css><script src=/a.js></script><a href="#/films">x</a><a href="#top">x</a>
        <template><iframe src=http://old.test/template></iframe></template><pre>&lt;img src=http://old.test/sample></pre>`),
      '/a.css': css(
        '@media print { p { background: url(http://old.test/print) } } /* url(http://old.test/comment) */',
      ),
      '/a.js':
        js(`navigator.serviceWorker.register('/sw.js'); var note = 'http://old.test/string'; fetch('/api');
        onclick = () => { var s = document.createElement('script'); s.src = 'http://old.test/click'; document.body.append(s); };
        if (location.hash === '#/films') new Image().src = ['ht', 'tp://old.test/route'].join('');`),
      '/sw.js': js("importScripts('/more.js')"),
      '/more.js': js("importScripts('http://old.test/worker')"),
      '/api': json({
        guid: { rendered: 'http://site.test/?p=1' },
        next: 'http://site.test/api?page=2',
      }),
    });
    const { findings, pages, score } = await crawl(network);
    expect(
      findings.map(({ url, latent }) => new URL(url).pathname + (latent ? ' latent' : '')).sort(),
    ).toEqual([
      '/api',
      '/click latent',
      '/print latent',
      '/route',
      '/template latent',
      '/worker latent',
    ]);
    expect([pages.map(({ url }) => url), score < 60]).toEqual([
      ['https://site.test/', 'https://site.test/#/films'],
      true,
    ]);
    expect(pathsAsked(network, 'site.test')).not.toContain('/api?page=2');
  });

  it('leads with the cause, fails on it only when asked to, and says what it did not see', async () => {
    const pages = {
      '/': html('<a href=/private>x</a>', { 'set-cookie': 'PHPSESSID=1' }),
      '/private': status(401),
    };
    const { flags } = await siteOf(pages, { 'www.site.test': { tls: 'wrong-host' } });
    const run = (...more) => cli(['audit', 'https://site.test/', '--crawl', ...flags, ...more]);
    const { code, stdout } = await run();
    expect([code, (await run('--fail-on', 'any')).code]).toEqual([0, 1]);
    expect(stdout).toMatch(
      /^Cause: .*session.cookie_secure = 1.*-d www.site.test.*Not seen: 1 page that asked for a login/s,
    );
    expect(stdout).not.toContain('No mixed content');
    for (const format of ['html', 'markdown'])
      expect((await run('--format', format)).stdout).toContain('session.cookie_secure = 1');
    const { causes } = await cliReport(['check', 'https://site.test/', ...flags]);
    expect(causes.map(({ id }) => id)).toEqual(['cookie-without-secure', 'sibling-certificate']);
  });
});

it("visitors' reports show the cause too", async () => {
  const entry = {
    url: 'http://site.test/wp-includes/js/a.js',
    kind: 'blocked',
    context: 'script-src',
    count: 1,
    pages: ['https://site.test/'],
  };
  const cwd = folderWith({
    'try-https-reports.json': JSON.stringify({ version: 1, dropped: 0, entries: [entry] }),
  });
  const { causes } = await cliReport(['collect', '--print', '--offline'], cwd);
  expect(causes).toMatchObject([{ id: OWN, summary: expect.stringContaining('WordPress') }]);
});
