// The `www.` or bare form of a site's host, which visitors type too.
import { Failure } from '../net/answers/observation.js';
import type { NetworkSettings } from '../net/client/settings.js';
import { isPrivateHost } from '../net/routes/addresses.js';
import { registeredDomainOf } from '../net/routes/owners.js';
import { secureContextFor } from '../net/wire/connect.js';
import { shakeHands } from '../net/wire/handshake.js';
import { isIpAddress } from '../rules/urls.js';
import type { Facts } from './facts.js';

export async function factsOfSibling(site: URL, settings: NetworkSettings): Promise<Facts> {
  const { protocol, hostname } = site;
  if (protocol !== 'https:' || isIpAddress(hostname) || isPrivateHost(hostname)) return {};
  const bare = hostname.replace(/^www\./, '');
  // Nobody types `www.` before a subdomain, though a wildcard may answer there.
  if (bare === hostname && registeredDomainOf(hostname) !== hostname) return {};
  const sibling = new URL(site.origin);
  sibling.hostname = bare === hostname ? `www.${hostname}` : bare;
  const result = await shakeHands(sibling, secureContextFor(settings.authorities), settings);
  const isUncovered =
    result instanceof Failure && (result.fault === 'cert-wrong-host' || result.fault === 'cert-self-signed');
  return isUncovered ? { siblings: [sibling.hostname] } : {};
}
