import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { undoFileOf } from './database/patch/files.js';
import { UsageError } from './errors.js';
import { slashed } from './files/find/paths.js';
import { Pace } from './files/pace.js';
import type { FileScan } from './files/read/scan-file.js';
import { type RewriteOptions, rewriteFile } from './files/write/rewrite-file.js';
import type { Finding, Report } from './model.js';
import { settleCopies } from './remedies/copies.js';
import { isMended } from './remedies/decisions.js';
import { type Found, type RemedyOptions, remedy } from './remedies/run.js';
import { reportOf, type ScanOptions, type Survey, survey } from './scan.js';
import { removeIfAbandoned } from './storage/whole-file.js';
import { settle, type VerifyOptions } from './verify/settings.js';
import { giveVerdicts } from './verify/verdicts.js';

export interface FixOptions extends ScanOptions, VerifyOptions, RemedyOptions {
  /** Write nothing, and mark findings with `wouldRewrite`. */
  dryRun?: boolean;
  /** In a dry run, also give each such finding its `edits`. */
  edits?: boolean;
  /** Leave a MySQL or MariaDB dump alone, and write its changes to this file as UPDATE statements, with an undo file beside it. */
  sqlPatch?: string;
  /** Receives a unified diff of the changes, piece by piece, in the files' own encodings. */
  onPatch?: (bytes: Uint8Array) => void;
}

const WRONG_CHARACTER_SET =
  "is not in its tables' character set, so some serialized lengths are off. Do not import it. Dump again with --default-character-set=latin1 if the tables are latin1, and otherwise with utf8mb4";

const hasRows = ({ dump, findings }: FileScan): boolean =>
  dump !== undefined && (dump.settings.length > 0 || findings.some(({ table }) => table));

function checkPatchable({ files, scans }: Survey, patch: string): void {
  const [first, second] = scans.flatMap((scan, index) => (hasRows(scan) ? { ...files[index], ...scan.dump } : []));
  if (!scans.some(({ dump }) => dump)) throw new UsageError('--sql-patch needs a SQL dump among the files');
  if (first && second)
    throw new UsageError(`--sql-patch takes one dump at a time, and both ${first.name} and ${second.name} have URLs`);
  if (first && !first.isMysql)
    throw new UsageError(
      `--sql-patch is for MySQL and MariaDB, and ${first.name} is from another database; rewrite the dump and import it`,
    );
  if (first?.databases && first.databases.length > 1)
    throw new UsageError(`${first.name} holds several databases; dump one at a time for --sql-patch`);
  const written = [patch, undoFileOf(patch)].filter(existsSync).map((path) => slashed(realpathSync(path)));
  if (first?.path && written.includes(first.path))
    throw new UsageError(`--sql-patch would overwrite ${first.name}; name another file`);
}

function foundIn({ findings, scans }: Survey): Found {
  const listed = (list: 'frames' | 'inBlocks'): Set<Finding> =>
    new Set(scans.flatMap((scan) => scan[list].map((index) => scan.findings[index] as Finding)));
  return { findings, frames: listed('frames'), inBlocks: listed('inBlocks') };
}

/** Finds insecure URLs in files, proves their https twins, and rewrites those that are proved. */
export async function fix(paths: string | readonly string[], options: FixOptions = {}): Promise<Report> {
  const settings = settle(options);
  const copies = settleCopies(options, options.cwd ?? process.cwd());
  const surveyed = await survey(paths, options, true);
  const { files, scans, findings, problems, temporaries } = surveyed;
  const sqlPatch = options.sqlPatch === undefined ? undefined : resolve(options.cwd ?? '.', options.sqlPatch);
  if (sqlPatch !== undefined) checkPatchable(surveyed, sqlPatch);
  problems.push(...(await giveVerdicts(findings, settings)));
  const unready = problems.filter(({ code }) => code === 'site-not-ready');
  for (const problem of unready)
    problem.message += ', so nothing was changed. Without --site, the URLs of other hosts can be upgraded now';
  if (unready.length > 0) return reportOf(surveyed);
  if (options.followMoves || copies || options.decide)
    problems.push(...(await remedy(foundIn(surveyed), options, copies, settings)));

  const rewriteOptions: RewriteOptions = {
    cwd: realpathSync(options.cwd ?? process.cwd()),
    dryRun: options.dryRun ?? false,
    protocolRelative: options.protocolRelative,
    encoding: options.encoding,
    pins: new Set(scans.flatMap((scan) => scan.pins)),
    edits: options.edits,
    onPatch: options.onPatch,
    isWanted: isMended,
  };
  const work = files
    .map((file, index) => ({ file, scan: scans[index] as FileScan }))
    .filter(({ scan }) => scan.findings.some(isMended) || (sqlPatch !== undefined && hasRows(scan)));
  const pace = new Pace(options.signal);
  for (const [index, { file, scan }] of work.entries()) {
    const problem = await pace.run(
      rewriteFile(file, scan, { ...rewriteOptions, sqlPatch: hasRows(scan) ? sqlPatch : undefined }),
    );
    if (scan.findings.some(({ held }) => held === 'character-set'))
      problems.push({ code: 'character-set', message: `${file.name} ${WRONG_CHARACTER_SET}` });
    if (problem) problems.push(problem);
    else if (!options.dryRun)
      options.onDebug?.(`${file.name}: ${scan.findings.filter((finding) => finding.rewritten).length} rewritten`);
    options.onProgress?.({ stage: 'rewrite', done: index + 1, total: work.length });
  }
  if (!options.dryRun) for (const path of temporaries) removeIfAbandoned(path);
  return reportOf(surveyed);
}
