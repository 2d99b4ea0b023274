// Records each documentation site of the corpus on http, moves it, and audits it against the record: once as it is,
// and once with each of several faults. `SITES` may name some of them.
import { cpSync, existsSync, readFileSync, statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { startNetwork } from '../lab/network.js';
import { redirect, send, status, toHttps } from '../lab/replies.js';
import { corpus } from './corpus.js';
import { print, scratch, tryHttps } from './measure.js';

const SITES = {
  apache: ['apache2-doc/usr/share/doc/apache2-doc/manual', '/en/'],
  git: ['git-doc/usr/share/doc/git-doc', '/git.html'],
  postgresql: ['postgresql-doc-15/usr/share/doc/postgresql-doc-15/html', '/'],
  python: ['python3.11-doc/usr/share/doc/python3.11/html', '/'],
  sqlite: ['sqlite3-doc/usr/share/doc/sqlite3', '/'],
};
const TYPES = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
};
const MODES = {
  '--no-browser': ['--no-browser', '--max-pages', '2000'],
  browser: ['--max-pages', '60'],
};

const filesIn = (root) => (request, response) => {
  const { pathname } = new URL(request.url, 'http://site.test');
  const path = join(root, pathname, pathname.endsWith('/') ? 'index.html' : '');
  if (!existsSync(path)) return status(404)(request, response);
  if (statSync(path).isDirectory()) return redirect(`${pathname}/`)(request, response);
  const type = TYPES[extname(path)] ?? 'application/octet-stream';
  return send(readFileSync(path), { type, 'cache-control': 'max-age=600' })(request, response);
};

/** Each fault is the reply that one page gives in place of its own. */
const FAULTS = {
  gone: () => status(404),
  another: (_, other) => send(other),
  noindex: (page) => send(page, { 'x-robots-tag': 'noindex' }),
  error: (page) => send(`${page}<script>missing()</script>`),
};

async function measure(name, mode, [folder, start]) {
  const cwd = scratch();
  const root = join(cwd, 'site');
  cpSync(join(corpus(), folder), root, { recursive: true });
  const files = filesIn(root);
  const host = { http: files };
  const network = await startNetwork({ 'site.test': host });
  const audit = async (scheme, ...flags) => {
    const crawl = [
      'audit',
      `${scheme}://site.test${start}`,
      '--crawl',
      ...MODES[mode],
      '--retries',
      '0',
    ];
    await tryHttps([...crawl, ...flags, ...network.flags, '--output', 'report.json'], cwd);
    return JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
  };

  await audit('http', '--record', 'before.json');
  const { pages } = JSON.parse(readFileSync(join(cwd, 'before.json'), 'utf8'));
  const largest = Math.max(...pages.map((page) => JSON.stringify(page).length));
  await tryHttps(['site', '--offline', '--assume', '*'], cwd);
  Object.assign(host, { http: toHttps, https: files });
  const sound = await audit('https', '--against', 'before.json');

  const long = pages.filter(({ url, served }) => url.endsWith('.html') && served?.words > 100);
  const pathAt = (share) => new URL(long[Math.floor(long.length * share)].url).pathname;
  const textAt = (path) => readFileSync(join(root, path), 'utf8');
  const faults = Object.entries(FAULTS).filter(
    ([fault]) => fault !== 'error' || mode === 'browser',
  );
  let found = 0;
  for (const [index, [fault, replyOf]] of faults.entries()) {
    const path = pathAt((index + 1) / 6);
    const reply = replyOf(textAt(path), textAt(pathAt(0.95)));
    host.https = (request, response) => (request.url === path ? reply : files)(request, response);
    const { breaks } = await audit('https', '--against', 'before.json');
    // A page from another folder brings its relative sheets along, and those are truly gone.
    const isOfFault = ({ url, page }) =>
      url.endsWith(path) || (fault === 'another' && page.endsWith(path));
    if (breaks[0]?.url.endsWith(path) && breaks.every(isOfFault)) found++;
    else console.log(`  ${fault} at ${path}:`, breaks.slice(0, 5));
  }
  if (sound.breaks.length > 0) console.log(sound.breaks.slice(0, 5));
  print(
    `${name}, ${pages.length} pages, ${mode}`,
    `${sound.breaks.length} breaks, ${sound.otherFailures.length} other failures; ${found} of ${faults.length} faults; at most ${largest} bytes a page `,
    '0 breaks, 2 KB',
  );
  network.close();
}

export default async function breaks() {
  for (const mode of Object.keys(MODES))
    for (const name of process.env.SITES?.split(',') ?? Object.keys(SITES))
      await measure(name, mode, SITES[name]);
}
