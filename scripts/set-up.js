// Lets `npm start` and `npm test` work on a fresh clone: installs what is missing, and builds what is stale.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// To stderr, so that `npm start --silent -- PATH --format json` prints only the report.
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

// As `prepare`, it runs inside an install, which for a global one from git has left out what the build needs.
const isPrepare = process.argv.includes('--prepare');
const isMissing = isPrepare
  ? !existsSync('node_modules/esbuild')
  : changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json');
if (isMissing)
  run('npm ci --include=dev --ignore-scripts --global=false --location=project --dry-run=false');

const sources = [
  'package.json',
  'scripts/build.js',
  ...readdirSync('src', { recursive: true }).map((name) => `src/${name}`),
];
if (isPrepare || changedAt('dist/types-cjs/package.json') < Math.max(...sources.map(changedAt)))
  run('node scripts/build.js');
