import type { Kind } from '../../base/model.js';
import { withExtension } from '../../base/regexp.js';
import type { Hop } from '../../proof/net/answers/observation.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import type { IsOwn } from '../causes/addresses.js';
import { mergeFacts, type SiteFacts } from '../causes/facts.js';
import { circleIn, factsOfHops } from '../causes/replies.js';
import type { Note } from './report.js';

export interface Sighting {
  url: string;
  kind: Kind;
  context: string;
  initiator: string;
  /** It is one of the page's requests, and so counts toward the score. */
  requested: boolean;
  /** It is only written as one. */
  latent?: true;
  placeholder?: true;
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
  /** The feed that it names. */
  feed?: string;
}

/** `ignored` is for what turned out to be no page, such as a download. */
export type Visit = (Audited | { error: string; ignored?: true; needsLogin?: true }) & {
  facts?: SiteFacts;
};

export interface Auditor {
  /** How many pages it takes at once. */
  capacity: number;
  /** Rejects only if no page at all can be audited. */
  visit(url: string): Promise<Visit>;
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

/** A single-page application's way of naming its pages. */
export const routeOf = (href: string): string => /#!?\/.+|#!.+/.exec(href)?.[0] ?? '';

export const answered = (status: number): Visit => ({
  error: `it answered ${status}`,
  ...((status === 401 || status === 403) && { needsLogin: true }),
});

/** Adds what the page's own answers show. */
export function withHops(visit: Visit, hops: readonly Hop[], isOwn: IsOwn): Visit {
  const facts = mergeFacts([visit.facts, factsOfHops(hops, isOwn)]);
  const circle = 'error' in visit ? circleIn(hops) : undefined;
  return circle
    ? { error: `it redirects in a loop: ${circle.map(maskSecrets).join(' > ')}`, facts }
    : { ...visit, facts };
}

export const isLogin = (href: string): boolean =>
  /(?:log|sign)[-_]?in|\/(?:authorize|sso)\b/i.test(href.split('?', 1)[0] ?? '');
