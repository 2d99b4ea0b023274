import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { article, routes, send } from '../../lab/replies.js';
import { fix } from '../../src/index.js';
import { contentsOf, folderWith, read } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { need, needChromium } from '../support/programs.js';
import { css, js } from '../support/sites.js';

const executablePath = needChromium();
const font = need('/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf', 'fonts-dejavu-core');

const GIF = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');
const HASH = createHash('sha256').update(GIF).digest('hex');
const NAME = `${HASH.slice(0, 20)}.gif`;
const gif = send(GIF, { type: 'image/gif' });
const OLD = {
  tls: 'off',
  http: routes({
    '/a.gif': gif,
    '/shell.php': send(GIF, { type: 'application/x-php', 'content-disposition': 'attachment; filename=../x.php' }),
    '/page.gif': send('<html>Not here</html>', { type: 'image/gif' }),
    '/a.svg': send('<svg xmlns="http://www.w3.org/2000/svg"></svg>', { type: 'image/svg+xml' }),
    '/a.js': js('run();'),
    '/css/a.css': css('@import "b.css"; a { background: url(../a.gif) }'),
    '/css/b.css': css('b { background: url("/a.gif#part") }'),
    '/css/loop.css': css('@import "loop.css";'),
    '/huge.gif': (request, response) => send(Buffer.concat([GIF, Buffer.alloc(32 << 20)]))(request, response),
    '/font': (request, response) =>
      send(readFileSync(font), { type: 'font/ttf', 'access-control-allow-origin': '*' })(request, response),
    '/page': article,
  }),
};

async function copying(files, hosts = {}) {
  const network = await networkOf({ 'old.test': OLD, ...hosts });
  const cwd = folderWith(files);
  const run = (options) => fix('.', { cwd, ...network.options, retries: 0, copyTo: 'c', copyUrl: '/c/', ...options });
  return { cwd, run, network };
}

it('equal files are stored once under a name from their content, and a second run changes nothing', async () => {
  const { cwd, run } = await copying({
    'a.html': '<img src="http://old.test/a.gif"><img src=http://old.test/shell.php>',
  });
  const { problems } = await run();
  const after = contentsOf(cwd);
  expect(Object.keys(after).sort()).toEqual(['a.html', `c/${NAME}`, 'c/try-https-copies.json']);
  expect(after['a.html']).toBe(`<img src="/c/${NAME}"><img src=/c/${NAME}>`);
  expect(JSON.parse(after['c/try-https-copies.json'])).toEqual({
    version: 1,
    copies: expect.arrayContaining([
      { source: 'http://old.test/a.gif', file: NAME, sha256: HASH, date: expect.any(String) },
    ]),
  });
  expect(problems).toEqual([{ code: 'copies-made', message: expect.stringContaining('yours to check') }]);
  expect((await run()).problems).toEqual([]);
  expect(contentsOf(cwd)).toEqual(after);
});

const item = '<item><description><![CDATA[<img src="http://old.test/a.gif">]]></description></item>';

it("a path from the root will do in WordPress's export", async () => {
  const { cwd, run } = await copying({ 'a.xml': `<rss xmlns:wp="http://wordpress.org/export/1.2/">${item}</rss>` });
  await run();
  expect(read(cwd, 'a.xml')).toContain(`"/c/${NAME}"`);
});

it.each([
  ['under a <base>', 'a.html', '<base href="https://other.test/"><img src="http://old.test/a.gif">'],
  ['in a feed', 'a.xml', `<?xml version="1.0"?>\n<rss version="2.0">${item}</rss>`],
  ['in a feed under a comment', 'a.xml', `<!-- by <b>us</b> -->\n<rss version="2.0">${item}</rss>`],
])('%s, only a whole URL is written', async (_, name, text) => {
  const { cwd, run } = await copying({ [name]: text });
  expect((await run()).findings).toMatchObject([{ held: 'base' }]);
  expect((await run({ copyUrl: 'https://site.test/c' })).problems).toEqual([]);
  expect(read(cwd, name)).toContain(`"https://site.test/c/${NAME}"`);
});

