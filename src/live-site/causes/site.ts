// What the facts of a site add up to, and what advice is fitted to: its host and its software.

import type { LiveSite } from '../../applications/application.js';
import { parseUrl } from '../../text/rules/urls.js';
import type { SiteFacts } from './facts.js';
import type { Front } from './fronts.js';
import { applicationIn, frontsIn, type Named, possibleIn } from './software.js';

export interface Site {
  /** With its port, unless that is the scheme's own. */
  host: string;
  application?: Named<LiveSite>;
  /** Where no application was recognised: one that the signs suggest. */
  possible?: Named<LiveSite>;
  /** The one that is nearest to the visitor comes first. */
  fronts: Named<Front>[];
  /** The pages are files that were built beforehand, so no proxy can change what they say. */
  isStatic: boolean;
}

/** Hosts go into commands and settings that the user will paste, so odd characters are dropped. */
export const hostToPaste = (href: string): string =>
  (parseUrl(href)?.host ?? '').replace(/[^\w.:[\]-]/g, '');

export function siteOf(facts: SiteFacts, page: string): Site {
  const application = applicationIn(facts);
  const fronts = frontsIn(facts);
  return {
    host: hostToPaste(page),
    application,
    possible: application ? undefined : possibleIn(facts),
    fronts,
    isStatic: Boolean(application?.isStatic) || fronts.some(({ isStatic }) => isStatic),
  };
}
