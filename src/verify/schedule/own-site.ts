// Proves each of the user's own hosts once, by its home page. The cache is not used, since the user is changing that very server.
import { type Finding, VERDICT_OF } from '../../model.js';
import { meaningOfName } from '../../rules/names.js';
import type { Judgement } from '../judge/reasons.js';
import type { Settings } from '../settings.js';
import { type Inquiry, inquire } from './inquiry.js';

/** A string that holds the site's address is meant to follow it. A server's rules, a sample and `old_url` are not. */
export function isOwnAddress({ context, table }: Finding): boolean {
  const name = context.split(' > ').at(-1) ?? '';
  if (meaningOfName(name.replace(/^.*\[|^\w+\./, '')) === 'deliberate') return false;
  return table !== undefined || !/^(?:code|comment|docstring|generated)$/.test(name);
}

export async function proveOwnHosts(hosts: readonly string[], settings: Settings): Promise<Map<string, Judgement>> {
  const inquiries = hosts
    .filter((host) => !settings.offline && !settings.isAssumed(host))
    .map((host): Inquiry & { host: string } => ({
      host,
      href: `http://${host}/`,
      endpoint: false,
      exact: true,
      wholeHost: false,
    }));
  await inquire(inquiries, { ...settings, cache: false, networkWorks: true, onProgress: undefined });
  const seen = new Map(inquiries.map(({ host, judgements }) => [host, judgements?.exact]));

  const isProved = (host: string | undefined, mayLeadOn: boolean): boolean => {
    if (host === undefined) return false;
    const { reason, detail = '' } = seen.get(host) ?? { reason: settings.isAssumed(host) ? 'assumed' : 'offline' };
    // Its mixed content is what this run mends. So is a redirect from its other name to its address on http.
    if (VERDICT_OF[reason] === 'upgradable' || reason === 'twin-has-mixed-content') return true;
    return mayLeadOn && reason === 'redirects-through-http' && isProved(settings.ownHosts.hostIn(detail), false);
  };
  return new Map(
    hosts.map((host) => [
      host,
      isProved(host, true) ? { reason: 'own-site' } : (seen.get(host) ?? { reason: 'offline' }),
    ]),
  );
}
