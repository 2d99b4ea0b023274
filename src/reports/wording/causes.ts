// The causes of a report, with the findings that each explains.
import type { Cause, Finding, Report } from '../../base/model.js';

export interface Explained extends Cause {
  findings: Finding[];
}

export const explainedIn = ({
  causes = [],
  findings,
}: Pick<Report, 'causes' | 'findings'>): Explained[] =>
  causes.map((cause, index) => ({
    ...cause,
    fix: causes[index - 1]?.fix === cause.fix ? 'The fix above mends this too.' : cause.fix,
    findings: findings.filter((finding) => finding.cause === cause.id),
  }));

export const unexplained = (findings: readonly Finding[]): Finding[] =>
  findings.filter(({ cause }) => !cause);

/** Splits a fix into paragraphs of prose and blocks of code, which are indented by four spaces. */
export function partsOf(fix: string): { text: string; isCode: boolean }[] {
  return (fix.match(/(?:^ {4}.*\n?)+|^.+/gm) ?? []).map((part) => ({
    text: part.replace(/^ {4}/gm, '').trimEnd(),
    isCode: part.startsWith(' '),
  }));
}
