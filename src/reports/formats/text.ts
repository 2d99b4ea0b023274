// The reports folder presents a finished `Report`: wording/ chooses the words and the order,
// formats/ lays them out, and baseline.ts marks the findings that were accepted earlier.
// Each format here takes a report and yields its output in pieces, since a large report does not
// fit in one string. URLs and details come from outside, so each format must escape them. This file
// is the format for the terminal. Start at `formatText`, at its end.
import { countAll } from '../../base/counts.js';
import { type Finding, isMixed, isSettled, type Problem, type Report } from '../../base/model.js';
import { counted, neutralize, type Style } from '../../base/terminal.js';
import { adviceFor } from '../wording/advice.js';
import { explainedIn, unexplained } from '../wording/causes.js';
import { aboutOpened, aboutTables } from '../wording/databases.js';
import {
  isChanged,
  isLeftUnknown,
  needsAttention,
  outcomeOf,
  urlsInPlaces,
  worstFirst,
} from '../wording/outcomes.js';
import {
  type FormatOptions,
  placesOf,
  SECTIONS,
  type Section,
  tally,
  tallySettled,
  tasksOf,
} from '../wording/to-do.js';

export const SHORT_LIST = 10;

const STYLES: Partial<Record<Section, Style>> = {
  lapsed: 'red',
  own: 'red',
  mixed: 'red',
  theirs: 'red',
  changed: 'green',
  settled: 'dim',
};

/** Lists the tasks by section. Without `verbose`, only the first `SHORT_LIST` URLs are shown. */
export function* formatTasks(
  findings: readonly Finding[],
  { verbose, all, paint }: FormatOptions,
): Generator<string> {
  const tasks = tasksOf(findings, all);
  let room = verbose ? Number.POSITIVE_INFINITY : SHORT_LIST;
  let heading: Section | undefined;
  for (const { section, host, first, outcome, urls } of tasks) {
    if (room <= 0) break;
    if (section !== heading)
      yield `${heading ? '\n' : ''}${paint('bold', first.wouldRewrite ? 'Would be mended' : SECTIONS[section])}\n`;
    heading = section;
    const { cause, nextStep } = adviceFor(first);
    const label = outcome && `${paint(STYLES[section] ?? 'yellow', outcome)}: `;
    yield `  ${paint('bold', neutralize(host))}  ${label}${neutralize(`${cause}. ${nextStep}`.trim())}\n`;
    for (const [url, places] of urls) {
      if (room-- <= 0) break;
      const { kind, replacement, latent } = places[0] as Finding;
      yield `    ${neutralize(replacement && section === 'changed' ? `${url} -> ${replacement}` : url)}  ${kind}${latent ? ', latent' : ''}\n`;
      for (const place of placesOf(places, all)) yield `      ${paint('dim', neutralize(place))}\n`;
    }
  }
  const unseen = verbose ? 0 : tasks.reduce((sum, { urls }) => sum + urls.size, 0) - SHORT_LIST;
  if (unseen > 0) yield `  and ${counted(unseen, 'more URL')}; add --verbose to see them\n`;
  if (heading) yield '\n';
}

const FOLDED = 3;

export function* formatCauses(
  report: Pick<Report, 'causes' | 'findings'>,
  { verbose, paint }: Pick<FormatOptions, 'verbose' | 'paint'>,
): Generator<string> {
  for (const { id, summary, evidence, fix, findings } of explainedIn(report)) {
    const indented = (lines: readonly string[]): string =>
      lines.map((line) => `    ${neutralize(line)}\n`).join('');
    yield `${paint('red', 'Cause:')} ${paint('bold', neutralize(summary))} (${id})\n`;
    yield `  Seen\n${indented(verbose ? evidence : evidence.slice(0, FOLDED))}`;
    yield `  Fix\n${indented(fix.split('\n'))}`;
    if (findings.length > 0)
      yield `  It explains ${counted(findings.length, 'finding')}${verbose ? '' : '; --verbose lists them'}\n`;
    for (const finding of verbose ? findings : [])
      yield indented([`${finding.url}  ${finding.kind}`, `  ${placesOf([finding], true)}`]);
    yield '\n';
  }
}

