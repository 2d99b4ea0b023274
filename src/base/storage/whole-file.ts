// The one way to write a file: beside its place first, and then into it in one step. It is wholly old or wholly new.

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

/** Holds the writer's process id. */
export const TEMPORARY_FILE = /(?:^|[\\/])\.try-https-(\d+)-[\da-f]{16}\.tmp$/;

const RENAME_PAUSES_MS = [10, 30, 100, 300, 1000, 2000];
/** Small pieces are gathered up to this many bytes. */
const WRITE_SIZE = 1 << 16;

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

/** Removes a temporary file that a killed run left behind. */
export function removeIfAbandoned(path: string): void {
  try {
    process.kill(Number(TEMPORARY_FILE.exec(path)?.[1]), 0);
  } catch (error) {
    if (codeOf(error) === 'ESRCH') rmSync(path, { force: true });
  }
}

const swept = new Set<string>();

/** Once for each folder, since a run may write thousands of files in one. */
function prepare(folder: string): void {
  mkdirSync(folder, { recursive: true });
  if (swept.has(folder)) return;
  swept.add(folder);
  try {
    for (const name of readdirSync(folder))
      if (TEMPORARY_FILE.test(name)) removeIfAbandoned(join(folder, name));
  } catch {
    // A folder may be open for writing and not for listing, and another user's leftovers are theirs.
  }
}

/** Without a mode, it gets the usual one. Without an owner, it is the writer's. */
export type Rights = Partial<Pick<Stats, 'mode' | 'uid' | 'gid'>>;

export const PRIVATE: Rights = { mode: 0o600 };

export class WholeFile {
  /** Where the content is until `commit`. */
  readonly temporary: string;
  private descriptor?: number;
  private readonly gathered: Uint8Array[] = [];
  private size = 0;

  constructor(
    readonly path: string,
    private readonly rights: Rights = {},
  ) {
    // Loaded only now, since `scan` never needs it.
    const random = process.getBuiltinModule('node:crypto').randomBytes(8).toString('hex');
    this.temporary = join(dirname(path), `.try-https-${process.pid}-${random}.tmp`);
  }

  write(piece: string | Uint8Array): void {
    const isLarge = typeof piece !== 'string' && piece.length >= WRITE_SIZE;
    this.size += piece.length;
    // What waits is copied, since the caller may fill its buffer again.
    this.gathered.push(isLarge ? piece : Buffer.from(piece));
    if (this.size >= WRITE_SIZE) this.drain();
  }

  /** Waits for the disk off this thread, so that `commit` need not. For code that runs in a server. */
  flush(): Promise<void> {
    return promisify(fsync)(this.drain());
  }

  /** `beforeRenaming` runs once the content is on disk, and may throw to call it off. */
  commit(beforeRenaming?: () => void): void {
    const descriptor = this.drain();
    const { mode, uid, gid } = this.rights;
    const made = fstatSync(descriptor);
    if (uid !== undefined && gid !== undefined && (uid !== made.uid || gid !== made.gid))
      fchownSync(descriptor, uid, gid);
    // After the owner, since changing that clears the set-id bits.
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
