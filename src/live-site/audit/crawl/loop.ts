// This folder decides which pages an audit visits. Start URLs go in, and each page's visit goes to
// the tally. Start at `Crawl.run`, which hands pages to an auditor until none is left.
// `frontier.ts` holds the waiting pages, `site-map.ts` reads robots.txt and sitemaps, `journal.ts`
// lets a stopped audit resume, and `queue.ts` shares the pages among machines.

import { Limiter } from '../../../base/concurrency.js';
import type { Problem } from '../../../base/model.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { withoutWww } from '../../../text/rules/urls.js';
import { ownedBy } from '../../causes/addresses.js';
import { factsOfHiddenFront } from '../../causes/hidden-front.js';
import { factsOfSibling } from '../../causes/sibling.js';
import { Fetcher } from '../fetcher.js';
import type { Tally } from '../score/tally.js';
import type { AuditSettings } from '../settings.js';
import { type Audited, type Auditor, isLogin, type Visit } from '../visit.js';
import type { Entry, Frontier } from './frontier.js';
import type { Journal, Step } from './journal.js';
import { listedIn, type Robots, readRobots } from './site-map.js';

interface CrawlParts {
  settings: AuditSettings;
  auditor: Auditor;
  frontier: Frontier;
  journal: Journal;
  tally: Tally;
  followsLinks: boolean;
  /** The visits are for a record, or are compared with one. */
  remembers: boolean;
  /** Receives each page once, also when it comes from the journal. */
  onStep(step: Step): void;
}

/**
 * How many http addresses of a sitemap or feed are kept as evidence. A few are enough, since such a
 * list uses one scheme throughout.
 */
const SAMPLE = 3;

export class Crawl {
  readonly problems: Problem[] = [];
  /** Pages that were refused, or that led to a login. */
  behindLogin = 0;
  private readonly done = new Set<string>();
  private readonly covered = new Map<string, Promise<void>>();
  private readonly robots = new Map<string, Promise<Robots>>();
  /** The origin at which each host of a start page is served, by that host without `www.`. */
  private readonly origins = new Map<string, string>();
  private readonly secondVisits = new Map<string, Promise<Visit>>();
  private readonly limiter: Limiter;
  private readonly fetcher: Fetcher;
  private closed = false;

  constructor(private readonly parts: CrawlParts) {
    this.fetcher = new Fetcher(parts.settings);
    this.limiter = new Limiter(parts.auditor.capacity, parts.auditor.capacity);
  }

  async run(starts: readonly string[]): Promise<void> {
    const { frontier, journal, settings, tally } = this.parts;
    for (const url of starts) frontier.add({ url, depth: 0 });
    for await (const step of journal.replay()) {
      await this.cover(step, step.visit);
      const from = 'error' in step.visit ? step.url : step.visit.url;
      for (const url of step.found) frontier.offer({ url, depth: step.depth + 1, from });
      this.count(step);
    }
    if (this.done.size > 0) settings.onDebug?.(`resuming after ${this.done.size} pages`);
    do await this.drain();
    while (!this.closed && frontier.admitVariants());
    const [start] = starts;
    if (start && !this.closed && !settings.offline)
      tally.addFacts(start, await factsOfHiddenFront(start, tally.facts, settings));
  }

  /** Visits these pages of a record too, each at the origin that its host has now. */
  async visitRecorded(urls: readonly string[]): Promise<void> {
    for (const { hostname, pathname, search, hash } of urls.map((url) => new URL(url))) {
      const origin = this.origins.get(withoutWww(hostname));
      if (!origin) continue;
      const url = origin + pathname + search + hash;
      this.parts.frontier.addPastLimits({ url, depth: 1, via: 'record' });
    }
    await this.drain();
  }

  /** Looks at a page a second time, to tell a lasting change from noise. */
  revisit(url: string): Promise<Visit> {
    const visit =
      this.secondVisits.get(url) ?? this.limiter.run('', () => this.parts.auditor.visit(url, true));
    this.secondVisits.set(url, visit);
    return visit;
  }

  close(): void {
    this.closed = true;
    this.fetcher.close();
  }

  private drain(): Promise<void> {
    const { frontier, auditor } = this.parts;
    return new Promise((resolve, reject) => {
      let running = 0;
      const fill = (): void => {
        while (running < auditor.capacity && !this.closed) {
          const entry = frontier.next();
          if (!entry) break;
          if (this.done.has(entry.url)) continue;
          running++;
          this.audit(entry).then(() => {
            running--;
            fill();
          }, reject);
        }
        if (running === 0) resolve();
      };
      fill();
    });
  }

  /**
   * Reads a site's robots.txt and sitemaps, once for each origin. The site is where a start page
   * ends up after redirects, which may be another host than was asked for.
   */
  private async cover({ url, depth }: Entry, visit: Visit): Promise<void> {
    if (depth > 0) return;
    const reached = 'error' in visit ? visit.failures?.[0]?.url : visit.url;
    for (const { hostname, origin } of [new URL(url), new URL(reached ?? url)])
      this.origins.set(withoutWww(hostname), origin);
    if ('error' in visit) return;
    const { origin } = new URL(visit.url);
    if (!this.covered.has(origin)) this.covered.set(origin, this.readSite(visit));
    await this.covered.get(origin);
  }