it('a style sheet comes with what it refers to', async () => {
  const { cwd, run } = await copying({ 'a.html': '<link rel=stylesheet href="http://old.test/css/a.css">' });
  await run();
  const sheet = read(cwd, /href="\/(.*)"/.exec(read(cwd, 'a.html'))[1]);
  const imported = /"(\w+\.css)"/.exec(sheet)[1];
  expect(sheet).toBe(`@import "${imported}"; a { background: url(${NAME}) }`);
  expect(read(cwd, `c/${imported}`)).toBe(`b { background: url("${NAME}#part") }`);
});

it.each([
  ['a link', '<a href="http://old.test/a.gif">', undefined],
  ['a frame', '<iframe src="http://old.test/page"></iframe>', undefined],
  ['a page in place of an image', '<img src="http://old.test/page.gif">', 'what it serves is no image'],
  ['a script', '<script src="http://old.test/a.js"></script>', '--copy-scripts'],
  ['SVG', '<img src="http://old.test/a.svg">', '--copy-scripts'],
  ['a sheet that imports itself', '<link rel=stylesheet href="http://old.test/css/loop.css">', 'too deep'],
  ['too large a file', '<img src="http://old.test/huge.gif">', '32 MiB'],
])('%s is not copied', async (_, page, obstacle) => {
  const { cwd, run } = await copying({ 'a.html': page });
  const { findings } = await run();
  expect(contentsOf(cwd)).toEqual({ 'a.html': page });
  expect(findings[0].obstacle).toEqual(obstacle && expect.stringContaining(obstacle));
});

it('copyScripts takes scripts and SVG, and a dry run writes nothing', async () => {
  const page = '<script src="http://old.test/a.js"></script><img src="http://old.test/a.svg">';
  const { cwd, run } = await copying({ 'a.html': page });
  expect((await run({ copyScripts: true, dryRun: true })).summary.wouldRewrite).toBe(2);
  expect(contentsOf(cwd)).toEqual({ 'a.html': page });
  await run({ copyScripts: true });
  expect(read(cwd, 'a.html')).toMatch(/^<script src="\/c\/\w+\.js"><\/script><img src="\/c\/\w+\.svg">$/);
});

it.each([
  [{ copyUrl: undefined }, {}, 'need both'],
  [{ copyUrl: 'copies/' }, {}, "a path from the site's root"],
  [{ copyUrl: '/.//other.test/' }, {}, "a path from the site's root"],
  [{}, { 'c/try-https-copies.json': '{' }, 'cannot be read as a list of copies'],
  [{}, { 'c/try-https-copies.json': '{"version":2}' }, 'a later release'],
])('%o with %o is refused', async (options, files, message) => {
  await expect((await copying(files)).run(options)).rejects.toThrow(message);
});

it.skipIf(!executablePath || !font)('in Chromium, an image and a font fail before and load after', async () => {
  const page =
    '<style>@font-face { font-family: Old; src: url(http://old.test/font) }</style><img src="http://old.test/a.gif">';
  const serve = (request, response) => send(readFileSync(join(cwd, request.url)))(request, response);
  const { cwd, run, network } = await copying({ 'a.html': page, 'favicon.ico': '' }, { 'site.test': { https: serve } });
  const rules = `MAP *:443 127.0.0.1:${network.httpsPort}, MAP * 127.0.0.1:${network.httpPort}`;
  const browser = await chromium.launch({
    executablePath,
    args: [`--host-resolver-rules=${rules}`, '--no-proxy-server', '--disable-quic', '--ignore-certificate-errors'],
  });
  onTestFinished(() => browser.close());
  const loaded = async () => {
    const tab = await browser.newPage();
    await tab.goto('https://site.test/a.html');
    return tab.evaluate(async () => {
      await document.fonts.load('1em Old').catch(() => {});
      return [document.images[0].naturalWidth, [...document.fonts][0].status];
    });
  };
  expect(await loaded()).toEqual([0, 'error']);
  await run();
  expect(await loaded()).toEqual([1, 'loaded']);
});
