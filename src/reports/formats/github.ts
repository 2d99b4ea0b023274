// Workflow commands, which GitHub Actions shows as annotations.
import { isMixed, type Report } from '../../base/model.js';
import { neutralize } from '../../base/terminal.js';
import { sentenceFor } from '../wording/advice.js';
import { openBreaks, sentenceOfBreak } from '../wording/breaks.js';
import { needsAttention, whereElse, worstFirst } from '../wording/outcomes.js';

const data = (text: string): string => neutralize(text).replaceAll('%', '%25');
const property = (text: string): string => data(text).replaceAll(':', '%3A').replaceAll(',', '%2C');

/** The worst findings come first, since GitHub shows only the first few annotations. */
export function* formatGithub({ findings, breaks }: Report): Generator<string> {
  for (const one of openBreaks(breaks))
    yield `::error title=try-https break::${data(sentenceOfBreak(one))}\n`;
  for (const finding of worstFirst(findings.filter(needsAttention))) {
    const { kind, file, line, column } = finding;
    const level = isMixed(kind) ? 'error' : kind === 'link' ? 'warning' : 'notice';
    const place = file && line ? `file=${property(file)},line=${line},col=${column},` : '';
    yield `::${level} ${place}title=try-https ${kind}::${data(sentenceFor(finding) + whereElse(finding))}\n`;
  }
}
