// `npm start` takes a copy of the example site from http to done, on a loopback network.
// `npm start -- ARGUMENTS` runs the command with those arguments instead.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

async function tryHttps(args, options) {
  const [code] = await once(
    spawn(process.execPath, [here('../dist/cli.cjs'), ...args], { ...options, stdio: 'inherit' }),
    'exit',
  );
  return code ?? 2;
}

async function demonstrate() {
  await import('../lab/loopback-only.cjs');
  const [{ startNetwork }, { HOSTS, exampleHost }] = await Promise.all([
    import('../lab/network.js'),
    import('./hosts.js'),
  ]);
  const cwd = mkdtempSync(join(tmpdir(), 'try-https-demo-'));
  const [sources, deployed] = [join(cwd, 'site'), join(cwd, 'deployed')];
  const configuration = join(cwd, 'try-https.config.json');
  const env = { ...process.env, XDG_STATE_HOME: join(cwd, 'state') };
  const server = { root: deployed, hasCertificate: false, redirects: false };
  const deploy = () => cpSync(sources, deployed, { recursive: true });
  cpSync(here('site'), sources, { recursive: true });
  deploy();
  const args = ['migrate', 'http://harbour.test/', 'site'];

  async function migrate() {
    const network = await startNetwork({ ...HOSTS, 'harbour.test': exampleHost(server) });
    // The lab's rules go into a configuration file, so that the command reads as it would anywhere.
    writeFileSync(configuration, JSON.stringify({ ...network.options, cache: false }));
    console.log(`\n$ try-https ${args.join(' ')}\n`);
    const code = await tryHttps(args, { cwd, env });
    network.close();
    rmSync(configuration);
    return code;
  }

  const ownersSteps = [
    ['gets a certificate', () => Object.assign(server, { hasCertificate: true })],
    ['deploys the site', deploy],
    [
      'chooses to host copies of both files, and says so with flags in place of questions',
      () => args.push('--copy-to', 'site/copies', '--copy-url', '/copies/', '--copy-scripts'),
    ],
    ['deploys the site, with the copies', deploy],
    ['adds the redirect to the server', () => Object.assign(server, { redirects: true })],
  ];
  console.log(
    'This moves a copy of demo/site from http to https, and plays the part of its owner.',
  );
  console.log('The .test hosts run on loopback, with real TLS. Nothing leaves this machine.');
  let code = await migrate();
  for (const [words, perform] of ownersSteps) {
    // The status is 1 while a step is left, 0 when the move is done, and 2 after an error.
    if (code !== 1) break;
    console.log(`\n>>> The owner ${words}.`);
    perform();
    code = await migrate();
  }
  console.log(`\nSee what changed:  git diff --no-index demo/site ${sources}`);
  console.log('Try your own site: npm start -- migrate URL PATH --dry-run');
  return code;
}

const given = process.argv.slice(2);
// npm runs scripts in the package's folder, and says where the user was.
process.exitCode = await (given.length > 0
  ? tryHttps(given, { cwd: process.env.INIT_CWD })
  : demonstrate());
