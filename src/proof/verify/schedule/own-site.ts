// Proves each of the user's own hosts once, by its home page. The cache is not used, since the user is changing that very server.

import { factsOf, nameOf } from '../../../base/facts.js';
import { type Finding, VERDICT_OF } from '../../../base/model.js';
import { meaningOfName } from '../../../text/rules/names.js';
import { parseUrl } from '../../../text/rules/urls.js';
import type { Judgement } from '../judge/judgement.js';
import type { Settings } from '../settings.js';
import { type Inquiry, inquire } from './inquiry.js';

/** A string that holds the site's address is meant to follow it. A server's rules, a sample and `old_url` are not. */
export function isOwnAddress(finding: Finding): boolean {
  const name = nameOf(factsOf(finding).path.at(-1) ?? 'text');
  // Of a key such as `site.old_url`, the first part only says whose setting it is.
  if (meaningOfName(name.replace(/^\w+\./, '')) === 'deliberate') return false;
  return finding.table !== undefined || !/^(?:code|comment|docstring|generated)$/.test(name);
}

const MOST_HOPS = 3;

/** An application that is set to http sends its home page on to an http address. That page then speaks for the host. */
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
): Promise<Map<string, Judgement>> {
  const asked = hosts.filter((host) => !settings.offline && !settings.isAssumed(host));
  const judgements = await Promise.all(asked.map((host) => judgeHome(`http://${host}/`, settings)));
  const seen = new Map(asked.map((host, index) => [host, judgements[index]]));

  const isProved = (host: string | undefined, mayLeadOn: boolean): boolean => {
    if (host === undefined) return false;
    const { reason, detail = '' } = seen.get(host) ?? {
      reason: settings.isAssumed(host) ? 'assumed' : 'offline',
    };
    // Its mixed content is what this run mends. So is a redirect from its other name to its address on http.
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
