// What was seen of a site that bears on how it is set up. Plain data, which journals and queues carry.
import type { Software } from './software.js';

/**
 * - `generated`: only the application or the server writes it, as with a canonical tag or a sitemap.
 * - `template`: a script, a sheet or a form, which it may have generated, or a theme may spell out.
 * - `content`: a picture or a link, as an author would put in.
 */
export type Origin = 'generated' | 'template' | 'content';

export interface OwnAddress {
  url: string;
  origin: Origin;
  /** For people. */
  context: string;
  /** What it is written in. */
  source: string;
}

export interface SiteFacts {
  addresses?: OwnAddress[];
  /** The application has written its own address with https, and so knows. */
  knowsHttps?: boolean;
  /** From an https address of the site to an http one. */
  downgrades?: [from: string, to: string][];
  /** https addresses that redirect to themselves. */
  selfRedirects?: string[];
  development?: [url: string, initiator: string][];
  /** The names of session cookies that lack `Secure`. */
  cookies?: string[];
  /** The other form of the host, whose certificate browsers refuse. */
  siblings?: string[];
  /** What is wrong with that certificate, for people. An older journal lacks it. */
  siblingFaults?: string[];
  software?: Software[];
}

/** Enough to tell a setting from old content, and to show. */
const MOST_KEPT = 200;

export function mergeFacts(all: readonly (SiteFacts | undefined)[]): SiteFacts {
  const merged: Record<string, unknown> = {};
  for (const [name, value] of all.flatMap((facts) => Object.entries(facts ?? {}))) {
    if (!Array.isArray(value)) merged[name] ||= value;
    else if (value.length > 0) merged[name] = [...((merged[name] ?? []) as unknown[]), ...value];
  }
  const facts = merged as SiteFacts;
  const rank = ({ origin }: OwnAddress): number =>
    ['generated', 'template', 'content'].indexOf(origin);
  facts.addresses?.sort((a, b) => rank(a) - rank(b));
  for (const [name, list] of Object.entries(merged)) {
    const keyOf = (item: unknown): string =>
      name === 'addresses' ? (item as OwnAddress).url : String(item);
    const seen = new Set<string>();
    if (Array.isArray(list))
      merged[name] = list.filter(
        (item) => seen.size < MOST_KEPT && seen.size < seen.add(keyOf(item)).size,
      );
  }
  return facts;
}
