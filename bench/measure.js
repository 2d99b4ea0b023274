import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));

const root = mkdtempSync(join(tmpdir(), 'try-https-bench-'));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

export function scratch(files = {}) {
  const folder = mkdtempSync(join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Wall-clock seconds. Only the end of the output is kept. */
export async function timed(program, args, cwd, env = {}) {
  const started = performance.now();
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, XDG_CACHE_HOME: scratch(), ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let tail = '';
  child.stdout.on('data', (chunk) => {
    tail = (tail + chunk.subarray(-2000)).slice(-2000);
  });
  const [code] = await once(child, 'close');
  if (code !== 0 && code !== 1) throw new Error(`${program} ${args.join(' ')} ended with ${code}`);
  return { seconds: (performance.now() - started) / 1000, tail };
}

/** For runs that use no network. The loopback guard is left out, since loading it would be measured too. */
export const UNGUARDED = { NODE_OPTIONS: '' };

const PEAK = join(root, 'peak.cjs');
writeFileSync(
  PEAK,
  `process.on('exit', () => require('node:fs').writeFileSync(__filename + '.txt', String(process.resourceUsage().maxRSS)));`,
);

/** Runs the command, and gives its time, its peak resident memory and its summary. */
export async function tryHttps(args, cwd, env) {
  const { seconds, tail } = await timed(
    process.execPath,
    ['--require', PEAK, CLI, ...args, ...(args.includes('--format') ? [] : ['--format', 'json'])],
    cwd,
    env,
  );
  const megabytes = Math.round((Number(readFileSync(`${PEAK}.txt`, 'utf8')) * 1024) / 1e6);
  return {
    seconds,
    megabytes,
    summary: JSON.parse(/"summary":(.*?"wouldRewrite":\d+\})/.exec(tail)?.[1] ?? '{}'),
  };
}

export const print = (what, figure, aim) =>
  console.log(`  ${what.padEnd(50)}${figure.padEnd(44)}${aim ? `aim: ${aim}` : ''}`.trimEnd());
