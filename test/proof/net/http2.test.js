import { constants, createSecureServer } from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { frameServer } from '../../../lab/frames.js';
import { ARTICLE, article, hang, inTurn, redirect, routes, send } from '../../../lab/replies.js';
import { audit, fix, verify } from '../../../src/index.js';
import { check } from '../../../src/live-site/check/run.js';
import { FieldCounter } from '../../../src/proof/net/wire/field-counter.js';
import { folderWith } from '../../support/folders.js';
import { listen, networkOf } from '../../support/network.js';
import { cli } from '../../support/programs.js';

const {
  NGHTTP2_NO_ERROR: NO_ERROR,
  NGHTTP2_INTERNAL_ERROR: INTERNAL,
  NGHTTP2_CANCEL: CANCEL,
} = constants;
const { NGHTTP2_REFUSED_STREAM: REFUSED, NGHTTP2_HTTP_1_1_REQUIRED: NEEDS_HTTP1 } = constants;
const pages = (count) => Array.from({ length: count }, (_, index) => `http://a.test/${index}`);

/** a.test, whose https side is the server that `serve` makes. */
async function hostWith(serve, http = article) {
  const network = await networkOf({ 'a.test': { http } });
  const server = serve(await network.authority.certify('a.test'));
  const connectTo = [`a.test:443:127.0.0.1:${await listen(server)}`, ...network.options.connectTo];
  const options = { ...network.options, connectTo, retries: 0 };
  const reasons = async (urls, more) =>
    (await verify(urls, { ...options, ...more })).findings.map(({ reason }) => reason);
  return { server, options, reasons };
}
const withFrames = (onRequest, more) => hostWith((keys) => frameServer(keys, onRequest, more));
const withListener = (listener, http) =>
  hostWith((keys) => createSecureServer(keys, listener), http);

it('a style sheet with no stated length is copied, since its stream has a marked end', async () => {
  const sheet = (_, response) => {
    response.writeHead(200, { 'content-type': 'text/css' }).write('a { color: red }');
    response.end();
  };
  const { options } = await withListener(
    routes({ '/new.css': sheet }),
    routes({ '/a.css': redirect('https://a.test/new.css') }),
  );
  const cwd = folderWith({ 'a.html': '<link rel="stylesheet" href="http://a.test/a.css">' });
  const { findings } = await fix('a.html', { ...options, cwd, copyTo: 'c', copyUrl: '/c/' });
  expect(findings).toMatchObject([{ remedy: 'copy', rewritten: true }]);
});

describe('a reply that is not whole proves nothing', () => {
  // The whole page has come each time, so only the missing end tells.
  const begun = (stream) => stream.head().data(ARTICLE);
  it.each([
    ['a reset before the head', (stream) => stream.reset(INTERNAL), 'unreadable-reply'],
    [
      'a reset with no error before the head',
      (stream) => stream.reset(NO_ERROR),
      'unreadable-reply',
    ],
    ['a stream that is always refused', (stream) => stream.reset(REFUSED), 'unreadable-reply'],
    ['GOAWAY to every request', (stream) => stream.goaway(NO_ERROR, false), 'unreadable-reply'],
    ['GOAWAY with an error', (stream) => stream.goaway(INTERNAL, true), 'unreadable-reply'],
    ['a hang-up before the head', (stream) => stream.hangUp(), 'unreadable-reply'],
    [
      'bytes that are no frames',
      (_, socket) => socket.write(`HTTP/1.1 200 OK\r\n\r\n${ARTICLE}`),
      'timeout',
    ],
    ['a reset in the body', (stream) => begun(stream).reset(INTERNAL), 'unreadable-reply'],
    [
      'a reset with no error in the body',
      (stream) => begun(stream).reset(NO_ERROR),
      'unreadable-reply',
    ],
    ['a cancelled body', (stream) => begun(stream).reset(CANCEL), 'unreadable-reply'],
    ['a hang-up in the body', (stream) => begun(stream).hangUp(), 'unreadable-reply'],
    [
      'GOAWAY and a hang-up in the body',
      (stream) => begun(stream).goaway(NO_ERROR, true).hangUp(),
      'unreadable-reply',
    ],
    [
      'less than its length',
      (stream) => stream.article(['content-length', '99999']),
      'unreadable-reply',
    ],
    [
      'two locations',
      (stream) => stream.article(['location', '/a'], ['location', '/b']),
      'unreadable-reply',
    ],
    ['silence', hang, 'timeout'],
    ['a body that stalls', begun, 'timeout'],
  ])('%s', async (_, onRequest, reason) => {
    const { reasons } = await withFrames(onRequest);
    expect(await reasons(pages(4), { timeout: reason === 'timeout' ? 500 : 10_000 })).toEqual(
      Array(4).fill(reason),
    );
  });
});

