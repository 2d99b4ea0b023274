// Proving links beside curl, which only fetches both sides of each. DELAY sets the hosts' delay in milliseconds for all rows.
import { gzipSync } from 'node:zlib';
import { layout, words } from '../lab/replies.js';
import { hostNames, largePages, linksTo, prove, withToken } from './links.js';
import { median, print, scratch, timed } from './measure.js';
import { startNginx } from './nginx.js';

const HOSTS = 100;
const URLS = 2000;
const ROUNDS = 3;
const CURL = [
  '--no-progress-meter',
  '--fail',
  '--compressed',
  '--parallel',
  '--parallel-immediate',
  '--parallel-max',
  '128',
];

const smallPages = () =>
  Array.from({ length: 100 }, (_, index) => layout(`Page ${index}`, words(index, 300)));

const KINDS = [
  { name: 'Real pages', read: largePages, pack: withToken, delay: 300, aim: '1.15x' },
  {
    name: 'Small pages',
    read: smallPages,
    pack: (html) => gzipSync(html),
    delay: 100,
    aim: '1.3x',
  },
];

async function compare(root, pageCount, delay, http2) {
  const names = hostNames(HOSTS);
  const urls = Array.from(
    { length: URLS },
    (_, index) => `http://${names[index % HOSTS]}/${index % pageCount}?${index}`,
  );
  const bothSides = urls.flatMap((url) => [url, url.replace('http', 'https')]);
  const cwd = scratch({
    'links.md': linksTo(urls),
    'curl.txt': bothSides.map((url) => `url = ${url}\noutput = /dev/null\n`).join(''),
  });
  const nginx = await startNginx({ names, root, delay, http2 });
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const ours = await prove(URLS, nginx.flags, cwd);
    const curl = await timed('curl', [...CURL, ...nginx.flags, '-K', 'curl.txt'], cwd);
    rounds.push({ ours: ours.seconds, curl: curl.seconds });
  }
  const versions = await nginx.stop();
  if (versions.join() !== (http2 ? 'HTTP/2.0' : 'HTTP/1.1'))
    throw new Error(`https was asked in ${versions.join(', ')}`);
  const ratio = median(rounds.map(({ ours, curl }) => ours / curl));
  const seconds = (who) => median(rounds.map((round) => round[who])).toFixed(1);
  return `${ratio.toFixed(2)}x curl (${seconds('ours')} s and ${seconds('curl')} s)`;
}

export default async function probe() {
  for (const { name, read, pack, delay: usualDelay, aim } of KINDS) {
    const pages = read();
    const files = pages.flatMap((html, index) =>
      ['http', 'https'].map((side) => [`${side}-${index}.html.gz`, pack(html)]),
    );
    const root = scratch(Object.fromEntries(files));
    const delay = Number(process.env.DELAY ?? usualDelay);
    for (const http2 of [false, true]) {
      const figure = await compare(root, pages.length, delay, http2);
      print(
        `${name} over ${http2 ? 'HTTP/2' : 'HTTP/1.1'}, after ${delay} ms`,
        figure,
        delay === usualDelay ? aim : '',
      );
    }
  }
}
