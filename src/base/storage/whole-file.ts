// `storage/` has the shared helpers for the disk. Paths and content go in, and files come out that
// survive a killed run. `paths.ts` and `git.ts` name and match files, and `lock.ts`,
// `append-log.ts` and `versioned.ts` serve the files that are kept between runs.
//
// Start with `WholeFile` below, the one way to replace a file. It writes a temporary file beside
// the target and renames it into place, so the target is always wholly old or wholly new.

import {
  closeSync,
  fchmodSync,
  fchownSync,
  fstatSync,
  fsync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  type Stats,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { codeOf } from '../errors.js';

/** Matches the name of one of our temporary files, and captures the writer's process id. */
export const TEMPORARY_FILE = /(?:^|[\\/])\.try-https-(\d+)-[\da-f]{16}\.tmp$/;

const RENAME_PAUSES_MS = [10, 30, 100, 300, 1000, 2000];
/** Small pieces are gathered up to this many bytes. */
const WRITE_SIZE = 1 << 16;

/**
 * On Windows, a virus scanner or an indexer that has just opened either file makes a rename fail
 * for a moment.
 */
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

/** Removes a temporary file that a killed run left behind. */
export function removeIfAbandoned(path: string): void {
  try {
    process.kill(Number(TEMPORARY_FILE.exec(path)?.[1]), 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') rmSync(path, { force: true });
  }
}

const swept = new Set<string>();

/**
 * Creates the folder and removes abandoned temporary files from it. Each folder is swept only once,
 * since a run may write thousands of files in it.
 */
function prepare(folder: string): void {
  mkdirSync(folder, { recursive: true });
  if (swept.has(folder)) return;
  swept.add(folder);
  try {
    for (const name of readdirSync(folder))
      if (TEMPORARY_FILE.test(name)) removeIfAbandoned(join(folder, name));
  } catch {
    // The sweep may fail: a folder can be writable but not listable, and another user's leftovers
    // may not be ours to remove.
  }
}

/** A new file's mode and owner. By default it gets the usual mode, and belongs to this user. */
export type Rights = Partial<Pick<Stats, 'mode' | 'uid' | 'gid'>>;

export const PRIVATE: Rights = { mode: 0o600 };

export class WholeFile {
  /** The path that holds the content until `commit`. */
  readonly temporary: string;
  private descriptor?: number;
  private readonly gathered: Uint8Array[] = [];
  private size = 0;

  constructor(
    readonly path: string,
    private readonly rights: Rights = {},
  ) {
    // `node:crypto` is loaded only now, since `scan` never needs it.
    const random = process.getBuiltinModule('node:crypto').randomBytes(8).toString('hex');
    this.temporary = join(dirname(path), `.try-https-${process.pid}-${random}.tmp`);
  }

  write(piece: string | Uint8Array): void {
    const isLarge = typeof piece !== 'string' && piece.length >= WRITE_SIZE;
    this.size += piece.length;
    // A piece that has to wait is copied, since the caller may reuse its buffer.
    this.gathered.push(isLarge ? piece : Buffer.from(piece));
    if (this.size >= WRITE_SIZE) this.drain();
  }

  /**
   * Syncs the content to disk without blocking, so that `commit` has little to wait for. That
   * matters to code that runs in a server.
   */
  flush(): Promise<void> {
    return promisify(fsync)(this.drain());
  }

  /** `beforeRenaming` runs once the content is on disk, and may throw to cancel the commit. */
  commit(beforeRenaming?: () => void): void {
    const descriptor = this.drain();
    const { mode, uid, gid } = this.rights;
    const made = fstatSync(descriptor);
    if (uid !== undefined && gid !== undefined && (uid !== made.uid || gid !== made.gid))
      fchownSync(descriptor, uid, gid);
    // The mode is set after the owner, since changing the owner clears the set-id bits.
    if (mode !== undefined) fchmodSync(descriptor, mode & 0o7777);
    fsyncSync(descriptor);
    this.close();
    beforeRenaming?.();
    renameOver(this.temporary, this.path);
  }

  /** Safe to call after `commit`. */
  discard(): void {
    this.close();
    rmSync(this.temporary, { force: true });
  }

  private drain(): number {
    if (this.descriptor === undefined) {
      prepare(dirname(this.path));
      this.descriptor = openSync(
        this.temporary,
        'wx',
        this.rights.mode === undefined ? 0o666 : 0o600,
      );
    }
    const pieces = this.gathered.splice(0);
    writeFileSync(
      this.descriptor,
      pieces.length === 1 ? (pieces[0] as Uint8Array) : Buffer.concat(pieces),
    );
    this.size = 0;
    return this.descriptor;
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export async function writeWhole(
  path: string,
  pieces: Iterable<string | Uint8Array>,
  rights?: Rights,
): Promise<void> {
  const file = new WholeFile(path, rights);
  try {
    for (const piece of pieces) file.write(piece);
    await file.flush();
    file.commit();
  } finally {
    file.discard();
  }
}
