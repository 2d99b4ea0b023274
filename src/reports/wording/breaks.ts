// What every format says of an audit's breaks and of its score.
import type { Break } from '../../base/model.js';
import { counted } from '../../base/terminal.js';
import type { AuditReport, OtherFailure } from '../../live-site/audit/report.js';
import { pagesOf } from './outcomes.js';

export const openBreaks = (breaks: readonly Break[] = []): Break[] =>
  breaks.filter(({ baselined }) => !baselined);

/** Where a break was met. It is empty for a page that was asked for by name. */
export function placeOfBreak(one: OtherFailure): string {
  if (one.context !== 'page') return `on ${pagesOf(one)}`;
  return one.page === one.url ? '' : `found in ${one.page}`;
}

/** What happened, and the evidence that the move is why. */
export function storyOf({ happened, leadsTo, evidence }: Break): string {
  const isSaid = leadsTo === undefined || happened.startsWith('it redirects');
  return `${isSaid ? '' : `it leads to ${leadsTo}, where `}${happened}; ${evidence}`;
}

export function sentenceOfBreak(one: Break): string {
  const where = [one.context, placeOfBreak(one)].filter(Boolean).join(' ');
  return `${one.url} (${where}) does not work: ${storyOf(one)}. Cause: ${one.cause}.`;
}

/** The line on the failures that are no breaks. It is empty if there are none. */
export function aboutOtherFailures({ otherFailures, breaks }: AuditReport): string {
  const requests = counted(otherFailures.length, breaks.length > 0 ? 'other request' : 'request');
  return otherFailures.length > 0
    ? `${requests} failed with no sign that the move is why, as a dead link does.`
    : '';
}

/** Why the score is 100 although something is wrong. It is empty otherwise. */
export const aboutPerfectScore = ({ score, causes, breaks }: AuditReport): string =>
  score === 100 && causes.length + breaks.length > 0
    ? 'The score counts only requests, so it does not show what is listed here.'
    : '';
