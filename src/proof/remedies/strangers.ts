// What anyone on the internet can fetch. Nothing else is published as a copy, or told to an archive.
import type { NetworkSettings } from '../net/client/settings.js';
import { isPrivateHost, isPublicAddress } from '../net/routes/addresses.js';
import type { Look } from './new-address.js';

/** A look at a URL with none of the user's own rights. */
export interface Stranger {
  /** Sends no `--header`. */
  look: Look;
  /** Whether the user's own requests to it carry a `--header`. */
  lacksHeaders(url: URL): boolean;
  /** Whether it lies inside a private network, by its name or by the addresses that the name has. */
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
      // A host with no route is not fetched either. One that `--connect-to` sends elsewhere is judged by its name alone.
      const route = await settings.router.route(url).catch(() => undefined);
      return route?.host === url.hostname && !route.addresses.every(isPublicAddress);
    },
  };
}
