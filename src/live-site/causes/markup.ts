// What a page's markup says about its site.

import type { Occurrence } from '../../text/extract/core/occurrence.js';
import { addressesAmong, addressesInLink, type IsOwn, OWN_SECURE_ADDRESS } from './addresses.js';
import type { SiteFacts } from './facts.js';
import { softwareInMarkup } from './software.js';

export function factsOfPage(
  html: string,
  occurrences: readonly Occurrence[],
  url: string,
  isOwn: IsOwn,
): SiteFacts {
  const software = softwareInMarkup(html);
  if (!url.startsWith('https:')) return { software };
  return {
    software,
    addresses: [
      ...addressesAmong(html, occurrences, url, isOwn),
      ...addressesInLink(html, url, isOwn),
    ],
    knowsHttps: isOwn(OWN_SECURE_ADDRESS.exec(html)?.[1] ?? ''),
  };
}
