// `node bench/by-hand.js REPOSITORY@COMMIT…`: of the URLs that people upgraded by hand in these commits, outside tests,
// how many would `fix` have upgraded? SHOW_MISSES=1 lists the others.
import { execFileSync, spawnSync } from 'node:child_process';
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
              line,
            })),
        );
      },
    );
  });
}

let made = 0;
let all = 0;
for (const [repository, commit] of process.argv.slice(2).map((argument) => argument.split('@'))) {
  const cwd = scratch();
  execFileSync('sh', ['-c', 'git -C "$0" archive "$1^" | tar -xC "$2"', repository, commit, cwd]);
  const flags = ['--no-config', '--dry-run', '--offline', '--assume', '*', '--format', 'json'];
  const { stdout } = spawnSync(process.execPath, [process.env.TRY_HTTPS ?? CLI, '.', ...flags], {
    ...options,
    cwd,
  });
  const findings = new Map(
    JSON.parse(stdout).findings.map((one) => [`${one.file}:${one.line}:${one.column}`, one]),
  );
  const upgrades = upgradesIn(repository, commit);
  const misses = upgrades.filter(({ place }) => !findings.get(place)?.wouldRewrite);
  console.log(`${repository}@${commit}: ${upgrades.length - misses.length} of ${upgrades.length}`);
  for (const { place, line } of process.env.SHOW_MISSES ? misses : []) {
    const { held, reason = 'not found' } = findings.get(place) ?? {};
    console.log(`  ${held ?? reason}  ${place}  ${line.slice(1).trim().slice(0, 110)}`);
  }
  made = made + upgrades.length - misses.length;
  all = all + upgrades.length;
}
console.log(`In all: ${made} of ${all} (${Math.round((100 * made) / all)}%)`);
