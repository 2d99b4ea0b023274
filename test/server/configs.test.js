import { chmodSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createAuthority } from '../../lab/certificates.js';
import { ask, UIR } from '../support/ask.js';
import { folderWith } from '../support/folders.js';
import { freePort, listen } from '../support/network.js';
import { cli, cliReport, need, run } from '../support/programs.js';

const MODULES = ['mpm_event', 'authz_core', 'dir', 'headers', 'rewrite', 'ssl', 'proxy', 'proxy_http'];
const PATH = '//x/a%20b%3Fc?d=%2F&e';

/** Each wraps the generated text in the least that the server needs, bound to loopback, and gives its arguments. */
const SERVERS = {
  nginx: [
    need('nginx', 'nginx-light'),
    (site, at) => {
      const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
        .map((name) => `${name}_temp_path ${at(name)};`)
        .join(' ');
      writeFileSync(
        at('main'),
        `daemon off; master_process off; pid ${at('pid')}; events {} http { access_log off; ${temporary}\n${site.replaceAll('listen ', 'listen 127.0.0.1:')} }`,
      );
      return ['-e', 'stderr', '-c', at('main')];
    },
  ],
  apache: [
    need('apache2', 'apache2'),
    (site, at) => {
      const modules = MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`);
      const listens = [...site.matchAll(/VirtualHost \*:(\d+)/g)].map(([, port]) => `Listen 127.0.0.1:${port}`);
      writeFileSync(
        at('main'),
        [
          ...modules,
          ...listens,
          'ServerName site.test',
          `PidFile ${at('pid')}`,
          `ErrorLog ${at('log')}`,
          'User nobody',
          'Group nogroup',
          site,
        ].join('\n'),
      );
      return ['-X', '-d', at(''), '-f', at('main')];
    },
  ],
  caddy: [
    need('caddy', 'caddy'),
    (site, at) => {
      writeFileSync(
        at('main'),
        `{\nadmin off\nauto_https off\nocsp_stapling off\n}\n${site.replace(/^(http.*\{)$/gm, '$1\nbind 127.0.0.1')}`,
      );
      return ['run', '--adapter', 'caddyfile', '--config', at('main')];
    },
  ],
};

async function start(name, flags) {
  const [program, wrap] = SERVERS[name];
  const authority = await createAuthority();
  const { key, cert } = await authority.certify('site.test');
  const folder = folderWith({
    'my site/index.html': 'home',
    'key.pem': key,
    'cert.pem': cert,
    'ca.pem': authority.rootPem,
  });
  chmodSync(folder, 0o755);
  const at = (file) => join(folder, file);
  const ports = { plain: await freePort(), secure: await freePort() };
  const portFlags = ['--http-port', ports.plain, '--https-port', ports.secure].map(String);
  const content = flags.includes('--upstream') ? [] : ['--root', at('my site')];
  const { stdout } = await cli([
    'config',
    name,
    '--host',
    'site.test',
    '--cert',
    at('cert.pem'),
    '--key',
    at('key.pem'),
    ...content,
    ...portFlags,
    ...flags,
  ]);

  const server = run(program, wrap(stdout, at), {
    env: { HOME: folder, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder },
  });
  onTestFinished(() => server.child.kill('SIGKILL') && server);
  const secure = (request) => ask(ports.secure, { ca: authority.rootPem, ...request });
  const plain = (request) => ask(ports.plain, request);
  while (!(await Promise.all([secure(), plain()]).catch(() => false))) {
    if (server.child.exitCode !== null) throw new Error((await server).stderr);
    await sleep(50);
  }
  const faults = async () => {
    const { checks } = await cliReport([
      'check',
      'site.test',
      ...portFlags,
      '--cacert',
      at('ca.pem'),
      '--connect-to',
      '::127.0.0.1:',
    ]);
    return checks.filter(({ status }) => status === 'fail');
  };
  return { plain, secure, faults, twin: `https://site.test:${ports.secure}` };
}

describe.each(Object.keys(SERVERS))('%s', (name) => {
  const test = it.skipIf(!SERVERS[name][0]);

  test('by default redirects those who ask, and sends the policy over https', async () => {
    const { plain, secure, faults, twin } = await start(name, []);
    const served = await plain();
    expect(served).toMatchObject({ status: 200, text: 'home', headers: { vary: 'Upgrade-Insecure-Requests' } });
    expect(served.headers).not.toHaveProperty('content-security-policy');
    expect(await plain({ path: PATH, headers: UIR })).toMatchObject({
      status: 307,
      headers: { location: twin + PATH, vary: 'Upgrade-Insecure-Requests' },
    });
    expect((await plain({ path: '/.well-known/acme-challenge/x', headers: UIR })).status).toBe(404);
    expect(await secure({ headers: UIR })).toMatchObject({
      status: 200,
      headers: { 'content-security-policy': 'upgrade-insecure-requests' },
    });
    expect(await faults()).toEqual([]);
  });

  test("always redirects, with HSTS and reporting, and keeps an app's policy", async () => {
    const app = await listen(
      http.createServer((request, response) =>
        response.setHeader('content-security-policy', "object-src 'none'").end(request.headers['x-forwarded-proto']),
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

it.each([
  [['iis'], 'Allowed choices'],
  [['nginx', '--host', 'a.test; include /etc/passwd'], '--host must be a host name'],
  [['apache', '--root', '/srv/"x'], '--root must be'],
  [['caddy', '--upstream', 'http://a {'], '--upstream must be'],
  [['nginx', '--report-uri', '/$host'], 'report URI'],
  [['nginx', '--cert', '/a.pem'], 'go together'],
  [['nginx', '--hsts', '60', '--hsts-preload', '--redirect', 'always'], 'preload needs'],
])('config %j is refused', async (args, cause) => {
  expect(await cli(['config', ...args])).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(cause) });
});
