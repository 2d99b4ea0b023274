// Prints a report, and sets the exit status that it calls for.

import { UsageError } from '../base/errors.js';
import { isMigration, type MigrationReport } from '../base/migration.js';
import { KINDS, type Problem, type Report } from '../base/model.js';
import { counted, neutralize, type Paint, painter } from '../base/terminal.js';
import type { Step } from '../jobs/plan/planner.js';
import { isAudit } from '../live-site/audit/report.js';
import { applyBaseline, baselineOf, formatBaseline, readBaseline } from '../reports/baseline.js';
import { formatText, isShownFirst } from '../reports/formats/text.js';
import { openBreaks } from '../reports/wording/breaks.js';
import { aboutOpened } from '../reports/wording/databases.js';
import { needsAttention } from '../reports/wording/outcomes.js';
import { waysBack } from '../reports/wording/stages.js';
import type { FormatOptions } from '../reports/wording/to-do.js';
import { type FORMATS, MILDEST } from './choices.js';
import {
  commandFor,
  commandForSql,
  type NextFlags,
  nextCommand,
  programName,
} from './command-line.js';

export const EXIT = { clean: 0, findings: 1, error: 2 } as const;

export interface OutputFlags extends NextFlags {
  format: (typeof FORMATS)[number];
  failOn: keyof typeof MILDEST;
  output?: string;
  baseline?: string;
  updateBaseline?: boolean;
  dryRun?: boolean;
  verbose?: boolean;
  all?: boolean;
  silent?: boolean;
  debug?: boolean;
}

export function warn(message: string): void {
  process.stderr.write(`try-https: ${neutralize(message)}\n`);
}

const WRITE_SIZE = 1 << 16;

async function writeAll(stream: NodeJS.WriteStream, pieces: Iterable<string>): Promise<void> {
  const write = (text: string): Promise<unknown> =>
    new Promise((resolve) => stream.write(text, resolve));
  let pending = '';
  for (const piece of pieces) {
    pending += piece;
    if (pending.length < WRITE_SIZE) continue;
    if (await write(pending)) return;
    pending = '';
  }
  await write(pending);
}

/** Writes to the `--output` file if one is given, and otherwise to the stream unless `--silent`. */
export async function print(
  { output, silent }: Pick<OutputFlags, 'output' | 'silent'>,
  render: (paint: Paint) => Iterable<string>,
  stream: NodeJS.WriteStream = process.stdout,
): Promise<void> {
  if (output !== undefined)
    await (await import('../base/storage/save.js')).save(output, render(painter(false, {})));
  else if (!silent) await writeAll(stream, render(painter(stream.isTTY, process.env)));
}

/**
 * These problems are known limits, or cost only time. Any other means that work which was asked for
 * was not done.
 */
const isOnlyWarning = ({ code }: Problem): boolean =>
  [
    'too-large',
    'too-deep',
    'binary',
    'archive',
    'character-set',
    'site-not-ready',
    'address-left',
    'copies-made',
    'copies-ignored',
    'archive-stopped',
    'ids-change',
    'no-schema',
    'unknown-table',
    'database-note',
    'cache-unusable',
    'crawl-limited',
    'no-browser',
  ].includes(code);

function exitStatus(report: Report, { failOn }: OutputFlags): number {
  const { findings, problems, causes = [] } = report;
  const mildest = MILDEST[failOn];
  const isBroken = mildest !== undefined && openBreaks(report.breaks).length > 0;
  // If no page could be audited because the site is broken, the audit has done its work.
  const isHarmless = (problem: Problem): boolean =>
    isOnlyWarning(problem) || (isBroken && problem.code === 'nothing-audited');
  if (!problems.every(isHarmless)) return EXIT.error;
  if (!mildest) return EXIT.clean;
  if (isBroken) return EXIT.findings;
  if (problems.some(({ code }) => code === 'site-not-ready' || code === 'address-left'))
    return EXIT.findings;
  if (failOn === 'any' && causes.length > 0) return EXIT.findings;
  const failing = KINDS.slice(0, KINDS.indexOf(mildest) + 1);
  return findings.some((finding) => failing.includes(finding.kind) && needsAttention(finding))
    ? EXIT.findings
    : EXIT.clean;
}

function warnOfTimeouts({ findings }: Report): void {
  const asked = findings.filter(({ verdict }) => verdict && verdict !== 'skipped');
  const late = new Set(asked.filter(({ reason }) => reason === 'timeout').map(({ url }) => url))
    .size;
  if (late > 0 && late >= new Set(asked.map(({ url }) => url)).size / 10) {
    warn(`${counted(late, 'URL')} timed out; a larger -t (--timeout) may settle them`);
  }
}

type Formatter = (report: Report, options: FormatOptions) => Iterable<string>;

