import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createAuthority } from '../../../lab/certificates.js';
import { ask, UIR } from '../../support/ask.js';
import { folderWith } from '../../support/folders.js';
import { freePort, listen } from '../../support/network.js';
import { cli, cliReport } from '../../support/programs.js';
import { hasIpv6, phpFpm, SERVERS, startPhp, startServer } from '../../support/servers.js';

const PATH = '//x/a%20b%3Fc?d=%2F&e';

const SECRETS = [
  '.env',
  '.git/HEAD',
  '.well-known/.key',
  'wp-config.php.bak',
  'a.PHP',
  'lib/a.inc',
  'site.sql.gz',
  'uploads/a.php',
];
const HARMLESS = ['.well-known/security.txt', 'about.php.html', 'd/index.html'];

/** Where each server takes a snippet. */
const AROUND_SNIPPET = {
  nginx: (snippet, at, { plain, secure }) =>
    `server { listen ${plain}; listen ${secure} ssl; ssl_certificate ${at('cert.pem')}; ssl_certificate_key ${at('key.pem')}; root "${at('my site')}";\n${snippet}}`,
  apache(snippet, at, { plain, secure }) {
    writeFileSync(at('my site/.htaccess'), snippet);
    const tls = `SSLEngine on\nSSLCertificateFile ${at('cert.pem')}\nSSLCertificateKeyFile ${at('key.pem')}`;
    return `DocumentRoot "${at('my site')}"\n<Directory />\nAllowOverride FileInfo\n</Directory>\n<VirtualHost *:${plain}>\n</VirtualHost>\n<VirtualHost *:${secure}>\n${tls}\n</VirtualHost>`;
  },
  caddy: (snippet, at, { plain, secure }) =>
    [
      `http://site.test:${plain} {`,
      `https://site.test:${secure} {\ntls ${at('cert.pem')} ${at('key.pem')}`,
    ]
      .map((head) => `${head}\nroot * "${at('my site')}"\nfile_server\n${snippet}}\n`)
      .join(''),
};

async function start(name, flags, files = {}) {
  const authority = await createAuthority();
  const { key, cert } = await authority.certify('site.test');
  const folder = folderWith({
    'my site/index.html': 'home',
    ...Object.fromEntries(Object.entries(files).map(([path, text]) => [`my site/${path}`, text])),
    'key.pem': key,
    'cert.pem': cert,
    'ca.pem': authority.rootPem,
  });
  chmodSync(folder, 0o755);
  const at = (file) => join(folder, file);
  const ports = { plain: await freePort(), secure: await freePort() };
  const portFlags = ['--http-port', ports.plain, '--https-port', ports.secure].map(String);
  const isSnippet = flags.includes('--snippet');
  const certificate = isSnippet ? [] : ['--cert', at('cert.pem'), '--key', at('key.pem')];
  const content = isSnippet || flags.includes('--upstream') ? [] : ['--root', at('my site')];
  const socket = flags.at(-1) === '--php' ? [await startPhp(folder)] : [];
  const { stdout } = await cli([
    'config',
    name,
    '--host',
    'site.test',
    ...certificate,
    ...content,
    ...portFlags,
    ...flags,
    ...socket,
  ]);

  await startServer(
    name,
    isSnippet ? AROUND_SNIPPET[name](stdout, at, ports) : stdout,
    folder,
    Object.values(ports),
  );
  const secure = (request) => ask(ports.secure, { ca: authority.rootPem, ...request });
  const plain = (request) => ask(ports.plain, request);
  const faults = async () => {
    const { checks } = await cliReport([
      'check',
      'site.test',
      ...portFlags,
      '--cacert',
      at('ca.pem'),
      // The certificate is for the bare name alone, so `www.` must not answer on https.
      '--connect-to',
      `www.site.test::127.0.0.1:${ports.plain}`,
      '--connect-to',
      '::127.0.0.1:',
    ]);
    return checks.filter(({ status }) => status === 'fail');
  };
  return { plain, secure, faults, ports, twin: `https://site.test:${ports.secure}` };
}

