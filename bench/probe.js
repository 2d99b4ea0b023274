import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { startNetwork } from '../lab/network.js';
import { send } from '../lab/replies.js';
import { realPages } from './corpus.js';
import { median, print, scratch, timed, tryHttps } from './measure.js';

/** Real pages of 60 to 900 KB, whose two sides differ in a token. What they load is taken out, so that curl makes the same requests. */
function realSides() {
  const pages = realPages()
    .map(({ html }) => html.replace(/<script\b.*?<\/script>|<link\b[^>]*>/gis, '').replaceAll('http://', 'https://'))
    .filter((html) => html.length > 60_000 && html.length < 900_000);
  const side = () => {
    const marked = (html) =>
      Buffer.from(html.replace(/<\/head>/i, `<meta name="token" content="${randomUUID()}">$&`), 'latin1');
    const replies = pages.map((html) => send(gzipSync(marked(html)), { 'content-encoding': 'gzip' }));
    return (request, response) => replies[request.url.slice(1) % replies.length](request, response);
  };
  return { http: side(), https: side() };
}

async function withLinks(hostCount, urlCount, delay, measure) {
  const names = Array.from({ length: hostCount }, (_, index) => `h${index}.test`);
  const urls = Array.from({ length: urlCount }, (_, index) => `http://${names[index % hostCount]}/${index}`);
  const sides = realSides();
  const network = await startNetwork(Object.fromEntries(names.map((name) => [name, { delay, ...sides }])));
  const cwd = scratch({
    'links.md': urls.map((url) => `- [x](${url})\n`).join(''),
    'curl.txt': urls
      .flatMap((url) => [url, url.replace('http', 'https')])
      .map((url) => `url = ${url}\noutput = /dev/null\n`)
      .join(''),
  });
  const ours = async () => {
    const result = await tryHttps(['links.md', '--dry-run', ...network.flags], cwd);
    if (result.summary.verdicts.upgradable !== urlCount)
      throw new Error(`wrong verdicts: ${JSON.stringify(result.summary)}`);
    return result;
  };
  const curl = () =>
    timed(
      'curl',
      [
        '--no-progress-meter',
        '--compressed',
        '--parallel',
        '--parallel-immediate',
        '--parallel-max',
        '128',
        ...network.flags,
        '-K',
        'curl.txt',
      ],
      cwd,
    );
  await measure(ours, curl);
  network.close();
}

export default async function probe() {
  await withLinks(100, 2000, 300, async (ours, curl) => {
    const rounds = [];
    for (let round = 0; round < 3; round++) rounds.push([(await ours()).seconds, (await curl()).seconds]);
    const ratio = median(rounds.map(([seconds, floor]) => seconds / floor));
    print(
      '2,000 URLs on 100 hosts that take 300 ms',
      `${ratio.toFixed(2)}x curl (${median(rounds.map(([seconds]) => seconds)).toFixed(1)} s)`,
      '2x',
    );
  });
  await withLinks(500, 100_000, 0, async (ours) => {
    const { megabytes, seconds } = await ours();
    print('100,000 URLs on 500 hosts', `${megabytes} MB (${seconds.toFixed(0)} s)`, '500 MB');
  });
}
