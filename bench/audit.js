import { statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';
import { startNetwork } from '../lab/network.js';
import { bothSides, layout, send, status, words } from '../lab/replies.js';
import { median, print, scratch, timed, tryHttps } from './measure.js';

const LINKINATOR = fileURLToPath(new URL('../node_modules/.bin/linkinator', import.meta.url));
const executablePath = process.env.CHROMIUM ?? '/usr/bin/chromium';
const TABS = 4;

/** Each page has 300 words, a style sheet, a script and ten links further in. */
const siteOf = (size, extra) => (request, response) => {
  if (/\.(?:css|js)$/.test(request.url)) {
    return send('', {
      type: request.url.endsWith('css') ? 'text/css' : 'text/javascript',
      'cache-control': 'max-age=600',
    })(request, response);
  }
  const number = Number(request.url.slice(1));
  if (!(number < size)) return status(404)(request, response);
  const links = Array.from(
    { length: 10 },
    (_, index) => `<a href="/${(number * 10 + index + 1) % size || ''}">next</a>`,
  ).join('');
  return send(
    layout(
      `Page ${number}`,
      words(number, 300),
      `<link rel=stylesheet href=/a.css><script src=/a.js></script>${extra}${links}`,
    ),
  )(request, response);
};

async function withSite(size, extra, measure) {
  const network = await startNetwork({
    'site.test': bothSides(siteOf(size, extra)),
    '127.0.0.1': { tls: 'off', http: siteOf(size, extra) },
    'cdn.test': bothSides(send('')),
  });
  const audit = (start, ...flags) =>
    tryHttps(
      ['audit', start, '--crawl', '--max-pages', String(size), ...network.flags, ...flags],
      scratch(),
    );
  await measure(audit, network);
  network.close();
}

async function bareLoop(network, size) {
  const started = performance.now();
  const browser = await chromium.launch({
    executablePath,
    args: [
      `--host-resolver-rules=MAP * 127.0.0.1:${network.httpsPort}`,
      '--ignore-certificate-errors',
      '--disable-quic',
    ],
  });
  const context = await browser.newContext();
  let next = 0;
  const tab = async () => {
    const page = await context.newPage();
    while (next < size) await page.goto(`https://site.test/${next++ || ''}`);
  };
  await Promise.all(Array.from({ length: TABS }, tab));
  await browser.close();
  return (performance.now() - started) / 1000;
}

const MIXED = '<script src="http://cdn.test/a.js"></script>';
const BROWSER = ['--browser', executablePath, '--tabs', String(TABS)];

export default async function audit() {
  for (const [name, extra, aim] of [
    ['500 sound pages in 4 tabs', '', '1.25x'],
    [
      'the same, if they listen for scrolling',
      "<script>addEventListener('scroll', () => {})</script>",
    ],
  ])
    await withSite(500, extra, async (ours, network) => {
      const rounds = [];
      for (let round = 0; round < 3; round++)
        rounds.push({
          ...(await ours('https://site.test/', ...BROWSER)),
          bare: await bareLoop(network, 500),
        });
      const [ratio, seconds, megabytes] = [
        (one) => one.seconds / one.bare,
        (one) => one.seconds,
        (one) => one.megabytes,
      ].map((of) => median(rounds.map(of)));
      print(
        name,
        `${ratio.toFixed(2)}x a bare loop (${seconds.toFixed(0)} s, ${megabytes} MB)`,
        aim,
      );
    });
  await withSite(500, '', async (ours, network) => {
    const start = `http://127.0.0.1:${network.httpPort}/`;
    const rounds = [];
    for (let round = 0; round < 5; round++) {
      rounds.push([
        (await ours(start, '--no-browser')).seconds,
        (await timed(process.execPath, [LINKINATOR, start, '--recurse', '--verbosity', 'none']))
          .seconds,
      ]);
    }
    const ratio = median(rounds.map(([seconds, theirs]) => theirs / seconds));
    print(
      '500 pages with --no-browser',
      `${ratio.toFixed(1)}x as fast as linkinator (${median(rounds.map(([seconds]) => seconds)).toFixed(1)} s)`,
      '2x',
    );
  });
}

/** Of the command's own process. Chromium's tabs are replaced every 100 pages. */
export async function memory() {
  for (const [name, flags] of [
    ['with --no-browser', ['--no-browser']],
    ['in the browser', BROWSER],
  ]) {
    const peaks = [];
    for (const size of [500, 5000])
      await withSite(size, MIXED, async (ours) =>
        peaks.push((await ours('https://site.test/', ...flags)).megabytes),
      );
    print(`500 and 5,000 pages ${name}`, `${peaks[0]} and ${peaks[1]} MB`, 'level');
  }
  await withSite(10_000, MIXED, async (ours) => {
    const record = join(scratch(), 'record.json');
    const peaks = [];
    for (const flags of [[], ['--record', record], ['--against', record]])
      peaks.push((await ours('https://site.test/', '--no-browser', ...flags)).megabytes);
    const size = (statSync(record).size / 1e6).toFixed(1);
    print(
      '10,000 pages: plain, --record, --against',
      `${peaks.join(', ')} MB; the file has ${size} MB`,
      'under 100 MB more',
    );
  });
}