describe.each(Object.keys(SERVERS))('%s', (name) => {
  const test = it.skipIf(!SERVERS[name][0]);

  test.each([[[]], [['--snippet']]])(
    'with %j redirects those who ask, and sends the policy over https',
    async (flags) => {
      const { plain, secure, faults, twin } = await start(name, flags, { '.env': 'KEY=1' });
      const served = await plain();
      expect(served).toMatchObject({
        status: 200,
        text: 'home',
        headers: { vary: 'Upgrade-Insecure-Requests' },
      });
      expect(served.headers).not.toHaveProperty('content-security-policy');
      expect(await plain({ path: PATH, headers: UIR })).toMatchObject({
        status: 307,
        headers: { location: twin + PATH, vary: 'Upgrade-Insecure-Requests' },
      });
      expect((await plain({ path: '/.well-known/acme-challenge/x', headers: UIR })).status).toBe(
        404,
      );
      expect(await secure({ headers: UIR })).toMatchObject({
        status: 200,
        headers: { 'content-security-policy': 'upgrade-insecure-requests' },
      });
      expect(await faults()).toEqual([]);
    },
  );

  test("always redirects, with HSTS and reporting, and keeps an app's policy", async () => {
    const app = await listen(
      http.createServer((request, response) =>
        response
          .setHeader('content-security-policy', "object-src 'none'")
          .end(request.headers['x-forwarded-proto']),
      ),
    );
    const flags = [
      '--redirect',
      'always',
      '--hsts',
      '31536000',
      '--hsts-subdomains',
      '--hsts-preload',
      '--report-uri',
      '/r?a=1',
      '--upstream',
      `http://127.0.0.1:${app}`,
    ];
    const { plain, secure, faults } = await start(name, flags);
    expect([(await plain()).status, (await plain({ method: 'POST' })).status]).toEqual([301, 308]);
    const { text, headers } = await secure();
    expect([text, ...headers['content-security-policy'].split(', ').sort()]).toEqual([
      'https',
      "object-src 'none'",
      'upgrade-insecure-requests',
    ]);
    expect(headers).toMatchObject({
      'strict-transport-security': 'max-age=31536000; includeSubDomains; preload',
      'content-security-policy-report-only': expect.stringContaining("'unsafe-eval'; form-action"),
      'reporting-endpoints': 'try-https="/r?a=1"',
    });
    expect(await faults()).toEqual([]);
  });

  for (const flags of [[], ['--php']]) {
    it.skipIf(!SERVERS[name][0] || !phpFpm)(
      `with [${flags}] sends no dotfile, source or dump`,
      async () => {
        const files = [
          ...SECRETS.map((path) => [path, 'hunter2']),
          ...HARMLESS.map((path) => [path, 'hello']),
        ];
        const { secure } = await start(name, flags, {
          ...Object.fromEntries(files),
          'wp-config.php': '<?php // hunter2',
        });
        const spellings = [
          'wp-config.php',
          'wp-config.php/',
          'wp-config.php/x.css',
          'wp-config.ph%70',
          '%2eenv',
          '.well-known/../.env',
        ];
        for (const path of [...SECRETS, ...spellings])
          expect((await secure({ path: `/${path}` })).text, path).not.toContain('hunter2');
        for (const path of HARMLESS)
          expect((await secure({ path: `/${path.replace('index.html', '')}` })).text, path).toBe(
            'hello',
          );
      },
    );
  }

  it.skipIf(!SERVERS[name][0] || !phpFpm)(
    "runs a front controller, and tells it the visitor's scheme",
    async () => {
      const files = {
        'index.php':
          '<?php echo empty($_SERVER["HTTPS"]) ? "http" : "https", " $_SERVER[REQUEST_URI] $_GET[a]";',
      };
      const { plain, secure } = await start(name, ['--proxy', 'other', '--php'], files);
      const path = '/2016/tides/?a=1';
      const answers = await Promise.all([
        plain({ path }),
        secure({ path }),
        plain({ path, headers: { 'x-forwarded-proto': 'https' } }),
      ]);
      expect(answers.map(({ text }) => text)).toEqual(
        ['http', 'https', 'https'].map((scheme) => `${scheme} ${path} 1`),
      );
    },
  );

  test('keeps a visitor behind a proxy on https when it adds a slash', async () => {
    const { plain } = await start(name, ['--proxy', 'other'], { 'd/index.html': '' });
    const { headers } = await plain({ path: '/d', headers: { 'x-forwarded-proto': 'https' } });
    expect(new URL(headers.location, 'https://site.test/')).toMatchObject({
      protocol: 'https:',
      pathname: '/d/',
    });
  });

  test('lets no visitor speak to an app in the name of its proxy', async () => {
    const app = await listen(
      http.createServer((request, response) => response.end(JSON.stringify(request.headers))),
    );
    const { secure } = await start(name, ['--upstream', `http://127.0.0.1:${app}`]);
    const names = ['for', 'host', 'port', 'prefix', 'scheme', 'ssl'].map(
      (one) => `x-forwarded-${one}`,
    );
    const headers = Object.fromEntries(
      [...names, 'forwarded', 'client-ip'].map((one) => [one, 'made-up']),
    );
    const { text } = await secure({ headers });
    expect(JSON.parse(text)['x-forwarded-for']).toBe('127.0.0.1');
    expect(text).not.toContain('made-up');
  });

  test("passes an app the visitor's scheme, host and address, and WebSockets", async () => {
    const app = http.createServer((request, response) =>
      response.end(JSON.stringify(request.headers)),
    );
    app.on('upgrade', (_, socket) =>
      socket.end(
        'HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n',
      ),
    );
    const { plain, ports } = await start(name, [
      '--proxy',
      'cloudflare',
      '--upstream',
      `http://127.0.0.1:${await listen(app)}`,
    ]);
    const headers = { host: 'site.test:8443', 'cf-visitor': '{"scheme":"https"}' };
    const madeUp = { 'x-forwarded-host': 'other.test', forwarded: 'host=other.test' };
    const received = JSON.parse((await plain({ headers: { ...headers, ...madeUp } })).text);
    expect(received.forwarded).toBeUndefined();
    expect(received).toMatchObject({
      host: 'site.test:8443',
      'x-forwarded-host': 'site.test:8443',
      'x-forwarded-proto': 'https',
      'x-forwarded-for': '127.0.0.1',
    });

    const request = http.get({
      host: '127.0.0.1',
      port: ports.plain,
      headers: { ...headers, connection: 'Upgrade', upgrade: 'websocket' },
    });
    const [response, socket] = await Promise.race([
      once(request, 'upgrade'),
      once(request, 'response'),
    ]);
    socket?.destroy();
    expect(response.statusCode).toBe(101);
  });

  test.each([
    ['cloudflare', (scheme) => ({ 'cf-visitor': `{"scheme":"${scheme}"}` })],
    ['other', (scheme) => ({ 'x-forwarded-proto': `${scheme}, http` })],
  ])('behind %s goes by the visitor, and not by the hop', async (proxy, from) => {
    const { plain, secure } = await start(name, ['--proxy', proxy, '--hsts', '60']);
    for (const hop of [plain, secure]) {
      expect(await hop({ headers: { ...UIR, ...from('https') } })).toMatchObject({
        status: 200,
        headers: { 'strict-transport-security': 'max-age=60' },
      });
      expect((await hop({ headers: { ...UIR, ...from('http') } })).status).toBe(307);
      const { status, headers } = await hop({ headers: from('http') });
      expect([status, headers.vary, headers['strict-transport-security']]).toEqual([
        200,
        expect.stringContaining('Upgrade-Insecure-Requests'),
        undefined,
      ]);
    }
  });
});

