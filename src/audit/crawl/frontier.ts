// Which pages a crawl has yet to audit, and which it must never open.

import { Queue } from '../../concurrency.js';
import { carriesSecret } from '../../rules/secrets.js';
import { parseUrl } from '../../rules/urls.js';
import { isDownload, type Link, NOT_A_PAGE } from '../visit.js';
import type { Robots } from './site-map.js';

const LOGOUT =
  /(?:log|sign)[-_ +]?(?:out|off)(?![a-z])|abmelden|d[ée]conn(?:exion|ecter)|cerrar[-_ ]sesi[oó]n|uitloggen|ログアウト|退出|выйти/i;

export interface Entry {
  url: string;
  depth: number;
}

const bare = (host: string): string => host.replace(/^www\./, '');

export class Frontier {
  /** A limit kept a page out. */
  limited = false;
  /** Pages that were let in. */
  size = 0;
  private readonly seen = new Set<string>();
  private readonly waiting = new Queue<Entry>();
  /** By host. */
  private readonly sites = new Map<string, { origin: string; robots: Robots }>();

  constructor(
    private readonly maxPages: number,
    private readonly maxDepth: number,
  ) {}

  get isFull(): boolean {
    return this.size >= this.maxPages;
  }

  /** Links to this origin are followed from now on, under either scheme and with or without `www.`. */
  cover(origin: string, robots: Robots): void {
    this.sites.set(bare(new URL(origin).host), { origin, robots });
  }

  covers(href: string): boolean {
    return this.sites.has(bare(new URL(href).host));
  }

  /** For an address that a redirect has already led to. */
  markSeen(url: string): void {
    this.seen.add(url);
  }

  /** Lets a page in whatever robots.txt says, as for one that the user named. */
  add(entry: Entry): boolean {
    if (this.seen.has(entry.url)) return false;
    if (this.isFull || entry.depth > this.maxDepth) {
      this.limited = true;
      return false;
    }
    this.seen.add(entry.url);
    this.waiting.push(entry);
    this.size++;
    return true;
  }

  /** Gives the addresses that were let in. */
  follow(links: readonly Link[], depth: number): string[] {
    const addresses = links.flatMap(({ url: href, text }) => {
      // Most links are the menu's, which every page repeats.
      if (this.seen.has(href)) return [];
      const url = parseUrl(href);
      const site = url && /^https?:$/.test(url.protocol) ? this.sites.get(bare(url.host)) : undefined;
      if (!url || !site) return [];
      const address = site.origin + url.pathname + url.search;
      // Other links to it must not be followed either.
      if (LOGOUT.test(text)) this.seen.add(address);
      if (this.seen.has(address) || NOT_A_PAGE.test(url.pathname) || isDownload(url, false)) return [];
      // A link with a token in it does something, as WordPress's link to the bin does.
      return LOGOUT.test(url.pathname + url.search) || carriesSecret(url.href) || !site.robots.allows(url)
        ? []
        : [address];
    });
    return addresses.filter((url) => this.add({ url, depth }));
  }

  next(): Entry | undefined {
    return this.waiting.shift();
  }
}
