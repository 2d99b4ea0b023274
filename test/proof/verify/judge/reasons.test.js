import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import https from 'node:https';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { startNetwork } from '../../../../lab/network.js';
import {
  ARTICLE,
  article,
  bothSides,
  hang,
  inTurn,
  layout,
  redirect,
  reset,
  routes,
  send,
  status,
  toHttps,
  words,
} from '../../../../lab/replies.js';
import { verify } from '../../../../src/index.js';
import { folderWith } from '../../../support/folders.js';
import { networkOf } from '../../../support/network.js';
import { cli } from '../../../support/programs.js';

const fresh = (build) => (request, response) => build(request)(request, response);
const page = (...parts) => send(layout(...parts));
const typed = (type) => (body, headers) => send(body, { type, ...headers });
const [script, json, image] = ['text/javascript', 'application/json', 'image/png'].map(typed);
const refresh = (url) => send(`<meta http-equiv="refresh" content="0; url=${url}">`);
const stream = (type, chunk, every) => (_, response) => {
  response.writeHead(200, { 'content-type': type });
  const timer = setInterval(() => response.write(chunk()), every);
  response.on('close', () => clearInterval(timer));
};
const chinese = (seed, count) =>
  words(seed, count)
    .replace(/ /g, '')
    .replace(/../g, (pair) =>
      String.fromCharCode(0x4e00 + pair.charCodeAt(0) * 7 + pair.charCodeAt(1)),
    );
const soup = (text) =>
  send(
    `<title>Almanac</title><div>${words('menu', 60).replace(/\w+/g, '<a href=/$&>$&</a>').repeat(8)}</div><div>${text}</div>`,
  );
const webSocket = (request) =>
  request.socket.end(
    'HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n',
  );
const HSTS = { 'strict-transport-security': 'max-age=600' };
const PICTURE = randomBytes(3000);
const LARGE = randomBytes(600_000);
const unmeasured =
  (...parts) =>
  (_, response) =>
    response.writeHead(200, { 'content-type': 'application/pdf' }).end(Buffer.concat(parts));
const HUGE = Buffer.alloc(9 << 20, 'film');
const inRanges = (bytes) => (request, response) => {
  const [, from, to] = /(\d*)-(\d+)/.exec(request.headers.range ?? '') ?? [];
  if (!to) return image(bytes)(request, response);
  const [start, end] = from ? [Number(from), Number(to) + 1] : [bytes.length - to, bytes.length];
  image(bytes.subarray(start, end), {
    status: 206,
    'content-range': `bytes ${start}-${end - 1}/${bytes.length}`,
  })(request, response);
};
const TEXT = words('tides', 300);
const saying = (plain, secure) => ({
  http: page('Tides', `${TEXT} ${plain}`),
  https: page('Tides', `${TEXT} ${secure}`),
});
const counting = (rest = '') =>
  fresh(() => page('Tides', `${TEXT} Read ${Math.floor(Math.random() * 1e9)} times. ${rest}`));
const styled = (sheet) =>
  routes({ '/a': send(`${ARTICLE}<link rel=stylesheet href=s.css>`), ...sheet });
const style = typed('text/css');
const scripted = (code) => bothSides(send(`${ARTICLE}<script>${code}</script>`));
const live = (rest) => fresh(() => json(JSON.stringify({ load: Math.random(), ...rest })));
const BOMB = gzipSync(Buffer.alloc(64 << 20, 'a'));
const FORM = { kind: 'form', endpoint: true };
const PLACEHOLDER = { placeholder: true, path: '/{{ id }}' };

