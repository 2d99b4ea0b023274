// Checks the certificate of a site's sibling: the `www.` or bare form of its host, which visitors
// type too.

import { Failure } from '../../proof/net/answers/observation.js';
import type { NetworkSettings } from '../../proof/net/client/settings.js';
import { isPrivateHost } from '../../proof/net/routes/addresses.js';
import { registeredDomainOf } from '../../proof/net/routes/owners.js';
import { secureContextFor } from '../../proof/net/wire/connect.js';
import { type Handshake, shakeHands } from '../../proof/net/wire/handshake.js';
import { isIpAddress, otherWwwForm, withoutWww } from '../../text/rules/urls.js';
import { certificateFaultOf } from './certificates.js';
import type { SiteFacts } from './facts.js';

export interface Sibling {
  url: URL;
  handshake: Handshake | Failure;
}

export async function greetSibling(
  site: URL,
  settings: NetworkSettings,
): Promise<Sibling | undefined> {
  const { protocol, hostname } = site;
  if (protocol !== 'https:' || isIpAddress(hostname) || isPrivateHost(hostname)) return undefined;
  const bare = withoutWww(hostname);
  // Nobody types `www.` before a subdomain, though a wildcard may answer there.
  if (bare === hostname && registeredDomainOf(hostname) !== hostname) return undefined;
  const url = new URL(site.origin);
  url.hostname = otherWwwForm(hostname);
  const handshake = await shakeHands(url, secureContextFor(settings.authorities), settings);
  if (!(handshake instanceof Failure && settings.hasCacert && certificateFaultOf(handshake)))
    return { url, handshake };
  // `--cacert` may name the authority of a staging server, while the other name is still served by
  // the public one.
  const publicly = await shakeHands(url, secureContextFor(undefined), settings);
  return { url, handshake: publicly instanceof Failure ? handshake : publicly };
}

export function factsAbout(sibling: Sibling | undefined): SiteFacts {
  const fault = sibling?.handshake instanceof Failure && certificateFaultOf(sibling.handshake);
  return fault ? { siblings: [sibling.url.hostname], siblingFaults: [fault.message] } : {};
}

export const factsOfSibling = async (site: URL, settings: NetworkSettings): Promise<SiteFacts> =>
  factsAbout(await greetSibling(site, settings));
