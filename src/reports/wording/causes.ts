// The causes of a report, with the findings that each explains.
import type { Cause, Finding, Report } from '../../base/model.js';

export interface Explained extends Cause {
  findings: Finding[];
}

/**
 * Several causes often need the same steps, such as those for the proxy. A step that an earlier fix
 * has is replaced by a line that says where. `printed` holds those places, and is added to.
 */
function withoutRepeats({ id, fix }: Cause, printed: Map<string, string>): string {
  const steps = fix.split(/\n(?=\d+\. )/).map((step) => {
    const [, number = '', text = ''] = /^(?:(\d+)\. )?(.*)$/s.exec(step) ?? [];
    const earlier = printed.get(text);
    if (!earlier) printed.set(text, `${number ? `step ${number}` : 'the fix'} for ${id}`);
    return { earlier, text: earlier ? `${number}. The same as ${earlier}, above.` : step };
  });
  return steps.every(({ earlier }) => earlier)
    ? 'The steps above mend this too.'
    : steps.map(({ text }) => text).join('\n');
}

export function explainedIn({
  causes = [],
  findings,
}: Pick<Report, 'causes' | 'findings'>): Explained[] {
  const printed = new Map<string, string>();
  return causes.map((cause) => ({
    ...cause,
    fix: withoutRepeats(cause, printed),
    findings: findings.filter((finding) => finding.cause === cause.id),
  }));
}

export const unexplained = (findings: readonly Finding[]): Finding[] =>
  findings.filter(({ cause }) => !cause);

/** Splits a fix into paragraphs of prose and blocks of code, which are indented by four spaces. */
export function partsOf(fix: string): { text: string; isCode: boolean }[] {
  return (fix.match(/(?:^ {4}.*\n?)+|^.+/gm) ?? []).map((part) => ({
    text: part.replace(/^ {4}/gm, '').trimEnd(),
    isCode: part.startsWith(' '),
  }));
}
