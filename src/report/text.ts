import { type Finding, isMixed, KINDS, type Report } from '../model.js';
import { adviceFor } from './advice.js';
import { counted, neutralize, type Paint, type Style } from './terminal.js';

export interface TextOptions {
  verbose: boolean;
  paint: Paint;
}

const SHORT_LIST = 10;

const isChanged = (finding: Finding): boolean => Boolean(finding.rewritten || finding.wouldRewrite);
const isUntouchable = ({ kind, allowed }: Finding): boolean =>
  kind === 'identifier' || kind === 'local' || allowed === true;

/** What still needs the user comes first, then what was mended, then what needs nobody. */
const rankOf = (finding: Finding): number =>
  KINDS.indexOf(finding.kind) + KINDS.length * (isUntouchable(finding) ? 2 : Number(isChanged(finding)));

function outcomeOf(finding: Finding): [word: string, style: Style] {
  if (isChanged(finding)) return [finding.rewritten ? 'rewritten' : 'would be rewritten', 'green'];
  if (isUntouchable(finding)) return ['', 'dim'];
  return [finding.held ? 'left' : (finding.verdict ?? ''), isMixed(finding.kind) ? 'red' : 'yellow'];
}

function describe(finding: Finding, paint: Paint): string {
  const [outcome, style] = outcomeOf(finding);
  const { cause, nextStep } = adviceFor(finding);
  const place = neutralize(`${finding.file}:${finding.line}:${finding.column}`);
  const label = paint(style, [finding.kind, outcome].filter(Boolean).join(', '));
  const words = neutralize(`${cause}. ${nextStep}`.trim());
  return `  ${paint('dim', place)}  ${neutralize(finding.url)}  ${paint('dim', neutralize(finding.context))}\n    ${label}: ${words}\n`;
}

function* byFile(findings: readonly Finding[], paint: Paint): Generator<string> {
  // Sorted first, so that files too come in the order of their worst finding.
  const files = new Map<string, Finding[]>();
  for (const finding of findings.toSorted((a, b) => rankOf(a) - rankOf(b))) {
    const group = files.get(finding.file ?? '') ?? [];
    files.set(finding.file ?? '', group);
    group.push(finding);
  }
  for (const [file, group] of files) {
    yield `${paint('bold', neutralize(file))}\n`;
    for (const finding of group) yield describe(finding, paint);
    yield '\n';
  }
}

function tally(findings: readonly Finding[], labelOf: (finding: Finding) => string): string {
  const counts = new Map<string, number>();
  for (const finding of findings) counts.set(labelOf(finding), (counts.get(labelOf(finding)) ?? 0) + 1);
  return [...counts].map(([label, count]) => counted(count, label, label)).join(', ');
}

function* summaryOf({ findings, summary }: Report, paint: Paint): Generator<string> {
  yield `Read ${counted(summary.files, 'file')} and found ${counted(summary.findings, 'http URL')}.\n`;
  const row = (title: string, style: Style, text: string): string =>
    text ? `  ${paint(style, title.padEnd(15))}${text}\n` : '';
  const sorted = findings.toSorted((a, b) => rankOf(a) - rankOf(b));
  const changed = sorted.filter(isChanged);
  const open = sorted.filter((finding) => !isChanged(finding) && !isUntouchable(finding));
  const byKind = (finding: Finding): string => finding.kind;

  if (changed.length > 0) {
    const files = counted(new Set(changed.map((finding) => finding.file)).size, 'file');
    yield row(
      summary.rewritten > 0 ? 'Rewritten' : 'Would rewrite',
      'green',
      `${counted(changed.length, 'URL')} in ${files}`,
    );
  }
  if (open.some((finding) => finding.verdict)) {
    const byOutcome = ({ held, reason, verdict }: Finding): string =>
      held ? 'held back' : reason === 'literal' ? reason : `${verdict}`;
    yield row('Left', 'yellow', tally(open, byOutcome));
  } else {
    yield row(
      'Mixed content',
      'red',
      tally(
        open.filter((finding) => isMixed(finding.kind)),
        byKind,
      ),
    );
    yield row(
      'Other',
      'yellow',
      tally(
        open.filter((finding) => !isMixed(finding.kind)),
        byKind,
      ),
    );
  }
  yield row(
    'Never changed',
    'dim',
    tally(sorted.filter(isUntouchable), (finding) => (finding.allowed ? 'allowed' : finding.kind)),
  );
}

export function* formatText(report: Report, { verbose, paint }: TextOptions): Generator<string> {
  const { findings, summary } = report;
  const mixed = findings.filter((finding) => isMixed(finding.kind) && !isChanged(finding) && !finding.allowed);
  if (verbose) yield* byFile(findings, paint);
  else if (mixed.length > 0) {
    yield `${paint('bold', 'Mixed content')}\n`;
    for (const finding of mixed.sort((a, b) => rankOf(a) - rankOf(b)).slice(0, SHORT_LIST))
      yield describe(finding, paint);
    yield mixed.length > SHORT_LIST ? `  and ${mixed.length - SHORT_LIST} more\n\n` : '\n';
  }
  yield* summaryOf(report, paint);
  if (summary.wouldRewrite > 0) yield 'This was a dry run: no file was written.\n';
  if (!verbose && findings.length > 0) yield paint('dim', 'Add --verbose to see each URL with its reason.\n');
}