describe('what the server did not begin on is asked again, even with no retries', () => {
  const after = (turns, then) => (stream) =>
    stream.turn < turns ? stream.article() : then(stream);
  it.each([
    [
      'GOAWAY with each answer',
      (stream) => stream.turn === 0 && stream.goaway(NO_ERROR, true).article(),
    ],
    [
      'GOAWAY in place of the third answer',
      after(2, (stream) => stream.turn === 2 && stream.goaway(NO_ERROR, false)),
    ],
    ['a refusal of all but two streams', after(2, (stream) => stream.reset(REFUSED))],
    ['a hang-up in place of the third answer', after(2, (stream) => stream.hangUp())],
    ['a reset after the end', (stream) => stream.article().reset(NO_ERROR)],
  ])('%s', async (_, onRequest) => {
    const { reasons } = await withFrames(onRequest);
    expect(await reasons(pages(12))).toEqual(Array(12).fill('same-content'));
  });

  it('a limit of one stream', async () => {
    const busy = new Set();
    const oneByOne = async (stream, socket) => {
      if (busy.has(socket)) return stream.reset(REFUSED);
      busy.add(socket);
      await sleep(20);
      busy.delete(socket);
      stream.article();
    };
    const { reasons } = await withFrames(oneByOne, { mostStreams: 1 });
    expect(await reasons(pages(12))).toEqual(Array(12).fill('same-content'));
  });

  it.each([
    ['in a reset', (stream) => stream.reset(NEEDS_HTTP1)],
    ['in GOAWAY', (stream) => stream.goaway(NEEDS_HTTP1, false)],
  ])('a demand for HTTP/1.1 %s', async (_, onRequest) => {
    const onHttp1 = (socket) =>
      socket.once('data', () =>
        socket.end(`HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n${ARTICLE}`),
      );
    const { reasons } = await withFrames(onRequest, { onHttp1 });
    expect(await reasons(pages(5))).toEqual(Array(5).fill('same-content'));
  });
});

it('a retry after a time-out takes a new connection', async () => {
  let dead;
  const { reasons } = await withFrames((stream, socket) => {
    dead ??= socket;
    if (socket !== dead) stream.article();
  });
  expect(await reasons(pages(1), { timeout: 1000, retries: 1 })).toEqual(['same-content']);
});

it('a reset is retried', async () => {
  const { reasons } = await withFrames(
    inTurn(
      (stream) => stream.reset(INTERNAL),
      (stream) => stream.article(),
    ),
  );
  expect(await reasons(pages(1), { retries: 1 })).toEqual(['same-content']);
});

it('one connection carries a host, within its limit', async () => {
  const sessions = new Set();
  let busy = 0;
  let most = 0;
  const counting = async (request, response) => {
    sessions.add(request.stream.session);
    most = Math.max(most, ++busy);
    await sleep(30);
    busy--;
    article(request, response);
  };
  const { reasons } = await withListener(counting);
  expect(await reasons(pages(30), { perHost: 4 })).toEqual(Array(30).fill('same-content'));
  expect(most).toBeGreaterThan(1);
  expect(most).toBeLessThanOrEqual(4);
  expect(sessions.size).toBe(1);
});

it("redirects, cookies, compression, many headers and the user's headers work", async () => {
  const many = Object.fromEntries(
    Array.from({ length: 300 }, (_, index) => [`x-${index}`, 'x'.repeat(index + 1)]),
  );
  let seen;
  const landing = (request, response) => {
    seen = request.headers;
    response.writeEarlyHints({ link: '</a.css>; rel=preload; as=style' });
    send(gzipSync(ARTICLE), { 'content-encoding': 'gzip', ...many })(request, response);
  };
  const { reasons } = await withListener(
    routes({ '/0': redirect('/b?c', { 'set-cookie': ['a=1', 'b=2'] }), '/b': landing }),
  );
  const headers = [
    { host: 'a.test', name: 'X-Key', value: '1' },
    { host: 'a.test', name: 'Connection', value: 'close' },
  ];
  expect(await reasons(pages(1), { headers })).toEqual(['same-content']);
  expect(seen).toMatchObject({
    ':authority': 'a.test',
    ':path': '/b?c',
    cookie: 'a=1; b=2',
    'x-key': '1',
  });
});