/** The reason, the host, and how the URL is used. */
const CASES = {
  'the same page': ['same-content', bothSides(article)],
  'nonces, clocks and adverts': [
    'same-content',
    bothSides(
      fresh(() =>
        page(
          'Tides',
          `${words(1, 200)} at ${new Date(Math.random() * 1e7).toISOString()}`,
          `<script nonce=${randomUUID()}></script><div class=ad>${words(Math.random(), 80)}</div>`,
        ),
      ),
    ),
  ],
  'a page that names its own scheme': [
    'same-content',
    { http: page('A', 'at http://x.test/'), https: page('A', 'at https://x.test/') },
  ],
  'different compression': [
    'same-content',
    {
      http: send(gzipSync(ARTICLE), { 'content-encoding': 'gzip' }),
      https: send(brotliCompressSync(ARTICLE), { 'content-encoding': 'br' }),
    },
  ],
  'Chinese with an advert': [
    'same-content',
    bothSides(fresh(() => page('潮汐', chinese(1, 300) + chinese(Math.random(), 10)))),
  ],
  'an unmarked advert on a short page': [
    'same-content',
    bothSides(fresh(() => soup(`${words(1, 15)}<div>${words(Math.random(), 20)}</div>`))),
  ],
  'a script with a time stamp': [
    'same-content',
    bothSides(
      fresh(() =>
        script(
          `/* built ${randomUUID()} */\nvar t = ${Date.now() + Math.floor(Math.random() * 1e6)};`,
        ),
      ),
    ),
  ],
  'JSON in another order': [
    'same-content',
    {
      http: json('{"a":1,"b":2,"requestId":"x"}'),
      https: json('{ "requestId": "y", "b": 2, "a": 1 }'),
    },
  ],
  'a large file': ['same-content', bothSides(image(LARGE))],
  'an endless stream': [
    'same-content',
    bothSides(stream('audio/mpeg', () => Buffer.alloc(65_536), 2)),
  ],
  'an event stream': [
    'same-content',
    bothSides(stream('text/event-stream', () => 'data: hello\n\n', 50)),
  ],
  'a zip bomb': ['similar-content', bothSides(script(BOMB, { 'content-encoding': 'gzip' }))],
  'a WebSocket': ['same-content', bothSides(webSocket), { scheme: 'ws' }],
  'a passing reset': ['same-content', { http: article, https: inTurn(reset, article) }],
  'a cookie check': [
    'same-content',
    bothSides(
      fresh(({ headers, url }) =>
        headers.cookie === 'seen=1'
          ? article
          : redirect(url, { 'set-cookie': 'seen=1; Expires=Fri, 01 Jan 2100 00:00:00 GMT' }),
      ),
    ),
  ],
  'a twin that upgrades its own requests': [
    'same-content',
    bothSides(
      send(`${ARTICLE}<script src="http://x.test/"></script>`, {
        'content-security-policy': 'upgrade-insecure-requests',
      }),
    ),
  ],
  'a twin with only an insecure icon and image': [
    'same-content',
    bothSides(send(`${ARTICLE}<link rel=icon href="http://x.test/"><img src="http://x.test/">`)),
  ],
  'a redirect to the twin': ['redirects-to-twin', { http: toHttps, https: article }],
  'a redirect to a twin behind a wall': [
    'redirects-to-twin',
    { http: toHttps, https: status(403) },
  ],
  'a refresh to the twin': [
    'redirects-to-twin',
    bothSides(fresh(({ headers, url }) => refresh(`https://${headers.host}${url}`))),
  ],
  'both sides moved to one place': [
    'same-destination',
    bothSides(redirect('https://target.test/new')),
  ],
  'http that is gone': ['only-https-works', { http: reset, https: routes({ '/a': article }) }],
  'http that is gone, on a site with soft 404s': [
    'only-https-works',
    { https: routes({ '/a': article, '*': page('Lost', 'Nothing here') }) },
  ],
  'a form that wants POST': ['same-refusal', bothSides(status(405, { allow: 'POST' })), FORM],
  'an API that wants a key': ['same-refusal', bothSides(json('{"error":"key"}', { status: 401 }))],
  'a form that hides from GET, with HSTS': [
    'hsts',
    { http: status(404), https: status(404, HSTS) },
    FORM,
  ],
  'a placeholder on a host that redirects': [
    'host-redirects',
    { http: toHttps, https: article },
    PLACEHOLDER,
  ],
  'a placeholder on a host with HSTS': [
    'hsts',
    { http: article, https: send(ARTICLE, HSTS) },
    PLACEHOLDER,
  ],

  'no TLS': ['no-tls', { tls: 'off', ...bothSides(article) }],
  'a port that speaks no TLS': ['no-tls', bothSides(article), { port: ':8080' }],
  'an expired certificate': [
    'cert-expired',
    { tls: 'expired', ...bothSides(article) },
    {},
    { detail: '2024-03-01' },
  ],
  'a certificate from the future': [
    'cert-not-yet-valid',
    { tls: 'not-yet-valid', ...bothSides(article) },
  ],
  "another host's certificate": [
    'cert-wrong-host',
    { tls: 'wrong-host', ...bothSides(article) },
    {},
    { detail: 'hosting.test' },
  ],
  'a self-signed certificate': ['cert-self-signed', { tls: 'self-signed', ...bothSides(article) }],
  'an unknown authority': ['cert-untrusted', { tls: 'unknown-root', ...bothSides(article) }],
  'a missing twin': ['https-not-found', { http: article }],
  'a twin that refuses': ['https-refuses', { http: article, https: status(403) }],
  'a loop': ['https-broken-redirect', { http: article, https: redirect('/a') }],
  'a redirect to a file': [
    'https-broken-redirect',
    { http: article, https: redirect('file:///a') },
  ],
  'a twin that passes through http': [
    'redirects-through-http',
    { http: redirect('https://target.test/new'), https: redirect('http://target.test/') },
  ],
  'a twin that refreshes to http': [
    'redirects-through-http',
    { http: article, https: refresh('http://target.test/') },
  ],
  'another article under the same title': [
    'different-content',
    { http: article, https: page('Tide tables', words('other', 300)) },
  ],
  'another article in Chinese': [
    'different-content',
    { http: page('潮汐', chinese(1, 200)), https: page('潮汐', chinese(2, 200)) },
  ],
  'a login page': [
    'different-content',
    { http: page('Kurz', words(1, 12)), https: page('Anmelden', 'Name Kennwort') },
  ],
  'another picture': [
    'different-content',
    { http: image(PICTURE), https: image(randomBytes(3000)) },
  ],
  'a longer file with the same start': [
    'different-content',
    { http: image(LARGE), https: image(Buffer.concat([LARGE, PICTURE])) },
  ],
  'a page for a script': ['different-content', { http: script('var a'), https: article }],
  'a page for a WebSocket': [
    'different-content',
    { http: webSocket, https: send('') },
    { scheme: 'ws' },
  ],
  'a move to another address': [
    'no-tls',
    { tls: 'off', http: redirect('https://target.test/new') },
    {},
    { suggestion: 'https://target.test/new' },
  ],

  'a short text in a large unmarked template': [
    'similar-content',
    { http: soup(words(1, 15)), https: soup(words(2, 15)) },
  ],
  'another short text beside an unmarked advert': [
    'similar-content',
    {
      http: fresh(() => soup(`${words(1, 15)} ${words(Math.random(), 20)}`)),
      https: fresh(() => soup(`${words(2, 15)} ${words(Math.random(), 20)}`)),
    },
  ],
  'a few other words in a plain-text template': [
    'similar-content',
    {
      http: send(`<title>A</title>${words(0, 300)} ${words(1, 8)}`),
      https: send(`<title>A</title>${words(0, 300)} nichts da`),
    },
  ],
  'a large file of unknown length with another end': [
    'different-content',
    { http: unmeasured(LARGE, PICTURE), https: unmeasured(LARGE, randomBytes(3000)) },
  ],
  'a file past the cap': ['same-content', bothSides(inRanges(HUGE))],
  'one with another end': [
    'different-content',
    { http: inRanges(HUGE), https: inRanges(Buffer.concat([HUGE.subarray(0, -3000), PICTURE])) },
  ],
  'one that is not served in ranges': ['similar-content', bothSides(image(HUGE))],

  'another price': [
    'similar-content',
    saying('It costs $18 now.', 'It costs €18 now.'),
    {},
    { detail: 'http has "It costs $18 now." where https has "It costs €18 now."' },
  ],
  'another price beside a counter': [
    'similar-content',
    { http: counting('$18'), https: counting('$12') },
  ],
  'a paragraph more beside a counter': [
    'similar-content',
    { http: counting(), https: counting('<p>Sold out') },
  ],
  'another opening hour': ['similar-content', saying('from 18:30', 'from 19:30')],
  'another checksum': ['similar-content', saying('a1'.repeat(20), 'b2'.repeat(20))],
  'another picture in a page': [
    'similar-content',
    saying('<img src=//old.x.test/a.png>', '<img src=//new.x.test/a.png>'),
  ],
  'another text in a wrapper that is named like boilerplate': [
    'similar-content',
    {
      http: send(`<div class=sidebar><p>${TEXT} 1</div>${words(1, 99)}`),
      https: send(`<div class=sidebar><p>${TEXT} 2</div>${words(1, 99)}`),
    },
  ],
  'a clock': ['same-content', saying('at 10:15:02', 'at 11:40:59')],
  "a picture on its host's secure alias": [
    'same-content',
    saying('<img src=http://1.x.test/a?s=9>', '<img src=https://secure.x.test/a?s=9>'),
  ],
  'a counter that a cache has frozen on one side': [
    'same-content',
    { http: page('Tides', `${TEXT} Read 7 times.`), https: counting() },
  ],
  'other boilerplate': [
    'same-content',
    { http: page('A', TEXT, '<aside>Buy</aside>'), https: page('A', TEXT, '<aside>Sell</aside>') },
  ],
  'a live field': ['same-content', bothSides(live({ price: 18 }))],
  'another field beside it': [
    'similar-content',
    { http: live({ price: 18 }), https: live({ price: 12 }) },
    {},
    { detail: 'at $.price, http has "18" where https has "12"' },
  ],
  'another long id': [
    'similar-content',
    { http: json('[90071992547409931]'), https: json('[90071992547409932]') },
  ],

  'a style sheet that only http has': [
    'twin-lacks-part',
    { http: styled({ '/s.css': style('p{}') }), https: styled({ '*': article }) },
  ],
  'one that neither side has': ['same-content', bothSides(styled())],
  'one that imports mixed content at a remove': [
    'twin-has-mixed-content',
    bothSides(
      styled({
        '/s.css': style('@import "t.css";'),
        '/t.css': style('@font-face{src:url(http://x.test/)}'),
      }),
    ),
  ],
  'a script that goes back to http': [
    'twin-returns-to-http',
    scripted('onload = () => { location.href = "http:" + location.href.slice(6) }'),
  ],
  'one that goes there on a click': [
    'same-content',
    scripted('function go() { location.href = "http://x.test/" }'),
  ],
  'a playlist of http media': [
    'twin-has-mixed-content',
    bothSides(typed('audio/x-mpegurl')('#EXTM3U\nhttp://x.test/1.ts')),
  ],
  'an empty shell with another script': [
    'similar-content',
    {
      http: send('<title>A</title><script src=/a.js></script>'),
      https: send('<title>A</title><script src=/b.js></script>'),
    },
  ],
  'another release of a script': [
    'similar-content',
    { http: script(`${words(1, 500)} "1.2"`), https: script(`${words(1, 500)} "1.3"`) },
  ],
  'a style sheet under the wrong type': [
    'similar-content',
    { http: typed('text/css')('p{}'), https: typed('text/plain')('p{}') },
  ],
  'a live stream': [
    'similar-content',
    bothSides(stream('audio/mpeg', () => randomBytes(65_536), 2)),
  ],
  'a twin without CORS': [
    'twin-lacks-cors',
    { http: json('{}', { 'access-control-allow-origin': '*' }), https: json('{}') },
  ],
  'a twin whose script is blocked': [
    'twin-has-mixed-content',
    bothSides(send(`${ARTICLE}<script src="http://x.test/"></script>`)),
  ],
  'a missing intermediate': [
    'cert-missing-intermediate',
    { tls: 'no-intermediate', ...bothSides(article) },
  ],
  'a twin that hangs': ['timeout', { http: article, https: hang }],
  'a twin that stalls half way': [
    'timeout',
    {
      http: article,
      https: (_, response) => response.writeHead(200, { 'content-type': 'text/html' }).write('<p>'),
    },
  ],
  'http that hangs': ['timeout', { http: hang, https: article }],
  'an overloaded twin': ['server-error', { http: article, https: status(503) }],
  'a twin that asks for an hour': [
    'rate-limited',
    { http: article, https: status(429, { 'retry-after': '3600' }) },
  ],
  'a wall on both sides': ['access-denied', bothSides(status(403))],
  'a form behind a wall': ['endpoint-unproved', bothSides(status(403)), FORM],
  'a catch-all': ['catch-all', { http: reset, https: page('Parked', words(3, 80)) }],
  'a catch-all that makes pages up': [
    'catch-all',
    { http: reset, https: fresh(({ url }) => page(`Buy ${url}`, words(url, 80))) },
  ],
  'a twin that only leads home': [
    'catch-all',
    { https: routes({ '/a': redirect('/'), '/': article }) },
  ],
  'a placeholder on a host that only serves the same': [
    'host-unproved',
    bothSides(article),
    PLACEHOLDER,
  ],
  'a placeholder on a host that turns HSTS off': [
    'host-unproved',
    { http: article, https: send(ARTICLE, { 'strict-transport-security': 'max-age=0' }) },
    PLACEHOLDER,
  ],

  'a page that is gone': ['gone', {}],
  'a redirect to a twin that is gone': ['gone', { http: toHttps }],
  'a host that answers nothing': ['unreachable', { tls: 'off', http: reset }],
  'a redirect to a broken twin': [
    'redirects-to-broken-twin',
    { tls: 'expired', http: toHttps, https: article },
  ],
};

