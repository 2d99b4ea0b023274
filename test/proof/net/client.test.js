import http from 'node:http';
import net from 'node:net';
import { describe, expect, it } from 'vitest';
import {
  article,
  bothSides,
  hang,
  inTurn,
  redirect,
  routes,
  status,
} from '../../../lab/replies.js';
import { verify } from '../../../src/index.js';
import { Failure } from '../../../src/proof/net/answers/observation.js';
import { Router } from '../../../src/proof/net/routes/router.js';
import { settle } from '../../../src/proof/verify/settings.js';
import { giveVerdicts } from '../../../src/proof/verify/verdicts.js';
import { folderWith } from '../../support/folders.js';
import { freePort, listen, networkOf } from '../../support/network.js';
import { cliReport } from '../../support/programs.js';

const pagesOf = (host, count) =>
  Array.from({ length: count }, (_, index) => `http://${host}/${index}`);
const reasonsOf = ({ findings }) => findings.map(({ reason }) => reason);
const urlsOf = ({ log }) => log.map(({ url }) => url).sort();

async function verifyIn(surroundings, urls, options) {
  const findings = urls.map((url) => ({ url, kind: 'link', context: 'url' }));
  const problems = await giveVerdicts(
    findings,
    settle({ cache: false, ...options }, { env: {}, ...surroundings }),
  );
  return { findings, problems };
}

