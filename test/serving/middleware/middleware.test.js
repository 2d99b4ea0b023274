import http from 'node:http';
import https from 'node:https';
import { gunzipSync, gzipSync } from 'node:zlib';
import { getRequestListener } from '@hono/node-server';
import compression from 'compression';
import connect from 'connect';
import express from 'express';
import Fastify from 'fastify';
import helmet from 'helmet';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, it } from 'vitest';
import { createAuthority } from '../../../lab/certificates.js';
import {
  fastifyHttpsUpgrade,
  fetchHttpsUpgrade,
  honoHttpsUpgrade,
  httpsUpgrade,
  koaHttpsUpgrade,
} from '../../../src/middleware.js';
import { ask, UIR } from '../../support/ask.js';
import { folderWith } from '../../support/folders.js';
import { listen } from '../../support/network.js';

const PAGE =
  '<p>é😀 <img src="http://cdn.test/a.png"><img src="http://old.test/b.png"><svg xmlns="http://cdn.test/ns"/>';
const UPGRADED = PAGE.replace('http://cdn.test/a', 'https://cdn.test/a');
const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  vary: 'Cookie',
  'content-security-policy': "object-src 'none';",
  etag: '"v1"',
};
const SECURE = { 'x-forwarded-proto': 'https' };
const REWRITE = { rewrite: { hosts: ['cdn.test'] } };

const statusFor = (tag) => (tag === '"v1"' ? 304 : 200);
const plainApp = (request, response) =>
  response.writeHead(statusFor(request.headers['if-none-match']), HEADERS).end(PAGE);
const fetchApp = (request) => {
  const status = statusFor(request.headers.get('if-none-match'));
  return new Response(status === 200 ? PAGE : null, { status, headers: HEADERS });
};
const behind = (options, app) => {
  const middleware = httpsUpgrade(options);
  return (request, response) => middleware(request, response, () => app(request, response));
};
const serve = (listener) => listen(http.createServer(listener));
const asListener = (handler) => getRequestListener(handler, { overrideGlobalObjects: false });

/** Each gives a request listener for the same app. */
const FRAMEWORKS = {
  'node:http': (options) => behind(options, plainApp),
  Connect: (options) => connect().use(httpsUpgrade(options)).use(plainApp),
  Express: (options) =>
    express().use(httpsUpgrade(options), (_, response) => response.set(HEADERS).send(PAGE)),
  async Fastify(options) {
    const app = Fastify().addHook('onRequest', fastifyHttpsUpgrade(options));
    await app
      .all('*', (request, reply) =>
        reply.code(statusFor(request.headers['if-none-match'])).headers(HEADERS).send(PAGE),
      )
      .ready();
    return app.routing;
  },
  Koa: (options) =>
    new Koa()
      .use(koaHttpsUpgrade(options))
      .use((context) => {
        context.set(HEADERS);
        context.body = PAGE;
        context.status = statusFor(context.get('if-none-match'));
      })
      .callback(),
  Hono: (options) =>
    asListener(
      new Hono().use(honoHttpsUpgrade(options)).all('*', (context) => fetchApp(context.req.raw))
        .fetch,
    ),
  'a fetch handler': (options) => asListener(fetchHttpsUpgrade(fetchApp, options)),
};

