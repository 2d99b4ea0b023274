import { describe, expect, it } from 'vitest';
import {
  bothSides,
  inTurn,
  layout,
  redirect,
  routes,
  send,
  status,
  toHttps,
  words,
} from '../../../../lab/replies.js';
import { audit } from '../../../../src/index.js';
import { networkOf } from '../../../support/network.js';
import { needChromium } from '../../../support/programs.js';
import {
  acceptSocket,
  css,
  html,
  js,
  linksTo,
  moved,
  picture,
  story,
} from '../../../support/sites.js';

const hasBrowser = Boolean(needChromium());

const PATHS = ['/a/', '/b/', '/c/', '/d/'];
const MENU = html(linksTo(...PATHS));
const WELCOME = send('<title>Welcome to nginx!</title><h1>Welcome to nginx!</h1>');
const SOCKET = html(
  "<script>new WebSocket('wss://site.test/live?sid=a1b2c3d4e5f6g7h8i9j0k')</script>",
);
const FETCH = html("<script>fetch('https://api.site.test/items').catch(() => {})</script>");
const FILES = '<link rel=stylesheet href=/a.css><script src=/a.js></script>';
const json = (headers) => send('[]', { type: 'application/json', ...headers });
const site = (pages, others) => ({ 'site.test': moved(pages), ...others });
const sides = (http, https) => ({ 'site.test': { http: routes(http), https: routes(https) } });
const sitemap = (paths) => send(paths.map((path) => `https://site.test${path}`).join('\n'));
const each = (cause, paths = PATHS) => paths.map((path) => `${cause} https://site.test${path}`);
const allowing = (origin) => (request, response) =>
  json(request.headers.origin === origin ? { 'access-control-allow-origin': origin } : {})(
    request,
    response,
  );

async function auditOf(hosts, options) {
  const network = await networkOf(hosts);
  const all = { ...network.options, crawl: true, retries: 0, cache: false, ...options };
  return { ...(await audit(options?.start ?? 'https://site.test/', all)), log: network.log };
}