describe('a good client', () => {
  it('asks each side of a URL once, and says who it is', async () => {
    const network = await networkOf({
      'a.test': { http: redirect('https://a.test/x'), https: article },
    });
    await verify(['http://a.test/x', 'http://A.test:80/x#part'], network.options);
    expect(urlsOf(network)).toEqual(['http://a.test/x', 'https://a.test/x']);
    expect(network.log[0].headers).toMatchObject({
      'user-agent': expect.stringMatching(/^try-https\/\d/),
      accept: expect.stringContaining('text/html'),
    });
  });

  it('keeps to its limits, reuses connections, and does not count the queue toward the time-out', async () => {
    const hosts = ['a.test', 'b.test', 'c.test'];
    const network = await networkOf(
      Object.fromEntries(hosts.map((host) => [host, { delay: 50, ...bothSides(article) }])),
    );
    const report = await verify(
      hosts.flatMap((host) => pagesOf(host, 40)),
      { ...network.options, perHost: 2, concurrency: 5, timeout: 1500, retries: 0 },
    );
    expect(new Set(reasonsOf(report))).toEqual(new Set(['same-content']));
    expect(network.stats).toMatchObject({ mostPerHost: 2, mostInAll: 5 });
    expect(network.stats.connections).toBeLessThan(30);
  });

  it('finishes with other hosts while one hangs, and stops on a signal', async () => {
    const network = await networkOf({ 'slow.test': bothSides(hang), 'a.test': bothSides(article) });
    const controller = new AbortController();
    const onProgress = ({ done }) =>
      done === 20 && controller.abort(new Error('all of a.test is done'));
    const options = { ...network.options, timeout: 600_000, signal: controller.signal, onProgress };
    await expect(
      verify([...pagesOf('slow.test', 600), ...pagesOf('a.test', 20)], options),
    ).rejects.toThrow('all of a.test is done');
  });

  it('waits for as long as Retry-After asks', async () => {
    let until;
    const impatient = (request, response) => {
      until ??= Date.now() + 990;
      (Date.now() < until ? status(429, { 'retry-after': '1' }) : article)(request, response);
    };
    const network = await networkOf({ 'a.test': { http: article, https: impatient } });
    expect(reasonsOf(await verify(['http://a.test/'], { ...network.options, retries: 1 }))).toEqual(
      ['same-content'],
    );
  });

  it('retries as often as it is told', async () => {
    const network = await networkOf({
      'a.test': { http: article, https: inTurn(status(500), status(500), status(500), article) },
    });
    expect(reasonsOf(await verify(['http://a.test/'], { ...network.options, retries: 1 }))).toEqual(
      ['server-error'],
    );
    expect(urlsOf(network).filter((url) => url.startsWith('https'))).toHaveLength(2);
  });

  it.each(['expired', 'off'])('stops asking a host whose TLS is %s', async (tls) => {
    const network = await networkOf({ 'a.test': { tls, ...bothSides(article) } });
    const { summary } = await verify(pagesOf('a.test', 100), network.options);
    expect(summary.verdicts['http-only']).toBe(100);
    expect(network.stats.handshakes.get('a.test')).toBeLessThanOrEqual(24);
  });

  it('looks up a dead name once', async () => {
    const network = await networkOf({ 'a.test': bothSides(article) });
    const asked = [];
    const lookup = async (host) => {
      asked.push(host);
      throw Object.assign(new Error('no such name'), { code: 'ENOTFOUND' });
    };
    const connectTo = network.options.connectTo.map((rule) => `a.test${rule}`);
    const { findings } = await verifyIn(
      { lookup },
      [...pagesOf('dead.test', 20), 'http://a.test/'],
      {
        ...network.options,
        connectTo,
      },
    );
    expect(findings.map(({ verdict }) => verdict)).toEqual([
      ...Array(20).fill('dead'),
      'upgradable',
    ]);
    expect(asked).toEqual(['dead.test']);
  });

  it('sends a header to its host alone', async () => {
    const network = await networkOf({
      'a.test': bothSides(redirect('https://b.test/')),
      'b.test': bothSides(article),
      'c.other.test': {},
    });
    const headers = [
      { host: 'a.test', name: 'X-Key', value: '1' },
      { host: '*', name: 'X-All', value: '2' },
    ];
    await verify(['http://a.test/', 'http://c.other.test/'], { ...network.options, headers });
    const sent = (host) =>
      new Set(
        network.log
          .filter(({ url }) => url.includes(host))
          .map((entry) => `${entry.headers['x-key']} ${entry.headers['x-all']}`),
      );
    expect([sent('a.test'), sent('b.test'), sent('c.other')]).toEqual([
      new Set(['1 2']),
      new Set(['undefined undefined']),
      new Set(['undefined 2']),
    ]);
  });

  it('calls no link dead when nothing can be reached', async () => {
    const report = await verify(['http://a.test/', 'http://b.test/'], {
      connectTo: [`::127.0.0.1:${await freePort()}`],
      retries: 0,
    });
    expect(report.findings).toMatchObject(
      Array(2).fill({ verdict: 'unsure', reason: 'network-down' }),
    );
    expect(report.problems).toMatchObject([{ code: 'network-down' }]);
  });
});

