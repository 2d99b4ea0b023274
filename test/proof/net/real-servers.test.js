// Proof against real servers over HTTP/2, directly and through real proxies.
import { createHash } from 'node:crypto';
import { chmodSync, utimesSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { issuerIn } from '../../../lab/openssl.js';
import { ARTICLE, layout, words } from '../../../lab/replies.js';
import { settle } from '../../../src/proof/verify/settings.js';
import { giveVerdicts } from '../../../src/proof/verify/verdicts.js';
import { folderWith } from '../../support/folders.js';
import { freePort } from '../../support/network.js';
import { need, run } from '../../support/programs.js';
import { SERVERS, startServer } from '../../support/servers.js';

const LARGE = Buffer.alloc(9 << 20, createHash('sha512').update('large').digest());
const ON_BOTH = {
  'same.html': ARTICLE,
  'empty.txt': '',
  'long.html': layout('Long', words('long', 90_000)),
  'large.zip': LARGE,
};
const FILES = {
  http: { ...ON_BOTH, 'other.html': ARTICLE, 'plain.html': ARTICLE },
  https: { ...ON_BOTH, 'other.html': layout('Mail', words('mail', 300)), 'secure.html': ARTICLE },
};
const REASONS = {
  ...Object.fromEntries(Object.keys(ON_BOTH).map((name) => [name, 'same-content'])),
  'other.html': 'different-content',
  'plain.html': 'https-not-found',
  'secure.html': 'only-https-works',
  'gone.html': 'gone',
};

/** Each ends a connection after a few requests where it can, and serves nothing over https but by HTTP/2. */
const SITES = {
  nginx: ({ folder, ports, keys }, more = '') => `
    gzip on; keepalive_requests 3; ssl_protocols TLSv1.2 TLSv1.3; ssl_certificate ${keys}.pem; ssl_certificate_key ${keys}.key;
    server { listen ${ports[0]}; root ${folder}/http; }
    server { listen ${ports[1]} ssl http2; root ${folder}/https; if ($http2 = "") { return 505; } ${more} }`,
  apache: ({ folder, ports, keys }) => `
    LoadModule http2_module /usr/lib/apache2/modules/mod_http2.so
    <VirtualHost *:${ports[0]}>
      DocumentRoot ${folder}/http
    </VirtualHost>
    <VirtualHost *:${ports[1]}>
      DocumentRoot ${folder}/https
      Protocols h2 http/1.1
      H2MaxSessionStreams 2
      SSLEngine on
      SSLCertificateFile ${keys}.pem
      SSLCertificateKeyFile ${keys}.key
      <Location />
        Require expr "%{HTTP2} == 'on'"
      </Location>
    </VirtualHost>`,
  caddy: ({ folder, ports, keys }) =>
    [
      [`http://:${ports[0]} {`, `root * ${folder}/http`, 'file_server', '}'],
      [
        `https://:${ports[1]} {`,
        `tls ${keys}.pem ${keys}.key`,
        `root * ${folder}/https`,
        'encode gzip',
        'file_server',
      ],
      ['@old not protocol http/2', 'respond @old 505', '}'],
    ]
      .flat()
      .join('\n'),
};

async function siteOn(server, more) {
  const files = Object.entries(FILES).flatMap(([side, all]) =>
    Object.entries(all).map(([name, content]) => [`${side}/${name}`, content]),
  );
  const folder = folderWith(Object.fromEntries(files));
  chmodSync(folder, 0o755);
  // A file that is too large to read must have one date on both sides.
  for (const [name] of files) utimesSync(join(folder, name), 1e9, 1e9);
  const issue = issuerIn(folder);
  const root = issue();
  const keys = issue({ issuer: root, names: 'DNS:site.test' }).path;
  const ports = [await freePort(), await freePort()];
  await startServer(server, SITES[server]({ folder, ports, keys }, more), folder, ports);
  const connectTo = [`:443:127.0.0.1:${ports[1]}`, `::127.0.0.1:${ports[0]}`];
  async function reasons(env = {}) {
    const names = Object.keys(REASONS);
    const findings = names.map((name) => ({
      url: `http://site.test/${name}`,
      kind: 'link',
      context: 'url',
    }));
    const options = { cacert: `${root.path}.pem`, connectTo, cache: false, timeout: 20_000 };
    await giveVerdicts(findings, settle(options, { env }));
    return Object.fromEntries(names.map((name, index) => [name, findings[index].reason]));
  }
  return { ports, reasons };
}

for (const [name, [program]] of Object.entries(SERVERS)) {
  it.skipIf(!program)(`${name} is proved over HTTP/2`, async () => {
    expect(await (await siteOn(name)).reasons()).toEqual(REASONS);
  });
}

it.skipIf(!SERVERS.nginx[0])(
  'a policy over two lines, which Chromium refuses in HTTP/2, proves nothing',
  async () => {
    const site = await siteOn(
      'nginx',
      `add_header Content-Security-Policy "default-src 'self';\n img-src *";`,
    );
    expect((await site.reasons())['same.html']).toBe('unreadable-reply');
  },
);

const tinyproxy = need('tinyproxy', 'tinyproxy-bin');

describe.skipIf(!tinyproxy || !SERVERS.nginx[0])('behind Tinyproxy', () => {
  /** Gives the variables that name a proxy which opens tunnels to these ports alone. */
  async function proxyTo(ports) {
    const port = await freePort();
    const file = join(folderWith(), 'proxy.conf');
    writeFileSync(
      file,
      `Port ${port}\nListen 127.0.0.1\nTimeout 60\n${ports.map((one) => `ConnectPort ${one}\n`).join('')}`,
    );
    const running = run(tinyproxy, ['-d', '-c', file]);
    onTestFinished(() => running.child.kill('SIGKILL') && running);
    const isOpen = () =>
      new Promise((resolve) => {
        const socket = net.connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())));
        socket.on('error', () => resolve(false));
      });
    while (!(await isOpen())) await sleep(50);
    return { all_proxy: `127.0.0.1:${port}` };
  }

  it('only what rests on the plain answer alone is in doubt', async () => {
    const { ports, reasons } = await siteOn('nginx');
    const doubted = {
      'other.html': 'network-error',
      'secure.html': 'network-error',
      'gone.html': 'network-error',
    };
    expect(await reasons(await proxyTo(ports))).toEqual({ ...REASONS, ...doubted });
  });

  it.each([0, 1])('a refusal of one side leaves all in doubt', async (side) => {
    const { ports, reasons } = await siteOn('nginx');
    expect(new Set(Object.values(await reasons(await proxyTo([ports[side]]))))).toEqual(
      new Set(['network-error']),
    );
  });
});
