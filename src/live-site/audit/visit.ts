// This folder audits a live site. URLs of pages go in, and an `AuditReport`
// (`report.ts`) comes out. `crawl/` chooses the pages, `observe/` turns each page into a `Visit`,
// with or without a browser, and `score/` adds the visits up. `breaks/` decides which failed
// requests the move is to blame for, and `record/` compares the site with an earlier audit. Start
// with the types in this file, which all of them share. A `Sighting` is one insecure URL as it was
// seen on one page.

import type { Kind } from '../../base/model.js';
import { withExtension } from '../../base/regexp.js';
import type { Fault } from '../../proof/net/answers/observation.js';
import type { SiteFacts } from '../causes/facts.js';
import type { Note } from './report.js';

export interface Sighting {
  url: string;
  kind: Kind;
  context: string;
  initiator: string;
  /** The URL is one of the page's requests, and so counts toward the score. */
  requested: boolean;
  /** The site's code is written to load the URL, but did not request it during this visit. */
  latent?: true;
  placeholder?: true;
}

export interface Link {
  url: string;
  text: string;
}

export interface PageNote extends Pick<Note, 'code' | 'url' | 'detail'> {
  /**
   * For a URL that `upgrade-insecure-requests` upgraded: the sighting that it would be without the
   * policy. Visits stored by the first release lack this.
   */
  as?: Omit<Sighting, 'url'>;
  /** Whether the browser got the twin. */
  loaded?: boolean;
  /** A request failed, and no source shows whether it was written with http. */
  isGuess?: true;
}

/** A request for a page, a resource or a socket that did not get what it asked for. */
export interface FailedRequest {
  url: string;
  /** The address at which it failed, if redirects led there. */
  leadsTo?: string;
  /** `page`, or the type of resource, such as `stylesheet`. */
  context: string;
  initiator: string;
  /** Left out for GET. */
  method?: string;
  /** What happened, in words for the report. */
  happened: string;
  status?: number;
  /** Why no answer came, or why the browser would not use it. Not always known. */
  fault?: Fault | 'loop' | 'mixed' | 'cors' | 'policy' | 'wrong-type';
  /**
   * For `loop`, its addresses. For `cors`, the origin that the server allows. For `policy`, the
   * sources that the directive allows. Lists are joined by spaces.
   */
  detail?: string;
}

/** A page's text, reduced so that it can be compared but not read. */
export interface Fingerprint {
  /** A hash of the title. */
  title: string;
  /** How many words the main text has. */
  words: number;
  sketch: string;
}

/** An error that no script caught. */
export interface ScriptError {
  message: string;
  /** The URL of the script, or of the page that holds it. */
  script?: string;
}

/** What a record keeps of a page, and what is compared with a record. */
export interface Memory {
  served: Fingerprint;
  rendered?: Fingerprint;
  isIndexable: boolean;
  /** A key for each resource that loaded. */
  loaded: string[];
  errors: ScriptError[];
}

export interface Audited {
  /** The page's URL after redirects. */
  url: string;
  /** The number of distinct secure requests. */
  secure: number;
  /**
   * On an http page: distinct requests that take their scheme from the page, the document included.
   */
  following: number;
  sightings: Sighting[];
  notes: PageNote[];
  links: Link[];
  /** The URL in the page's `<link rel="canonical">`. */
  canonical?: string;
  /** The URL of the RSS or Atom feed that the page links to. */
  feed?: string;
  title?: string;
  /** A hash of what a visitor sees, which is equal for equal pages. Not always known. */
  digest?: string;
  /** How many style sheets and scripts the page asks its own site for. */
  ownFiles?: number;
}

/** `ignored` is for what turned out to be no page, such as a download. */
export type Visit = (Audited | { error: string; ignored?: true; needsLogin?: true }) & {
  facts?: SiteFacts;
  /** The page's own failure, or those of its requests. Visits by earlier releases lack this. */
  failures?: FailedRequest[];
  /** The status of the page's answer, after redirects. */
  status?: number;
  memory?: Memory;
};

export interface Auditor {
  /** How many pages the auditor can visit at once. */
  capacity: number;
  /** Rejects only if no page at all can be audited. With `remembers`, a visit has a `memory`. */
  visit(url: string, remembers: boolean): Promise<Visit>;
  close(): Promise<void>;
}

const DOWNLOAD = withExtension(
  'zip rar 7z gz tgz bz2 xz iso exe msi dmg pkg apk deb rpm jar docx? xlsx? pptx?',
);

/** Browsers block or warn of an http download that starts on an https page. */
export const isDownload = (url: URL, hasAttribute: boolean): boolean =>
  hasAttribute || DOWNLOAD.test(url.pathname);

export const NOT_A_PAGE = withExtension(
  'pdf png jpe?g gif webp avif svg ico css js json xml txt csv mp[34] webm og[gv] wav woff2?',
);

/** Gives the fragment by which a single-page application names a page, such as `#/cart`, or ''. */
export const routeOf = (href: string): string => /#!?\/.+|#!.+/.exec(href)?.[0] ?? '';

export const answered = (status: number): Visit => ({
  error: `it answered ${status}`,
  ...((status === 401 || status === 403) && { needsLogin: true }),
});

export const isLogin = (href: string): boolean =>
  /(?:log|sign)[-_]?in|\/(?:authorize|sso)\b/i.test(href.split('?', 1)[0] ?? '');
