// Replaces one of the user's files, unless that would get round its rights or lose a change to it.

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

/** A rename would get round both of these, so they are checked first. */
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

  /** `packs` says that the file is a gzip file, and that the chunk is part of what it holds. */
  write(chunk: Uint8Array, packs = false): void {
    if (packs) this.gzip ??= new GzipWriter((bytes) => this.file.write(bytes));
    (this.gzip ?? this.file).write(chunk);
  }

  /** The original must be closed by now, or Windows refuses. */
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
