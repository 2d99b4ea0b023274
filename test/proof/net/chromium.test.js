// A twin is proved only if a browser will load it. Here the installed Chromium says what that means.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { DEFAULT_CIPHERS } from 'node:tls';
import { domainToASCII } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { frameServer } from '../../../lab/frames.js';
import { curve, issuerIn } from '../../../lab/openssl.js';
import { ARTICLE, article, routes, send } from '../../../lab/replies.js';
import { verify } from '../../../src/index.js';
import { isPreloaded } from '../../../src/text/rules/secure-hosts.js';
import { chromiumTrusting } from '../../support/chromium.js';
import { folderWith } from '../../support/folders.js';
import { listen, networkOf } from '../../support/network.js';
import { need, needChromium } from '../../support/programs.js';

const executablePath = needChromium();
const certutil = need('certutil', 'libnss3-tools');
const openssl = need('openssl', 'openssl');
const suffixList = need('/usr/share/publicsuffix/public_suffix_list.dat', 'publicsuffix');

const RSA = 'rsa:2048';
const PROVED = 'same-content';
const tls12 = (ciphers, more) => ({
  maxVersion: 'TLSv1.2',
  ciphers: `${ciphers}:@SECLEVEL=0`,
  ...more,
});
const withCipher = (ciphers, more) => ({ leaf: { key: RSA }, tls: tls12(ciphers), ...more });

/** Each row: whether Chromium loads it, our reason, and how the host differs from a sound one that speaks HTTP/1.1. */
const HOSTS = {
  'a sound host': [true, PROVED, {}],
  'only HTTP/2': [true, PROVED, { http2: true }],
  'HTTP/2 over TLS 1.2': [true, PROVED, withCipher('ECDHE-RSA-CHACHA20-POLY1305', { http2: true })],
  'HTTP/2 over CBC': [false, 'tls-too-old', withCipher('ECDHE-RSA-AES128-SHA', { http2: true })],
  'HTTP/2 with no ephemeral key': [
    false,
    'tls-too-old',
    withCipher('AES128-GCM-SHA256', { http2: true }),
  ],
  'CBC with SHA-1': [true, PROVED, withCipher('ECDHE-RSA-AES128-SHA')],
  "RSA's key exchange": [true, PROVED, withCipher('AES256-SHA')],
  'CBC with SHA-256': [false, 'tls-too-old', withCipher('ECDHE-RSA-AES128-SHA256:AES128-SHA256')],
  'CBC with an ECDSA key': [false, 'tls-too-old', { tls: tls12('ECDHE-ECDSA-AES128-SHA') }],
  DHE: [
    false,
    'tls-too-old',
    { leaf: { key: RSA }, tls: tls12('DHE-RSA-AES128-GCM-SHA256', { dhparam: 'auto' }) },
  ],
  'CCM in TLS 1.3': [
    false,
    'tls-too-old',
    { tls: { minVersion: 'TLSv1.3', ciphers: 'TLS_AES_128_CCM_SHA256' } },
  ],
  'TLS 1.1': [
    false,
    'tls-too-old',
    { tls: tls12('ALL', { minVersion: 'TLSv1', maxVersion: 'TLSv1.1' }) },
  ],
  'a key exchange on P-384': [
    true,
    PROVED,
    { leaf: { key: RSA }, tls: tls12('ECDHE', { ecdhCurve: 'P-384' }) },
  ],
  'a key exchange on P-521': [false, 'tls-too-old', { tls: { ecdhCurve: 'P-521' } }],
  'a key exchange on X448': [
    false,
    'tls-too-old',
    { leaf: { key: RSA }, tls: tls12('ECDHE', { ecdhCurve: 'X448' }) },
  ],
  'a P-384 key': [true, PROVED, { leaf: { key: curve('P-384') } }],
  'a P-521 key': [false, 'tls-too-old', { leaf: { key: curve('P-521') } }],
  'a P-521 key in TLS 1.2': [
    false,
    'tls-too-old',
    { leaf: { key: curve('P-521') }, tls: tls12('ALL') },
  ],
  'an Ed25519 key': [false, 'tls-too-old', { leaf: { key: 'ed25519' } }],
  'an RSA-PSS key': [false, 'tls-too-old', { leaf: { key: 'rsa-pss' } }],
  'another protocol': [false, 'no-tls', { tls: { ALPNProtocols: ['imap'] } }],

  'a wildcard': [true, PROVED, { host: 'www.wild.test', leaf: { names: 'DNS:*.wild.test' } }],
  'a wildcard for part of a label': [
    false,
    'cert-wrong-host',
    { host: 'www.part.test', leaf: { names: 'DNS:w*.part.test' } },
  ],
  'only a common name': [
    false,
    'cert-wrong-host',
    { host: 'cn.test', leaf: { names: '', commonName: 'cn.test' } },
  ],
  'an IPv4 address': [true, PROVED, { host: '192.0.2.1', leaf: { names: 'IP:192.0.2.1' } }],
  'an IPv6 address': [true, PROVED, { host: '[2001:db8::a1]', leaf: { names: 'IP:2001:db8::a1' } }],
  'another IPv6 address': [
    false,
    'cert-wrong-host',
    { host: '[2001:db8::a2]', leaf: { names: 'IP:2001:db8::a1' } },
  ],
  'a key that may sign': [
    true,
    PROVED,
    { leaf: { key: RSA, extensions: ['keyUsage=critical,digitalSignature'] } },
  ],
  'a key that may not sign': [
    false,
    'tls-too-old',
    { leaf: { key: RSA, extensions: ['keyUsage=keyEncipherment'] } },
  ],
  'a certificate for clients': [
    false,
    'cert-untrusted',
    { leaf: { extensions: ['extendedKeyUsage=clientAuth'] } },
  ],
  'a certificate signed with SHA-1': [false, 'cert-untrusted', { leaf: { digest: 'sha1' } }],
  'a certificate signed with SHA-224': [false, 'tls-too-old', { leaf: { digest: 'sha224' } }],
  'a P-521 intermediate': [true, PROVED, { chain: [{ key: curve('P-521') }] }],
  'an Ed25519 intermediate': [false, 'tls-too-old', { chain: [{ key: 'ed25519' }] }],
  'a missing intermediate': [false, 'cert-missing-intermediate', { chain: [{ is: 'left out' }] }],
  // Chromium mends these chains, and many other clients do not. They are in doubt, and never called broken.
  'an issuer that must be fetched': [
    true,
    'cert-missing-intermediate',
    { chain: [{ is: 'published' }] },
  ],
  "an issuer's issuer that must be fetched": [
    true,
    'cert-missing-intermediate',
    { chain: [{ is: 'published' }, {}] },
  ],

  'sound frames': [true, PROVED, { frames: (stream) => stream.article() }],
  'a trailer': [
    true,
    PROVED,
    { frames: (stream) => stream.head().data(ARTICLE).trailer(['x-time', '1']) },
  ],
  'a capital in a header': [
    false,
    'unreadable-reply',
    { frames: (stream) => stream.article(['X-A', 'b']) },
  ],
  'a space in a header': [
    false,
    'unreadable-reply',
    { frames: (stream) => stream.article(['x a', 'b']) },
  ],
  'a line feed in a header': [
    false,
    'unreadable-reply',
    { frames: (stream) => stream.article(['x-a', 'b\nc']) },
  ],
  'chunks in HTTP/2': [
    false,
    'unreadable-reply',
    { frames: (stream) => stream.article(['transfer-encoding', 'chunked']) },
  ],
  // Chromium forgives these breaches of RFC 9113 §8.2, and Node does not.
  'a padded header': [
    true,
    'unreadable-reply',
    { frames: (stream) => stream.article(['x-a', 'b ']) },
  ],
  'an Upgrade header in HTTP/2': [
    true,
    'unreadable-reply',
    { frames: (stream) => stream.article(['upgrade', 'h2c']) },
  ],
};

