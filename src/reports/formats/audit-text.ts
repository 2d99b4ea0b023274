// The terminal report of an audit of a live site.
import { isPageItself } from '../../base/facts.js';
import { type Finding, isMixed } from '../../base/model.js';
import { counted, neutralize } from '../../base/terminal.js';
import { type AuditReport, answersOnHttps } from '../../live-site/audit/report.js';
import { NOTES } from '../wording/advice.js';
import {
  aboutOtherFailures,
  aboutPerfectScore,
  openBreaks,
  placeOfBreak,
  storyOf,
} from '../wording/breaks.js';
import { unexplained } from '../wording/causes.js';
import { outcomeOf } from '../wording/outcomes.js';
import { type FormatOptions, tally } from '../wording/to-do.js';
import { formatCauses, formatNext, formatTasks, SHORT_LIST } from './text.js';

/** Says whether a site that is still on http can move to https now. */
function readiness(findings: readonly Finding[], hasCause: boolean): string {
  const httpPages = findings.filter(isPageItself);
  if (httpPages.length === 0) return '';
  const mixed = findings.filter(({ kind, allowed }) => isMixed(kind) && !allowed);
  const breaking = findings.filter(
    (one) =>
      !one.allowed &&
      !isPageItself(one) &&
      (one.kind === 'blocked' || one.kind === 'form' || one.verdict !== 'upgradable'),
  );
  const ready = httpPages.every(answersOnHttps);
  const changeable = counted(
    mixed.filter(({ verdict, firstParty }) => verdict === 'upgradable' && firstParty).length,
    'URL',
  );
  const content =
    breaking.length > 0
      ? `${counted(breaking.length, 'request')} would break or be in doubt; you can change ${changeable} today.`
      : 'Nothing on these pages would break.';
  const answer = ready && breaking.length === 0 && !hasCause ? 'Yes.' : 'Not yet.';
  return `Can it move to https? ${answer} ${ready ? '' : 'The site itself is not proved on https. '}${content}\n`;
}

export function* formatAuditText(report: AuditReport, options: FormatOptions): Generator<string> {
  const { verbose, paint } = options;
  const { findings, pages, hosts, notes, score, causes, unseen } = report;
  function* section<Item>(
    title: string,
    items: readonly Item[],
    line: (item: Item) => string,
  ): Generator<string> {
    if (items.length === 0) return;
    yield `${paint('bold', title)}\n`;
    for (const item of verbose ? items : items.slice(0, SHORT_LIST)) yield line(item);
    yield !verbose && items.length > SHORT_LIST
      ? `  and ${items.length - SHORT_LIST} more; add --verbose to see all\n\n`
      : '\n';
  }

  const breaks = options.all ? report.breaks : openBreaks(report.breaks);
  yield* formatCauses(report, options);
  yield* section('Breaks', breaks, (one) => {
    const place = [one.context, placeOfBreak(one), one.baselined && '(in the baseline)'];
    return `  ${neutralize(one.url)}  ${neutralize(place.filter(Boolean).join(' '))}\n    ${neutralize(storyOf(one))}\n`;
  });
  yield* formatTasks(unexplained(findings), options);
  yield* section(
    'Hosts to contact',
    hosts.filter(({ own, urls, upgradable }) => !own && upgradable < urls),
    ({ host, pages: count, urls, upgradable }) =>
      `  ${neutralize(host)}  ${counted(urls - upgradable, 'URL')} not proved on https, on ${counted(count, 'page')}\n`,
  );
  yield* section(
    'Notes',
    notes,
    ({ code, url, detail, pageCount }) =>
      `  ${neutralize(url)}  on ${counted(pageCount, 'page')}\n    ${neutralize(NOTES[code] + (detail ? ` (${detail})` : ''))}\n`,
  );
  const broken = new Set(breaks.map(({ url }) => url));
  const failed = pages.filter(({ url, error }) => error && !broken.has(url));
  yield* section(
    'Not audited',
    failed,
    ({ url, error }) => `  ${neutralize(`${url}  ${error}`)}\n`,
  );
  yield* section(
    'Other requests that failed',
    verbose ? report.otherFailures.filter(({ context }) => context !== 'page') : [],
    (one) =>
      `  ${neutralize(`${one.url}  ${one.context} ${placeOfBreak(one)}: ${one.happened}`)}\n`,
  );
  const scored = pages
    .filter((page) => page.score !== null)
    .sort((a, b) => (a.score ?? 0) - (b.score ?? 0));
  if (verbose && scored.length > 1)
    yield* section(
      'Scores',
      scored,
      (page) => `  ${String(page.score).padStart(5)}  ${neutralize(page.url)}\n`,
    );

  const audited = `Audited ${counted(scored.length, 'page')}${score === null ? '' : `; score ${score} of 100`}.`;
  yield `${`${audited} ${aboutPerfectScore(report)}`.trim()}\n`;
  if (report.breaks.length > 0) {
    const accepted = report.breaks.length - openBreaks(report.breaks).length;
    yield `${paint('red', counted(report.breaks.length, 'break'))}${accepted > 0 ? `, ${accepted} in the baseline` : ''}.\n`;
  }
  if (report.otherFailures.length > 0)
    yield `${aboutOtherFailures(report)}${verbose ? '' : ' --verbose lists them.'}\n`;
  const mixed = findings.filter(({ kind }) => isMixed(kind));
  if (mixed.length > 0)
    yield `Mixed content: ${tally(mixed, ({ kind }) => kind)}; of these ${tally(mixed, (one) => outcomeOf(one) || 'allowed')}.\n`;
  else if (score !== null && causes.length === 0) yield 'No mixed content was found.\n';
  if (causes.length > 0)
    yield `${paint('red', `${counted(causes.length, 'cause')} to mend`)}: ${causes.map(({ id }) => id).join(', ')}.\n`;
  yield readiness(findings, causes.length > 0);
  yield `Not seen: ${unseen.join('; ')}.\n`;
  yield formatNext(options);
}
