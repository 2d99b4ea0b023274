// Installs the package outside the checkout, from a tarball and from a git URL, and runs its main job from each.
import { deepEqual } from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { HOSTS } from '../demo/hosts.js';
import { startNetwork } from '../lab/network.js';

const scratch = mkdtempSync(join(tmpdir(), 'try-https-install-'));
const npm = (args, cwd) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const tarball = join(scratch, npm(['pack', '--silent', '--pack-destination', scratch]).trim().split('\n').at(-1));
const network = await startNetwork(HOSTS);

try {
  for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(resolve('.'))}` })) {
    const cwd = join(scratch, name);
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
    npm(['install', source], cwd);
    cpSync('demo/site', join(cwd, 'site'), { recursive: true });
    const env = { ...process.env, NODE_OPTIONS: `--require ${JSON.stringify(resolve('lab/loopback-only.cjs'))}` };
    await promisify(execFile)(
      'node_modules/.bin/try-https',
      ['site', '--no-cache', '--fail-on', 'none', ...network.flags],
      { cwd, env },
    );
    deepEqual(readFileSync(join(cwd, 'site/index.html')), readFileSync('test/fixtures/site-after/index.html'));
    console.log(`Installed from ${name}: the command fixed the example site.`);
  }
} finally {
  network.close();
  rmSync(scratch, { recursive: true });
}
