// The `fix` job: scans the sources, proves the twins, applies remedies and rewrites.
import { UsageError } from '../base/errors.js';
import type { Finding, Report } from '../base/model.js';
import { settleArchive } from '../proof/remedies/archive.js';
import { settleCopies } from '../proof/remedies/copies.js';
import { isMended } from '../proof/remedies/decisions.js';
import { type Found, type RemedyOptions, remedy } from '../proof/remedies/run.js';
import { type Settings, settle, type VerifyOptions } from '../proof/verify/settings.js';
import { giveVerdicts } from '../proof/verify/verdicts.js';
import type { Rewrite } from '../sources/source.js';
import { proveByRequests } from './by-requests.js';
import { addressesLeft } from './own-address.js';
import { reportOf, type ScanOptions, type Survey, survey } from './scan.js';
import { settleTies } from './together.js';

export interface FixOptions extends ScanOptions, VerifyOptions, RemedyOptions {
  /** Write nothing, and mark findings with `wouldRewrite`. */
  dryRun?: boolean;
  /** In a dry run, also give each such finding its `edits`. */
  edits?: boolean;
  /**
   * Leave a SQL dump alone, and write its changes to this file as UPDATE statements, with an undo
   * file beside it.
   */
  sqlPatch?: string;
  /**
   * With `database`, unless it is a dry run: where the SQL that takes the changes back is written.
   */
  undoFile?: string;
  /** Receives a unified diff of the changes, piece by piece, in the files' own encodings. */
  onPatch?: (bytes: Uint8Array) => void;
}

/** The options, once they have been checked. */
interface Settled extends Pick<Guidance, 'beforeWriting'> {
  settings: Settings;
  copies: ReturnType<typeof settleCopies>;
  archive: ReturnType<typeof settleArchive>;
}

/** Pairs each dead finding with the date of its content, for choosing an archived capture. */
function foundIn({ findings, sources }: Survey): Found {
  const dates = new Map<Finding, string>();
  for (const scan of sources.flatMap(({ texts }) => texts))
    for (const [at, [first, date]] of scan.dates.entries())
      for (const finding of scan.findings.slice(first, scan.dates[at + 1]?.[0]))
        if (date && finding.verdict === 'dead') dates.set(finding, date);
  return { findings, dates };
}

function checkDatabaseOptions({ database, undoFile, sqlPatch, dryRun }: FixOptions): void {
  if (database === undefined && undoFile !== undefined)
    throw new UsageError('--undo-file goes with --database');
  if (database === undefined) return;
  if (sqlPatch !== undefined)
    throw new UsageError('--sql-patch is for a dump, and does not go with --database');
  if (!undoFile && !dryRun)
    throw new UsageError(
      '--database needs --undo-file FILE for the way back, or --dry-run to only look',
    );
}

/**
 * Finds insecure URLs in files and a database, proves their https twins, and rewrites those that
 * are proved.
 */
export async function fix(
  paths: string | readonly string[],
  options: FixOptions = {},
): Promise<Report> {
  return runFix(paths, options, {});
}

/** What `migrate` adds to a rewrite. */
interface Guidance {
  /** The URLs that a browser loaded over http. */
  requested?: readonly Finding[];
  /** With these, the URLs of an own host that is not proved wait, and the others go on. */
  ownJudgements?: Settings['ownJudgements'];
  /** Runs once all is decided. If it throws, no file and no row changes. */
  beforeWriting?(survey: Survey): Promise<void>;
}

export async function runFix(
  paths: string | readonly string[],
  options: FixOptions,
  { requested, ownJudgements, beforeWriting }: Guidance,
): Promise<Report> {
  const { cwd = process.cwd() } = options;
  checkDatabaseOptions(options);
  const settings = { ...settle(options), ownJudgements };
  const copies = settleCopies(options, cwd);
  const archive = settleArchive(options);

  const surveyed = await survey(paths, options, true, requested);
  try {
    return await mend(surveyed, { ...options, cwd }, { settings, copies, archive, beforeWriting });
  } finally {
    for (const source of surveyed.sources) source.close?.();
  }
}

async function mend(
  surveyed: Survey,
  options: FixOptions & { cwd: string },
  { settings, copies, archive, beforeWriting }: Settled,
): Promise<Report> {
  const { sources, findings, problems } = surveyed;
  const rewrites: Rewrite[] = [];
  for (const source of sources)
    rewrites.push(await source.prepareRewrite({ ...options, isWanted: isMended }));

  problems.push(...(await giveVerdicts(findings, settings)));
  problems.push(...(await proveByRequests(surveyed, settings)));
  const unready = settings.ownJudgements
    ? []
    : problems.filter(({ code }) => code === 'site-not-ready');
  for (const problem of unready)
    problem.message +=
      ', so nothing was changed. Without --site, the URLs of other hosts can be upgraded now';
  if (unready.length > 0) return reportOf(surveyed);

  if (options.followMoves || copies || archive || options.decide)
    problems.push(...(await remedy(foundIn(surveyed), options, { copies, archive }, settings)));

  await settleTies(surveyed, { ...options, unsafe: settings.unsafe });
  await beforeWriting?.(surveyed);

  for (const rewrite of rewrites) problems.push(...(await rewrite()));
  const report = reportOf(surveyed);
  if (settings.ownHosts.named.length > 0)
    problems.unshift(...addressesLeft(report, settings.ownHosts));
  return report;
}
