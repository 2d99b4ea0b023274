// A live database's part in a run of `scan` or `fix`.

import { resolve } from 'node:path';
import type { Problem } from '../../../base/model.js';
import type { Selection } from '../../files/find/walk.js';
import { problemsAfterRewrite } from '../results.js';
import { databaseAt } from './address.js';
import { type LiveReadOptions, type LiveScan, readLive } from './read.js';
import { siteAround, UndoFile } from './undo.js';
import { type WriteOptions, writeLive } from './write.js';

/** Takes a SQLite file out of `selection`, since it is read in this way. */
export async function scanDatabase(
  address: string,
  cwd: string,
  selection: Selection,
  options: LiveReadOptions,
): Promise<LiveScan> {
  const database = databaseAt(address, cwd);
  if (database.dialect === 'sqlite') {
    const own = ['', '-wal', '-shm', '-journal'].map((ending) => database.path + ending);
    selection.files = selection.files.filter(({ path }) => !own.includes(path));
  }
  const scan = await readLive(database, options);
  for (const message of database.cautions ?? []) scan.problems.push({ code: 'database-note', message });
  if (database.overriddenIn && !selection.files.some(({ path }) => path === database.overriddenIn))
    scan.problems.push({
      code: 'database-note',
      message: `${address} sets WP_HOME or WP_SITEURL to http, which outweighs the database. Name it among the paths too`,
    });
  return scan;
}

export interface LiveOptions extends LiveReadOptions {
  dryRun?: boolean;
  undoFile?: string;
  onPatch?: unknown;
}

/** Finds fault with the undo file before anything is asked or written, and gives the step that rewrites. */
export async function prepareRewrite(
  scan: LiveScan,
  cwd: string,
  options: LiveOptions,
): Promise<(isWanted: WriteOptions['isWanted']) => Promise<Problem[]>> {
  const { database } = scan;
  const path = options.dryRun || !options.undoFile ? undefined : resolve(cwd, options.undoFile);
  if (path) await (await UndoFile.open(path, database)).close();
  return async (isWanted) => {
    const undo = path ? await UndoFile.open(path, database) : undefined;
    const problems = await writeLive(scan, { ...options, undo, isWanted }).finally(() => undo?.close());
    const site = path && siteAround(path);
    const notes = [
      site &&
        `${options.undoFile} holds rows of the database, and ${site} looks like a site's root. Move it where no server gives it out`,
      options.onPatch && scan.findings.some(isWanted) && `the changes to ${database.name} are not in the diff`,
    ];
    return [
      ...problems,
      ...problemsAfterRewrite(database.name, scan, true),
      ...notes.flatMap((message): Problem[] => (message ? [{ code: 'database-note', message: String(message) }] : [])),
    ];
  };
}
