import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { article, routes, send } from '../../../lab/replies.js';
import { fix } from '../../../src/index.js';
import { contentsOf, folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli, need, needChromium, run as runProgram } from '../../support/programs.js';
import { css, js } from '../../support/sites.js';

const executablePath = needChromium();
const font = need('/usr/share/fonts/truetype/dejavu/DejaVuSansMono.ttf', 'fonts-dejavu-core');

const git = need('git', 'git');

const GIF = Buffer.from('R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==', 'base64');
const HASH = createHash('sha256').update(GIF).digest('hex');
const NAME = `${HASH.slice(0, 20)}.gif`;
const gif = send(GIF, { type: 'image/gif' });
const OLD = {
  tls: 'off',
  http: routes({
    '/a.gif': gif,
    '/shell.php': send(GIF, {
      type: 'application/x-php',
      'content-disposition': 'attachment; filename=../x.php',
    }),
    '/page.gif': send('<html>Not here</html>', { type: 'image/gif' }),
    '/a.svg': send('<svg xmlns="http://www.w3.org/2000/svg"></svg>', { type: 'image/svg+xml' }),
    '/a.js': js('run();'),
    '/css/a.css': css('@import "b.css"; a { background: url(../a.gif) }'),
    '/css/b.css': css('b { background: url("/a.gif#part") }'),
    '/css/loop.css': css('@import "loop.css";'),
    '/huge.gif': (request, response) =>
      send(Buffer.concat([GIF, Buffer.alloc(32 << 20)]))(request, response),
    '/font': (request, response) =>
      send(readFileSync(font), { type: 'font/ttf', 'access-control-allow-origin': '*' })(
        request,
        response,
      ),
    '/cam.gif': send(GIF, { type: 'image/gif', 'cache-control': 'private, no-store' }),
    '/main.js': js('import { a } from "./a.js";'),
    '/all.js': js('export * from "/lib/a.js";'),
    '/lazy.js': js('import(`./${name}.js`);'),
    '/alone.js': js(
      'import a from "https://cdn.test/a.js"; // import "./b.js"\nloader.import("./c.js");',
    ),
    '/page': article,
  }),
};

async function copying(files, hosts = {}) {
  const network = await networkOf({ 'old.test': OLD, ...hosts });
  const cwd = folderWith(files);
  const run = (options) =>
    fix('.', { cwd, ...network.options, retries: 0, copyTo: 'c', copyUrl: '/c/', ...options });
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
  expect(problems).toEqual([
    { code: 'copies-made', message: expect.stringContaining('yours to check') },
  ]);
  expect((await run()).problems).toEqual([]);
  expect(contentsOf(cwd)).toEqual(after);
});

const item =
  '<item><description><![CDATA[<img src="http://old.test/a.gif">]]></description></item>';

it("a path from the root will do in WordPress's export", async () => {
  const { cwd, run } = await copying({
    'a.xml': `<rss xmlns:wp="http://wordpress.org/export/1.2/">${item}</rss>`,
  });
  await run();
  expect(read(cwd, 'a.xml')).toContain(`"/c/${NAME}"`);
});

it.each([
  [
    'under a <base>',
    'a.html',
    '<base href="https://other.test/"><img src="http://old.test/a.gif">',
  ],
  ['in a feed', 'a.xml', `<?xml version="1.0"?>\n<rss version="2.0">${item}</rss>`],
  ['in a feed under a comment', 'a.xml', `<!-- by <b>us</b> -->\n<rss version="2.0">${item}</rss>`],
])('%s, only a whole URL is written', async (_, name, text) => {
  const { cwd, run } = await copying({ [name]: text });
  expect((await run()).findings).toMatchObject([{ held: 'base' }]);
  expect((await run({ copyUrl: 'https://site.test/c' })).problems).toEqual([]);
  expect(read(cwd, name)).toContain(`"https://site.test/c/${NAME}"`);
});

it('a style sheet comes with what it refers to', async () => {
  const { cwd, run } = await copying({
    'a.html': '<link rel=stylesheet href="http://old.test/css/a.css">',
  });
  await run();
  const sheet = read(cwd, /href="\/(.*)"/.exec(read(cwd, 'a.html'))[1]);
  const imported = /"(\w+\.css)"/.exec(sheet)[1];
  expect(sheet).toBe(`@import "${imported}"; a { background: url(${NAME}) }`);
  expect(read(cwd, `c/${imported}`)).toBe(`b { background: url("${NAME}#part") }`);
});

