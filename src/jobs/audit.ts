// The `audit` job: visits or crawls a live site, proves what it finds, tells what is broken and
// names the causes.
import { resolve } from 'node:path';
import { untilAborted } from '../base/concurrency.js';
import { UsageError } from '../base/errors.js';
import type { Problem } from '../base/model.js';
import { listOf, wholeNumber } from '../base/options.js';
import { Breaks } from '../live-site/audit/breaks/breaks.js';
import { Frontier } from '../live-site/audit/crawl/frontier.js';
import { Journal, type Step } from '../live-site/audit/crawl/journal.js';
import { Crawl } from '../live-site/audit/crawl/loop.js';
import { createAuditor } from '../live-site/audit/observe/auditors.js';
import { Comparison } from '../live-site/audit/record/comparison.js';
import { hostIn, RecordWriter, readRecord } from '../live-site/audit/record/file.js';
import type { AuditReport } from '../live-site/audit/report.js';
import { scoreSite } from '../live-site/audit/score/mean.js';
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
import { addressOfSite, withoutFragment } from '../text/rules/urls.js';

function startOf(text: string): URL {
  const url = addressOfSite(text, 'https');
  if (!url) {
    throw new UsageError(
      `"${maskSecrets(text)}" is not the URL of a page; write it with https:// or http://`,
    );
  }
  return new URL(withoutFragment(url.href) + routeOf(url.hash));
}

function openRecords(
  { record, against, storageState, cwd = process.cwd() }: AuditOptions,
  starts: readonly URL[],
): { writer?: RecordWriter; comparison?: Comparison } {
  const [written, read] = [record, against].map((file) =>
    file === undefined ? undefined : resolve(cwd, file),
  );
  if (written && written === read)
    throw new UsageError('--record would replace the file that --against names; name another');
  const hosts = [...new Set(starts.map(({ href }) => hostIn(href)))];
  const hasLogin = storageState !== undefined;
  return {
    writer: written ? new RecordWriter(written, hasLogin) : undefined,
    comparison: read ? new Comparison(readRecord(read, hosts, hasLogin)) : undefined,
  };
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

  const { writer, comparison } = openRecords(options, starts);
  const remembers = Boolean(writer || comparison);

  const identity = JSON.stringify([
    starts,
    followsLinks,
    maxPages,
    maxDepth,
    settings.usesBrowser,
    settings.storageState,
    settings.profile,
    // A journal that an earlier release left must still be found by the same command.
    ...(remembers ? [{ remembers }] : []),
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
  const breaks = new Breaks(settings, comparison);
  const onStep = (step: Step): void => {
    breaks.add(step);
    writer?.add(step);
  };
  const parts = { settings, auditor, frontier, journal, tally, followsLinks, remembers, onStep };
  const crawl = new Crawl(parts);
  const problems: Problem[] = [...(sources?.problems ?? [])];
  let tallied: ReturnType<Tally['report']>;
  let broken: Pick<AuditReport, 'breaks' | 'otherFailures'>;
  try {
    await untilAborted(crawl.run(starts.map(({ href }) => href)), signal);
    if (comparison) await untilAborted(crawl.visitRecorded(comparison.unvisited), signal);
    // The site itself was reached, so the network is not down, whatever its third parties do.
    // `ownHosts` is emptied so that the site's own URLs are proved one by one too, since an audit
    // is there to find the one that fails.
    const ofVerdicts = await giveVerdicts(tally.findings, {
      ...settings,
      networkWorks: true,
      ownHosts: new OwnHosts([]),
    });
    problems.push(...crawl.problems, ...ofVerdicts);
    tallied = tally.report(problems);
    broken = await breaks.find(tally.facts, tallied.findings, (url) => crawl.revisit(url));
  } finally {
    crawl.close();
    journal.close();
    await auditor.close();
  }

  if (journal.problem) problems.push(journal.problem);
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
  if (sources) pointToSources(tallied.findings, sources.findings);
  const sites = [...starts.map(({ href }) => href), tallied.pages[0]?.url ?? ''];
  const report: AuditReport = {
    ...tallied,
    ...scoreSite(tallied.pages, broken.breaks),
    ...broken,
    causes: causesOf(
      tally.facts,
      sites.at(-1) ?? '',
      tallied.findings,
      ownedBy(sites, settings.ownHosts.all),
      broken.breaks,
    ),
    unseen: unseenBy(tallied.pages, {
      ...settings,
      followsLinks,
      behindLogin: crawl.behindLogin,
      remembers,
      unwatched: breaks.ledger.unwatched,
      facts: tally.facts,
      isLimited: crawl.problems.length > 0 || frontier.limited || frontier.variantsLeft > 0,
    }),
  };
  if (report.score === null)
    problems.push({
      code: 'nothing-audited',
      message: `${report.pages[0]?.url} could not be audited: ${report.pages[0]?.error}`,
    });
  // A record of a site that could not be reached would replace a good one.
  else await writer?.save();
  journal.discard();
  return report;
}
