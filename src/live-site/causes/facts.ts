// What was seen of a site that shows how it is set up. This is plain data, since crawl journals and
// queues store it as JSON.

/**
 * Who is likely to have written one of the site's own addresses.
 * - `generated`: only the application or the server writes it, as in a canonical tag or a sitemap.
 * - `template`: a script, style sheet or form, which the application or a theme may have written.
 * - `content`: a picture or a link, as an author would put in.
 */
export type Origin = 'generated' | 'template' | 'content';

export interface OwnAddress {
  url: string;
  origin: Origin;
  /** Where the address stands, in words for the report, such as "Link header". */
  context: string;
  /** The URL of the page, file or response that contains the address. */
  source: string;
}

/** One sign of an application: the place of a response that showed it, and how much it weighs. */
export type Sign = [application: string, place: string, weight: number];

export interface SiteFacts {
  addresses?: OwnAddress[];
  /** Addresses on a host such as `127.0.0.1:8080` or `backend`, where the site's own belongs. */
  innerAddresses?: OwnAddress[];
  /** The application wrote its own address with https, so it knows that it is on https. */
  knowsHttps?: boolean;
  /** Redirects from an https address of the site to an http one. */
  downgrades?: [from: string, to: string][];
  /** https addresses that redirect to themselves. */
  selfRedirects?: string[];
  development?: [url: string, initiator: string][];
  /** The names of session cookies that lack `Secure`. */
  cookies?: string[];
  /** The `www.` or bare form of the host, if browsers refuse its certificate. */
  siblings?: string[];
  /** What is wrong with that certificate, in words for the report. Older journals lack this. */
  siblingFaults?: string[];
  /** The names of the fronts that were seen. Earlier releases name applications here too. */
  software?: string[];
  signs?: Sign[];
  /** A reply had a `Server` header, whether or not it named a front. */
  namesServer?: boolean;
  /** The https pages that have a login form. */
  logins?: string[];
}

/**
 * The limit on each list of facts. It is enough to tell a wrong setting from old content, and to
 * show as evidence.
 */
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
  for (const list of [facts.addresses, facts.innerAddresses])
    list?.sort((a, b) => rank(a) - rank(b));
  for (const [name, list] of Object.entries(merged)) {
    const keyOf = (item: unknown): string =>
      name === 'addresses' || name === 'innerAddresses' ? (item as OwnAddress).url : String(item);
    const seen = new Set<string>();
    if (Array.isArray(list))
      merged[name] = list.filter(
        (item) => seen.size < MOST_KEPT && seen.size < seen.add(keyOf(item)).size,
      );
  }
  return facts;
}
