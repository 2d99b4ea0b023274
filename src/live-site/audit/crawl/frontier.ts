// Which pages a crawl has yet to audit, and which it must never open.

import { Queue } from '../../../base/concurrency.js';
import { anyOf } from '../../../base/regexp.js';
import { carriesSecret } from '../../../text/rules/secrets.js';
import { parseUrl, withoutWww } from '../../../text/rules/urls.js';
import { isDownload, type Link, NOT_A_PAGE, routeOf } from '../visit.js';
import type { Robots } from './site-map.js';

const LOGOUT = anyOf(
  {
    english: /(?:log|sign)[-_ +]?(?:out|off)(?![a-z])/,
    german: /abmelden/,
    french: /d[ée]conn(?:exion|ecter)/,
    spanish: /cerrar[-_ ]sesi[oó]n/,
    dutch: /uitloggen/,
    japanese: /ログアウト/,
    chinese: /退出/,
    russian: /выйти/,
  },
  'i',
);

export interface Entry {
  url: string;
  depth: number;
  /** The page that links to it, or the sitemap that lists it. */
  from?: string;
  /** Left out for a page that was named, or that a link led to. */
  via?: 'sitemap' | 'record';
}

/**
 * With these parameters a query names a page, as `?p=12` does on WordPress without pretty links.
 */
const NAMES_A_PAGE = /^\?(?:p|page_id|id|cat|tag|title|article|post|node|t|topic)=[^&]*$/;
const MOST_VARIANTS = 10;

/**
 * The addresses of one path that differ only in their queries. Filters can give a page endless
 * variants, such as `/shop?colour=red&page=9`, so each path has an allowance.
 */
interface Variants {
  waiting: Entry[];
  /** How many more may be audited. */
  allowance: number;
}

const pathOf = (href: string): string => href.split('?', 1)[0] ?? href;
const isVariant = (href: string): boolean =>
  href.includes('?') && !NAMES_A_PAGE.test(href.slice(href.indexOf('?')));

export class Frontier {
  /** Whether the limit on pages or depth kept a page out. */
  limited = false;
  /** How many pages were admitted to the crawl. */
  size = 0;
  private readonly seen = new Set<string>();
  private readonly waiting = new Queue<Entry>();
  /** The variants of each path. They wait until no other page is left. */
  private readonly variants = new Map<string, Variants>();
  /** The sites whose links are followed, by host without `www.`. */
  private readonly sites = new Map<string, { origin: string; robots: Robots }>();

  constructor(
    private readonly maxPages: number,
    private readonly maxDepth: number,
  ) {}

  get isFull(): boolean {
    return this.size >= this.maxPages;
  }

  get variantsLeft(): number {
    return [...this.variants.values()].reduce((sum, { waiting }) => sum + waiting.length, 0);
  }

  /**
   * Links to this origin are followed from now on, under either scheme and with or without `www.`.
   */
  cover(origin: string, robots: Robots): void {
    this.sites.set(withoutWww(new URL(origin).host), { origin, robots });
  }

  covers(href: string): boolean {
    return this.sites.has(withoutWww(new URL(href).host));
  }

  /** Keeps an address from being queued, as when a redirect has already led to it. */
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
    this.addPastLimits(entry);
    return true;
  }

  addPastLimits(entry: Entry): void {
    this.seen.add(entry.url);
    this.waiting.push(entry);
    this.size++;
  }

  /**
   * Queues a page that a link leads to, and gives whether it was taken. A variant waits its turn.
   */
  offer(entry: Entry): boolean {
    if (!isVariant(entry.url)) return this.add(entry);
    if (this.seen.has(entry.url) || entry.depth > this.maxDepth) return false;
    const variants = this.variants.get(pathOf(entry.url)) ?? {
      waiting: [],
      allowance: MOST_VARIANTS,
    };
    this.variants.set(pathOf(entry.url), variants);
    variants.waiting.push(entry);
    this.seen.add(entry.url);
    return true;
  }

  /** Lets in the next variant of each path. Gives whether there was any. */
  admitVariants(): boolean {
    const before = this.size;
    for (const variants of this.variants.values()) {
      const entry = variants.allowance > 0 && !this.isFull ? variants.waiting.shift() : undefined;
      if (!entry) continue;
      variants.allowance--;
      this.waiting.push(entry);
      this.size++;
    }
    return this.size > before;
  }

  /**
   * Adjusts a path's variants after one was audited. A variant that names itself as canonical, or
   * that led to a new page which is no variant, does not use up the allowance: page 2 of an archive
   * is an example. One that only names another page as canonical is a view of that page, so the
   * waiting variants with the same parameter names are dropped.
   */
  weigh(url: string, canonical: string | undefined, found: readonly string[]): void {
    const variants = isVariant(url) ? this.variants.get(pathOf(url)) : undefined;
    if (!variants) return;
    const namesOf = (href: string): string => [...new URL(href).searchParams.keys()].join('&');
    if (parseUrl(canonical ?? '')?.search === new URL(url).search || !found.every(isVariant))
      variants.allowance++;
    else if (canonical)
      variants.waiting = variants.waiting.filter((entry) => namesOf(entry.url) !== namesOf(url));
  }

  /** Queues a page that a sitemap lists. It counts as a page of its own, whatever its query. */
  addListed(href: string, from: string): void {
    for (const url of this.addressesOf([{ url: href, text: '' }]))
      this.add({ url, depth: 1, from, via: 'sitemap' });
  }

  /** Offers a page's links to the crawl, and gives the addresses that were taken. */
  follow(links: readonly Link[], depth: number, from: string): string[] {
    return this.addressesOf(links).filter((url) => this.offer({ url, depth, from }));
  }

  private addressesOf(links: readonly Link[]): string[] {
    return links.flatMap(({ url: href, text }) => {
      // Most links are the menu's, which every page repeats.
      if (this.seen.has(href)) return [];
      const url = parseUrl(href);
      const site =
        url && /^https?:$/.test(url.protocol) ? this.sites.get(withoutWww(url.host)) : undefined;
      if (!url || !site) return [];
      const address = site.origin + url.pathname + url.search + routeOf(url.hash);
      // The link's text says that it logs out, so no other link to that address may be followed.
      if (LOGOUT.test(text)) this.seen.add(address);
      if (this.seen.has(address) || NOT_A_PAGE.test(url.pathname) || isDownload(url, false))
        return [];
      // A link with a token in it performs an action, such as moving a WordPress post to the bin.
      return LOGOUT.test(url.pathname + url.search + routeOf(url.hash)) ||
        carriesSecret(url.href) ||
        !site.robots.allows(url)
        ? []
        : [address];
    });
  }

  next(): Entry | undefined {
    return this.waiting.shift();
  }
}