  /**
   * Reads the site's robots.txt, sitemaps and feed. Without a crawl, they are only sampled to see
   * which scheme they use.
   */
  private async readSite({ url, feed }: Audited): Promise<void> {
    const { frontier, tally, settings, followsLinks } = this.parts;
    const site = new URL(url);
    if (!followsLinks && site.protocol !== 'https:') return;
    const isOwn = ownedBy([url], settings.ownHosts.all);
    const note = (locations: readonly string[], source: string, context: string): void => {
      const insecure =
        site.protocol === 'https:'
          ? locations.filter((one) => one.startsWith('http:') && isOwn(one))
          : [];
      tally.addFacts(url, {
        addresses: insecure
          .slice(0, SAMPLE)
          .map((one) => ({ url: one, origin: 'generated', context, source })),
      });
    };
    const sibling = settings.offline ? undefined : factsOfSibling(site, settings);
    const robots = await this.robotsOf(site.origin);
    note(robots.sitemaps, `${site.origin}/robots.txt`, 'sitemap');
    if (followsLinks) frontier.cover(site.origin, robots);
    frontier.markSeen(url);
    // Sitemaps are read before any link is followed, so that the limit on pages is spent on those
    // that the site itself lists.
    const sitemaps = followsLinks ? robots.sitemaps : robots.sitemaps.filter(isOwn).slice(0, 2);
    for await (const { source, isIndex, locations } of listedIn(
      sitemaps,
      this.fetcher,
      followsLinks ? undefined : 0,
    )) {
      note(locations, source, 'loc');
      for (const location of isIndex ? [] : locations)
        if (!(frontier.isFull && frontier.limited)) frontier.addListed(location, source);
      if (frontier.isFull && frontier.limited) break;
    }
    for await (const { source, locations } of listedIn(
      feed && isOwn(feed) ? [feed] : [],
      this.fetcher,
      0,
    ))
      note(locations, source, 'link');
    tally.addFacts(url, await sibling);
    if (robots.error && followsLinks)
      this.problems.push({
        code: 'crawl-limited',
        message: `${site.origin} was not crawled, since its robots.txt failed: ${robots.error}`,
      });
  }

  private robotsOf(origin: string): Promise<Robots> {
    const robots = this.robots.get(origin) ?? readRobots(origin, this.fetcher);
    this.robots.set(origin, robots);
    return robots;
  }

  private async audit(entry: Entry): Promise<void> {
    const { auditor, frontier, journal, settings, remembers } = this.parts;
    let visit = await auditor.visit(entry.url, remembers);
    await this.cover(entry, visit);
    const page = 'error' in visit ? undefined : new URL(visit.url);
    const isOnSite =
      page && (frontier.covers(page.href) || this.origins.has(withoutWww(page.hostname)));
    if (isOnSite && visit.memory)
      visit.memory.isIndexable &&= (await this.robotsOf(page.origin)).admitsSearch(page);
    // A page that failed because the run was stopped must be tried again next time.
    if (this.closed || settings.signal?.aborted) return;
    let found: string[] = [];
    if (!('error' in visit)) {
      const isRecorded = entry.via === 'record';
      if (entry.depth > 0 && !(isRecorded ? isOnSite : frontier.covers(visit.url)))
        visit = {
          error: 'it leads to another site',
          ignored: true,
          failures: [],
          memory: visit.memory,
          facts: visit.facts && {
            addresses: visit.facts.addresses?.filter(({ source }) => frontier.covers(source)),
          },
          ...(isLogin(visit.url) && { needsLogin: true }),
        };
      else {
        frontier.markSeen(visit.url);
        const { canonical } = visit;
        const links = canonical ? [{ url: canonical, text: '' }, ...visit.links] : visit.links;
        if (!isRecorded) found = frontier.follow(links, entry.depth + 1, visit.url);
        visit = { ...visit, links: [] };
      }
    }
    const step = { ...entry, visit, found };
    journal.append(step);
    this.count(step);
    settings.onDebug?.(`${maskSecrets(entry.url)}: ${'error' in visit ? visit.error : 'audited'}`);
    settings.onProgress?.({ stage: 'audit', done: this.done.size, total: frontier.size });
  }

  private count(step: Step): void {
    const { url, depth, visit, found } = step;
    if (this.done.has(url)) return;
    this.done.add(url);
    this.parts.onStep(step);
    if (!('error' in visit)) this.parts.frontier.weigh(url, visit.canonical, found);
    this.parts.tally.addFacts('error' in visit ? url : visit.url, visit.facts);
    if ('error' in visit ? visit.needsLogin : isLogin(visit.url) && !isLogin(url))
      this.behindLogin++;
    if (!('ignored' in visit) || depth === 0) this.parts.tally.add(url, visit);
  }
}
