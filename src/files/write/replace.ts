// Replaces a file so that, whatever happens, it is wholly old or wholly new.

import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '../../errors.js';
import type { Hold } from '../../model.js';
import { crypto } from '../read/hashes.js';
import { GzipWriter } from './gzip-writer.js';

/** Holds the writer's process id. */
export const TEMPORARY_FILE = /(?:^|\/)\.try-https-(\d+)-[\da-f]{16}\.tmp$/;

export class HeldError extends Error {
  constructor(
    readonly hold: Hold,
    message: string,
  ) {
    super(message);
  }
}

export const fileChanged = (): HeldError => new HeldError('file-changed', 'it changed after it was read; run again');

/** A rename would get round both of these, so they are checked first. */
export function checkReplaceable(path: string, stats: Stats): void {
  const readOnly = new HeldError('read-only', 'it is read-only');
  if ((stats.mode & 0o222) === 0) throw readOnly;
  try {
    accessSync(path, constants.W_OK);
  } catch {
    throw readOnly;
  }
  if (stats.nlink > 1) throw new HeldError('hard-linked', 'it has other hard links, which replacing it would cut off');
}

const RENAME_PAUSES_MS = [10, 30, 100, 300, 1000, 2000];

/** On Windows, a virus scanner or an indexer that has just opened either file makes a rename fail for a moment. */
export function renameOver(from: string, to: string): void {
  for (const pause of process.platform === 'win32' ? RENAME_PAUSES_MS : []) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (!/^(?:EPERM|EACCES|EBUSY)$/.test(codeOf(error))) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  renameSync(from, to);
}

/** New content for a file, gathered beside it and then put in its place in one step. */
export class Replacement {
  private readonly temporary: string;
  private descriptor?: number;
  private gzip?: GzipWriter;

  /** `original` describes the file as it was when it was opened for reading. */
  constructor(
    private readonly path: string,
    private readonly original: Stats,
  ) {
    this.temporary = join(dirname(path), `.try-https-${process.pid}-${crypto().randomBytes(8).toString('hex')}.tmp`);
  }

  /** `packs` says that the file is a gzip file, and that the chunk is part of what it holds. */
  write(chunk: Uint8Array, packs = false): void {
    if (!packs) {
      this.append(chunk);
      return;
    }
    this.gzip ??= new GzipWriter((bytes) => this.append(bytes));
    this.gzip.write(chunk);
  }

  private append(chunk: Uint8Array): void {
    this.descriptor ??= openSync(this.temporary, 'wx', 0o600);
    writeFileSync(this.descriptor, chunk);
  }

  /** The original must be closed by now, or Windows refuses. */
  commit(): void {
    this.gzip?.end();
    const { descriptor, original } = this;
    if (descriptor === undefined) return;
    const { uid, gid } = fstatSync(descriptor);
    if (uid !== original.uid || gid !== original.gid) fchownSync(descriptor, original.uid, original.gid);
    // After the owner, since changing that clears the set-id bits.
    fchmodSync(descriptor, original.mode & 0o7777);
    fsyncSync(descriptor);
    this.descriptor = undefined;
    closeSync(descriptor);
    const now = statSync(this.path);
    if (now.ino !== original.ino || now.size !== original.size || now.ctimeMs !== original.ctimeMs) throw fileChanged();
    renameOver(this.temporary, this.path);
  }

  /** Safe to call after `commit`. */
  discard(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
    rmSync(this.temporary, { force: true });
  }
}

/** Removes a temporary file that a killed run left behind. */
export function removeIfAbandoned(path: string): void {
  try {
    process.kill(Number(TEMPORARY_FILE.exec(path)?.[1]), 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') rmSync(path, { force: true });
  }
}
