import { type Finding, isMixed, isSettled, type Report } from '../model.js';
import { adviceFor } from './advice.js';
import { isChanged, needsAttention, outcomeOf, pagesOf, placeOf, worstFirst } from './outcomes.js';
import { counted, neutralize, type Paint, type Style } from './terminal.js';

export interface TextOptions {
  verbose: boolean;
  paint: Paint;
}

export const SHORT_LIST = 10;

function styleOf(finding: Finding): Style {
  if (isChanged(finding)) return 'green';
  if (isSettled(finding)) return 'dim';
  return isMixed(finding.kind) ? 'red' : 'yellow';
}

export function describe(finding: Finding, paint: Paint): string {
  const { cause, nextStep } = adviceFor(finding);
  const label = paint(styleOf(finding), [finding.kind, outcomeOf(finding)].filter(Boolean).join(', '));
  const place = finding.file ? `${paint('dim', neutralize(placeOf(finding)))}  ` : '';
  const { page, initiator } = finding;
  const times = finding.reports ? `, reported ${counted(finding.reports, 'time')}` : '';
  const origin = page
    ? `    ${paint('dim', neutralize(`on ${pagesOf(finding)}${times}${initiator && initiator !== page ? `, asked for by ${initiator}` : ''}`))}\n`
    : '';
  const words = neutralize(`${cause}. ${nextStep}`.trim());
  return `  ${place}${neutralize(finding.url)}  ${paint('dim', neutralize(finding.context))}\n${origin}    ${label}: ${words}\n`;
}

function* byFile(findings: readonly Finding[], paint: Paint): Generator<string> {
  // Sorted first, so that files too come in the order of their worst finding.
  const files = new Map<string, Finding[]>();
  for (const finding of worstFirst(findings)) {
    const group = files.get(finding.file ?? finding.page ?? '') ?? [];
    files.set(finding.file ?? finding.page ?? '', group);
    group.push(finding);
  }
  for (const [file, group] of files) {
    yield `${paint('bold', neutralize(file))}\n`;
    for (const finding of group) yield describe(finding, paint);
    yield '\n';
  }
}

export function tally(findings: readonly Finding[], labelOf: (finding: Finding) => string): string {
  const counts = new Map<string, number>();
  for (const finding of findings) counts.set(labelOf(finding), (counts.get(labelOf(finding)) ?? 0) + 1);
  return [...counts].map(([label, count]) => counted(count, label, label)).join(', ');
}

function* summaryOf({ findings, summary }: Report, paint: Paint): Generator<string> {
  const found = counted(summary.findings, 'http URL');
  yield findings[0]?.reports
    ? `Visitors reported ${found}.\n`
    : `Read ${counted(summary.files, 'file')} and found ${found}.\n`;
  const row = (title: string, style: Style, text: string): string =>
    text ? `  ${paint(style, title.padEnd(15))}${text}\n` : '';
  const sorted = worstFirst(findings);
  const changed = sorted.filter(isChanged);
  const open = sorted.filter((finding) => !isChanged(finding) && needsAttention(finding));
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
    const byOutcome = (finding: Finding): string => (finding.reason === 'literal' ? 'literal' : outcomeOf(finding));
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
    'In baseline',
    'dim',
    tally(
      sorted.filter((finding) => finding.baselined && !isChanged(finding)),
      byKind,
    ),
  );
  yield row(
    'Never changed',
    'dim',
    tally(sorted.filter(isSettled), (finding) => (finding.allowed ? 'allowed' : (finding.held ?? finding.kind))),
  );
}

function* aboutDumps({ findings, siteAddresses = [] }: Report): Generator<string> {
  const inTables = findings.filter(({ table }) => table);
  for (const table of new Set(inTables.map((finding) => finding.table))) {
    const counts = tally(
      worstFirst(inTables.filter((finding) => finding.table === table)),
      (finding) => outcomeOf(finding) || finding.kind,
    );
    yield `  ${neutralize(`${table} `).padEnd(15)}${counts}\n`;
  }
  for (const { table, name, value } of siteAddresses) yield `${neutralize(`  In ${table}, ${name} is now ${value}`)}\n`;
}

export function* formatText(report: Report, { verbose, paint }: TextOptions): Generator<string> {
  const { findings, summary } = report;
  const mixed = findings.filter((finding) => isMixed(finding.kind) && !isChanged(finding) && needsAttention(finding));
  if (verbose) yield* byFile(findings, paint);
  else if (mixed.length > 0) {
    yield `${paint('bold', 'Mixed content')}\n`;
    for (const finding of worstFirst(mixed).slice(0, SHORT_LIST)) yield describe(finding, paint);
    yield mixed.length > SHORT_LIST ? `  and ${mixed.length - SHORT_LIST} more\n\n` : '\n';
  }
  yield* summaryOf(report, paint);
  yield* aboutDumps(report);
  const cached = new Set(findings.flatMap(({ cached: isCached, url }) => (isCached ? url : []))).size;
  if (cached > 0) yield `${counted(cached, 'verdict')} came from the cache; --no-cache asks again.\n`;
  if (findings.some(({ patched }) => patched)) yield 'The dump is as it was: its changes are in the patch.\n';
  if (summary.wouldRewrite > 0) yield 'This was a dry run: no file was written.\n';
  if (!verbose && findings.length > 0) yield paint('dim', 'Add --verbose to see each URL with its reason.\n');
}