/** Each row is a site and its breaks. These need no browser, and are tried both with one and without. */
const SEEN_BY_BOTH = {
  'deep links work only on http': [
    sides({ '/': MENU, '*': story }, { '/': MENU }),
    each('missing-on-https'),
  ],
  'one page gives 502 on https': [
    sides({ '/': MENU, '*': story }, { '/': MENU, '/b/': status(502), '*': story }),
    each('missing-on-https', ['/b/']),
  ],
  'most links are gone, and http redirects': [
    site({ '/': MENU, '/a/': story }),
    each('missing-on-https', PATHS.slice(1)),
  ],
  'most of the sitemap is gone': [
    site({ '/': html('shop'), '/sitemap.xml': sitemap(PATHS) }),
    each('missing-on-https'),
  ],
  'all styles and scripts are gone': [
    site({ '/': html(FILES) }),
    each('missing-on-https', ['/a.css', '/a.js']),
  ],
  'the front page comes in place of styles and scripts': [
    site({ '*': html(FILES) }),
    each('missing-on-https', ['/a.css', '/a.js']),
  ],
  'the front page is at every address': [site({ '*': MENU }), each('front-page-everywhere')],
  'every address redirects to the front page': [
    site({ '/': MENU, '*': redirect('/') }),
    each('front-page-everywhere'),
  ],
  'https has a welcome page, and http redirects to it': [
    site({ '/': WELCOME }),
    each('other-site-on-https', ['/']),
  ],
  "https has a neighbour's site": [
    sides({ '*': story }, { '/': send(layout('Neighbour', words('other', 200))) }),
    each('other-site-on-https', ['/']),
  ],
  'https sends the source of a script in place of its page': [
    sides(
      { '/': MENU, '*': story },
      { '/': MENU, '/b/': send('<?php echo 1;', { type: 'application/x-httpd-php' }), '*': story },
    ),
    each('other-site-on-https', ['/b/']),
  ],
  'the certificate has expired': [
    { 'site.test': { ...moved({ '/': MENU }), tls: 'expired' } },
    each('host-without-tls', ['/']),
  ],
  "a sheet's host has the wrong certificate": [
    site(
      { '/': html('<link rel=stylesheet href=//static.site.test/a.css>') },
      { 'static.site.test': { ...bothSides(css('p{}')), tls: 'wrong-host' } },
    ),
    ['host-without-tls https://static.site.test/a.css'],
  ],
  'a redirect leads to an inner host': [
    site({ '/': html(linksTo('/docs')), '/docs': redirect('http://backend:8080/docs/') }),
    each('host-not-passed', ['/docs']),
  ],
  'a redirect leads to an inner port': [
    site({ '/': html(linksTo('/docs')), '/docs': redirect('https://site.test:8080/docs/') }),
    each('inner-port', ['/docs']),
  ],
  'a redirect leads to https on port 80': [
    site({ '/': redirect('https://site.test:80/start') }),
    each('https-on-port-80', ['/']),
  ],
  'https redirects to itself': [site({ '*': toHttps }), each('proxy-loop', ['/'])],
  'http and https redirect to each other': [
    site({ '/': redirect('http://site.test/') }),
    each('redirect-through-http', ['/']),
  ],
  'two pages redirect to each other': [
    site({ '/': html(linksTo('/a')), '/a': redirect('/b'), '/b': redirect('/a') }),
    each('redirect-loop', ['/a']),
  ],

  'a link and a script were dead all along': [
    site({
      '/': html(`${FILES}${linksTo(...PATHS)}`),
      '/a.css': css('p{}'),
      '/a.js': status(404),
      '/d/': status(404),
      '*': story,
    }),
    [],
  ],
  'most links are dead on both sides': [sides({ '/': MENU }, { '/': MENU }), []],
  'http sends every address to the front page': [
    sides(
      { '/': MENU, '/a/': story, '/b/': story, '*': redirect('/') },
      { '/': MENU, '/a/': story, '/b/': story },
    ),
    [],
  ],
  'http has only a signpost, at every address': [
    sides(
      { '*': html('We are now at <a href="https://site.test/">our secure site</a>.') },
      { '/': MENU, '/d/': status(404), '*': story },
    ),
    [],
  ],
  'http has a welcome page, and https the site': [
    sides({ '*': WELCOME }, { '/': MENU, '/d/': status(404), '*': story }),
    [],
  ],
  'http says "not found" with status 200': [
    sides(
      { '/': MENU, '/d/': send('<title>Page not found</title>'), '*': story },
      { '/': MENU, '/d/': status(404), '*': story },
    ),
    [],
  ],
  'a page fails once': [
    sides({ '/': MENU, '*': story }, { '/': MENU, '/b/': inTurn(status(500), story), '*': story }),
    [],
  ],
  'a page loops on both sides': [
    { 'site.test': bothSides(routes({ '/': html(linksTo('/a')), '/a': redirect('/a') })) },
    [],
  ],
  'the front page shows another article each time': [
    {
      'site.test': bothSides((_, response) => story({ url: String(Math.random()) }, response)),
    },
    [],
  ],
  'most pages ask for a login': [site({ '/': MENU, '*': status(401) }), []],
  'every address leads to a login on the front page': [
    site({ '/': MENU, '*': redirect('/', { status: 302 }) }),
    [],
  ],
  'a link redirects to a login for staff': [
    site({ '/': html(linksTo('/admin')), '/admin': redirect('https://login.corp/') }),
    [],
  ],
  'a link redirects to a stranger whose certificate has expired': [
    site(
      { '/': html(linksTo('/out')), '/out': redirect('https://shop.test/') },
      { 'shop.test': { tls: 'expired', https: story } },
    ),
    [],
  ],
  'a static host has its application as the 404 page': [
    site({
      '/': MENU,
      '*': send('<title>App</title><div id=app></div><script>0</script>', { status: 404 }),
    }),
    [],
  ],
};

