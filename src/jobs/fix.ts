import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../base/errors.js';
import type { Finding, Report } from '../base/model.js';
import { removeIfAbandoned } from '../base/storage/whole-file.js';
import { settleArchive } from '../proof/remedies/archive.js';
import { settleCopies } from '../proof/remedies/copies.js';
import { isMended } from '../proof/remedies/decisions.js';
import { type Found, type RemedyOptions, remedy } from '../proof/remedies/run.js';
import { settle, type VerifyOptions } from '../proof/verify/settings.js';
import { giveVerdicts } from '../proof/verify/verdicts.js';
import { planPatch } from '../sources/database/patch/plan.js';
import { aboutMaterializedViews, problemsAfterRewrite } from '../sources/database/results.js';
import { Pace } from '../sources/files/pace.js';
import type { FileScan } from '../sources/files/read/scan-file.js';
import { type Diversion, type RewriteOptions, rewriteFile } from '../sources/files/write/rewrite-file.js';
import { reportOf, type ScanOptions, type Survey, survey } from './scan.js';

export interface FixOptions extends ScanOptions, VerifyOptions, RemedyOptions {
  /** Write nothing, and mark findings with `wouldRewrite`. */
  dryRun?: boolean;
  /** In a dry run, also give each such finding its `edits`. */
  edits?: boolean;
  /** Leave a SQL dump alone, and write its changes to this file as UPDATE statements, with an undo file beside it. */
  sqlPatch?: string;
  /** With `database`, unless it is a dry run: where the SQL that takes the changes back is written. */
  undoFile?: string;
  /** Receives a unified diff of the changes, piece by piece, in the files' own encodings. */
  onPatch?: (bytes: Uint8Array) => void;
}

function foundIn({ findings, live, scans: ofFiles }: Survey): Found {
  const scans = live ? [...ofFiles, live] : ofFiles;
  const dates = new Map<Finding, string>();
  for (const scan of scans)
    for (const [at, [first, date]] of scan.dates.entries())
      for (const finding of scan.findings.slice(first, scan.dates[at + 1]?.[0]))
        if (date && finding.verdict === 'dead') dates.set(finding, date);
  return { findings, dates };
}

async function rewriteFiles(
  { files, scans, problems, temporaries }: Survey,
  diversions: ReadonlyMap<FileScan, Diversion> | undefined,
  options: FixOptions,
): Promise<void> {
  const shared: RewriteOptions = {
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
    .filter(({ scan }) => scan.findings.some(isMended) || diversions?.has(scan));
  const pace = new Pace(options.signal);
  for (const [index, { file, scan }] of work.entries()) {
    const problem = await pace.run(rewriteFile(file, scan, { ...shared, diversion: diversions?.get(scan) }));
    if (problem) problems.push(problem);
    else if (!options.dryRun)
      options.onDebug?.(`${file.name}: ${scan.findings.filter((finding) => finding.rewritten).length} rewritten`);
    options.onProgress?.({ stage: 'rewrite', done: index + 1, total: work.length });
  }
  for (const [index, scan] of scans.entries()) {
    const name = files[index]?.name ?? '';
    const isPatched = diversions?.has(scan) ?? false;
    problems.push(...problemsAfterRewrite(name, scan, isPatched));
    // An import refreshes them by itself.
    if (isPatched && scan.dump) problems.push(...aboutMaterializedViews(name, scan.dump.schema));
  }
  if (!options.dryRun) for (const path of temporaries) removeIfAbandoned(path);
}

function checkDatabaseOptions({ database, undoFile, sqlPatch, dryRun }: FixOptions): void {
  if (database === undefined && undoFile !== undefined) throw new UsageError('--undo-file goes with --database');
  if (database === undefined) return;
  if (sqlPatch !== undefined) throw new UsageError('--sql-patch is for a dump, and does not go with --database');
  if (!undoFile && !dryRun)
    throw new UsageError('--database needs --undo-file FILE for the way back, or --dry-run to only look');
}

/** Finds insecure URLs in files and a database, proves their https twins, and rewrites those that are proved. */
export async function fix(paths: string | readonly string[], options: FixOptions = {}): Promise<Report> {
  const { cwd = process.cwd(), sqlPatch } = options;
  checkDatabaseOptions(options);
  const settings = settle(options);
  const [copies, archive] = [settleCopies(options, cwd), settleArchive(options)];

  const surveyed = await survey(paths, options, true);
  const { files, scans, live, findings, problems } = surveyed;
  const diversions = sqlPatch === undefined ? undefined : planPatch(files, scans, resolve(cwd, sqlPatch));
  const rewriteLive =
    live && (await (await import('../sources/database/live/run.js')).prepareRewrite(live, cwd, options));

  problems.push(...(await giveVerdicts(findings, settings)));
  const unready = problems.filter(({ code }) => code === 'site-not-ready');
  for (const problem of unready)
    problem.message += ', so nothing was changed. Without --site, the URLs of other hosts can be upgraded now';
  if (unready.length > 0) return reportOf(surveyed);

  if (options.followMoves || copies || archive || options.decide)
    problems.push(...(await remedy(foundIn(surveyed), options, { copies, archive }, settings)));

  await rewriteFiles(surveyed, diversions, options);
  problems.push(...((await rewriteLive?.(isMended)) ?? []));
  return reportOf(surveyed);
}