/** Gives the keys for a host, and adds to `published` the issuers that are to be fetched. */
function keysFor(host, { leaf, chain = [] }, { issue, root, published }) {
  let issuer = root;
  let extensions = [];
  const sent = [];
  for (const { is, key } of chain) {
    issuer = issue({ issuer, key, extensions });
    extensions =
      is === 'published' ? [`authorityInfoAccess=caIssuers;URI:http://issuers.test/${host}`] : [];
    if (is === 'published')
      published[`/${host}`] = send(new X509Certificate(issuer.cert).raw, {
        type: 'application/pkix-cert',
      });
    if (!is) sent.unshift(issuer.cert);
  }
  const { key, cert } = issue({ issuer, isLeaf: true, names: `DNS:${host}`, extensions, ...leaf });
  return { key, cert: [cert, ...sent].join('') };
}

function serverFor({ tls, http2, frames }, keys) {
  const options = { ciphers: `${DEFAULT_CIPHERS}:@SECLEVEL=0`, ...keys, ...tls };
  if (frames) return frameServer(options, frames);
  return http2 ? createSecureServer(options, article) : https.createServer(options, article);
}

/** The lists in a ClientHello (RFC 8446 §4.1.2), in hexadecimal. */
function offerIn(hello) {
  const pairs = (bytes) => bytes.toString('hex').match(/..../g);
  const block = (at) => hello.subarray(at + 2, at + 2 + hello.readUInt16BE(at));
  let at = 44 + hello[43];
  const ciphers = block(at);
  at += 2 + ciphers.length;
  const extensions = {};
  for (at += hello[at] + 3; at < hello.length; at += 4 + block(at + 2).length)
    extensions[hello.readUInt16BE(at)] = block(at + 2).subarray(2);
  // Left out: GREASE, OpenSSL's signal of secure renegotiation, and the post-quantum group and signatures.
  const known = (bytes) =>
    pairs(bytes).filter((code) => !/^(?:(.a)\1|00ff|11ec|090[456])$/.test(code));
  return {
    ciphers: known(ciphers),
    curves: known(extensions[10]),
    signatures: known(extensions[13]),
    protocols: extensions[16].toString('latin1'),
  };
}

