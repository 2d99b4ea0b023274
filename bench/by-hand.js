// `node bench/by-hand.js SET FOLDER`: of the URLs that people upgraded by hand in some commits, outside tests, how many
// would `fix` have upgraded? SET is a file of `bench/by-hand/`. Each of its lines has a repository, its commits, and after
// `--site` its own hosts. FOLDER holds a clone of each, as `owner/name`. SHOW_MISSES=1 lists the URLs that `fix` leaves.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLI, scratch } from './measure.js';

/** Decided here and by name alone, so that the product's own idea of a test cannot flatter it. */
const TESTS = /(?:^|\/)(?:tests?|spec|t|testdata|fixtures)\/|[._](?:test|spec)\.\w+$/;
const options = { encoding: 'utf8', maxBuffer: 2 ** 30 };

/** Each as `file:line:column` in the parent commit. */
function upgradesIn(repository, commit) {
  const diff = execFileSync(
    'git',
    ['-C', repository, 'diff', '--no-renames', '-U0', `${commit}^`, commit],
    options,
  );
  return diff.split(/^diff --git /m).flatMap((section) => {
    const file = /^--- a\/(.*?)\t?$/m.exec(section)?.[1];
    if (!file || TESTS.test(file)) return [];
    return [...section.matchAll(/^@@ -(\d+).*\n((?:[-+\\].*\r?\n)+)/gm)].flatMap(
      ([, first, hunk]) => {
        const added = (hunk.match(/^\+.*/gm) ?? []).join('\n');
        return (hunk.match(/^-.*/gm) ?? []).flatMap((line, index) =>
          [...line.matchAll(/http(:\/\/[\w.-]+[^\s"'<>)\]`]*)/g)]
            .filter(([url, rest]) => added.includes(`https${rest}`) && !added.includes(url))
            .map(({ index: column }) => ({
              place: `${file}:${Number(first) + index}:${column}`,
              source: line,
            })),
        );
      },
    );
  });
}

/** The findings of the boldest run on the commit's parent, by their place. */
function findingsBefore(repository, commit, hosts) {
  const cwd = scratch();
  const env = { ...process.env, GIT_INDEX_FILE: join(scratch(), 'index') };
  execFileSync('git', ['-C', repository, 'read-tree', `${commit}^`], { env });
  // A partial clone lacks its largest files. A URL in such a file would count as a miss.
  spawnSync('git', ['-C', repository, '--work-tree', cwd, 'checkout-index', '-a'], { env });
  const flags = ['--no-config', '--dry-run', '--offline', '--assume', '*', '--format', 'json'];
  const sites = hosts.flatMap((host) => ['--site', host]);
  const { stdout } = spawnSync(
    process.execPath,
    [process.env.TRY_HTTPS ?? CLI, '.', ...flags, ...sites],
    { ...options, cwd },
  );
  return new Map(
    JSON.parse(stdout).findings.map((one) => [`${one.file}:${one.line}:${one.column}`, one]),
  );
}

function measure(line, folder) {
  const [head, hosts = ''] = line.split(' --site ');
  const [name, ...commits] = head.split(' ');
  const repository = join(folder, name);
  const upgrades = commits.flatMap((commit) => {
    const findings = findingsBefore(repository, commit, hosts.split(' ').filter(Boolean));
    return upgradesIn(repository, commit).map((one) => ({ ...one, ...findings.get(one.place) }));
  });
  const misses = upgrades.filter(({ wouldRewrite }) => !wouldRewrite);
  const made = upgrades.length - misses.length;
  console.log(`${name}: ${made} of ${upgrades.length}`);
  for (const { place, source, held, reason = 'not found' } of process.env.SHOW_MISSES ? misses : [])
    console.log(`  ${held ?? reason}  ${place}  ${source.slice(1).trim().slice(0, 140)}`);
  return { made, all: upgrades.length };
}

const [set, folder] = process.argv.slice(2);
if (!folder)
  throw new Error(
    'give a set and the folder of clones, as in: node bench/by-hand.js bench/by-hand/applications.txt ../clones',
  );
const results = readFileSync(set, 'utf8')
  .match(/^[^#\n].*/gm)
  .map((line) => measure(line, folder));
const sum = (numberOf) => results.reduce((total, result) => total + numberOf(result), 0);
const percent = (share) => `${Math.round(100 * share)}%`;
const made = sum((result) => result.made);
const all = sum((result) => result.all);
console.log(`In all: ${made} of ${all} (${percent(made / all)})`);
// One commit may hold hundreds of like URLs, which would hide how the other repositories fare.
console.log(
  `Mean of the repositories: ${percent(sum((result) => result.made / result.all) / results.length)}`,
);