describe.each(Object.entries(FRAMEWORKS))('with %s', (_, build) => {
  it('redirects those who ask, serves the others, and varies on both', async () => {
    const port = await serve(await build({ hsts: true, httpsPort: 8443 }));
    const path = '//x/a%2Fb?c=%20&d';
    expect(await ask(port, { path, headers: UIR })).toMatchObject({
      status: 307,
      headers: { location: `https://site.test:8443${path}`, vary: 'Upgrade-Insecure-Requests' },
    });
    const served = await ask(port);
    expect(served).toMatchObject({
      status: 200,
      text: PAGE,
      headers: {
        vary: 'Cookie, Upgrade-Insecure-Requests',
        'content-security-policy': "object-src 'none';",
      },
    });
    expect(served.headers).not.toHaveProperty('strict-transport-security');
  });

  it("adds to the app's policy over TLS", async () => {
    const authority = await createAuthority();
    const { key, cert } = await authority.certify('site.test');
    const port = await listen(
      https.createServer(
        { key, cert },
        await build({ redirect: 'always', hsts: true, reportUri: '/reports' }),
      ),
    );
    expect((await ask(port, { ca: authority.rootPem })).headers).toMatchObject({
      'content-security-policy': "object-src 'none'; upgrade-insecure-requests",
      'content-security-policy-report-only': expect.stringMatching(
        /form-action https:.*report-uri \/reports; report-to try-https$/,
      ),
      'reporting-endpoints': 'try-https="/reports"',
      'strict-transport-security': 'max-age=31536000',
    });
  });

  it('rewrites a body, with the right length, tag, HEAD and 304', async () => {
    const port = await serve(await build(REWRITE));
    const { text, bytes, headers } = await ask(port);
    expect([text, headers['content-length']]).toEqual([UPGRADED, String(bytes.length)]);
    expect(headers.etag).toMatch(/^"v1-\w+"$/);
    const head = await ask(port, { method: 'HEAD' });
    expect([head.headers.etag, head.headers['content-length'] ?? String(bytes.length)]).toEqual([
      headers.etag,
      String(bytes.length),
    ]);
    expect(await ask(port, { headers: { 'if-none-match': headers.etag } })).toMatchObject({
      status: 304,
      headers: { etag: headers.etag },
    });
  });

  it('passes an oversized body through', async () => {
    const port = await serve(await build({ rewrite: { hosts: ['cdn.test'], maxBytes: 20 } }));
    expect((await ask(port)).text).toBe(PAGE);
  });
});

