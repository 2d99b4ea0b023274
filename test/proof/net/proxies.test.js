import http from 'node:http';
import { createSecureServer } from 'node:http2';
import net from 'node:net';
import { describe, expect, it } from 'vitest';
import {
  article,
  layout,
  redirect,
  reset,
  routes,
  send,
  status,
  words,
} from '../../../lab/replies.js';
import { settle } from '../../../src/proof/verify/settings.js';
import { giveVerdicts } from '../../../src/proof/verify/verdicts.js';
import { listen, networkOf } from '../../support/network.js';

const BLOCK_PAGE = send(layout('This site is blocked', words('blocked', 80)));
const toHttps = redirect('https://a.test/a');
const GRANTED = 'HTTP/1.1 200 OK\r\n\r\n';

/** The finding for http://a.test/a behind a proxy that answers plain requests with `plain`. Its twin speaks HTTP/2. */
async function behindProxy({ plain, twin = routes({ '/a': article }), onConnect }) {
  const network = await networkOf({ 'login.test': { https: routes({ '/in': BLOCK_PAGE }) } });
  const twinPort = await listen(
    createSecureServer(await network.authority.certify('a.test'), twin),
  );
  const proxy = http.createServer(plain).on('connect', (request, client) => {
    client.on('error', () => {});
    if (onConnect) return onConnect(client);
    const port = request.url === 'a.test:443' ? twinPort : network.httpsPort;
    const target = net.connect(port, '127.0.0.1', () => client.write(GRANTED));
    client.pipe(target.on('error', () => {})).pipe(client);
  });
  const address = `127.0.0.1:${await listen(proxy)}`;
  const lookup = () =>
    Promise.reject(Object.assign(new Error('no such name'), { code: 'ENOTFOUND' }));
  const finding = { url: 'http://a.test/a', kind: 'link', context: 'url' };
  const options = { cacert: network.options.cacert, retries: 0 };
  await giveVerdicts(
    [finding],
    settle(options, { env: { http_proxy: address, https_proxy: address }, lookup }),
  );
  return finding;
}

describe.each([
  ['works', routes({ '/a': article })],
  ['is gone', status(404)],
])("a proxy's own answer decides nothing about a URL whose twin %s", (state, twin) => {
  it.each([
    ...[400, 401, 403, 404, 407, 410, 426, 451, 502, 503, 511].map((code) => [code, status(code)]),
    ["Squid's refusal", status(403, { 'x-squid-error': 'ERR_ACCESS_DENIED 0' })],
    [
      'a page for a name that it did not find',
      send('<title>a.test</title>This domain is for sale'),
    ],
    ['a redirect to a page that is missing', redirect('https://login.test/missing')],
    ['a redirect to a login with a bad certificate', redirect('https://nameless.test/')],
    ['a loop', redirect('http://a.test/a')],
    ['a hang-up', reset],
    // Where the twin is gone, that is the reason, and it is the host's own word.
    ...(state === 'works'
      ? [
          ['a block page', BLOCK_PAGE],
          ['an empty answer', send('', { status: 204 })],
          ['a redirect to a login', redirect('https://login.test/in')],
        ]
      : []),
  ])('%s', async (_, plain) => {
    const finding = await behindProxy({ plain, twin });
    expect(finding.verdict).toBe('unsure');
    expect(finding.suggestion).toBeUndefined();
  });
});

it.each([
  ...[403, 404, 407, 502].map((code) => [`refused with ${code}`, `HTTP/1.1 ${code} No\r\n\r\n`]),
  ['redirected', 'HTTP/1.1 302 Found\r\nLocation: http://login.test/\r\n\r\n'],
  ['not answered', ''],
  ['granted and cut', GRANTED],
])('a tunnel that is %s says nothing of the twin', async (_, reply) => {
  const finding = await behindProxy({ plain: toHttps, onConnect: (client) => client.end(reply) });
  expect(finding).toMatchObject({
    reason: 'network-error',
    detail: expect.stringContaining('proxy'),
  });
});

it.each([
  ['same-content', article, undefined],
  ['redirects-to-twin', toHttps, undefined],
  ['https-not-found', article, status(404)],
  ['gone', toHttps, status(404)],
])('what the twin bears out still counts: %s', async (reason, plain, twin) => {
  expect(await behindProxy({ plain, twin })).toMatchObject({ reason });
});

it("a script that only http may serve is not cleared by a proxy's refusal", async () => {
  const page = send(layout('Tides', words('tides', 99), '<script src="/a.js"></script>'));
  const plain = (request, response) =>
    (request.url.endsWith('.js') ? status(403) : page)(request, response);
  expect(await behindProxy({ plain, twin: routes({ '/a': page }) })).toMatchObject({
    reason: 'network-error',
  });
});

it.each([
  ['Squid', status(403, { 'x-squid-error': 'ERR_ACCESS_DENIED 0' })],
  ['Tinyproxy', status(403, { server: 'tinyproxy/1.11.1' })],
  ['Proxy-Status', status(404, { 'proxy-status': 'gate; error=destination_not_found' })],
  ['a login that fails', redirect('https://login.test/')],
])('a proxy that nobody named is known by %s', async (_, http) => {
  const { options } = await networkOf({
    'a.test': { http, https: routes({ '/a': article }) },
    'login.test': { tls: 'self-signed' },
  });
  const finding = { url: 'http://a.test/a', kind: 'link', context: 'url' };
  await giveVerdicts([finding], settle({ ...options, retries: 0 }, { env: {} }));
  expect(finding.verdict).toBe('unsure');
});
