import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startNetwork } from '../../../../lab/network.js';
import { bothSides, hang, redirect, routes, status } from '../../../../lab/replies.js';
import { audit } from '../../../../src/index.js';
import { folderWith } from '../../../support/folders.js';
import { networkOf } from '../../../support/network.js';
import { cli, needChromium } from '../../../support/programs.js';
import { asset, css, html, js, pathsAsked } from '../../../support/sites.js';

const browser = needChromium();
const inject = (url) =>
  `document.head.append(Object.assign(document.createElement('script'), { src: '${url}' }))`;

const SITE = {
  '/': html(`<link rel=stylesheet href=/s.css><script src=/late.js></script><script src=/hop.js></script><p>x</p>
    <iframe src=/inner></iframe><iframe src=https://ads.test/></iframe>
    <script>new Worker('/worker.js'); try { new WebSocket('ws://old.test/socket') } catch {} alert('hello')</script>
    <form action=http://old.test/login></form><a href=http://cdn.test/setup.exe>get</a><a href=http://cdn.test/page>read</a>
    <script src=https://expired.test/a.js></script><img src=https://intranet.local/a.png>
    <div style="height:15000px"></div><div id=end></div><img loading=lazy src=http://cdn.test/lazy.png><div style="height:5000px"></div>
    <script>new IntersectionObserver(([e]) => e.isIntersecting && fetch('http://cdn.test/more')).observe(end)</script>`),
  '/s.css': css(
    '@font-face{font-family:f;src:url(http://cdn.test/f.woff)}p{font-family:f;background:url(http://cdn.test/bg.png)}',
  ),
  '/late.js': js(`setTimeout(() => ${inject('http://cdn.test/late.js')}, 1000)`),
  '/hop.js': redirect('http://cdn.test/hop.js'),
  '/inner': html('<script src=http://cdn.test/inner.js></script>'),
  '/worker.js': js("fetch('http://cdn.test/from-worker')"),
  '/score':
    html(`<script src=/empty.js></script><img src=http://cdn.test/a.png><img src=http://cdn.test/a.png><script src=http://old.test/a.js></script>
    <form action=http://old.test/login></form><img src="data:,">`),
  '/empty.js': js(''),
  '/policy': html(
    '<script src=http://cdn.test/saved.js></script><script src=https://cdn.test/fine.js></script><a href=http://cdn.test/fine.js>x</a>',
    {
      'content-security-policy': 'upgrade-insecure-requests',
    },
  ),
  '/hidden': html(
    '<script src=http://old.test/a.js></script><img src=http://old.test/a.png><script src=http://cdn.test/b.js></script>',
    { 'content-security-policy': 'upgrade-insecure-requests' },
  ),
  '/hidden-by-meta': html(
    '<meta http-equiv=Content-Security-Policy content=upgrade-insecure-requests><script src=http://old.test/a.js></script>',
  ),
  '/hangs': hang,
  '/spins': html('<script>for (;;);</script>'),
  '/nags': html('<script>for (;;) confirm("Sure?")</script>'),
  '/crashes': html(
    '<script>const a = []; for (;;) a.push(new Array(1e7).fill(a.length + 0.5))</script>',
  ),
  '/broken': status(500),
  '/private': (request, response) =>
    (request.headers.cookie === 'login=1' && request.headers['x-key'] === 'k'
      ? html('<script src=/hop-out.js></script>')
      : status(403))(request, response),
  '/hop-out.js': redirect('https://cdn.test/out.js'),
};
const BEFORE = {
  '/': html(`<script src=/relative.js></script><script src=http://before.test/absolute.js></script><script src=//old.test/follows.js></script>
    <img src=http://cdn.test/a.png><img srcset="http://cdn.test/b.png 1x"><script src=http://old.test/a.js></script>
    <form action=/relative></form><form action=http://old.test/login></form><a href=http://before.test/relative.js>x</a>`),
  '/relative.js': js("var base = 'http://before.test/api/'; fetch(base + 1)"),
  '*': asset,
};

let network;
beforeAll(async () => {
  network = await startNetwork({
    'site.test': { https: routes(SITE) },
    'before.test': bothSides(routes(BEFORE)),
    'ads.test': {
      https: html(
        '<iframe src=https://deep.test/></iframe><script src=http://old.test/ad.js></script>',
      ),
    },
    'deep.test': { https: html('<img src=http://cdn.test/deep.png>') },
    'cdn.test': bothSides(asset),
    'old.test': { tls: 'off', http: asset },
    'expired.test': { tls: 'expired', https: js(inject('http://cdn.test/must-not-run.js')) },
    'intranet.local': { https: asset },
  });
});
afterAll(() => network.close());
const run = (urls, options) => audit(urls, { ...network.options, browser, retries: 0, ...options });