export const formatNext = ({ next, paint }: FormatOptions): string =>
  next ? `\nNext: ${paint('bold', neutralize(next))}\n` : '';

function* summaryOf(
  { findings, summary }: Report,
  { all, paint }: FormatOptions,
): Generator<string> {
  const found = urlsInPlaces(findings, 'http URL');
  yield findings[0]?.reports
    ? `Visitors reported ${found}.\n`
    : `Read ${counted(summary.files, 'file')} and found ${found}.\n`;
  const row = (title: string, style: Style, text: string): string =>
    text ? `  ${paint(style, title.padEnd(15))}${text}\n` : '';
  const changed = findings.filter(isChanged);
  const open = worstFirst(
    findings.filter((finding) => !isChanged(finding) && needsAttention(finding)),
  );
  const byKind = (finding: Finding): string => finding.kind;

  if (changed.length > 0) {
    const files = counted(new Set(changed.map((finding) => finding.file)).size, 'file');
    const remedies = tally(
      changed.filter(({ remedy }) => remedy),
      ({ remedy }) =>
        remedy === 'move'
          ? 'moved'
          : remedy === 'copy'
            ? 'copied'
            : remedy === 'archive'
              ? 'archived'
              : 'by hand',
    );
    yield row(
      summary.rewritten > 0 ? 'Rewritten' : 'Would rewrite',
      'green',
      `${urlsInPlaces(changed)}, in ${files}${remedies && ` (${remedies})`}`,
    );
  }
  if (open.some((finding) => finding.verdict)) {
    const byOutcome = (finding: Finding): string =>
      finding.reason === 'literal' ? 'literal' : outcomeOf(finding);
    yield row('Left', 'yellow', tally(open, byOutcome));
  } else {
    yield row(
      'Mixed content',
      'red',
      tally(
        open.filter(({ kind }) => isMixed(kind)),
        byKind,
      ),
    );
    yield row(
      'Other',
      'yellow',
      tally(
        open.filter(({ kind }) => !isMixed(kind)),
        byKind,
      ),
    );
  }
  const settled = tallySettled(findings);
  yield row('Nothing to do', 'dim', settled && !all ? `${settled}; --all lists them` : settled);
}

/** The text report opens with these problems, so they need no warning after it. */
export const isShownFirst = ({ code }: Problem): boolean => code === 'address-left';

export function* formatText(report: Report, options: FormatOptions): Generator<string> {
  const { findings, summary } = report;
  const isUrgent = (finding: Finding): boolean => isMixed(finding.kind) && !isChanged(finding);
  for (const { message } of report.problems.filter(isShownFirst))
    yield `${options.paint('red', 'Not moved:')} ${neutralize(message)}.\n\n`;
  yield* formatCauses(report, options);
  yield* formatTasks(unexplained(options.verbose ? findings : findings.filter(isUrgent)), options);
  if (report.database) yield `${neutralize(aboutOpened(report.database))}\n`;
  yield* summaryOf(report, options);
  yield* aboutTables(report);
  const unknown = countAll(findings.filter(isLeftUnknown));
  if (unknown > 0)
    yield `${counted(unknown, 'string')} of unknown use ${unknown === 1 ? 'was' : 'were'} left in code that browsers run, and may be loaded; \`try-https audit\` shows what is.\n`;
  const cached = new Set(findings.flatMap((finding) => (finding.cached ? finding.url : []))).size;
  if (cached > 0)
    yield `${counted(cached, 'verdict')} came from the cache; --no-cache asks again.\n`;
  if (summary.wouldRewrite > 0) yield 'This was a dry run: no file was written.\n';
  if (!options.verbose && findings.some((finding) => !isSettled(finding)))
    yield options.paint('dim', 'Add --verbose to see each URL with its reason.\n');
  yield formatNext(options);
}