const SEEN_IN_BROWSER = {
  'a socket is not upgraded': [
    site({ '/': SOCKET, '/live': status(400) }),
    ['socket-not-upgraded wss://site.test/live?sid=***'],
  ],
  'a socket gets a page': [
    site({ '*': html("<script>new WebSocket('wss://site.test/live')</script>") }),
    ['socket-not-upgraded wss://site.test/live'],
  ],
  'a socket has a port of its own, with no TLS': [
    site({ '/': html("<script>new WebSocket('wss://site.test:6001/live')</script>") }),
    ['inner-port wss://site.test:6001/live'],
  ],
  'a socket accepts only the http origin': [
    site({
      '/': html("<script>new WebSocket('wss://site.test/live')</script>"),
      '/live': (request, response) =>
        (request.headers.origin === 'http://site.test' ? acceptSocket : status(403))(
          request,
          response,
        ),
    }),
    ['cors-names-old-origin wss://site.test/live'],
  ],
  'CORS names the http origin': [
    site(
      { '/': FETCH },
      { 'api.site.test': bothSides(json({ 'access-control-allow-origin': 'http://site.test' })) },
    ),
    ['cors-names-old-origin https://api.site.test/items'],
  ],
  "CORS answers only the origins on its list, and a POST's preflight fails": [
    site(
      {
        '/': html(
          "<script>fetch('https://api.test/items', { method: 'POST', headers: { a: 1 } }).catch(() => {})</script>",
        ),
      },
      { 'api.test': moved({ '*': allowing('http://site.test') }) },
    ),
    ['cors-names-old-origin https://api.test/items'],
  ],
  "a <meta> policy names the socket's old port": [
    site({
      '/': html(
        `<meta http-equiv=content-security-policy content="connect-src ws://site.test:8080"><script>new WebSocket('wss://site.test/live')</script>`,
      ),
      '/live': acceptSocket,
    }),
    ['policy-names-old-origin wss://site.test/live'],
  ],
  'a rule against hotlinking names the http origin': [
    site({
      '/': html('<img src=/a.gif>'),
      '/a.gif': (request, response) =>
        (request.headers.referer.startsWith('http://site.test') ? picture : status(403))(
          request,
          response,
        ),
    }),
    each('referrer-names-old-origin', ['/a.gif']),
  ],
  "a stranger's protocol-relative script is only on http": [
    site(
      { '/': html('<script src=//old.test/a.js></script>') },
      { 'old.test': { tls: 'off', http: js('') } },
    ),
    ['stranger-without-https https://old.test/a.js'],
  ],
  "a sheet's picture is only on http": [
    sides(
      {
        '/': html(FILES),
        '/a.css': css('html{background:url(a.gif)}'),
        '/a.js': js(''),
        '/a.gif': picture,
      },
      { '/': html(FILES), '/a.css': css('html{background:url(a.gif)}'), '/a.js': js('') },
    ),
    each('missing-on-https', ['/a.gif']),
  ],
  "a script asks localhost for the site's own API": [
    site({
      '/': html("<script>fetch('http://localhost:3000/items').catch(() => {})</script>"),
      '/items': json(),
    }),
    ['development-address http://localhost:3000/items'],
  ],

  'a socket works, and another is closed at once': [
    site({
      '/': html(
        "<script>new WebSocket('wss://site.test/live'); new WebSocket('wss://site.test/live?b').close()</script>",
      ),
      '/live': acceptSocket,
    }),
    [],
  ],
  'a socket wants a login': [site({ '/': SOCKET, '/live': status(401) }), []],
  "a stranger's socket is refused": [
    site(
      { '/': html("<script>new WebSocket('wss://chat.test/')</script>") },
      { 'chat.test': bothSides(status(400)) },
    ),
    [],
  ],
  'an API answers 401': [
    site({ '/': html("<script>fetch('/me')</script>"), '/me': status(401) }),
    [],
  ],
  'an API allows no origin at all': [
    site({ '/': FETCH }, { 'api.site.test': bothSides(json()) }),
    [],
  ],
  'a policy blocks a tracker on purpose': [
    site(
      {
        '/': html('<script src=https://ads.test/a.js></script>', {
          'content-security-policy': "script-src 'self' http://site.test:8080",
        }),
      },
      { 'ads.test': bothSides(js('')) },
    ),
    [],
  ],
  'a stranger is down on both sides': [
    site({ '/': html('<img src=https://gone.test/a.gif>') }, { 'gone.test': { tls: 'off' } }),
    [],
  ],
  "a stranger's domain is parked on http": [
    site(
      { '/': html('<script src=//gone.test/a.js></script>') },
      { 'gone.test': { tls: 'off', http: story } },
    ),
    [],
  ],
  "a stranger's frame loads something that is only on http": [
    site(
      { '/': html('<iframe src=https://ads.test/></iframe>') },
      {
        'ads.test': bothSides(html('<script src=//old.test/a.js></script>')),
        'old.test': { tls: 'off', http: js('') },
      },
    ),
    [],
  ],
  "a page looks for a program on the visitor's machine, and for a reloader": [
    site({
      '/': html(
        "<script src=http://localhost:35729/livereload.js></script><img src=http://localhost/old.gif><script>fetch('http://127.0.0.1:6463/status').catch(() => {})</script>",
      ),
    }),
    [],
  ],
  'PHP calls a script text/html': [
    site({
      '/': html('<script src=/a.php></script><script src=/b.php></script>'),
      '*': send('var a'),
    }),
    [],
  ],
  'a single-page application has one document and many views': [
    site({
      '*': html(`${linksTo(...PATHS)}<script>document.body.append(location.pathname)</script>`),
    }),
    [],
  ],
};

