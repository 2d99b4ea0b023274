// `npm start` fixes a copy of the example site against a loopback network. `npm start -- PATH` fixes your own files.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

async function tryHttps(args, cwd) {
  const [code] = await once(
    spawn(process.execPath, [here('../dist/cli.cjs'), ...args], { cwd, stdio: 'inherit' }),
    'exit',
  );
  return code ?? 2;
}

async function demonstrate() {
  await import('../lab/loopback-only.cjs');
  const [{ startNetwork }, { HOSTS }] = await Promise.all([
    import('../lab/network.js'),
    import('./hosts.js'),
  ]);
  const copy = mkdtempSync(join(tmpdir(), 'try-https-demo-'));
  cpSync(here('site'), copy, { recursive: true });
  const network = await startNetwork(HOSTS);
  // The lab's rules go into the copy's configuration, so that the commands read as they would anywhere.
  writeFileSync(
    join(copy, 'try-https.config.json'),
    JSON.stringify({ ...network.options, cache: false }),
  );
  console.log('Fixing a copy of demo/site. Its .test hosts run on loopback, with real TLS.');
  let code;
  for (const command of [
    '. --verbose',
    '. --follow-moves --copy-to copies --copy-url /copies/ --copy-scripts --verbose',
  ]) {
    console.log(`\n$ try-https ${command}\n`);
    code = await tryHttps(command.split(' '), copy);
  }
  rmSync(join(copy, 'try-https.config.json'));
  network.close();
  if (code === 0) console.log('\nNo mixed content is left.');
  console.log(`\nSee what changed:  git diff --no-index demo/site ${copy}`);
  console.log('Try your own site: npm start -- PATH --dry-run --verbose');
  return code;
}

const args = process.argv.slice(2);
// npm runs scripts in the package's folder, and says where the user was.
process.exitCode = await (args.length > 0 ? tryHttps(args, process.env.INIT_CWD) : demonstrate());