describe.skipIf(!executablePath || !certutil || !openssl)('beside Chromium', () => {
  async function browserFor(rootFile, rules) {
    const browser = await chromiumTrusting(executablePath, certutil, rootFile, rules);
    onTestFinished(() => browser.close());
    return browser;
  }

  it('the same ciphers, curves, signatures and protocols are offered', async () => {
    const network = await networkOf({});
    let offer;
    const port = await listen(
      net.createServer((socket) => {
        let hello = Buffer.alloc(0);
        socket.on('error', () => {});
        socket.on('data', (chunk) => {
          hello = Buffer.concat([hello, chunk]);
          if (hello.length < 5 + hello.readUInt16BE(3)) return;
          if (hello.includes('offer.test')) offer = offerIn(hello);
          socket.destroy();
        });
      }),
    );
    const connectTo = [`:443:127.0.0.1:${port}`, ...network.options.connectTo];
    await verify(['http://offer.test/'], { connectTo, retries: 0 });
    const ours = offer;
    const browser = await browserFor(network.options.cacert, [`MAP * 127.0.0.1:${port}`]);
    await expect((await browser.newPage()).goto('https://offer.test/')).rejects.toThrow('net::');
    expect(offer).not.toBe(ours);
    expect(ours).toEqual(offer);
  });

  it('no host is proved that it cannot load', async () => {
    const issue = issuerIn(folderWith());
    const authority = { issue, root: issue(), published: {} };
    const cases = [];
    for (const [name, [, , setUp]] of Object.entries(HOSTS)) {
      const host = setUp.host ?? `h${cases.length}.test`;
      cases.push({
        name,
        host,
        port: await listen(serverFor(setUp, keysFor(host, setUp, authority))),
      });
    }
    const { httpPort } = await networkOf({
      'issuers.test': { http: routes(authority.published) },
      ...Object.fromEntries(cases.map(({ host }) => [host, { tls: 'off', http: article }])),
    });
    const cacert = `${authority.root.path}.pem`;
    const connectTo = [
      ...cases.map(({ host, port }) => `${host}:443:127.0.0.1:${port}`),
      `::127.0.0.1:${httpPort}`,
    ];
    const urls = cases.map(({ host }) => `http://${host}/`);
    const { findings } = await verify(urls, { cacert, connectTo, retries: 0, timeout: 20_000 });

    const rules = cases.map(({ host, port }) => `MAP ${host}:443 127.0.0.1:${port}`);
    const browser = await browserFor(cacert, [...rules, `MAP * 127.0.0.1:${httpPort}`]);
    const page = await browser.newPage();
    await page.goto(urls[0]);
    const load = (host) =>
      fetch(`https://${host}/`, { mode: 'no-cors' }).then(
        () => true,
        () => false,
      );
    const seen = {};
    for (const [index, { name, host }] of cases.entries())
      seen[name] = `${await page.evaluate(load, host)} ${findings[index].reason}`;
    const expected = Object.entries(HOSTS).map(([name, [loads, reason]]) => [
      name,
      `${loads} ${reason}`,
    ]);
    expect(seen).toEqual(Object.fromEntries(expected));
  }, 180_000);

  it.skipIf(!suffixList)(
    'the same top-level domains are preloaded',
    async () => {
      const suffixes = readFileSync(suffixList, 'utf8').match(/^[^/\s]\S*/gm);
      const hosts = [
        ...new Set(
          suffixes.map((suffix) => `not-listed.${domainToASCII(suffix.split('.').at(-1))}`),
        ),
      ];
      const network = await networkOf({ 'a.test': { http: article } });
      const rules = [
        `MAP *:443 127.0.0.1:${network.httpsPort}`,
        `MAP * 127.0.0.1:${network.httpPort}`,
      ];
      const page = await (await browserFor(network.options.cacert, rules)).newPage();
      await page.goto('http://a.test/');
      await page.evaluate(async (waiting) => {
        const work = async () => {
          while (waiting.length > 0)
            await fetch(`http://${waiting.pop()}/`, { mode: 'no-cors' }).catch(() => {});
        };
        await Promise.all(Array.from({ length: 16 }, work));
      }, hosts);
      const upgraded = hosts.filter((host) => network.stats.handshakes.has(host));
      expect(upgraded).toContain('not-listed.dev');
      expect(hosts.filter((host) => isPreloaded(host, new Map()))).toEqual(upgraded);
    },
    180_000,
  );
});
