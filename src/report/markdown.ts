// For the body of a pull request, which GitHub limits to 65,536 characters.
import { type Finding, isAudit, type Report } from '../model.js';
import { adviceFor } from './advice.js';
import { isChanged, needsAttention, outcomeOf, placeOf, worstFirst } from './outcomes.js';
import { counted, neutralize } from './terminal.js';

const MOST_CHARACTERS_A_TABLE = 30_000;

/** As code, text can be no link, image, mention or markup. */
const code = (text: string): string =>
  `\`${neutralize(text).slice(0, 200).replaceAll('`', '%60').replaceAll('\\', '%5C').replaceAll('|', '\\|')}\``;

/** The advice is ours, but a URL or a detail in it is not. */
function prose(finding: Finding): string {
  const MARK = ['\ue000', '\ue001', '\ue002'] as const;
  const { detail, suggestion, heldBy } = finding;
  const { cause, nextStep } = adviceFor({
    ...finding,
    detail: detail && MARK[0],
    suggestion: suggestion && MARK[1],
    heldBy: heldBy && MARK[2],
  });
  const text = `${cause}. ${nextStep}`.trim().replaceAll('<', '&lt;');
  return text.replace(/[\ue000-\ue002]/g, (mark) =>
    code([detail, suggestion, heldBy][MARK.indexOf(mark as never)] ?? ''),
  );
}

function* table(title: string, findings: readonly Finding[]): Generator<string> {
  if (findings.length === 0) return;
  yield `\n### ${title}\n\n| Place | URL | Kind | Why |\n|---|---|---|---|\n`;
  let size = 0;
  for (const [index, finding] of findings.entries()) {
    const kind = [finding.kind, !isChanged(finding) && outcomeOf(finding)].filter(Boolean).join(', ');
    const row = `| ${code(placeOf(finding) || '-')} | ${code(finding.url)} | ${kind} | ${prose(finding)} |\n`;
    size += row.length;
    if (size > MOST_CHARACTERS_A_TABLE) {
      yield `\nAnd ${counted(findings.length - index, 'more', 'more')}.\n`;
      return;
    }
    yield row;
  }
}

export function* formatMarkdown(report: Report): Generator<string> {
  const findings = isAudit(report) ? report.findings : worstFirst(report.findings);
  const changed = findings.filter(isChanged);
  const open = findings.filter((finding) => needsAttention(finding) && !isChanged(finding));
  const title = report.summary.rewritten > 0 ? 'Upgraded' : 'Can be upgraded';
  const score = isAudit(report) && report.score !== null ? `Score ${report.score} of 100. ` : '';
  const done = changed.length > 0 ? `${title}: ${counted(changed.length, 'URL')}. ` : '';
  yield `## try-https\n\n${score}${done}Still on http: ${counted(open.length, 'URL')}.\n`;
  yield* table('Still on http', open);
  yield* table(title, changed);
}
