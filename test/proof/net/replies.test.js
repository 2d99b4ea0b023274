import fc from 'fast-check';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startNetwork } from '../../../lab/network.js';
import { ARTICLE, article, routes, send } from '../../../lab/replies.js';
import { SLOPPY, UNREADABLE } from '../../../lab/sloppy.js';
import { audit, verify } from '../../../src/index.js';
import { ReplyParser } from '../../../src/proof/net/wire/reply-parser.js';
import { networkOf } from '../../support/network.js';
import { needChromium } from '../../support/programs.js';

const executablePath = needChromium();
const DEFAULT_PAGE = routes({ '/a': send('<title>Welcome</title><h1>Your web server works</h1>') });
const REPLIES = Object.entries({ ...SLOPPY, ...UNREADABLE });
const urlOf = (index) => `http://h${index}.test/a`;
const namesWhere = (results) => REPLIES.filter((_, index) => results[index]).map(([name]) => name);

let network;
beforeAll(async () => {
  const hosts = REPLIES.map(([name, http], index) => [
    `h${index}.test`,
    { http, https: name in SLOPPY ? article : DEFAULT_PAGE },
  ]);
  network = await startNetwork(Object.fromEntries(hosts));
});
afterAll(() => network.close());

describe('sloppy replies', () => {
  it.skipIf(!executablePath)(
    'are those that Chromium shows whole',
    async () => {
      const args = [
        `--host-resolver-rules=MAP * 127.0.0.1:${network.httpPort}`,
        '--no-proxy-server',
      ];
      const browser = await chromium.launch({ executablePath, args });
      onTestFinished(() => browser.close());
      const shown = [];
      for (const index of REPLIES.keys()) {
        const page = await browser.newPage();
        const footer = page
          .goto(urlOf(index), { timeout: 10_000 })
          .then(() => page.evaluate(() => document.querySelector('footer')?.textContent));
        shown.push(ARTICLE.includes(`<footer>${await footer.catch(() => undefined)}</footer>`));
        await page.close();
      }
      expect(namesWhere(shown)).toEqual(Object.keys(SLOPPY));
    },
    120_000,
  );

  it('are read, and one that cannot be is never taken for a server that has gone', async () => {
    const { findings } = await verify(
      REPLIES.map((_, index) => urlOf(index)),
      { ...network.options, retries: 0 },
    );
    const withReason = (wanted) => namesWhere(findings.map(({ reason }) => reason === wanted));
    expect(withReason('same-content')).toEqual(Object.keys(SLOPPY));
    expect(withReason('unreadable-reply')).toEqual(Object.keys(UNREADABLE));
  });

  it.skipIf(!executablePath)(
    "pass through the audit's gateway",
    async () => {
      const urls = Object.keys(SLOPPY).map((_, index) => urlOf(index));
      const { pages } = await audit(urls, {
        ...network.options,
        browser: executablePath,
        offline: true,
      });
      expect(pages.map(({ error }) => error)).toEqual(urls.map(() => undefined));
    },
    120_000,
  );
});

it('a reply is read alike however it is split', () => {
  const reply = Buffer.from(
    'HTTP/1.1 100 Go\r\n\r\nHTTP/1.1 200 OK\nA: b\r\n c\r\nTransfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n2;x\nde\n0\r\nT: 1\r\n\r\n',
  );
  fc.assert(
    fc.property(fc.uniqueArray(fc.integer({ min: 1, max: reply.length - 1 })), (cuts) => {
      const seen = [];
      const parser = new ReplyParser({
        head: ({ status, headers }) => seen.push(`${status} ${headers.a} `),
        body: (chunk) => seen.push(chunk),
        end: (isReusable) => seen.push(` ${isReusable}`),
      });
      const edges = [0, ...cuts.sort((a, b) => a - b)];
      for (const [index, start] of edges.entries())
        parser.push(reply.subarray(start, edges[index + 1]));
      expect(seen.join('')).toBe('200 b c abcde true');
    }),
  );
});

it('a reset does not end a body that has no length', async () => {
  const cut = ({ socket }) => {
    socket.write(`HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n${ARTICLE}`);
    setTimeout(() => socket.resetAndDestroy(), 200);
  };
  const { options } = await networkOf({ 'a.test': { http: cut, https: article } });
  const { findings } = await verify(['http://a.test/'], { ...options, retries: 0 });
  expect(findings).toMatchObject([
    { reason: 'unreadable-reply', detail: 'the answer was cut off' },
  ]);
});