describe('a request', () => {
  const always = { redirect: 'always' };

  it.each([
    ['that reads is moved for good', always, {}, 301],
    ['that writes keeps its method', always, { method: 'POST' }, 308],
    ['is served when redirects are off', { redirect: false }, { headers: UIR }, 200],
    [
      'for a certificate challenge is served',
      always,
      { path: '/.well-known/acme-challenge/a-B_1' },
      200,
    ],
    [
      'that only starts like a challenge is not',
      always,
      { path: '/.well-known/acme-challenge/../../admin' },
      301,
    ],
    ['for loopback is served', always, { headers: { host: '[::1]:3000' } }, 200],
    ['with a path in its Host is refused', always, { headers: { host: 'site.test/x' } }, 400],
    ['with a user in its Host is refused', {}, { headers: { host: 'site.test@other.test' } }, 400],
    ['for a host that is not listed is refused', { ...always, hosts: ['*.site.test'] }, {}, 400],
    ['is not believed about its scheme', always, { headers: SECURE }, 301],
    [
      'through a chain of proxies goes by the client',
      { ...always, trustProxy: true },
      { headers: { 'x-forwarded-proto': 'http, https' } },
      301,
    ],
    [
      'with Forwarded is read past quotes',
      { ...always, trustProxy: true },
      { headers: { forwarded: 'for="a,b;proto=http";Proto="HTTPS", proto=http' } },
      200,
    ],
    [
      'from Cloudflare goes by CF-Visitor',
      { ...always, trustProxy: 'cloudflare' },
      { headers: { 'cf-visitor': '{"scheme": "https"}' } },
      200,
    ],
    [
      'with a broken CF-Visitor goes by the connection',
      { ...always, trustProxy: 'cloudflare' },
      { headers: { 'cf-visitor': 'null', ...SECURE } },
      301,
    ],
    [
      'from Azure goes by X-ARR-SSL',
      { ...always, trustProxy: 'azure' },
      { headers: { 'x-arr-ssl': '2048|256' } },
      200,
    ],
    [
      'goes by a function',
      { ...always, trustProxy: (header) => header('x-tls') === 'on' },
      { headers: { 'x-tls': 'on' } },
      200,
    ],
  ])('%s', async (_, options, request, status) => {
    expect((await ask(await serve(behind(options, plainApp)), request)).status).toBe(status);
  });

  it.each([
    [
      true,
      { host: '127.0.0.1:3000', 'x-forwarded-host': 'site.test:8080, lb.test' },
      'https://site.test/',
    ],
    [
      true,
      { host: 'app.svc:3000', forwarded: 'for=a;Host="site.test:80";proto=http' },
      'https://site.test/',
    ],
    [true, { host: 'app:3000', 'x-forwarded-host': 'other.test' }, 400],
    [true, { host: 'site.test', 'x-forwarded-host': 'site.test/x' }, 400],
    [true, { host: 'app:3000', 'x-forwarded-host': 'localhost:8080' }, 200],
    [true, { host: '127.0.0.1:3000' }, 200],
    ['cloudflare', { host: 'app:3000', 'x-forwarded-host': 'site.test' }, 'https://site.test/'],
    [
      'cloudflare',
      { host: 'site.test', 'x-forwarded-host': 'www.site.test' },
      'https://site.test/',
    ],
    [false, { host: 'site.test', 'x-forwarded-host': 'www.site.test' }, 'https://site.test/'],
  ])('under trustProxy %s with %j gets %s', async (trustProxy, headers, expected) => {
    const options = { ...always, trustProxy, hosts: ['site.test', '*.site.test'] };
    const answer = await ask(await serve(behind(options, plainApp)), { headers });
    expect(answer.headers.location ?? answer.status).toBe(expected);
  });

  it('from a proxy that names only the scheme gets the policy', async () => {
    const port = await serve(behind({ trustProxy: true }, (_, response) => response.end()));
    const { headers } = await ask(port, { headers: { host: '127.0.0.1:3000', ...SECURE } });
    expect(headers['content-security-policy']).toBe('upgrade-insecure-requests');
  });

  it('that names a whole URL is redirected to its Host', async () => {
    const { headers } = await ask(await serve(behind(always, plainApp)), {
      path: 'http://other.test/a?b',
    });
    expect(headers.location).toBe('https://site.test/a?b');
  });

  it('under a mount path keeps it', async () => {
    const { headers } = await ask(await serve(express().use('/blog', httpsUpgrade(always))), {
      path: '/blog/a',
    });
    expect(headers.location).toBe('https://site.test/blog/a');
  });

  it('gets HSTS only on asking, if so limited', async () => {
    const port = await serve(
      behind({ trustProxy: true, hsts: { maxAge: 60, optIn: true } }, (_, response) =>
        response.end(),
      ),
    );
    const answers = [
      await ask(port, { headers: SECURE }),
      await ask(port, { headers: { ...SECURE, ...UIR } }),
    ];
    expect(
      answers.map(({ headers }) => [headers['strict-transport-security'], headers.vary]),
    ).toEqual([
      [undefined, 'Upgrade-Insecure-Requests'],
      ['max-age=60', 'Upgrade-Insecure-Requests'],
    ]);
  });

  it("keeps Helmet's policy, whichever comes first", async () => {
    const guard = helmet({
      contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: ["'self'"] } },
    });
    for (const order of [
      [guard, httpsUpgrade({ trustProxy: true })],
      [httpsUpgrade({ trustProxy: true }), guard],
    ]) {
      const { headers } = await ask(
        await serve(express().use(order, (_, response) => response.end())),
        {
          headers: SECURE,
        },
      );
      expect(headers['content-security-policy']).toBe(
        "default-src 'self'; upgrade-insecure-requests",
      );
    }
  });

  it('keeps repeated headers that come as a list', async () => {
    const app = (_, response) =>
      response.writeHead(200, 'Fine', ['Set-Cookie', 'a=1', 'Set-Cookie', 'b=2']).end();
    expect((await ask(await serve(behind(REWRITE, app)))).headers['set-cookie']).toEqual([
      'a=1',
      'b=2',
    ]);
  });
});

