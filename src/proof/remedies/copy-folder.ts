// The folder of copies. Downloads wait elsewhere until the run is sure to go on, so that a stop leaves nothing.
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
  private waitingRoom?: string;
  private isClosed = false;

  constructor(readonly path: string) {
    this.list = join(path, LIST_OF_COPIES);
    // One that cannot be added to is refused before any work is done.
    readManifest(this.list);
  }

  /** Of all the copies that this run names. */
  get paths(): string[] {
    return [...new Set([...this.records.values()].map(({ file }) => join(this.path, file)))];
  }

  /** Gives its name, which is made from its content. */
  add(source: string, body: Buffer, extension: string): string {
    const sha256 = createHash('sha256').update(body).digest('hex');
    const file = `${sha256.slice(0, 20)}.${extension}`;
    const path = join(this.path, file);
    if (
      !this.isClosed &&
      !this.added.has(file) &&
      !(existsSync(path) && readFileSync(path).equals(body))
    ) {
      this.waitingRoom ??= mkdtempSync(join(tmpdir(), 'try-https-'));
      writeFileSync(join(this.waitingRoom, file), body);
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
      const text = this.longerList();
      if (text) await save(this.list, [text]);
    });
  }

  /** What `store` would do, for `git apply` in `cwd`. */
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
    const text = this.longerList();
    const before = existsSync(this.list) ? readFileSync(this.list, 'latin1') : undefined;
    if (text)
      yield Buffer.from(
        wholeFilePatch(inBytes(nameFrom(cwd, this.list)), before, inBytes(text)),
        'latin1',
      );
  }

  /** A download that ends after this is dropped. */
  close(): void {
    this.isClosed = true;
    if (this.waitingRoom) rmSync(this.waitingRoom, { recursive: true, force: true });
  }

  private *waiting(): Generator<[file: string, body: Buffer]> {
    for (const file of this.added)
      yield [file, readFileSync(join(this.waitingRoom as string, file))];
  }

  /** The list as it is now, which another run may have added to, with ours. Nothing if it has them all. */
  private longerList(): string | undefined {
    const listed = readManifest(this.list);
    const known = new Set(listed.map(keyOf));
    const fresh = [...this.records.values()].filter((record) => !known.has(keyOf(record)));
    return fresh.length > 0 ? formatManifest([...listed, ...fresh]) : undefined;
  }
}
