// The `audit` job: visits or crawls a live site, proves what it finds and names the causes.
import { untilAborted } from '../base/concurrency.js';
import { UsageError } from '../base/errors.js';
import type { Problem } from '../base/model.js';
import { listOf, wholeNumber } from '../base/options.js';
import { Frontier } from '../live-site/audit/crawl/frontier.js';
import { Journal } from '../live-site/audit/crawl/journal.js';
import { Crawl } from '../live-site/audit/crawl/loop.js';
import { createAuditor } from '../live-site/audit/observe/auditors.js';
import type { AuditReport } from '../live-site/audit/report.js';
import { pointToSources } from '../live-site/audit/score/places.js';
import { Tally } from '../live-site/audit/score/tally.js';
import { unseenBy } from '../live-site/audit/score/unseen.js';
import { type AuditOptions, settleAudit } from '../live-site/audit/settings.js';
import { routeOf } from '../live-site/audit/visit.js';
import { ownedBy } from '../live-site/causes/addresses.js';
import { causesOf } from '../live-site/causes/causes.js';
import { giveVerdicts } from '../proof/verify/verdicts.js';
import { OwnHosts } from '../text/rules/own-hosts.js';
import { maskSecrets } from '../text/rules/secrets.js';
import { parseUrl, withoutFragment } from '../text/rules/urls.js';

function startOf(text: string): URL {
  const url = parseUrl(text);
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new UsageError(
      `"${maskSecrets(text)}" is not the URL of a page; write it with https:// or http://`,
    );
  }
  return new URL(withoutFragment(url.href) + routeOf(url.hash));
}

export async function runAudit(
  urls: string | readonly string[],
  options: AuditOptions,
): Promise<AuditReport> {
  const { signal, cwd, source, queue, crawl: followsLinks = false } = options;
  signal?.throwIfAborted();
  const starts = listOf(urls, 'urls').map(startOf);
  if (starts.length === 0) throw new UsageError('no URL was given');
  const maxPages = wholeNumber(options.maxPages ?? Math.max(1000, starts.length), 'maxPages', 1);
  const maxDepth = wholeNumber(options.maxDepth ?? 10, 'maxDepth', 0);
  const settings = settleAudit(options);
  const trusted = [...new Set(starts.map(({ hostname }) => hostname))];
  for (const hostname of trusted) settings.router.trust(hostname);
  const sources =
    source === undefined
      ? undefined
      : await (await import('./scan.js')).scan(source, { cwd, signal });

  const identity = JSON.stringify([
    starts,
    followsLinks,
    maxPages,
    maxDepth,
    settings.usesBrowser,
    settings.storageState,
    settings.profile,
  ]);
  const journal = new Journal(settings.env, identity);
  if (options.resume === false) journal.discard();
  const auditor =
    queue === undefined
      ? await createAuditor(settings)
      : await (await import('../live-site/audit/crawl/queue.js')).createQueueAuditor(
          queue,
          settings,
          identity,
          trusted,
        );
  const frontier = new Frontier(maxPages, maxDepth);
  const tally = new Tally(settings.ownHosts, settings.isAllowed);
  const crawl = new Crawl({ settings, auditor, frontier, journal, tally, followsLinks });
  try {
    await untilAborted(crawl.run(starts.map(({ href }) => href)), signal);
  } finally {
    crawl.close();
    journal.close();
    await auditor.close();
  }

  const { findings } = tally;
  // The site itself was reached, so the network is not down, whatever its third parties do.
  // `ownHosts` is emptied so that the site's own URLs are proved one by one too, since an audit is
  // there to find the one that fails.
  const ofVerdicts = await giveVerdicts(findings, {
    ...settings,
    networkWorks: true,
    ownHosts: new OwnHosts([]),
  });
  const problems: Problem[] = [
    ...(sources?.problems ?? []),
    ...crawl.problems,
    ...ofVerdicts,
    ...(journal.problem ? [journal.problem] : []),
  ];
  if (frontier.limited)
    problems.push({
      code: 'crawl-limited',
      message: `some pages lie past the limits of ${maxPages} pages and ${maxDepth} links deep`,
    });
  if (frontier.variantsLeft > 0)
    problems.push({
      code: 'crawl-limited',
      message: `${frontier.variantsLeft} addresses that differ from others only in their query were left out`,
    });
  const tallied = tally.report(problems);
  if (sources) pointToSources(tallied.findings, sources.findings);
  const sites = [...starts.map(({ href }) => href), tallied.pages[0]?.url ?? ''];
  const report: AuditReport = {
    ...tallied,
    causes: causesOf(
      tally.facts,
      sites.at(-1) ?? '',
      tallied.findings,
      ownedBy(sites, settings.ownHosts.all),
    ),
    unseen: unseenBy(tallied.pages, {
      ...settings,
      followsLinks,
      behindLogin: crawl.behindLogin,
      facts: tally.facts,
      isLimited: crawl.problems.length > 0 || frontier.limited || frontier.variantsLeft > 0,
    }),
  };
  if (report.score === null)
    problems.push({
      code: 'nothing-audited',
      message: `${report.pages[0]?.url} could not be audited: ${report.pages[0]?.error}`,
    });
  journal.discard();
  return report;
}