describe('a rewritten body', () => {
  const sending = (body, headers) => (_, response) =>
    response.writeHead(200, { 'content-type': 'text/html', ...headers }).end(body);

  it('may come a byte at a time', async () => {
    const app = async (_, response) => {
      response.setHeader('content-type', 'text/html').flushHeaders();
      for (const byte of Buffer.from(PAGE))
        await new Promise((resolve) => response.write(Buffer.of(byte), resolve));
      response.end();
    };
    expect((await ask(await serve(behind(REWRITE, app)))).text).toBe(UPGRADED);
  });

  it.each([
    [
      'CSS',
      'text/css',
      'p{background:url(http://cdn.test/a)}',
      'p{background:url(https://cdn.test/a)}',
    ],
    [
      'JSON',
      'application/ld+json',
      '{"@id":"http://cdn.test/","url":"http:\\/\\/cdn.test/"}',
      '{"@id":"http://cdn.test/","url":"https:\\/\\/cdn.test/"}',
    ],
    [
      'Latin-1',
      'text/html; charset=iso-8859-1',
      'é\x93<a href=http://cdn.test/>',
      'é\x93<a href=https://cdn.test/>',
    ],
    ['not a script', 'text/javascript', 'fetch("http://cdn.test/")', 'fetch("http://cdn.test/")'],
  ])('may be %s', async (_, type, before, after) => {
    const { bytes } = await ask(
      await serve(
        behind(REWRITE, sending(Buffer.from(before, 'latin1'), { 'content-type': type })),
      ),
    );
    expect(bytes.toString('latin1')).toBe(after);
  });

  it('follows a report: a URL for a URL, a host for a host', async () => {
    const findings = [
      { url: 'http://a.test/1', verdict: 'upgradable', reason: 'same-content' },
      { url: 'http://b.test/{{ x }}', verdict: 'upgradable', reason: 'hsts' },
      { url: 'http://c.test/1', verdict: 'unsure', reason: 'timeout' },
    ];
    const port = await serve(
      behind(
        { rewrite: { report: { version: 1, findings } } },
        sending('http://a.test/1 http://a.test/2 http://b.test/3 http://c.test/1'),
      ),
    );
    expect((await ask(port)).text).toBe(
      'https://a.test/1 http://a.test/2 https://b.test/3 http://c.test/1',
    );
  });

  it('is compressed by middleware that comes before, and one that is compressed already passes through', async () => {
    const outer = await serve(
      express().use(compression({ threshold: 0 }), httpsUpgrade(REWRITE), sending(PAGE)),
    );
    expect(
      gunzipSync((await ask(outer, { headers: { 'accept-encoding': 'gzip' } })).bytes).toString(),
    ).toBe(UPGRADED);
    const stored = gzipSync(PAGE, { level: 0 });
    expect(
      (await ask(await serve(behind(REWRITE, sending(stored, { 'content-encoding': 'gzip' })))))
        .bytes,
    ).toEqual(stored);
  });

  it('is never mixed with a range of the original', async () => {
    const port = await serve(
      express().use(httpsUpgrade(REWRITE), express.static(folderWith({ 'a.html': PAGE }))),
    );
    const whole = await ask(port, { path: '/a.html' });
    expect([whole.text, whole.headers['accept-ranges']]).toEqual([UPGRADED, undefined]);
    expect(
      await ask(port, {
        path: '/a.html',
        headers: { range: 'bytes=5-', 'if-range': whole.headers.etag },
      }),
    ).toMatchObject({ status: 200, text: UPGRADED });
    expect(await ask(port, { path: '/a.html', headers: { range: 'bytes=0-' } })).toMatchObject({
      status: 206,
      text: PAGE,
    });
  });
});

it.each([
  [{ redirect: true }, /redirect must be/],
  [{ redirects: 'always' }, /has no "redirects"/],
  [{ httpsPort: 70_000 }, /httpsPort/],
  [{ trustProxy: 'yes' }, /trustProxy/],
  [{ hsts: { preload: true } }, /preload needs/],
  [{ hsts: 60 }, /hsts must be an object/],
  [{ reportUri: '/a; script-src *' }, /report URI/],
  [{ reportUri: 'http://a.test/' }, /report URI/],
  [{ rewrite: {} }, /hosts or a report/],
  [{ rewrite: { report: 'report.json' } }, /parsed output/],
])('%j throws at construction', (options, message) => {
  expect(() => httpsUpgrade(options)).toThrow(message);
});
