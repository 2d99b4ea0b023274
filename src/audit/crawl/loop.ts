// Hands pages to an auditor until none is left.
import type { Problem } from '../../model.js';
import { maskSecrets } from '../../rules/secrets.js';
import { Fetcher } from '../fetcher.js';
import type { Tally } from '../score/tally.js';
import type { AuditSettings } from '../settings.js';
import type { Auditor, Visit } from '../visit.js';
import type { Entry, Frontier } from './frontier.js';
import type { Journal, Step } from './journal.js';
import { pagesInSitemaps, readRobots } from './site-map.js';

export interface CrawlParts {
  settings: AuditSettings;
  auditor: Auditor;
  frontier: Frontier;
  journal: Journal;
  tally: Tally;
  followsLinks: boolean;
}

export class Crawl {
  readonly problems: Problem[] = [];
  private readonly done = new Set<string>();
  private readonly covered = new Map<string, Promise<void>>();
  private readonly fetcher: Fetcher;
  private closed = false;

  constructor(private readonly parts: CrawlParts) {
    this.fetcher = new Fetcher(parts.settings);
  }

  async run(starts: readonly string[]): Promise<void> {
    const { frontier, journal, settings } = this.parts;
    for (const url of starts) frontier.add({ url, depth: 0 });
    for await (const step of journal.replay()) {
      await this.cover(step, step.visit);
      for (const url of step.found) frontier.offer({ url, depth: step.depth + 1 });
      this.count(step);
    }
    if (this.done.size > 0) settings.onDebug?.(`resuming after ${this.done.size} pages`);
    do await this.drain();
    while (!this.closed && frontier.admitVariants());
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

  /** The site is where a start page ends up, which may be another host than was asked for. */
  private async cover({ depth }: Entry, visit: Visit): Promise<void> {
    if (!this.parts.followsLinks || depth > 0 || 'error' in visit) return;
    const { origin } = new URL(visit.url);
    const read = async (): Promise<void> => {
      const robots = await readRobots(origin, this.fetcher);
      const { frontier } = this.parts;
      frontier.cover(origin, robots);
      frontier.markSeen(visit.url);
      // Before any link, so that a limit is spent on what the site itself calls its pages.
      for await (const url of pagesInSitemaps(robots.sitemaps, this.fetcher)) {
        frontier.addListed(url);
        if (frontier.isFull && frontier.limited) break;
      }
      if (robots.error)
        this.problems.push({
          code: 'crawl-limited',
          message: `${origin} was not crawled, since its robots.txt failed: ${robots.error}`,
        });
    };
    if (!this.covered.has(origin)) this.covered.set(origin, read());
    await this.covered.get(origin);
  }

  private async audit(entry: Entry): Promise<void> {
    const { auditor, frontier, journal, settings } = this.parts;
    let visit = await auditor.visit(entry.url);
    await this.cover(entry, visit);
    // A page that failed because the run was stopped must be tried again next time.
    if (this.closed || settings.signal?.aborted) return;
    let found: string[] = [];
    if (!('error' in visit)) {
      if (entry.depth > 0 && !frontier.covers(visit.url)) visit = { error: 'it leads to another site', ignored: true };
      else {
        frontier.markSeen(visit.url);
        const { canonical } = visit;
        found = frontier.follow(
          canonical ? [{ url: canonical, text: '' }, ...visit.links] : visit.links,
          entry.depth + 1,
        );
        visit = { ...visit, links: [] };
      }
    }
    const step = { ...entry, visit, found };
    journal.append(step);
    this.count(step);
    settings.onDebug?.(`${maskSecrets(entry.url)}: ${'error' in visit ? visit.error : 'audited'}`);
    settings.onProgress?.({ stage: 'audit', done: this.done.size, total: frontier.size });
  }

  private count({ url, depth, visit, found }: Step): void {
    if (this.done.has(url)) return;
    this.done.add(url);
    if (!('error' in visit)) this.parts.frontier.weigh(url, visit.canonical, found);
    if (!('ignored' in visit) || depth === 0) this.parts.tally.add(url, visit);
  }
}
