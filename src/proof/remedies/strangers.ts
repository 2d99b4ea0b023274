// Tells what an anonymous visitor (a "stranger") can fetch. Nothing else may be published as a
// copy, or have its URL sent to an archive.
import type { NetworkSettings } from '../net/client/settings.js';
import { isPrivateHost, isPublicAddress } from '../net/routes/addresses.js';
import type { Look } from './new-address.js';

/** Access to URLs without the user's own headers or private network. */
export interface Stranger {
  /** Requests a URL without any `--header`. */
  look: Look;
  /** Whether the user's own requests to this URL carry a `--header`, which a stranger lacks. */
  lacksHeaders(url: URL): boolean;
  /** Whether the URL is in a private network, by its host name or by the addresses of that name. */
  cannotReach(url: URL): Promise<boolean>;
}

export function strangerTo(
  settings: NetworkSettings,
  lookWith: (settings: NetworkSettings) => Look,
): Stranger {
  return {
    look: lookWith({ ...settings, headersFor: () => ({}) }),
    lacksHeaders: (url) => Object.keys(settings.headersFor(url.host)).length > 0,
    async cannotReach(url) {
      if (isPrivateHost(url.hostname)) return true;
      // A host with no route passes here, since it cannot be fetched anyway. A host that
      // `--connect-to` sends elsewhere is judged by its name alone.
      const route = await settings.router.route(url).catch(() => undefined);
      return route?.host === url.hostname && !route.addresses.every(isPublicAddress);
    },
  };
}
