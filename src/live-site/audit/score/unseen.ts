// What an audit did not look at, so that a clean report claims no more than it knows.
import type { SiteFacts } from '../../causes/facts.js';
import { untriedLoginIn } from '../../causes/logins.js';
import type { AuditedPage } from '../report.js';

interface Reach {
  followsLinks: boolean;
  isLimited: boolean;
  usesBrowser: boolean;
  behindLogin: number;
  remembers: boolean;
  /** How many pages were visited by a release that looks for no breaks. */
  unwatched: number;
  storageState?: unknown;
  facts?: SiteFacts;
}

const pagesOf = (count: number): string => `${count} page${count === 1 ? '' : 's'}`;

export function unseenBy(pages: readonly AuditedPage[], reach: Reach): string[] {
  const failed = pages.filter(({ error }) => error).length;
  const login =
    reach.behindLogin > 0
      ? `${pagesOf(reach.behindLogin)} that asked for a login`
      : !reach.storageState && 'any page behind a login';
  return [
    !reach.followsLinks && 'the pages that were not named (--crawl)',
    reach.isLimited && 'pages past the limits of the crawl (--max-pages, --max-depth, robots.txt)',
    login && `${login} (--storage-state)`,
    untriedLoginIn(reach.facts ?? {}),
    failed > 0 && `${pagesOf(failed)} that failed`,
    reach.unwatched > 0 &&
      `breaks on ${pagesOf(reach.unwatched)} that an earlier release visited (upgrade the workers, and add --no-resume)`,
    !reach.usesBrowser &&
      !reach.remembers &&
      "whether pictures and other sites' files load (leave out --no-browser)",
    reach.usesBrowser
      ? 'addresses that scripts put together after a click'
      : 'what scripts load (leave out --no-browser)',
  ].filter((phrase) => typeof phrase === 'string');
}
