import { mkdirSync, rmSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../errors.js';

/** A lock is held for milliseconds, so one of this age was left behind by a killed run. */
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

/**
 * Keeps other processes away from a file while `work` reads, changes and writes it. The lock is a
 * folder, since creating one is atomic on every system.
 */
export async function whileLocked(path: string, work: () => Promise<void>): Promise<void> {
  const lock = `${path}.lock`;
  while (!tryToLock(lock)) await sleep(10 + 20 * Math.random());
  try {
    await work();
  } finally {
    rmSync(lock, { recursive: true, force: true });
  }
}