function testEach(table, options) {
  it.each(Object.entries(table))('%s', async (_, [hosts, expected]) => {
    const { breaks, causes, score } = await auditOf(hosts, options);
    expect(breaks.map(({ cause, url }) => `${cause} ${url}`)).toEqual(expected);
    for (const { cause } of breaks) expect(causes.map(({ id }) => id)).toContain(cause);
    if (expected.length > 0) expect(score ?? 0).toBeLessThan(100);
  });
}

describe('without a browser', () => testEach(SEEN_BY_BOTH, { browser: false }));
describe.skipIf(!hasBrowser)('in a browser', () =>
  testEach({ ...SEEN_BY_BOTH, ...SEEN_IN_BROWSER }),
);

describe.skipIf(!hasBrowser)('a failed request', () => {
  it('is counted, and is not secure in the score, though it is no break', async () => {
    const pages = {
      '/': html(`<img src=/a.gif><img src=/b.gif><img src=/c.gif>${linksTo('/lost')}`),
      '/a.gif': picture,
      '/b.gif': picture,
    };
    expect(await auditOf(site(pages))).toMatchObject({
      score: 75,
      breaks: [],
      otherFailures: [
        { url: 'https://site.test/lost' },
        { url: 'https://site.test/c.gif', context: 'image' },
      ],
    });
  });

  it('is one break, whatever its query and however many pages make it', async () => {
    const page = (request, response) =>
      html(`${request.url} <img src="/a.gif?${Math.random()}">${linksTo('/a/', '/b/')}`)(
        request,
        response,
      );
    const { breaks } = await auditOf(
      sides({ '/a.gif': picture, '*': page }, { '/a.gif': status(404), '*': page }),
    );
    expect(breaks).toMatchObject([
      {
        context: 'image',
        page: 'https://site.test/',
        pageCount: 3,
        happened: 'it answered 404',
        evidence: 'its http form works',
      },
    ]);
  });

  it('is not a break as well if it is a finding', async () => {
    const hosts = site(
      { '/': html('<img src=http://old.test/a.gif>') },
      { 'old.test': { tls: 'off', http: picture } },
    );
    expect(await auditOf(hosts)).toMatchObject({
      findings: [{ kind: 'autoupgraded' }],
      breaks: [],
      otherFailures: [],
    });
  });

  it('is not sent over http with a secret, a header of the user, or another method', async () => {
    const script = "fetch('/a?token=hush'); fetch('/b', { method: 'POST' })";
    const hosts = sides(
      { '*': json() },
      { '/': html(`<img src=/a.gif><script>${script}</script>`) },
    );
    const headers = [{ host: 'site.test', name: 'authorization', value: 'hush' }];
    const { log } = await auditOf(hosts, { headers });
    const plain = log.filter(({ url }) => url.startsWith('http://site.test/'));
    expect(plain.map(({ url }) => url)).toContain('http://site.test/a.gif');
    expect(JSON.stringify(plain)).not.toMatch(/hush|POST/);
  });
});

it('gives a broken page 0 in the score, and names the page that links to it', async () => {
  const hosts = sides({ '/': MENU, '*': story }, { '/': MENU, '/d/': status(404), '*': story });
  expect(await auditOf(hosts, { browser: false })).toMatchObject({
    score: 80,
    breaks: [{ url: 'https://site.test/d/', page: 'https://site.test/' }],
  });
});

it('leaves out a break that is allowed', async () => {
  const hosts = sides({ '/': MENU, '*': story }, { '/': MENU });
  const { breaks } = await auditOf(hosts, { browser: false, allow: ['http://site.test/a/*'] });
  expect(breaks.map(({ url }) => new URL(url).pathname)).toEqual(PATHS.slice(1));
});

it('finds no break on a site that is still on http', async () => {
  const hosts = { 'site.test': { tls: 'off', http: routes({ '/': MENU }) } };
  expect(await auditOf(hosts, { browser: false, start: 'http://site.test/' })).toMatchObject({
    breaks: [],
    otherFailures: PATHS.map((path) => ({ url: `http://site.test${path}` })),
  });
});
