// One run of `migrate` on a site of 500 pages, beside the audit and the `fix` that it joins.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startNetwork } from '../lab/network.js';
import { bothSides, layout, send, status, words } from '../lab/replies.js';
import { print, scratch, tryHttps } from './measure.js';

const PAGES = 500;
const nameOf = (number) => (number % PAGES === 0 ? 'index.html' : `${number % PAGES}.html`);

/** Each page has 300 words, ten links further in, and a script of its own from another host. */
function pageOf(number) {
  const links = Array.from(
    { length: 10 },
    (_, at) => `<a href="/${nameOf(number * 10 + at + 1).replace('index.html', '')}">next</a>`,
  );
  return layout(
    `Page ${number}`,
    words(number, 300),
    `<script src="http://cdn.test/${number}.js"></script>${links.join('')}`,
  );
}

const freshSite = () =>
  scratch(
    Object.fromEntries(
      Array.from({ length: PAGES }, (_, number) => [nameOf(number), pageOf(number)]),
    ),
  );

export default async function migrate() {
  let folder = freshSite();
  const site = (request, response) => {
    const name = request.url.slice(1) || 'index.html';
    (/^(?:index|\d{1,3})\.html$/.test(name) ? send(readFileSync(join(folder, name))) : status(404))(
      request,
      response,
    );
  };
  const network = await startNetwork({
    'site.test': bothSides(site),
    'cdn.test': bothSides(send('', { type: 'text/javascript' })),
  });
  const state = scratch();
  const run = async (args, cache = scratch()) =>
    (
      await tryHttps([...args, ...network.flags], folder, {
        XDG_STATE_HOME: state,
        XDG_CACHE_HOME: cache,
      })
    ).seconds;
  const command = ['migrate', 'http://site.test/', '.'];
  const record = join(scratch(), 'record.json');
  const proofs = () =>
    network.log.filter(({ url, headers }) => url.startsWith('http://cdn.test/') && !headers.referer)
      .length;
  try {
    const cacheApart = scratch();
    const recording = await run(
      ['audit', 'http://site.test/', '--crawl', '--record', record],
      cacheApart,
    );
    const fixing = await run(['.', '--site', 'site.test'], cacheApart);
    const auditing = await run(
      ['audit', 'https://site.test/', '--crawl', '--against', record],
      cacheApart,
    );

    const cache = scratch();
    folder = freshSite();
    const first = await run(command, cache);
    // The second run has the same work to do, and may take every proof from the first.
    folder = freshSite();
    const before = proofs();
    const second = await run(command, cache);
    const ratio = (seconds, apart) => `${(seconds / apart).toFixed(2)}× (${seconds.toFixed(0)} s)`;
    print(
      'The first run, which also records the site',
      ratio(first, recording + fixing + auditing),
      '1.2×',
    );
    print('A later run', ratio(second, fixing + auditing), '1.2×');
    print('URLs that it proves again', String(proofs() - before), '0');
  } finally {
    network.close();
  }
}
