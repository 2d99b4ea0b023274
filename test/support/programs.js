import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, symlinkSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folderWith } from './folders.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.cjs');

/** The path of a program that some tests need. Without it they are skipped, except in CI. */
export function need(names, debianPackage) {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const path = [names]
    .flat()
    .flatMap((name) => folders.map((folder) => resolve(folder, name)))
    .find(existsSync);
  if (path) return path;
  const advice = `${[names].flat()[0]} is missing; on Debian or Ubuntu, run: sudo apt-get install ${debianPackage}`;
  if (process.env.CI) throw new Error(advice);
  process.stderr.write(`Skipping some tests: ${advice}\n`);
  return undefined;
}

/** The result has `child` too, for tests that stop it. */
export function run(program, args, { input, encoding = 'utf8', env, ...options } = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...env } });
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => {
    const chunks = [];
    stream.on('data', (chunk) => chunks.push(chunk));
    return chunks;
  });
  const result = once(child, 'close').then(([code, signal]) => ({
    code: code ?? signal,
    stdout: Buffer.concat(stdout).toString(encoding),
    stderr: Buffer.concat(stderr).toString(),
  }));
  return Object.assign(result, { child });
}

export const cli = (args, cwd, options) =>
  run(process.execPath, [CLI, ...args], { cwd, ...options });

export const cliReport = async (args, cwd, options) =>
  JSON.parse((await cli([...args, '--format', 'json'], cwd, options)).stdout);

export const needChromium = () =>
  need(['chromium', 'chromium-browser', 'google-chrome'], 'chromium');

/** A PATH on which `try-https` is the built command. */
export function pathWithCommand() {
  const folder = folderWith();
  symlinkSync(CLI, join(folder, 'try-https'));
  return folder + delimiter + process.env.PATH;
}

/** Resolves once a program that `run` started prints these words. */
export const said = (running, stream, words) =>
  new Promise((done) =>
    running.child[stream].on('data', (chunk) => String(chunk).match(words) && done()),
  );