/** Every formatter but that of plain text is loaded only when it is asked for. */
const FORMATTERS: Record<OutputFlags['format'], (report: Report) => Promise<Formatter>> = {
  async text(report) {
    if (isMigration(report)) {
      const { formatMigrationText } = await import('../reports/formats/migration-text.js');
      return (_, options) => formatMigrationText(report, options);
    }
    if (!isAudit(report)) return formatText;
    const { formatAuditText } = await import('../reports/formats/audit-text.js');
    return (_, options) => formatAuditText(report, options);
  },
  json: async () => (await import('../reports/formats/json.js')).formatJson,
  html: async () => (await import('../reports/formats/html.js')).formatHtml,
  sarif: async () => (await import('../reports/formats/sarif.js')).formatSarif,
  github: async () => (await import('../reports/formats/github.js')).formatGithub,
  markdown: async () => (await import('../reports/formats/markdown.js')).formatMarkdown,
  csv: async () => (await import('../reports/formats/csv.js')).formatCsv,
};

/** Whether the output only counts the places of a URL, so that a source need not keep each. */
export const onlyCountsPlaces = ({ format, all, baseline }: OutputFlags): boolean =>
  format === 'text' && !all && baseline === undefined;

/** Rejects a bad baseline file, or flags that do not go with it, before any work is done. */
export function checkBaseline({
  baseline,
  updateBaseline,
  changed,
}: OutputFlags & { changed?: unknown }): void {
  if (updateBaseline && baseline === undefined)
    throw new UsageError('--update-baseline needs --baseline FILE');
  if (updateBaseline && changed)
    throw new UsageError(
      '--update-baseline with --changed would forget the files that did not change',
    );
  if (baseline !== undefined && !readBaseline(baseline) && !updateBaseline) {
    throw new UsageError(`${baseline}: no such baseline; make it with --update-baseline`);
  }
}

async function markBaselined(report: Report, path: string, flags: OutputFlags): Promise<void> {
  // A run that failed may have missed findings, and they would drop out of the baseline.
  if (flags.updateBaseline && report.problems.every(isOnlyWarning)) {
    if (flags.dryRun) warn(`${path} was not updated, since this is a dry run`);
    else await print({ output: path }, () => formatBaseline(baselineOf(report, path)));
  }
  applyBaseline(report, readBaseline(path) ?? { baseline: [] }, path);
}

/** Ends a command: applies the baseline, sets the exit status, and prints the report. */
export async function conclude(
  report: Report,
  flags: OutputFlags,
  stream: NodeJS.WriteStream = process.stdout,
): Promise<void> {
  if (flags.baseline !== undefined) await markBaselined(report, flags.baseline, flags);
  process.exitCode = exitStatus(report, flags);
  await show(report, flags, { next: nextCommand(report, flags, process.argv.slice(2)) }, stream);
}

/** Ends `migrate`. `cwd` must have its links resolved. */
export async function concludeMigration(
  report: MigrationReport,
  step: Step | undefined,
  flags: OutputFlags,
  cwd: string,
): Promise<void> {
  const status = report.stage === 'done' ? EXIT.clean : EXIT.findings;
  process.exitCode = report.problems.every(isOnlyWarning) ? status : EXIT.error;
  report.advice = withProgramName(report.advice);
  await show(report, flags, {
    next: step && commandFor(step, flags, process.argv.slice(2)),
    waysBack: waysBack(
      report,
      cwd,
      report.undoFile ? commandForSql(report.undoFile, report.database) : undefined,
    ),
    keepsState: !flags.dryRun,
  });
}

const withProgramName = (steps: string): string =>
  steps.replace(/(?<=^ +)try-https(?= )/gm, programName);

async function show(
  report: Report,
  flags: OutputFlags,
  steps: Pick<FormatOptions, 'next' | 'waysBack' | 'keepsState'>,
  stream: NodeJS.WriteStream = process.stdout,
): Promise<void> {
  const format = await FORMATTERS[flags.format](report);
  const { all = false, verbose = false } = flags;
  for (const cause of report.causes ?? []) cause.fix = withProgramName(cause.fix);
  // The screen of `migrate` ends with the one next step, so its warnings come before it.
  if (isMigration(report)) warnOfProblems(report, flags);
  await print(
    flags,
    (paint) => format(report, { verbose: verbose || all, all, ...steps, paint, warn }),
    stream,
  );
  if (!isMigration(report)) warnOfProblems(report, flags);
}

function warnOfProblems(report: Report, flags: OutputFlags): void {
  const isNamedInOutput =
    flags.output === undefined &&
    !flags.silent &&
    (flags.format === 'json' || (flags.format === 'text' && !isMigration(report)));
  if (report.database && !isNamedInOutput) warn(aboutOpened(report.database));
  const isText = flags.output === undefined && !flags.silent && flags.format === 'text';
  const isShown = (problem: Problem): boolean =>
    isShownFirst(problem) || (isMigration(report) && report.advice.includes(problem.message));
  for (const { file, message } of report.problems.filter((one) => !(isText && isShown(one))))
    warn(file ? `${file} was left: ${message}` : message);
  warnOfTimeouts(report);
}
