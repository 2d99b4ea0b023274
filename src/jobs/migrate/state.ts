// What `migrate` keeps from one run to the next, in a folder for each site: the record of how the
// site worked, the URLs that were mended, and the undo files. Each file is written whole or not at all.

import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { messageOf, UsageError } from '../../base/errors.js';
import { digest } from '../../base/storage/append-log.js';
import { readVersioned } from '../../base/storage/versioned.js';
import { PRIVATE, writeWhole } from '../../base/storage/whole-file.js';
import { withoutWww } from '../../text/rules/urls.js';

const VERSION = 1;
/** A few old URLs are enough to see that a site is not deployed. */
const MOST_MENDED = 20_000;

interface Stored {
  /** The loads that were mended in the sources, oldest first, with secrets masked. */
  mended: string[];
  /** The site's own addresses that were mended in settings, from which a build makes its URLs. */
  bases: string[];
  /** What the applications need done after their database has changed. */
  afterwards: string[];
}

function userStateFolder(env: NodeJS.ProcessEnv): string {
  if (env.XDG_STATE_HOME && isAbsolute(env.XDG_STATE_HOME)) return env.XDG_STATE_HOME;
  if (process.platform === 'win32') return env.LOCALAPPDATA ?? join(homedir(), 'AppData', 'Local');
  return join(
    homedir(),
    process.platform === 'darwin' ? 'Library/Application Support' : '.local/state',
  );
}

const isTexts = (list: unknown): boolean =>
  Array.isArray(list) && list.every((one) => typeof one === 'string');

export class State {
  readonly folder: string;
  readonly record: string;
  private stored: Stored;

  constructor({ hostname, pathname }: URL, hasLogin: boolean, env: NodeJS.ProcessEnv) {
    // Several sites may share a host, each under a path of its own.
    const name =
      withoutWww(hostname).replace(/[^\w.-]/g, '_') +
      (pathname === '/' ? '' : `-${digest(pathname).slice(0, 8)}`);
    this.folder = join(userStateFolder(env), 'try-https', name);
    this.record = join(this.folder, hasLogin ? 'record-with-login.json' : 'record.json');
    const stored = readVersioned<Stored>(this.path, {
      name: 'the state of a move',
      version: VERSION,
      isValid: ({ mended, bases = [], afterwards }) => [mended, bases, afterwards].every(isTexts),
      advice: 'delete it, which loses no record and no undo file',
    });
    this.stored = { mended: [], bases: [], afterwards: [], ...stored };
  }

  get hasRecord(): boolean {
    return existsSync(this.record);
  }

  get mended(): readonly string[] {
    return this.stored.mended;
  }

  get bases(): readonly string[] {
    return this.stored.bases;
  }

  get afterwards(): readonly string[] {
    return this.stored.afterwards;
  }

  private get path(): string {
    return join(this.folder, 'state.json');
  }

  /** Undo files hold pieces of the site's content, so the folder must not be one that is served. */
  create(paths: readonly string[], cwd: string): void {
    const served = paths.find((path) => {
      const way = relative(resolve(cwd, path), this.folder);
      return !way.startsWith('..') && !isAbsolute(way);
    });
    if (served !== undefined)
      throw new UsageError(
        `${this.folder} would keep the undo files, and lies inside ${served}. Set XDG_STATE_HOME to a folder that no server gives out`,
      );
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new UsageError(
        `${this.folder} cannot be made (${messageOf(error)}). Set XDG_STATE_HOME to another folder`,
      );
    }
  }

  /** The path, without its extension, of undo files that no earlier run has used. */
  nextUndo(): string {
    const numbers = readdirSync(this.folder).map((name) =>
      Number(/^undo-(\d+)\./.exec(name)?.[1] ?? 0),
    );
    return join(this.folder, `undo-${Math.max(0, ...numbers) + 1}`);
  }

  async remember({
    mended = [],
    bases = [],
    afterwards = this.stored.afterwards,
  }: Partial<Stored>): Promise<void> {
    this.stored = {
      mended: [...new Set([...this.stored.mended, ...mended])].slice(-MOST_MENDED),
      bases: [...new Set([...this.stored.bases, ...bases])].slice(-MOST_MENDED),
      afterwards,
    };
    await writeWhole(
      this.path,
      [`${JSON.stringify({ version: VERSION, ...this.stored })}\n`],
      PRIVATE,
    );
  }
}
