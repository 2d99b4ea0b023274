// The folder of copies. Downloads are kept in a temporary folder until `store` is called, so that
// an interrupted run leaves nothing behind.
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { whileLocked } from '../../base/storage/lock.js';
import { nameFrom } from '../../base/storage/paths.js';
import { save } from '../../base/storage/save.js';
import { binaryPatch } from '../../text/rewrite/binary-patch.js';
import { wholeFilePatch } from '../../text/rewrite/patch.js';
import { LIST_OF_COPIES } from '../../text/rules/project-names.js';
import { type CopyRecord, formatManifest, readManifest } from './manifest.js';

const keyOf = ({ source, file }: CopyRecord): string => `${file} ${source}`;

export class CopyFolder {
  /** The names of the files that were not there yet. */
  readonly added = new Set<string>();
  private readonly records = new Map<string, CopyRecord>();
  private readonly list: string;
  private tempFolder?: string;
  private isClosed = false;

  constructor(readonly path: string) {
    this.list = join(path, LIST_OF_COPIES);
    // This throws on an invalid manifest, so that the run fails before any work is done.
    readManifest(this.list);
  }

  /** The paths of all the copies that this run refers to, whether new or already there. */
  get paths(): string[] {
    return [...new Set([...this.records.values()].map(({ file }) => join(this.path, file)))];
  }

  /** Adds a copy and returns its file name, which is a hash of its content. */
  add(source: string, body: Buffer, extension: string): string {
    const sha256 = createHash('sha256').update(body).digest('hex');
    const file = `${sha256.slice(0, 20)}.${extension}`;
    const path = join(this.path, file);
    if (
      !this.isClosed &&
      !this.added.has(file) &&
      !(existsSync(path) && readFileSync(path).equals(body))
    ) {
      this.tempFolder ??= mkdtempSync(join(tmpdir(), 'try-https-'));
      writeFileSync(join(this.tempFolder, file), body);
      this.added.add(file);
    }
    const record = { source, file, date: new Date().toISOString(), sha256 };
    this.records.set(keyOf(record), record);
    return file;
  }

  async store(): Promise<void> {
    for (const [file, body] of this.waiting()) await save(join(this.path, file), [body]);
    if (this.records.size === 0) return;
    await whileLocked(this.list, async () => {
      const text = this.updatedManifest();
      if (text) await save(this.list, [text]);
    });
  }

  /** Yields the changes that `store` would make, as a patch for `git apply` in `cwd`. */
  *patch(cwd: string): Generator<Buffer> {
    const inBytes = (text: string): string => Buffer.from(text).toString('latin1');
    for (const [file, body] of this.waiting()) {
      const id = createHash('sha1').update(`blob ${body.length}\0`).update(body).digest('hex');
      const name = inBytes(nameFrom(cwd, join(this.path, file)));
      yield Buffer.from(
        [...binaryPatch(name, { size: body.length, id, deflated: deflateSync(body) })].join(''),
        'latin1',
      );
    }
    const text = this.updatedManifest();
    const before = existsSync(this.list) ? readFileSync(this.list, 'latin1') : undefined;
    if (text)
      yield Buffer.from(
        wholeFilePatch(inBytes(nameFrom(cwd, this.list)), before, inBytes(text)),
        'latin1',
      );
  }

  /** Deletes the temporary folder. A download that ends after this is dropped. */
  close(): void {
    this.isClosed = true;
    if (this.tempFolder) rmSync(this.tempFolder, { recursive: true, force: true });
  }

  private *waiting(): Generator<[file: string, body: Buffer]> {
    for (const file of this.added)
      yield [file, readFileSync(join(this.tempFolder as string, file))];
  }

  /**
   * The manifest's text with this run's records added, or undefined if it has them all. The file is
   * read again, since another run may have added to it.
   */
  private updatedManifest(): string | undefined {
    const listed = readManifest(this.list);
    const known = new Set(listed.map(keyOf));
    const fresh = [...this.records.values()].filter((record) => !known.has(keyOf(record)));
    return fresh.length > 0 ? formatManifest([...listed, ...fresh]) : undefined;
  }
}
