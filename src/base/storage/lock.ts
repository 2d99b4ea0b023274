import { mkdirSync, rmSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../errors.js';

/** The work takes milliseconds, so a lock this old is a killed run's. */
const ABANDONED_MS = 10_000;

function tryToLock(lock: string): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  const made = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
  if (Math.abs(Date.now() - made) > ABANDONED_MS) rmSync(lock, { recursive: true, force: true });
  return false;
}

/** Keeps other processes from a file while it is read, changed and written. Making a folder is atomic everywhere. */
export async function whileLocked(path: string, work: () => Promise<void>): Promise<void> {
  const lock = `${path}.lock`;
  while (!tryToLock(lock)) await sleep(10 + 20 * Math.random());
  try {
    await work();
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}