describe.skipIf(!browser)('on an https page', () => {
  let report;
  beforeAll(async () => {
    report = await run('https://site.test/');
  });

  it.each([
    ['http://cdn.test/f.woff', 'blocked', 'https://site.test/s.css', true],
    ['http://cdn.test/bg.png', 'autoupgraded', 'https://site.test/s.css', true],
    ['http://cdn.test/late.js', 'blocked', 'https://site.test/late.js', true],
    ['http://cdn.test/hop.js', 'blocked', 'https://site.test/', true],
    ['http://cdn.test/inner.js', 'blocked', 'https://site.test/inner', true],
    ['http://cdn.test/from-worker', 'blocked', 'https://site.test/worker.js', true],
    ['ws://old.test/socket', 'blocked', 'https://site.test/', true],
    ['http://cdn.test/lazy.png', 'autoupgraded', 'https://site.test/', true],
    ['http://cdn.test/more', 'blocked', 'https://site.test/', true],
    ['http://old.test/login', 'form', 'https://site.test/', true],
    ['http://cdn.test/setup.exe', 'blocked', 'https://site.test/', true],
    ['http://old.test/ad.js', 'blocked', 'https://ads.test/', false],
    ['http://cdn.test/deep.png', 'autoupgraded', 'https://deep.test/', false],
  ])('%s is %s, asked for by %s', (url, kind, initiator, firstParty) => {
    const verdict = url.includes('old.test') ? 'http-only' : 'upgradable';
    expect(report.findings.filter((finding) => finding.url === url)).toMatchObject([
      { kind, initiator, firstParty, verdict, page: 'https://site.test/' },
    ]);
  });

  it("reports nothing else, and the site's own findings first", () => {
    expect(report.findings.map(({ firstParty }) => firstParty)).toEqual([
      ...Array(11).fill(true),
      false,
      false,
    ]);
  });

  it('notes bad certificates and private addresses, and loads from neither', () => {
    expect(report.notes.map(({ code, url }) => `${code} ${url}`).sort()).toEqual([
      'bad-certificate https://expired.test/a.js',
      'private-address https://intranet.local/a.png',
    ]);
    expect([
      ...pathsAsked(network, 'expired.test', 'https'),
      ...pathsAsked(network, 'intranet.local'),
    ]).toEqual([]);
  });

  it('loads the page once', () => {
    expect(pathsAsked(network, 'site.test', 'https').filter((path) => path === '/')).toHaveLength(
      1,
    );
  });
});

describe.each([
  ['in a browser', browser],
  ['with no browser', false],
])('%s', (_, how) => {
  const test = it.skipIf(how === undefined);

  test('a score counts distinct requests, and no forms', async () => {
    expect((await run('https://site.test/score', { browser: how })).pages).toEqual([
      { url: 'https://site.test/score', score: 62.5 },
    ]);
  });

  test('what only a policy saves is noted', async () => {
    expect(await run('https://site.test/policy', { browser: how })).toMatchObject({
      findings: [],
      score: 100,
      notes: [{ code: 'upgraded-by-policy', url: 'http://cdn.test/saved.js' }],
    });
  });

  test('what a policy cannot save is a finding, and lowers the score', async () => {
    const { pages, findings, notes } = await run(
      ['https://site.test/hidden', 'https://site.test/hidden-by-meta'],
      {
        browser: how,
      },
    );
    expect(pages.map(({ score }) => score)).toEqual([50, 50]);
    expect(findings).toMatchObject([
      { url: 'http://old.test/a.js', kind: 'blocked', verdict: 'http-only', pageCount: 2 },
      { url: 'http://old.test/a.png', kind: 'autoupgraded', verdict: 'http-only' },
    ]);
    expect(notes).toMatchObject([{ url: 'http://cdn.test/b.js' }]);
  });

  test('a saved login and a header are used, and the header stays with its host', async () => {
    const cookies = [
      {
        name: 'login',
        value: '1',
        domain: 'site.test',
        path: '/',
        expires: -1,
        httpOnly: true,
        secure: true,
        sameSite: 'Lax',
      },
    ];
    const cwd = folderWith({ 'login.json': JSON.stringify({ cookies, origins: [] }) });
    const headers = [{ host: 'site.test', name: 'X-Key', value: 'k' }];
    expect(
      (
        await run('https://site.test/private', {
          browser: how,
          cwd,
          storageState: 'login.json',
          headers,
        })
      ).score,
    ).toBe(100);
    expect(network.log.findLast(({ url }) => url.endsWith('/out.js')).headers).not.toHaveProperty(
      'x-key',
    );
  });

  test('findings point into a source folder', async () => {
    const cwd = folderWith({
      'src/a.md': 'See http://old.test/a.js',
      'src/score.html': '\n<script src="http://old.test/a.js"></script>',
    });
    const { findings } = await run('https://site.test/score', { browser: how, cwd, source: 'src' });
    expect(findings[0]).toMatchObject({
      url: 'http://old.test/a.js',
      file: 'src/score.html',
      line: 2,
      column: 14,
    });
  });
});