describe('a proxy', () => {
  const unresolved = async () =>
    Promise.reject(Object.assign(new Error('no such name'), { code: 'ENOTFOUND' }));

  async function proxyTo(network) {
    const seen = [];
    const server = http.createServer((request, response) => {
      seen.push(`${request.url} ${request.headers['proxy-authorization']}`);
      const { pathname: path, host } = new URL(request.url);
      http.get({ host: '127.0.0.1', port: network.httpPort, path, headers: { host } }, (answer) =>
        answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
    });
    server.on('connect', (request, client) => {
      seen.push(`CONNECT ${request.url} ${request.headers['proxy-authorization']}`);
      const target = net.connect(network.httpsPort, '127.0.0.1', () =>
        client.write('HTTP/1.1 200 OK\r\n\r\n'),
      );
      for (const [from, to] of [
        [client, target],
        [target, client],
      ])
        from.on('error', () => to.destroy()).pipe(to);
    });
    const url = `http://me:p%40ss@127.0.0.1:${await listen(server)}`;
    return { seen, env: { HTTP_PROXY: url, https_proxy: url } };
  }

  it('carries both sides, with certificate checks on', async () => {
    const network = await networkOf({
      'a.test': bothSides(article),
      'b.test': { tls: 'expired', ...bothSides(article) },
    });
    const { seen, env } = await proxyTo(network);
    const report = await verifyIn(
      { env, lookup: unresolved },
      ['http://a.test/x', 'http://b.test/'],
      {
        cacert: network.options.cacert,
      },
    );
    expect(reasonsOf(report)).toEqual(['same-content', 'cert-expired']);
    const password = `Basic ${btoa('me:p@ss')}`;
    expect(seen).toEqual(
      expect.arrayContaining([`http://a.test/x ${password}`, `CONNECT a.test:443 ${password}`]),
    );
    expect(network.log.filter(({ headers }) => headers['proxy-authorization'])).toEqual([]);
  });

  it('that is down makes no link dead', async () => {
    const proxy = `127.0.0.1:${await freePort()}`;
    const report = await verifyIn(
      { env: { HTTP_PROXY: proxy, HTTPS_PROXY: proxy }, lookup: unresolved },
      ['http://a.test/'],
      { retries: 0 },
    );
    expect(report.findings).toMatchObject([
      { reason: 'network-down', detail: expect.stringContaining('proxy') },
    ]);
  });

  it('that speaks SOCKS stops only the requests that need it', async () => {
    const network = await networkOf({ 'a.test': bothSides(article), 'b.test': bothSides(article) });
    const proxy = `socks5h://127.0.0.1:${await freePort()}`;
    const env = { all_proxy: proxy, NO_PROXY: 'a.test' };
    const report = await verifyIn({ env }, ['http://a.test/', 'http://b.test/'], {
      ...network.options,
      retries: 0,
    });
    expect(report.findings).toMatchObject([
      { reason: 'same-content' },
      {
        reason: 'network-error',
        detail: expect.stringContaining('socks5h:// proxy cannot be used'),
      },
    ]);
  });

  it.each([
    ['*', false],
    ['x.test, .a.test', false],
    ['www.a.test:80', false],
    ['www.a.test:81', true],
    ['w.a.test', true],
  ])('under NO_PROXY=%s is used: %s', async (NO_PROXY, used) => {
    const router = new Router({
      connectTo: [],
      allowPrivate: false,
      env: { HTTP_PROXY: '127.0.0.1:1', NO_PROXY },
      lookup: async () => ['93.184.216.34'],
    });
    expect(Boolean((await router.route(new URL('http://www.a.test/'))).proxy)).toBe(used);
  });
});

it.each(['SSL_CERT_FILE', 'NODE_EXTRA_CA_CERTS'])(
  'the authority in %s is trusted, whatever the other names',
  async (name) => {
    const { options } = await networkOf({ 'a.test': bothSides(article) });
    const args = ['http://a.test/', ...options.connectTo.flatMap((rule) => ['--connect-to', rule])];
    const unset = { SSL_CERT_FILE: 'missing.pem', NODE_EXTRA_CA_CERTS: '' };
    const verdictWith = async (env) =>
      (await cliReport(args, folderWith(), { env })).findings[0].verdict;
    expect(await verdictWith(unset)).not.toBe('upgradable');
    expect(await verdictWith({ ...unset, [name]: options.cacert })).toBe('upgradable');
  },
);

// The router only decides; nothing in here connects.
describe('the address guard', () => {
  const routeTo = (addresses, options) =>
    new Router({
      connectTo: [],
      allowPrivate: false,
      env: {},
      lookup: async () => addresses,
      ...options,
    }).route(new URL('http://a.test/'));
  const BARRED =
    '127.0.0.2 10.1.1.1 172.16.0.1 192.168.0.1 169.254.0.1 100.64.0.1 0.0.0.0 224.0.0.1 ::1 :: fe80::1 fd00::1 ::ffff:10.0.0.1 64:ff9b::a00:1';

  it.each(BARRED.split(' '))(
    'refuses a name that resolves to %s, among others too',
    async (address) => {
      await expect(routeTo(['93.184.216.34', address])).rejects.toEqual(
        new Failure('private-address', `a.test is ${address}`),
      );
    },
  );

  it.each([
    ['a public address', ['93.184.216.34', '2606:2800::1'], {}],
    ['a private one under allowPrivate', ['10.0.0.1'], { allowPrivate: true }],
    ['a private one that a rule leads to', ['10.0.0.1'], { connectTo: ['::staging.test:'] }],
  ])('lets through %s', async (_, addresses, options) => {
    expect(await routeTo(addresses, options)).toMatchObject({ addresses });
  });

  it('is not lifted by a rule that changes only the port', async () => {
    await expect(routeTo(['10.0.0.1'], { connectTo: [':80::8080'] })).rejects.toMatchObject({
      fault: 'private-address',
    });
  });

  it('holds at each hop', async () => {
    const network = await networkOf({
      'a.test': { http: redirect('http://inner.test/'), https: article },
      'inner.test': bothSides(article),
    });
    const connectTo = [
      ...network.options.connectTo.map((rule) => `a.test${rule}`),
      `:::${network.httpPort}`,
    ];
    const report = await verifyIn({ lookup: async () => ['127.0.0.1'] }, ['http://a.test/'], {
      ...network.options,
      connectTo,
    });
    expect(reasonsOf(report)).toEqual(['private-address']);
    expect(urlsOf(network)).toEqual(['http://a.test/', 'https://a.test/']);
  });
});

describe('with no request', () => {
  const preload = {
    'list.json':
      '// A comment\n{"entries":[{"name":"p.test","mode":"force-https","include_subdomains":true},{"name":"q.test","mode":"force-https"},{"name":"pins.test"}]}',
  };

  it.each([
    ['http://www.example.org/', 'placeholder-host'],
    ['http://a.invalid/', 'placeholder-host'],
    ['http://localhost:3000/', 'loopback'],
    ['http://192.168.1.1/', 'private-address'],
    ['http://printer.local/', 'private-address'],
    ['http://me:pw@assumed.test/', 'credentials'],
    ['http://a.test/?access_token=x', 'credentials'],
    ['http://a.test/?code=4f9Xk2Lm8Qw7Rt5Yp3Zs1', 'credentials'],
    ['http://a.test/embed/#?secret=x', 'offline'],
    ['http://a.test/?code=de', 'offline'],
    ['http://assumed.test/', 'assumed'],
    ['http://assumed.test:8080/', 'offline'],
    ['http://a.dev/', 'hsts-preloaded'],
    ['http://a.dev:8080/', 'offline'],
    ['http://www.p.test/', 'hsts-preloaded'],
    ['http://q.test/', 'hsts-preloaded'],
    ['http://www.q.test/', 'offline'],
    ['http://pins.test/', 'offline'],
    ['http://code.jquery.com/a.js', 'known-cdn'],
    ['http://allowed.test/a', 'allowed'],
  ])('%s is %s', async (url, reason) => {
    const options = {
      cwd: folderWith(preload),
      offline: true,
      assume: ['assumed.test'],
      allow: ['allowed.test'],
      hstsPreload: 'list.json',
    };
    expect(reasonsOf(await verify([url], options))).toEqual([reason]);
  });

  it("a redirect's secrets are masked", async () => {
    const network = await networkOf({
      'a.test': { tls: 'off', http: redirect('https://b.test/in?token=hunter2') },
      'b.test': { https: routes({ '/in': article }) },
    });
    const lines = [];
    const report = await verify(['http://a.test/'], {
      ...network.options,
      retries: 0,
      onDebug: (line) => lines.push(line),
    });
    expect(report.findings[0].suggestion).toBe('https://b.test/in?token=***');
    expect(lines.join()).not.toContain('hunter2');
  });
});
