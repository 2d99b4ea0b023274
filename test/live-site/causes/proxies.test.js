// The printed settings, word for word, in the real proxies. A visitor then claims to be somebody else.
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import express from 'express';
import { expect, it } from 'vitest';
import { allOf } from '../../../src/applications/list.js';
import { causesOf } from '../../../src/live-site/causes/causes.js';
import { FRONTS } from '../../../src/live-site/causes/fronts.js';
import { partsOf } from '../../../src/reports/wording/causes.js';
import { folderWith } from '../../support/folders.js';
import { freePort, listen, networkOf } from '../../support/network.js';
import { need } from '../../support/programs.js';
import { SERVERS, startServer, succeed } from '../../support/servers.js';

const curl = need('curl', 'curl');
const PAGE = 'https://site.test/';
const FACTS = {
  addresses: [{ url: 'http://site.test/', origin: 'generated', context: 'link', source: PAGE }],
  selfRedirects: [PAGE],
  downgrades: [[PAGE, 'http://site.test/a']],
  cookies: ['_shop_session'],
};
const fixesFor = (...software) =>
  causesOf({ ...FACTS, software }, PAGE, [], () => true).map(({ fix }) => fix);

const CLAIMS = {
  'X-Forwarded-Host': 'claimed.test',
  'X-Forwarded-For': '203.0.113.9',
  'X-Forwarded-Port': '6666',
  'X-Forwarded-Prefix': '/claimed',
  'X-Forwarded-Scheme': 'claimed',
  'X-Forwarded-Ssl': 'claimed',
  Forwarded: 'host=claimed.test;for=203.0.113.9',
  'Client-IP': '203.0.113.9',
};

const PROXIES = {
  nginx: ({
    plain,
    secure,
    port,
    folder,
    settings,
  }) => `server { listen ${plain}; listen ${secure} ssl;
    ssl_certificate ${folder}/cert; ssl_certificate_key ${folder}/key;
    location / { proxy_pass http://127.0.0.1:${port}; ${settings} } }`,
  Apache: ({ plain, secure, port, folder, settings }) =>
    [
      [plain, ''],
      [
        secure,
        `SSLEngine on\nSSLCertificateFile ${folder}/cert\nSSLCertificateKeyFile ${folder}/key`,
      ],
    ]
      .map(
        ([own, tls]) =>
          `<VirtualHost *:${own}>\n${tls}\nProxyPass / http://127.0.0.1:${port}/\n${settings}\n</VirtualHost>`,
      )
      .join('\n'),
};

it.skipIf(!curl || !SERVERS.nginx[0] || !SERVERS.apache[0]).each(Object.keys(PROXIES))(
  'behind %s, Express believes nothing that a visitor claims',
  async (name) => {
    const blocks = partsOf(fixesFor('Express', name)[0]).filter(({ isCode }) => isCode);
    const [settings, trust] = ['X-Forwarded-Proto', 'trust proxy'].map(
      (words) => blocks.find(({ text }) => text.includes(words)).text,
    );
    const app = express();
    new Function('app', trust)(app);
    app.use(({ protocol, hostname, ip, headers }, response) =>
      response.json({ protocol, hostname, ip, headers }),
    );

    const folder = folderWith();
    const { authority, options } = await networkOf({});
    const { key, cert } = await authority.certify('site.test');
    for (const [file, text] of Object.entries({ key, cert }))
      writeFileSync(join(folder, file), text);
    const ports = {
      plain: await freePort(),
      secure: await freePort(),
      port: await listen(createServer(app)),
    };
    await startServer(name.toLowerCase(), PROXIES[name]({ ...ports, folder, settings }), folder, [
      ports.plain,
    ]);

    for (const [protocol, port, claimed] of [
      ['https', ports.secure, 'http'],
      ['http', ports.plain, 'https'],
    ]) {
      const claims = Object.entries({ ...CLAIMS, 'X-Forwarded-Proto': claimed }).flatMap((one) => [
        '-H',
        one.join(': '),
      ]);
      const route = [
        '--noproxy',
        '*',
        '--cacert',
        options.cacert,
        '--connect-to',
        `::127.0.0.1:${port}`,
      ];
      const seen = await succeed(curl, ['-sS', ...route, ...claims, `${protocol}://site.test/`]);
      expect(JSON.parse(seen)).toMatchObject({ protocol, hostname: 'site.test', ip: '127.0.0.1' });
      expect(seen).not.toMatch(/claimed|203\.0\.113|"6666"/);
    }
  },
);

const PAIRS = [...allOf(({ name, live }) => live && name), 'unknown'].flatMap((application) =>
  [...Object.keys(FRONTS), 'unknown'].map((front) => [application, front]),
);

const TRUSTING =
  /trust(?!ed_host)|\['reverse_proxy|forward-headers|UseForwarded|proxy: true|_SSL_HEADER|\$_SERVER|RemoteIpValve|ProxyFix|allow-ips|whitelist/;

it("no advice turns on HSTS, or trusts a proxy before that has been told to drop a visitor's headers", () => {
  for (const [application, front] of PAIRS)
    for (const fix of fixesFor(application, front)) {
      expect(fix).not.toMatch(/force_ssl|assume_ssl|hsts|Strict-Transport|\{[a-z]\w+\}|undefined/);
      const trusting = fix.search(TRUSTING);
      // Caddy and hosting services replace the headers by themselves.
      if (trusting >= 0 && !FRONTS[front]?.isHosting && front !== 'Caddy')
        for (const header of Object.keys(CLAIMS)) expect(fix.slice(0, trusting)).toContain(header);
    }
});
