// What auditing one page gives. Plain data: it is kept in the journal and sent through the queue.
import { createRequire } from 'node:module';
import type { Kind, Note } from '../model.js';
import { parseUrl } from '../rules/urls.js';

export interface Sighting {
  url: string;
  kind: Kind;
  context: string;
  initiator: string;
  /** It is one of the page's requests, and so counts toward the score. */
  requested: boolean;
}

export interface Link {
  url: string;
  text: string;
}

export interface PageNote extends Pick<Note, 'code' | 'url' | 'detail'> {
  /** For what a policy upgraded: what it would be without the policy. Missing in what the first release stored. */
  as?: Omit<Sighting, 'url'>;
  /** Whether the browser got the twin. */
  loaded?: boolean;
  /** A request failed, and no source shows whether it was written with http. */
  isGuess?: true;
}

export interface Audited {
  /** After redirects. */
  url: string;
  /** Distinct secure requests. */
  secure: number;
  /** On an http page: distinct requests that take their scheme from the page, the document included. */
  following: number;
  sightings: Sighting[];
  notes: PageNote[];
  links: Link[];
  /** The address that the page calls its own. */
  canonical?: string;
}

/** `ignored` is for what turned out to be no page, such as a download. */
export type Visit = Audited | { error: string; ignored?: true };

export interface Auditor {
  /** How many pages it takes at once. */
  capacity: number;
  /** Rejects only if no page at all can be audited. */
  visit(url: string): Promise<Visit>;
  close(): Promise<void>;
}

let suffixes: typeof import('tldts') | undefined;

/** Whether two URLs have one owner, as far as their names tell. */
export function isSameSite(a: string, b: string): boolean {
  const [hostA = '', hostB = ''] = [a, b].map((href) => parseUrl(href.replace(/^blob:/, ''))?.hostname);
  if (hostA === hostB) return true;
  // The list of public suffixes takes a while to load, and a site with one host does not need it.
  suffixes ??= createRequire(import.meta.url)('tldts') as typeof import('tldts');
  const [siteA, siteB] = [hostA, hostB].map((host) => suffixes?.getDomain(host, { allowPrivateDomains: true }) ?? host);
  return siteA === siteB;
}

const DOWNLOAD = /\.(?:zip|rar|7z|gz|tgz|bz2|xz|iso|exe|msi|dmg|pkg|apk|deb|rpm|jar|docx?|xlsx?|pptx?)$/i;

/** Browsers block or warn of an http download that starts on an https page. */
export const isDownload = (url: URL, hasAttribute: boolean): boolean => hasAttribute || DOWNLOAD.test(url.pathname);

export const NOT_A_PAGE =
  /\.(?:pdf|png|jpe?g|gif|webp|avif|svg|ico|css|js|json|xml|txt|csv|mp[34]|webm|og[gv]|wav|woff2?)$/i;
