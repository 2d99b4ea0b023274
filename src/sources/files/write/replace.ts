// Replaces one of the user's files, unless that would bypass its permissions or lose a change that
// someone else has made to it.

import { accessSync, constants, type Stats, statSync } from 'node:fs';
import type { Hold } from '../../../base/model.js';
import { WholeFile } from '../../../base/storage/whole-file.js';
import { GzipWriter } from './gzip-writer.js';

export class HeldError extends Error {
  constructor(
    readonly hold: Hold,
    message: string,
  ) {
    super(message);
  }
}

export const fileChanged = (): HeldError =>
  new HeldError('file-changed', 'it changed after it was read; run again');

/**
 * Refuses a read-only or hard-linked file. Renaming a new file over it would succeed, and so bypass
 * the permission or break the link.
 */
export function checkReplaceable(path: string, stats: Stats): void {
  const readOnly = new HeldError('read-only', 'it is read-only');
  if ((stats.mode & 0o222) === 0) throw readOnly;
  try {
    accessSync(path, constants.W_OK);
  } catch {
    throw readOnly;
  }
  if (stats.nlink > 1)
    throw new HeldError('hard-linked', 'it has other hard links, which replacing it would cut off');
}

export class Replacement {
  private readonly file: WholeFile;
  private gzip?: GzipWriter;

  /** `original` describes the file as it was when it was opened for reading. */
  constructor(
    path: string,
    private readonly original: Stats,
  ) {
    this.file = new WholeFile(path, original);
  }

  /** `isPacked` says that the file is a gzip file, so the chunk has to be compressed. */
  write(chunk: Uint8Array, isPacked = false): void {
    if (isPacked) this.gzip ??= new GzipWriter((bytes) => this.file.write(bytes));
    (this.gzip ?? this.file).write(chunk);
  }

  /** The original must be closed by now, or Windows refuses the rename. */
  commit(): void {
    this.gzip?.end();
    this.file.commit(() => {
      const now = statSync(this.file.path);
      const { ino, size, ctimeMs } = this.original;
      if (now.ino !== ino || now.size !== size || now.ctimeMs !== ctimeMs) throw fileChanged();
    });
  }

  /** Safe to call after `commit`. */
  discard(): void {
    this.file.discard();
  }
}
