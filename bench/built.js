// `node bench/built.js FOLDER COMMAND`: what does the boldest possible `fix` change in a built site, and which of its loads
// does `scan` not see in the sources? COMMAND builds into the folder $OUT. It is the site's own code: run this inside
// `unshare -n` with loopback up, or wherever else it can do no harm.
import '../lab/loopback-only.cjs';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { startNetwork } from '../lab/network.js';
import { CLI, scratch, timed } from './measure.js';

const [folder, command] = process.argv.slice(2);
if (!command)
  throw new Error(
    'give a folder and its build command, as in: node bench/built.js ../blog \'hugo -d "$OUT"\'',
  );

const PAGES_IN_BROWSER = 20;
const TYPES = {
  '.html': 'text/html',
  '.css': 'text/css',
  '.js': 'text/javascript',
  '.xml': 'application/xml',
};
const cwd = join(scratch(), basename(resolve(folder)));
const program = process.env.TRY_HTTPS ?? CLI;
const tryHttps = (...args) =>
  JSON.parse(
    spawnSync(process.execPath, [program, ...args, '--no-config', '--format', 'json'], {
      cwd,
      maxBuffer: 2 ** 30,
    }).stdout,
  );

function build(prepare) {
  rmSync(cwd, { recursive: true, force: true });
  cpSync(folder, cwd, { recursive: true, verbatimSymlinks: true, preserveTimestamps: true });
  const report = prepare?.();
  const OUT = scratch();
  execFileSync('sh', ['-c', command], {
    cwd,
    env: { ...process.env, OUT },
    stdio: 'pipe',
    maxBuffer: 2 ** 30,
  });
  const names = readdirSync(OUT, { recursive: true }).filter((name) =>
    statSync(join(OUT, name)).isFile(),
  );
  return { report, folder: OUT, names };
}

/** Ids keep their schemes, since readers know an entry by them. The time of the build goes. */
function wordsOf(site, name) {
  const path = join(site.folder, name);
  const text = existsSync(path) ? readFileSync(path, 'latin1') : '';
  return text
    .replace(/(?<!<(?:id|guid)\b[^>]*>)\b(http|ws)s(?=:|%3A|&#58;)/gi, '$1')
    .replace(/(?<=\/\/[\w.-]+):80\b/g, '')
    .replace(/\d\d:\d\d:\d\d/g, '')
    .split(/[\s<>"']+/);
}

function differenceIn(name, a, b) {
  const before = wordsOf(a, name);
  const after = wordsOf(b, name);
  const at = Array.from({ length: Math.max(before.length, after.length) }).findIndex(
    (_, index) => before[index] !== after[index],
  );
  return at < 0 ? undefined : `${name}: ${before[at]} -> ${after[at]}`.slice(0, 240);
}

async function loadsIn(site) {
  const https = (request, response) => {
    const name = decodeURIComponent(request.url.split('?', 1)[0])
      .replace(/\/$/, '/index.html')
      .slice(1);
    if (!site.names.includes(name)) return response.writeHead(404).end();
    response.writeHead(200, { 'content-type': TYPES[extname(name)] ?? 'application/octet-stream' });
    return response.end(readFileSync(join(site.folder, name)));
  };
  const network = await startNetwork({ 'built.test': { https } });
  const pages = site.names
    .filter((name) => name.endsWith('.html'))
    .map((name) => `https://built.test/${encodeURI(name)}`);
  const sample = pages.filter(
    (_, index) => index % Math.ceil(pages.length / PAGES_IN_BROWSER) === 0,
  );
  const findings = [];
  for (const [urls, ...flags] of [[pages, '--no-browser'], [sample]]) {
    const work = scratch({ urls: urls.join('\n') });
    await timed(
      process.execPath,
      [
        program,
        'audit',
        '--urls',
        'urls',
        '--offline',
        '--format',
        'json',
        '-o',
        'report',
        ...network.flags,
        ...flags,
      ],
      work,
    );
    findings.push(...JSON.parse(readFileSync(join(work, 'report'))).findings);
  }
  network.close();
  return findings;
}

const isLoad = ({ kind, context }) =>
  ['blocked', 'autoupgraded', 'form'].includes(kind) && context !== 'download';
const patternOf = ({ url, placeholder }) => {
  const escaped = (text) => text.replace(/\W/g, '\\$&');
  const [address] = url.split(/#(?!\{)/, 1);
  return new RegExp(
    `^${
      placeholder
        ? address
            .split(/\$?\{+[^}]*\}+|<[%?].*?>/)
            .map(escaped)
            .join('.*')
        : `${escaped(address)}$`
    }`,
  );
};

const before = build(() => tryHttps('scan', '.'));
const again = build();
const after = build(() => tryHttps('.', '--offline', '--assume', '*'));
const names = [...new Set([...before.names, ...after.names])];
const steady = names.filter((name) => !differenceIn(name, before, again));
const differences = steady.flatMap((name) => differenceIn(name, before, after) ?? []);

const listed = before.report.findings.filter(isLoad).map(patternOf);
const loads = [...new Set((await loadsIn(before)).filter(isLoad).map(({ url }) => url))];
const missed = loads.filter((url) => !listed.some((pattern) => pattern.test(url)));

console.log(
  `${basename(cwd)}: ${after.report.summary.rewritten} rewritten; ${names.length} files, ${names.length - steady.length} of them new in each build`,
);
console.log(
  [`  ${differences.length} files differ in more than schemes`, ...differences].join('\n    '),
);
console.log(
  [`  ${missed.length} of ${loads.length} loads are not listed`, ...missed].join('\n    '),
);