const names = Object.keys(CASES);
let network;
let findings;

beforeAll(async () => {
  const hosts = Object.fromEntries(names.map((name, index) => [`h${index}.test`, CASES[name][1]]));
  network = await startNetwork({ ...hosts, 'target.test': { http: toHttps, https: article } });
  const targets = names.map((name, index) => {
    const { scheme = 'http', port = '', path = '/a', ...use } = CASES[name][2] ?? {};
    return {
      url: `${scheme}://h${index}.test${port}${path}`,
      kind: 'link',
      context: 'a[href]',
      ...use,
    };
  });
  ({ findings } = await verify(targets, { ...network.options, timeout: 3000, retries: 1 }));
});
afterAll(() => network.close());

it.each(names.map((name, index) => [name, CASES[name][0], index]))(
  '%s: %s',
  (name, reason, index) => {
    expect(findings[index]).toMatchObject({ reason, ...CASES[name][3] });
  },
);

it('sends nothing but GET', () => {
  expect(new Set(network.log.map(({ method }) => method))).toEqual(new Set(['GET']));
});

it("asks once for a style sheet that a site's pages share", async () => {
  const site = await networkOf({ 'a.test': bothSides(styled({ '/s.css': style('p{}') })) });
  await verify(['http://a.test/a?1', 'http://a.test/a?2'], site.options);
  expect(site.log.filter(({ url }) => url.endsWith('.css'))).toHaveLength(1);
});

it('judges large pages on another thread, and alike', async () => {
  const long = (price) => page('Tides', `${words(1, 20_000)} ${price}`);
  const site = await networkOf({
    'a.test': { http: long(18), https: routes({ '/same': long(18), '*': long(12) }) },
  });
  const cwd = folderWith({ 'a.txt': 'http://a.test/same http://a.test/stale' });
  const { stdout, stderr } = await cli(
    ['a.txt', '--debug', '--format', 'json', ...site.flags],
    cwd,
  );
  expect(JSON.parse(stdout).findings).toMatchObject([
    { reason: 'same-content' },
    { reason: 'similar-content' },
  ]);
  expect(stderr).not.toContain('worker failed');
});

it('names TLS below 1.2', async () => {
  const { key, cert } = await network.authority.certify('h0.test');
  const old = https.createServer(
    { key, cert, minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' },
    article,
  );
  await once(old.listen(0, '127.0.0.1'), 'listening');
  const connectTo = [`:443:127.0.0.1:${old.address().port}`, ...network.options.connectTo];
  const report = await verify(['http://h0.test/'], { ...network.options, connectTo });
  old.close();
  expect(report.findings).toMatchObject([{ verdict: 'http-only', reason: 'tls-too-old' }]);
});
