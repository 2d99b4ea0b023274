// How often the comparison errs on real pages. Each pair is served as the two sides of one URL.
import { randomUUID } from 'node:crypto';
import { dirname } from 'node:path';
import { verify } from '../dist/index.js';
import { startNetwork } from '../lab/network.js';
import { seededRandom, send, status, words } from '../lab/replies.js';
import { realPages } from './corpus.js';
import { print } from './measure.js';

const TITLE = /<title[^>]*>.*?<\/title>/is;
const ADVERTS = [
  (text) => `<aside>${text}</aside>`,
  (text) => `<div class="ad-slot">${text}</div>`,
  (text) => `<div>${text}</div>`,
];

/** A nonce, a clock and an advert of 10 to 30 words. The advert's frame is fixed for a page, and one in three is unmarked. */
function noisy(html, index, side, visit) {
  const random = seededRandom(`${index} ${side} ${visit}`);
  const clock = new Date(random() * 86_400_000).toISOString().slice(11, 19);
  const advert = ADVERTS[index % 3](words(random(), 10 + Math.floor(random() * 21)));
  const noise = `<script nonce="${randomUUID()}">var t = ${Date.now()}</script><p>Served at ${clock}</p>${advert}`;
  const copy = /<\/body>/i.test(html) ? html.replace(/<\/body>/i, `${noise}$&`) : html + noise;
  return side === 'https' ? copy.replaceAll('http://', 'https://') : copy;
}

/** What stands in the place of a paragraph, on each side. */
const NEAR_MISSES = {
  'without a paragraph': (paragraph) => [paragraph, ''],
  'with another figure': (paragraph) =>
    ['4.2', '2.7'].map((figure) => paragraph.replace(/<\/p>$/, ` Release ${figure}.$&`)),
  'with another link': (paragraph) =>
    ['new', 'old'].map((name) => `${paragraph}<a href="/${name}.zip">Get it</a>`),
  'with another picture': (paragraph) =>
    ['new', 'old'].map((name) => `${paragraph}<img src="/${name}.png">`),
};

function longestParagraph(html) {
  const shown = html.replace(/<!--.*?-->|<(script|template|textarea|title)\b.*?<\/\1>/gis, '');
  const lengthOf = (paragraph) => paragraph.replace(/<[^>]*>/g, '').trim().length;
  const paragraphs = (shown.match(/<p[\s>](?:(?!<\/?p[\s>]).)*<\/p>/gs) ?? []).filter(
    (one) => lengthOf(one) > 300,
  );
  return paragraphs.sort((a, b) => lengthOf(b) - lengthOf(a)).find((one) => html.includes(one));
}

async function judgePairs(pairs) {
  const visits = new Map();
  const serve = (side) => (request, response) => {
    const page = pairs[Number(request.url.slice(1))]?.[side];
    if (!page) return status(404)(request, response);
    const visit = (visits.get(side + request.url) ?? 0) + 1;
    visits.set(side + request.url, visit);
    send(Buffer.from(page(visit), 'latin1'), { type: 'text/html' })(request, response);
  };
  const network = await startNetwork({ 'pages.test': { http: serve(0), https: serve(1) } });
  const urls = pairs.map((_, index) => `http://pages.test/${index}`);
  const { findings } = await verify(urls, { ...network.options, cache: false, timeout: 60_000 });
  network.close();
  return findings.map(({ reason }) => reason);
}

const isSame = (reason) => reason === 'same-content' || reason.startsWith('twin-');

async function printErrors(what, pairs, expected, aim) {
  const judged = await judgePairs(pairs);
  const wrong = pairs.filter((_, index) => isSame(judged[index]) !== expected);
  print(
    what,
    `${wrong.length} of ${pairs.length} (${((wrong.length / pairs.length) * 100).toFixed(2)}%)`,
    aim,
  );
  if (process.env.SHOW_ERRORS) for (const [, , name] of wrong) console.log(`    ${name}`);
}

export default async function calibration() {
  const pages = realPages();
  const live = (html, index, side) => (visit) => noisy(html, index, side, visit);
  const frozen = (html, index, side) => () => noisy(html, index, side, 1);
  const copies = (serve) =>
    pages.map(({ path, html }, index) => [
      serve(html, index, 'http'),
      serve(html, index, 'https'),
      path,
    ]);
  const standIns = (await judgePairs(copies((html) => () => html))).filter((reason) =>
    /^(?:bot-wall|parked)$/.test(reason),
  );
  print(
    'a page is taken for a wall or a parked page',
    `${standIns.length} of ${pages.length}`,
    '0',
  );
  await printErrors('a noisy copy is not called the same', copies(live), true, '2%');
  await printErrors('  if each side always shows its one advert', copies(frozen), true);

  const paragraphed = pages
    .map((page) => ({ ...page, paragraph: longestParagraph(page.html) }))
    .filter(({ paragraph }) => paragraph);
  for (const [what, edit] of Object.entries(NEAR_MISSES)) {
    const pairs = paragraphed.map(({ path, html, paragraph }, index) => [
      ...['http', 'https'].map((side, which) =>
        live(
          html.replace(paragraph, () => edit(paragraph)[which]),
          index,
          side,
        ),
      ),
      path,
    ]);
    await printErrors(`a copy ${what} is called the same`, pairs, false, '0');
  }

  const neighbours = (disguise) =>
    pages
      .slice(1)
      .map((page, index) => [pages[index], page])
      .filter(([a, b]) => dirname(a.path) === dirname(b.path) && a.html !== b.html)
      .map(([a, b], index) => [
        live(a.html, index, 'http'),
        live(disguise(a.html, b.html), index, 'https'),
        `${a.path} ${b.path}`,
      ]);
  await printErrors(
    'the next page of the site is called the same',
    neighbours((_, b) => b),
    false,
    '0',
  );
  const retitled = (a, b) => b.replace(TITLE, () => TITLE.exec(a)?.[0] ?? '');
  await printErrors("  if it is given the first one's title", neighbours(retitled), false);
}