describe.skipIf(!browser)('in a browser', () => {
  it('an http site is told what would break, and whom to contact', async () => {
    const { findings, hosts } = await run('http://before.test/');
    expect(findings.map(({ url, kind, verdict }) => `${url} ${kind} ${verdict}`).sort()).toEqual([
      'http://before.test/ link unsure',
      'http://before.test/absolute.js blocked upgradable',
      'http://before.test/api/1 blocked upgradable',
      'http://cdn.test/a.png autoupgraded upgradable',
      'http://cdn.test/b.png blocked upgradable',
      'http://old.test/a.js blocked http-only',
      'http://old.test/follows.js link http-only',
      'http://old.test/login form http-only',
    ]);
    expect(hosts[0]).toEqual({ host: 'old.test', pages: 1, urls: 3, upgradable: 0, own: false });

    const { code, stdout } = await cli([
      'audit',
      'http://before.test/',
      '-r',
      '0',
      ...network.flags,
    ]);
    expect(stdout).toMatch(/Hosts to contact\n {2}old\.test {2}3 URLs/);
    expect(stdout).toContain('Can it move to https? Not yet.');
    expect(stdout).toContain('needs investigation');
    expect(code).toBe(1);
  });

  it('a page that hangs, nags or crashes costs only itself', async () => {
    const bad = ['hangs', 'spins', 'nags', 'crashes', 'broken'].map(
      (name) => `https://site.test/${name}`,
    );
    const { pages } = await run([...bad, 'https://site.test/score'], {
      pageTimeout: 8000,
      tabs: 5,
    });
    expect(
      pages
        .filter(({ error, score }) => error && score === null)
        .map(({ url }) => url)
        .sort(),
    ).toEqual(bad.sort());
    expect(pages).toContainEqual({ url: 'https://site.test/score', score: 62.5 });
  });

  it('certificates are checked by the browser itself when no authority is given', async () => {
    const { pages, problems } = await run('https://site.test/score', { cacert: undefined });
    expect(pages).toMatchObject([
      { score: null, error: expect.stringContaining('ERR_CERT_AUTHORITY_INVALID') },
    ]);
    expect(problems).toMatchObject([{ code: 'nothing-audited' }]);
  });

  it('the start host may be private', async () => {
    expect((await run('https://intranet.local/')).pages).toMatchObject([
      { error: expect.stringMatching(/not a page/) },
    ]);
    expect(pathsAsked(network, 'intranet.local')).toContain('/');
  });
});

it.each([
  [['audit'], {}, 'no URL was given'],
  [['audit', 'ftp://site.test/'], {}, 'write it with https://'],
  [['audit', 'https://site.test/', '--browser', 'netscape'], {}, 'netscape: no such browser'],
  [
    ['audit', 'https://site.test/'],
    { PATH: '', PLAYWRIGHT_BROWSERS_PATH: '/nowhere' },
    'apt-get install chromium',
  ],
  [
    ['audit', 'https://site.test/', '--storage-state', 'a.json'],
    {},
    "not Playwright's storage state",
  ],
  [['audit', 'https://site.test/', '--queue', 'amqp://queue.test'], {}, 'redis://'],
])('%j exits 2 with the cause', async (args, env, cause) => {
  const result = await cli([...args, ...network.flags], folderWith({ 'a.json': '{}' }), { env });
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
});

it.skipIf(!browser)('scrolls a page whose scripts could notice that, however they do', async () => {
  const load = "scrollY > 3000 && fetch('http' + '://cdn.test' + location.pathname)";
  const ways = {
    '/listener': `<script>document.addEventListener('scroll', () => ${load})</script>`,
    '/property': `<script>onscroll = () => ${load}</script>`,
    '/attribute': `<body onscroll="${load}">`,
    '/polling': `<script>const id = setInterval(() => ${load} && clearInterval(id), 20)</script>`,
    '/subclass': `<script>class Seen extends IntersectionObserver {}; onload = () => new Seen(() => ${load}).observe(end)</script>`,
  };
  const tall = '<div style="height:6000px"></div><p id=end>end';
  const pages = Object.entries(ways).map(([path, markup]) => [path, html(markup + tall)]);
  const { options } = await networkOf({
    'site.test': bothSides(routes(Object.fromEntries(pages))),
  });
  const starts = Object.keys(ways).map((path) => `https://site.test${path}`);
  const { findings } = await audit(starts, { ...options, offline: true });
  expect(findings.map(({ url }) => new URL(url).pathname).sort()).toEqual(Object.keys(ways).sort());
});
