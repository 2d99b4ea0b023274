// Installs the package outside the checkout, from a tarball, from a git URL and as a pre-commit hook, and uses it as a newcomer would.
import { deepEqual, equal, match, ok } from 'node:assert/strict';
import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { HOSTS } from '../demo/hosts.js';
import { startNetwork } from '../lab/network.js';

const scratch = mkdtempSync(join(tmpdir(), 'try-https-install-'));
const npm = (args, cwd) =>
  execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const tarball = join(
  scratch,
  npm(['pack', '--silent', '--pack-destination', scratch]).trim().split('\n').at(-1),
);
const network = await startNetwork(HOSTS);

const ENTRIES = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter(([, target]) => target.types)
  .map(([path]) => `try-https${path.slice(1)}`);
const MOST_MEGABYTES = 30;

function checkEntryPoints(cwd) {
  const node = (...args) => execFileSync(process.execPath, args, { cwd, stdio: 'inherit' });
  node('-e', `${JSON.stringify(ENTRIES)}.forEach(require)`);
  node('--input-type=module', '-e', ENTRIES.map((entry) => `import '${entry}';`).join(''));
  // In a .cts file, an import is compiled to `require`.
  const uses = ENTRIES.map(
    (entry, index) =>
      `import * as m${index} from '${entry}'; export const k${index}: keyof typeof m${index} | undefined = undefined;`,
  );
  for (const name of ['a.mts', 'b.cts']) writeFileSync(join(cwd, name), uses.join('\n'));
  const types = ['--typeRoots', resolve('node_modules/@types'), '--types', 'node'];
  node(
    resolve('node_modules/typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'node16',
    '--target',
    'es2022',
    ...types,
    'a.mts',
    'b.cts',
  );
}

const GIT_URL = `git+${pathToFileURL(resolve('.'))}`;

function checkHook() {
  const cwd = join(scratch, 'hook');
  cpSync('demo/site', cwd, { recursive: true });
  const rev = execFileSync('git', ['rev-parse', 'HEAD'], { encoding: 'utf8' }).trim();
  const repos = [{ repo: resolve('.'), rev, hooks: [{ id: 'try-https' }] }];
  writeFileSync(join(cwd, '.pre-commit-config.yaml'), JSON.stringify({ repos }));
  execFileSync('git', ['init', '--quiet'], { cwd });
  const env = { ...process.env, PRE_COMMIT_HOME: join(scratch, 'pre-commit') };
  const hook = (file) =>
    spawnSync('pre-commit', ['run', '--files', file], { cwd, env, encoding: 'utf8' });
  match(hook('index.html').stdout, /Failed.*http:\/\/cdn\.test\/slider\.js/s);
  equal(hook('posts/2016-charts.md').status, 0);
  console.log('Installed by pre-commit: the hook fails on mixed content alone.');
}

/** This is also how pre-commit 4 installs it. */
function checkGlobal() {
  const prefix = join(scratch, 'global');
  npm(['install', '--global', '--install-links', '--prefix', prefix, GIT_URL], scratch);
  match(
    spawnSync(join(prefix, 'bin/try-https'), ['scan', 'demo/site'], { encoding: 'utf8' }).stdout,
    /Read 4 files/,
  );
  console.log('Installed globally from git: the command runs.');
}

try {
  for (const [name, source] of Object.entries({ tarball, git: GIT_URL })) {
    const cwd = join(scratch, name);
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
    npm(['install', source], cwd);
    cpSync('demo/site', join(cwd, 'site'), { recursive: true });
    const env = {
      ...process.env,
      NODE_OPTIONS: `--require ${JSON.stringify(resolve('lab/loopback-only.cjs'))}`,
    };
    await promisify(execFile)(
      'node_modules/.bin/try-https',
      ['site', '--no-cache', '--fail-on', 'none', ...network.flags],
      { cwd, env },
    );
    deepEqual(
      readFileSync(join(cwd, 'site/index.html')),
      readFileSync('test/fixtures/site-after/index.html'),
    );
    checkEntryPoints(cwd);
    const megabytes =
      (Number.parseInt(execFileSync('du', ['-sk', 'node_modules'], { cwd }), 10) * 1024) / 1e6;
    ok(megabytes < MOST_MEGABYTES, `the installed size is ${megabytes} MB`);
    console.log(
      `Installed from ${name} (${megabytes.toFixed(1)} MB): the command fixed the example site, and every entry point loads with types.`,
    );
  }
  checkGlobal();
  checkHook();
} finally {
  network.close();
  rmSync(scratch, { recursive: true });
}
