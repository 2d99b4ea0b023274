// Which dump of a run goes into a patch, and whether it can.
import { existsSync, realpathSync } from 'node:fs';
import { UsageError } from '../../../base/errors.js';
import { type FileEntry, slashed } from '../../../base/storage/paths.js';
import type { FileScan } from '../../files/read/scan-file.js';
import type { Diversion } from '../../files/write/rewrite-file.js';
import { PatchFiles, undoFileOf } from './files.js';

const hasRows = ({ dump, findings }: FileScan): boolean =>
  dump !== undefined && (dump.settings.length > 0 || findings.some(({ table }) => table));

/** Throws before anything is asked or written. */
export function planPatch(
  files: readonly FileEntry[],
  scans: readonly FileScan[],
  patch: string,
): Map<FileScan, Diversion> {
  const [first, second] = scans.flatMap((scan, index) => (hasRows(scan) ? { ...files[index], ...scan.dump } : []));
  if (!scans.some(({ dump }) => dump)) throw new UsageError('--sql-patch needs a SQL dump among the files');
  if (first && second)
    throw new UsageError(`--sql-patch takes one dump at a time, and both ${first.name} and ${second.name} have URLs`);
  if (first?.databases && first.databases.length > 1)
    throw new UsageError(`${first.name} holds several databases; dump one at a time for --sql-patch`);
  const written = [patch, undoFileOf(patch)].filter(existsSync).map((path) => slashed(realpathSync(path)));
  if (first?.path && written.includes(first.path))
    throw new UsageError(`--sql-patch would overwrite ${first.name}; name another file`);
  return new Map(
    scans.flatMap((scan) =>
      scan.dump && hasRows(scan) ? [[scan, new PatchFiles(patch, scan.dump.schema.dialect)]] : [],
    ),
  );
}
