// `node bench/project.js FOLDER COMMAND`: does a project's own test command still pass after the boldest possible `fix`?
// It works on a copy, with every host assumed to be good and no request made. The command is the project's own code:
// run this inside `unshare -n`, or wherever else it can do no harm.
import { spawnSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { CLI, scratch } from './measure.js';

const [folder, command] = process.argv.slice(2);
if (!command)
  throw new Error(
    "give a folder and its test command, as in: node bench/project.js ../shop 'npm test'",
  );

const cwd = join(scratch(), basename(resolve(folder)));
const run = (program, args) =>
  spawnSync(program, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 30 });
const copy = () => cpSync(folder, cwd, { recursive: true, verbatimSymlinks: true });

function test(when) {
  const { status, stdout } = run('sh', ['-c', `exec 2>&1; ${command}`]);
  const ending = stdout.trim().split('\n').filter(Boolean).slice(-2).join(' / ');
  console.log(
    `  ${when}: ${status === 0 ? 'passes' : `FAILS with ${status}`}  (${ending.slice(-160)})`,
  );
  return status === 0;
}

console.log(basename(cwd));
copy();
const passedBefore = test('before');
// Whatever the first run built or cached must not stand in for the changed files.
rmSync(cwd, { recursive: true });
copy();
const flags = ['--no-config', '--offline', '--assume', '*', '--format', 'json'];
const { findings } = JSON.parse(
  run(process.execPath, [process.env.TRY_HTTPS ?? CLI, '.', ...flags]).stdout,
);
const rewritten = findings.filter((finding) => finding.rewritten);
const files = new Set(rewritten.map(({ file }) => file)).size;
console.log(
  `  rewrote ${rewritten.length} URLs in ${files} files, and held ${findings.filter(({ held }) => held).length}`,
);
process.exitCode = test('after') && passedBefore ? 0 : 1;
