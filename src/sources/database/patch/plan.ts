// Decides which of a run's dumps goes into the SQL patch, and checks that it can.

import { existsSync, realpathSync } from 'node:fs';
import { UsageError } from '../../../base/errors.js';
import { slashed } from '../../../base/storage/paths.js';
import type { FileScan } from '../../files/read/scan-file.js';
import type { Diversion } from '../../files/write/rewrite-file.js';
import type { DatabaseFacts } from '../facts.js';
import { PatchFiles, undoFileOf } from './files.js';

const hasRows = ({ learned, findings }: FileScan<DatabaseFacts>): boolean =>
  learned !== undefined && (learned.settings.length > 0 || findings.some(({ table }) => table));

/** Throws if no patch can be made. It is called before any host is contacted or file is written. */
export function planPatch(
  dumps: readonly FileScan<DatabaseFacts>[],
  patch: string,
): Map<FileScan, Diversion> {
  if (dumps.length === 0) throw new UsageError('--sql-patch needs a SQL dump among the files');
  const [first, second] = dumps.filter(hasRows);
  if (!first?.learned) return new Map();
  const { name, path } = first.file;
  if (second)
    throw new UsageError(
      `--sql-patch takes one dump at a time, and both ${name} and ${second.file.name} have URLs`,
    );
  if (first.learned.databases.length > 1)
    throw new UsageError(`${name} holds several databases; dump one at a time for --sql-patch`);
  const written = [patch, undoFileOf(patch)]
    .filter(existsSync)
    .map((one) => slashed(realpathSync(one)));
  if (written.includes(path))
    throw new UsageError(`--sql-patch would overwrite ${name}; name another file`);
  return new Map([[first, new PatchFiles(patch, first.learned.schema.dialect)]]);
}