it('a body with no end is cut at the cap, and the connection goes on', async () => {
  const endless = (_, response) => {
    const more = () => response.write(Buffer.alloc(1 << 20), (error) => error || more());
    response.writeHead(200, { 'content-type': 'application/zip' });
    more();
  };
  const listener = routes({ '/0': endless, '*': article });
  const { reasons } = await withListener(listener, listener);
  expect(await reasons(pages(3), { perHost: 1 })).toEqual([
    'similar-content',
    'same-content',
    'same-content',
  ]);
});

it('a redirect to a private address is not followed', async () => {
  const { reasons } = await withListener(redirect('https://127.0.0.1/'));
  expect(await reasons(pages(1))).toEqual(['private-address']);
});

it('a WebSocket is opened over HTTP/1.1', async () => {
  const accept = ({ socket }) =>
    socket.end('HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\n\r\n');
  const onHttp1 = (socket) => socket.once('data', () => accept({ socket }));
  const { reasons } = await hostWith((keys) => frameServer(keys, hang, { onHttp1 }), accept);
  expect(await reasons(['ws://a.test/'])).toEqual(['same-content']);
});

it('`check` still sees that old TLS is accepted', async () => {
  const old = { minVersion: 'TLSv1', ciphers: 'ECDHE+AESGCM:ECDHE:@SECLEVEL=0' };
  const { options } = await hostWith((keys) => createSecureServer({ ...keys, ...old }, article));
  const { checks } = await check('https://a.test/', options);
  expect(checks.find(({ id }) => id === 'tls').message).toBe('TLS below 1.2 is still accepted');
});

it('an audit reads pages', async () => {
  const { options } = await withListener(send('<script src="http://a.test/a.js"></script>'));
  const { findings } = await audit(['https://a.test/'], { ...options, browser: false });
  expect(findings).toMatchObject([{ url: 'http://a.test/a.js' }]);
});

it('the command ends although the server keeps its connection after GOAWAY', async () => {
  const keepOpen = (keys) =>
    frameServer({ ...keys, allowHalfOpen: true }, (stream) =>
      stream.goaway(NO_ERROR, true).article(),
    );
  const { options } = await hostWith(keepOpen);
  const flags = [
    '--cacert',
    options.cacert,
    ...options.connectTo.flatMap((rule) => ['--connect-to', rule]),
  ];
  const { code, stdout } = await cli(
    ['a.md', '--no-cache', ...flags],
    folderWith({ 'a.md': '[a](http://a.test/)' }),
  );
  expect(stdout).toMatch(/Rewritten +1 URL, in 1 file/);
  expect(code).toBe(0);
});

it('header fields are counted however the frames are split', () => {
  // A table size, an index, and two literals (RFC 7541 §6): one with an indexed name, one whose value is 130 bytes long.
  const block = `3fe11f885f01610001787f03${'61'.repeat(130)}`;
  const frame = (type, flags, payload) =>
    `${(payload.length / 2).toString(16).padStart(6, '0')}${type}${flags}00000003${payload}`;
  const paddedWithPriority = frame('01', '28', `020000000010${block.slice(0, 10)}0000`);
  const data = frame('00', '00', frame('01', '04', '88'));
  const bytes = Buffer.from(
    paddedWithPriority + frame('09', '04', block.slice(10)) + data + frame('01', '05', '8888'),
    'hex',
  );
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: bytes.length - 1 })), (cuts) => {
      const seen = [];
      const counter = new FieldCounter((id, count) => seen.push(`${count} in ${id}`));
      const edges = [0, ...cuts.sort((a, b) => a - b)];
      for (const [index, start] of edges.entries())
        counter.push(bytes.subarray(start, edges[index + 1]));
      expect(seen).toEqual(['3 in 3', '2 in 3']);
    }),
  );
});
