// The report as Markdown for the body of a pull request, which GitHub limits to 65,536 characters.

import type { Break, Finding, Report } from '../../base/model.js';
import { counted, neutralize } from '../../base/terminal.js';
import { isAudit } from '../../live-site/audit/report.js';
import { adviceFor } from '../wording/advice.js';
import { aboutOtherFailures, aboutPerfectScore, openBreaks, storyOf } from '../wording/breaks.js';
import { explainedIn, partsOf, unexplained } from '../wording/causes.js';
import { isChanged, needsAttention } from '../wording/outcomes.js';
import {
  type FormatOptions,
  needsPerson,
  placesOf,
  SECTIONS,
  type Section,
  type Task,
  tallySettled,
  tasksOf,
} from '../wording/to-do.js';

const MOST_CHARACTERS_A_LIST = 30_000;
const UNTRUSTED = ['detail', 'suggestion', 'heldBy', 'obstacle'] as const;

/** Wraps untrusted text in a code span, where it cannot become a link, image, mention or markup. */
const code = (text: string): string =>
  `\`${neutralize(text).slice(0, 200).replaceAll('`', '%60')}\``;

/**
 * The advice for a finding, with its untrusted fields in code spans. Private-use characters stand
 * for those fields while the sentence is built, and are replaced afterwards.
 */
function prose(finding: Finding): string {
  const marks: Partial<Finding> = {};
  for (const [index, field] of UNTRUSTED.entries())
    if (finding[field]) marks[field] = String.fromCharCode(0xe000 + index);
  const { cause, nextStep } = adviceFor({ ...finding, ...marks });
  const text = `${cause}. ${nextStep}`.trim().replaceAll('<', '&lt;');
  return text.replace(/[\ue000-\ue003]/g, (mark) =>
    code(finding[UNTRUSTED[mark.charCodeAt(0) - 0xe000] ?? 'detail'] ?? ''),
  );
}

function* linesOf(tasks: readonly Task[], all: boolean): Generator<[text: string, isUrl: boolean]> {
  let heading: Section | undefined;
  for (const { section, host, first, outcome, urls } of tasks) {
    if (section !== heading)
      yield [`\n### ${first.wouldRewrite ? 'Can be mended' : SECTIONS[section]}\n\n`, false];
    heading = section;
    yield [`- ${code(host)} ${outcome && `**${outcome}**: `}${prose(first)}\n`, false];
    for (const [url, places] of urls) {
      const { kind, replacement, latent } = places[0] as Finding;
      const target = replacement && section === 'changed' ? ` → ${code(replacement)}` : '';
      yield [
        `  - ${code(url)}${target} (${kind}${latent ? ', latent' : ''}): ${placesOf(places, all).map(code).join(', ')}\n`,
        true,
      ];
    }
  }
}

function* list(tasks: readonly Task[], all: boolean): Generator<string> {
  let size = 0;
  let left = tasks.reduce((sum, { urls }) => sum + urls.size, 0);
  for (const [text, isUrl] of linesOf(tasks, all)) {
    size += text.length;
    if (size > MOST_CHARACTERS_A_LIST && !all) return yield `\nAnd ${counted(left, 'more URL')}.\n`;
    left -= Number(isUrl);
    yield text;
  }
}

const MOST_FOLDED = 50;

function* causesIn(report: Report): Generator<string> {
  const bullets = (lines: readonly string[]): string =>
    lines.map((line) => `- ${code(line)}\n`).join('');
  for (const { summary, evidence, fix, findings } of explainedIn(report)) {
    yield `\n### Cause: ${neutralize(summary).replaceAll('<', '&lt;')}\n\n${bullets(evidence)}`;
    for (const { text, isCode } of partsOf(fix))
      yield isCode ? `\n~~~\n${text}\n~~~\n` : `\n${text.replace(/[$_]/g, '\\$&')}\n`;
    const urls = bullets(findings.slice(0, MOST_FOLDED).map(({ url }) => url));
    if (urls)
      yield `\n<details><summary>It explains ${counted(findings.length, 'finding')}</summary>\n\n${urls}\n</details>\n`;
  }
}

/** With this many, the list stays within a quarter of what GitHub takes. */
const MOST_BREAKS = 25;

function* breaksIn(breaks: readonly Break[], all: boolean): Generator<string> {
  if (breaks.length > 0) yield '\n### Breaks\n\n';
  const shown = all ? breaks : breaks.slice(0, MOST_BREAKS);
  for (const one of shown) {
    const from = one.page === one.url ? '' : `, from ${code(one.page)}`;
    yield `- ${code(one.url)} (${one.context}${from}): ${code(storyOf(one))}\n`;
  }
  if (shown.length < breaks.length)
    yield `\nAnd ${counted(breaks.length - shown.length, 'more break')}.\n`;
}

export function* formatMarkdown(report: Report, { all, next }: FormatOptions): Generator<string> {
  const { findings } = report;
  const changed = findings.filter(isChanged);
  const open = findings.filter((finding) => needsAttention(finding) && !isChanged(finding));
  const title = report.summary.rewritten > 0 ? 'Upgraded' : 'Can be upgraded';
  const score =
    isAudit(report) && report.score !== null
      ? `${`Score ${report.score} of 100. ${aboutPerfectScore(report)}`.trim()} `
      : '';
  const breaks = openBreaks(report.breaks);
  const broken = breaks.length > 0 ? `**${counted(breaks.length, 'break')}.** ` : '';
  const done = changed.length > 0 ? `${title}: ${counted(changed.length, 'URL')}. ` : '';
  const settled = tallySettled(findings);
  const causes = report.causes?.length
    ? `**${counted(report.causes.length, 'cause')} to mend.** `
    : '';
  yield `## try-https\n\n${broken}${causes}${score}${done}Still on http: ${counted(open.length, 'URL')}.${settled && ` Nothing to do: ${settled}.`}\n`;
  yield* causesIn(report);
  yield* breaksIn(breaks, all);
  const tasks = tasksOf(unexplained(findings), all);
  for (const forPerson of [true, false])
    yield* list(
      tasks.filter(({ section }) => needsPerson(section) === forPerson),
      all,
    );
  if (isAudit(report) && report.otherFailures.length > 0) yield `\n${aboutOtherFailures(report)}\n`;
  if (isAudit(report)) yield `\nNot seen: ${report.unseen.join('; ')}.\n`;
  if (next) yield `\nNext:\n\n    ${neutralize(next)}\n`;
}
