// `live/` is a live database as a source. The value of `--database` goes in, findings come out, and
// edits go back as UPDATE statements. The database is read over one connection, which is closed
// while the URLs are proved, and written over new ones.
//
// Start with `read.ts` and `write.ts`. `table.ts` has their statements, and `undo.ts` writes the
// undo file.

import { resolve } from 'node:path';
import { asFollowUp } from '../../../base/facts.js';
import type { Problem } from '../../../base/model.js';
import { CONTENT } from '../../../text/depend/roles.js';
import type { Selection } from '../../files/find/walk.js';
import type { ReadOptions, Rewrite, Source, WriteOptions } from '../../source.js';
import { problemsAfterRewrite, siteAddressesIn } from '../results.js';
import { databaseAt } from './address.js';
import { type LiveScan, readLive } from './read.js';
import { siteAround, UndoFile } from './undo.js';
import { writeLive } from './write.js';

/**
 * Removes a SQLite database and its side files from `selection`, so that they are not also read as
 * files.
 */
export async function readDatabase(
  address: string,
  cwd: string,
  selection: Selection,
  options: ReadOptions,
): Promise<Source> {
  const database = databaseAt(address, cwd);
  if (database.dialect === 'sqlite') {
    const own = ['', '-wal', '-shm', '-journal'].map((ending) => database.path + ending);
    selection.files = selection.files.filter(({ path }) => !own.includes(path));
  }
  const scan = await readLive(database, options);
  for (const message of database.cautions ?? [])
    scan.problems.push({ code: 'database-note', message });
  if (database.overriddenIn && !selection.files.some(({ path }) => path === database.overriddenIn))
    scan.problems.push({
      code: options.forRewrite && options.site?.length ? 'address-left' : 'database-note',
      message: `${address} sets WP_HOME or WP_SITEURL to http, which outweighs the database. Name it among the paths too`,
    });
  const { name } = database;
  return {
    texts: [scan],
    problems: scan.problems,
    asProject: async () => [
      {
        ...CONTENT,
        name,
        reading: scan,
        text: () => '',
        site: () => undefined,
        isProgram: () => false,
      },
    ],
    prepareRewrite: (writing) => prepareRewrite(scan, writing),
    close: () => scan.rows.close(),
    describe: () => ({ siteAddresses: siteAddressesIn(name, scan), database: scan.opened }),
  };
}

async function prepareRewrite(scan: LiveScan, options: WriteOptions): Promise<Rewrite> {
  const { cwd, isWanted } = options;
  const { database } = scan;
  const path = options.dryRun || !options.undoFile ? undefined : resolve(cwd, options.undoFile);
  if (path) await (await UndoFile.open(path, database)).close();
  return async () => {
    const undo = path ? await UndoFile.open(path, database) : undefined;
    const problems = await writeLive(scan, { ...options, undo }).finally(() => undo?.close());
    const site = path && siteAround(path);
    const notes = [
      site &&
        `${options.undoFile} holds rows of the database, and ${site} looks like a site's root. Move it where no server gives it out`,
      options.onPatch &&
        scan.findings.some(isWanted) &&
        `the changes to ${database.name} are not in the diff`,
    ];
    return [
      ...problems,
      ...problemsAfterRewrite(database.name, scan, true),
      ...(database.aboutPageCache && scan.findings.some(isWanted)
        ? [asFollowUp({ code: 'database-note', message: database.aboutPageCache })]
        : []),
      ...notes.flatMap((message): Problem[] =>
        message ? [{ code: 'database-note', message }] : [],
      ),
    ];
  };
}