it.each([
  ['a link', '<a href="http://old.test/a.gif">', undefined],
  ['a frame', '<iframe src="http://old.test/page"></iframe>', undefined],
  [
    'a page in place of an image',
    '<img src="http://old.test/page.gif">',
    'what it serves is no image',
  ],
  ['a script', '<script src="http://old.test/a.js"></script>', '--copy-scripts'],
  ['SVG', '<img src="http://old.test/a.svg">', '--copy-scripts'],
  [
    'a sheet that imports itself',
    '<link rel=stylesheet href="http://old.test/css/loop.css">',
    'too deep',
  ],
  ['a live picture', '<img src="http://old.test/cam.gif">', 'a live picture'],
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
  expect(read(cwd, 'a.html')).toMatch(
    /^<script src="\/c\/\w+\.js"><\/script><img src="\/c\/\w+\.svg">$/,
  );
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

it.each([
  ['main', 'it needs ./a.js'],
  ['all', 'it needs /lib/a.js'],
  ['lazy', 'names as it runs'],
  ['alone', undefined],
])('the module %s.js is copied only if it needs no neighbour', async (name, obstacle) => {
  const { run } = await copying({
    'a.html': `<script type=module src="http://old.test/${name}.js"></script>`,
  });
  const [finding] = (await run({ copyScripts: true })).findings;
  expect([finding.obstacle, finding.rewritten]).toEqual(
    obstacle ? [expect.stringContaining(obstacle), false] : [undefined, true],
  );
});

const PNG = readFileSync(new URL('../../../docs/report.png', import.meta.url));

it.each([
  ['PNG', '<img src="URL">', () => PNG],
  ['GIF', '<img src="URL">', () => GIF],
  ...(font
    ? [['a font', '<style>@font-face { src: url(URL) }</style>', () => readFileSync(font)]]
    : []),
  ['gzip', '<img src="URL">', () => gzipSync(PNG), 'gzip'],
  ['deflate', '<img src="URL">', () => deflateSync(PNG), 'deflate'],
  ['Brotli', '<img src="URL">', () => brotliCompressSync(PNG), 'br'],
])(
  '%s with no stated length is copied only when it is whole',
  async (_, markup, make, coding = 'identity') => {
    const bytes = make();
    const head = `HTTP/1.1 200 OK\r\nContent-Encoding: ${coding}\r\n\r\n`;
    const closing = (body) => (request) =>
      request.socket.end(Buffer.concat([Buffer.from(head), body]));
    const resetting = ({ socket }) =>
      socket.write(Buffer.concat([Buffer.from(head), half]), () =>
        setTimeout(() => socket.resetAndDestroy(), 50),
      );
    const half = bytes.subarray(0, bytes.length >> 1);
    const replies = {
      '/whole': closing(bytes),
      '/half': closing(half),
      '/nearly': closing(bytes.subarray(0, -4)),
      '/reset': resetting,
    };
    const page = Object.keys(replies).map((path) =>
      markup.replace('URL', `http://cut.test${path}`),
    );
    const { run } = await copying(
      { 'a.html': page.join('') },
      { 'cut.test': { tls: 'off', http: routes(replies) } },
    );
    expect((await run()).findings.map(({ remedy }) => remedy)).toEqual([
      'copy',
      undefined,
      undefined,
      undefined,
    ]);
  },
);

it('runs at once keep all their records', async () => {
  const names = ['a', 'b', 'c', 'd'];
  const pages = Object.fromEntries(
    names.map((name) => [`${name}.html`, `<img src="http://old.test/a.gif?${name}">`]),
  );
  const { cwd, network } = await copying(pages, { 'old.test': { ...OLD, delay: 300 } });
  await Promise.all(
    Object.keys(pages).map((page) =>
      cli([page, '--copy-to', 'c', '--copy-url', '/c/', '-r', '0', ...network.flags], cwd),
    ),
  );
  const { copies } = JSON.parse(read(cwd, 'c/try-https-copies.json'));
  expect(copies.map(({ source }) => source.at(-1)).sort()).toEqual(names);
});

it.skipIf(!git || !font)('a patch brings its copies, and adds to their list', async () => {
  const { cwd, network } = await copying({});
  for (const page of [
    '<img src="http://old.test/a.gif">',
    '<style>@font-face { src: url(http://old.test/font) }</style>',
  ]) {
    writeFileSync(join(cwd, 'a.html'), page);
    const { stdout } = await cli(
      ['a.html', '--diff', '--copy-to', 'my é', '--copy-url', '/c/', '-r', '0', ...network.flags],
      cwd,
    );
    expect(await runProgram(git, ['apply'], { cwd, input: stdout })).toMatchObject({
      code: 0,
      stderr: '',
    });
  }
  const { copies } = JSON.parse(read(cwd, 'my é/try-https-copies.json'));
  expect(copies.map(({ file }) => read(cwd, `my é/${file}`, 'hex'))).toEqual([
    GIF.toString('hex'),
    readFileSync(font, 'hex'),
  ]);
  expect(read(cwd, 'a.html')).toContain(`/c/${copies[1].file}`);
});

it.skipIf(!git)('a copy that git ignores gets a warning', async () => {
  const { cwd, run } = await copying({
    '.gitignore': 'c/',
    'a.html': '<img src="http://old.test/a.gif">',
  });
  await runProgram(git, ['init', '-q'], { cwd });
  for (const dryRun of [true, false])
    expect((await run({ dryRun })).problems).toContainEqual({
      code: 'copies-ignored',
      message: expect.stringContaining('git ignores 1 copy in c'),
    });
});

it.skipIf(!executablePath || !font)(
  'in Chromium, an image and a font fail before and load after',
  async () => {
    const page =
      '<style>@font-face { font-family: Old; src: url(http://old.test/font) }</style><img src="http://old.test/a.gif">';
    const serve = (request, response) =>
      send(readFileSync(join(cwd, request.url)))(request, response);
    const { cwd, run, network } = await copying(
      { 'a.html': page, 'favicon.ico': '' },
      { 'site.test': { https: serve } },
    );
    const rules = `MAP *:443 127.0.0.1:${network.httpsPort}, MAP * 127.0.0.1:${network.httpPort}`;
    const browser = await chromium.launch({
      executablePath,
      args: [
        `--host-resolver-rules=${rules}`,
        '--no-proxy-server',
        '--disable-quic',
        '--ignore-certificate-errors',
      ],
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
  },
);