it.skipIf(!SERVERS.apache[0])(
  "Apache's snippet needs no FollowSymLinks, and leaves an application its own paths",
  async () => {
    const app = await listen(http.createServer((_, response) => response.end('app')));
    const root = folderWith({ 'a.txt': 'file', '.env': 'KEY=1' });
    chmodSync(root, 0o755);
    const port = await freePort();
    const { stdout } = await cli(['config', 'apache', '--snippet']);
    const site = `DocumentRoot ${root}\n<Directory />\nOptions None\n</Directory>\nProxyPass /app/ http://127.0.0.1:${app}/ nocanon`;
    await startServer(
      'apache',
      `<VirtualHost *:${port}>\n${stdout}\n${site}\n</VirtualHost>`,
      folderWith(),
      [port],
    );
    const answers = await Promise.all(
      ['/a.txt', '/.env', '/app/.auth/me'].map((path) => ask(port, { path })),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 404, 200]);
    for (const path of ['/a.txt', PATH, `/app${PATH}`, '/a$1%25'])
      expect(await ask(port, { path, headers: UIR })).toMatchObject({
        status: 307,
        headers: { location: `https://site.test${path}` },
      });
  },
);

it.skipIf(!SERVERS.nginx[0] || !hasIpv6)('nginx listens on IPv6 too', async () => {
  const { plain, secure } = await start('nginx', []);
  expect([(await plain({ address: '::1' })).text, (await secure({ address: '::1' })).text]).toEqual(
    ['home', 'home'],
  );
});

it.each([
  [['iis'], 'Allowed choices'],
  [['nginx', '--host', 'a.test; include /etc/passwd'], '--host must be a host name'],
  [['apache', '--root', '/srv/"x'], '--root must be'],
  [['caddy', '--upstream', 'http://a {'], '--upstream must be'],
  [['nginx', '--report-uri', '/$host'], 'report URI'],
  [['nginx', '--php', '/a.sock; root /'], '--php must be'],
  [['apache', '--snippet', '--root', '/a'], 'served already'],
  [['nginx', '--cert', '/a.pem'], 'go together'],
  [['nginx', '--hsts', '60', '--hsts-preload', '--redirect', 'always'], 'preload needs'],
])('config %j is refused', async (args, cause) => {
  expect(await cli(['config', ...args])).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});
