// The undo file of a live database. It is plain SQL, which grows by one block before each batch
// commits. Later runs add to the same file.
//
// Each block is written after the client's quit command, which is blanked out once the block is on
// disk. So a block that a killed run left unfinished is never executed, and the next run removes
// it.

import { constants, existsSync } from 'node:fs';
import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { allOf } from '../../../applications/list.js';
import { messageOf, UsageError } from '../../../base/errors.js';
import type { Database } from '../engines/database.js';
import { headOf, SPELLINGS } from '../patch/dialects.js';
import { sha256 } from '../patch/values.js';

export interface Entry {
  /** Identifies the cell, and is the same in every run. */
  cell: string;
  /** The SQL that restores the cell, with one character for each byte. */
  statement: string;
  /** The SQL that prints the cell's name if the statement has not restored it. */
  check: string;
}

type Place = [position: number, length: number];

/**
 * Version 1 has no checks, and sets PostgreSQL's encoding for the whole session. A run may add to
 * either version.
 */
const VERSION = 2;
const SESSION_IN_VERSION_1 = "SET client_encoding = 'UTF8';\n";
export const SESSION = { timeZone: '+00:00' };
const BEGIN = 'BEGIN;\n';
const COMMIT = 'COMMIT;\n';
/**
 * A comment that gives the name and the length of the section after it. A `cell` section has the
 * statements that restore one cell, and its `check` follows. A `session` has a block's settings.
 */
const MARKER = /^-- (cell \w+|check \w+|session) (\d+)\n/;
const LONGEST_MARKER = 64;

const marked = (name: string, text: string): string => text && `-- ${name} ${text.length}\n${text}`;

export class UndoFile {
  private end = 0;
  private last = Promise.resolve();
  /**
   * Where earlier runs wrote each cell's statements and its check, keyed by their markers' names.
   */
  private readonly earlier = new Map<string, Place>();
  private readonly quit: string;
  private readonly blank: string;

  private constructor(
    private readonly file: FileHandle,
    private readonly database: Database,
  ) {
    this.quit = `${SPELLINGS[database.dialect].quit}\n`;
    this.blank = this.quit.replace(/./g, '-');
  }

  static async open(path: string, database: Database): Promise<UndoFile> {
    let file: FileHandle | undefined;
    try {
      await mkdir(dirname(path), { recursive: true });
      file = await open(path, constants.O_RDWR | constants.O_CREAT, 0o600);
      const undo = new UndoFile(file, database);
      await undo.resume();
      await file.chmod(0o600);
      if (process.platform !== 'win32') await flushFolder(dirname(path));
      return undo;
    } catch (error) {
      await file?.close();
      throw new UsageError(`${path} cannot be the undo file: ${messageOf(error)}`);
    }
  }

  /** Resolves once the entries are on disk. */
  add(entries: readonly Entry[]): Promise<void> {
    this.last = this.last.then(() => this.append(entries));
    return this.last;
  }

  close(): Promise<void> {
    return this.file.close();
  }

  private async append(entries: readonly Entry[]): Promise<void> {
    const { dialect } = this.database;
    const session = dialect === 'postgres' ? SPELLINGS.postgres.session(SESSION) : '';
    let block = this.quit + BEGIN + marked('session', session);
    const outdated: Place[] = [];
    for (const { cell, statement, check } of entries) {
      const id = sha256(cell).slice(0, 24);
      const place = this.earlier.get(`cell ${id}`);
      const before = place ? await this.read(...place) : '';
      // If an earlier run changed this cell too, both steps are undone here, the later one first.
      block += marked(`cell ${id}`, before.startsWith(statement) ? before : statement + before);
      // The earlier check moves here, after all the steps. In its old place it would run before the
      // cell is restored, and give a false alarm.
      const placeOfCheck = this.earlier.get(`check ${id}`);
      if (placeOfCheck) outdated.push(placeOfCheck);
      const earlierCheck = placeOfCheck ? await this.read(...placeOfCheck) : '';
      block += marked(`check ${id}`, !place || before === statement ? check : earlierCheck);
    }
    block += COMMIT;
    if ((await this.file.stat()).size !== this.end)
      throw new Error('another run is writing to the undo file');
    const start = this.end;
    await this.write(block, start);
    this.end += block.length;
    await this.write(this.blank, start);
    for (const [position, length] of outdated)
      await this.file.write(' '.repeat(length - 1), position, 'latin1');
  }

  private headIn(version: number): string {
    const { dialect, name } = this.database;
    const subject = encodeURI(dialect === 'sqlite' ? basename(name) : name);
    const head = headOf(
      dialect,
      `Undo file, version ${version}. Takes back the changes to ${subject}`,
    );
    if (dialect !== 'postgres') return head + SPELLINGS[dialect].session(SESSION);
    return version === 1 ? head + SESSION_IN_VERSION_1 : head;
  }

  private async resume(): Promise<void> {
    const { blank } = this;
    const foreign = new Error(
      `it holds something other than the way back for ${this.database.name}. Name a new file`,
    );
    const found = await this.read(0, this.headIn(1).length);
    const head = [this.headIn(VERSION), this.headIn(1)].find((one) =>
      one.startsWith(found.slice(0, one.length)),
    );
    if (!head) throw foreign;
    if (found.length < head.length) await this.write(head, 0);
    this.end = head.length;
    for (;;) {
      const line = await this.read(this.end, LONGEST_MARKER);
      const [marker, name, length] = MARKER.exec(line) ?? [];
      const frame = [blank + BEGIN, COMMIT].find((one) => line.startsWith(one));
      if (marker && name) this.earlier.set(name, [this.end + marker.length, Number(length)]);
      else if (this.quit.startsWith(line.slice(0, this.quit.length)))
        return this.file.truncate(this.end);
      else if (!frame) throw foreign;
      this.end += frame?.length ?? (marker as string).length + Number(length);
    }
  }

  private async read(position: number, length: number): Promise<string> {
    const { buffer, bytesRead } = await this.file.read(
      Buffer.allocUnsafe(length),
      0,
      length,
      position,
    );
    return buffer.toString('latin1', 0, bytesRead);
  }

  private async write(text: string, position: number): Promise<void> {
    for (let done = 0; done < text.length; )
      done += (await this.file.write(text.slice(done), position + done, 'latin1')).bytesWritten;
    await this.file.datasync();
  }
}

async function flushFolder(path: string): Promise<void> {
  const folder = await open(path, 'r');
  await folder.sync().finally(() => folder.close());
}

const SERVED_FILES = ['index.php', 'index.html', ...allOf(({ files }) => files?.rootFile)];
const SERVED_FOLDERS = /^(?:public_html|htdocs|httpdocs|wwwroot)$/;

/** The nearest folder above `path` that looks like a site's document root, if there is one. */
export function siteAround(path: string): string | undefined {
  const folder = dirname(path);
  if (folder === path) return undefined;
  const isServed =
    SERVED_FOLDERS.test(basename(folder)) ||
    SERVED_FILES.some((name) => existsSync(join(folder, name)));
  return isServed ? folder : siteAround(folder);
}
