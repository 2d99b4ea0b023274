// Proves each of the user's own hosts once, by its home page. The cache is not used, since the user
// is changing that very server.

import { factsOf, nameOf } from '../../../base/facts.js';
import { type Finding, VERDICT_OF } from '../../../base/model.js';
import { meaningOfName } from '../../../text/rules/names.js';
import { parseUrl } from '../../../text/rules/urls.js';
import type { Judgement } from '../judge/judgement.js';
import type { Settings } from '../settings.js';
import { type Inquiry, inquire } from './inquiry.js';

/**
 * Whether a literal with the site's own address should move to https with the site. Most should,
 * but a server's rules, a code sample and a key such as `old_url` should not.
 */
export function isOwnAddress(finding: Finding): boolean {
  const name = nameOf(factsOf(finding).path.at(-1) ?? 'text');
  // Of a key such as `site.old_url`, the first part only says whose setting it is.
  if (meaningOfName(name.replace(/^\w+\./, '')) === 'deliberate') return false;
  return finding.table !== undefined || !/^(?:code|comment|docstring|generated)$/.test(name);
}

const MOST_HOPS = 3;

/**
 * An application that is configured for http may redirect its https home page to another http
 * address on the same host. That address is then judged in place of the home page.
 */
async function judgeHome(
  href: string,
  settings: Settings,
  hops = 0,
): Promise<Judgement | undefined> {
  const inquiry: Inquiry = { href, endpoint: false, exact: true, wholeHost: false };
  await inquire([inquiry], {
    ...settings,
    cache: false,
    networkWorks: true,
    onProgress: undefined,
  });
  const judgement = inquiry.judgements?.exact;
  const next =
    judgement?.reason === 'redirects-through-http' ? parseUrl(judgement.detail ?? '') : undefined;
  const leadsOn = next?.origin === new URL(href).origin && next.href !== href && hops < MOST_HOPS;
  return leadsOn ? judgeHome(next.href, settings, hops + 1) : judgement;
}

export async function proveOwnHosts(
  hosts: readonly string[],
  settings: Settings,
  /** The home page of each host whose site is not at its root. */
  homes: Readonly<Record<string, string>> = {},
): Promise<Map<string, Judgement>> {
  const asked = hosts.filter((host) => !settings.offline && !settings.isAssumed(host));
  const judgements = await Promise.all(
    asked.map((host) => judgeHome(homes[host] ?? `http://${host}/`, settings)),
  );
  const seen = new Map(asked.map((host, index) => [host, judgements[index]]));

  const isProved = (host: string | undefined, mayLeadOn: boolean): boolean => {
    if (host === undefined) return false;
    const { reason, detail = '' } = seen.get(host) ?? {
      reason: settings.isAssumed(host) ? 'assumed' : 'offline',
    };
    // Mixed content does not count against the user's own site, since this run mends it. Nor does a
    // redirect from an alias, such as the `www.` form, to the http address of a proved host.
    if (VERDICT_OF[reason] === 'upgradable' || reason === 'twin-has-mixed-content') return true;
    return (
      mayLeadOn &&
      reason === 'redirects-through-http' &&
      isProved(settings.ownHosts.hostIn(detail), false)
    );
  };
  return new Map(
    hosts.map((host) => [
      host,
      isProved(host, true) ? { reason: 'own-site' } : (seen.get(host) ?? { reason: 'offline' }),
    ]),
  );
}
