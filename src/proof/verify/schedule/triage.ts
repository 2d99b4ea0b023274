// Decides which findings need the network, and what to ask it.
import type { Finding, Reason } from '../../../base/model.js';
import { carriesOnlyKey, carriesSecret } from '../../../text/rules/secrets.js';
import { isKnownCdn, isPreloaded } from '../../../text/rules/secure-hosts.js';
import {
  hostWithPieces,
  isInsecure,
  isLoopback,
  isPlaceholderHost,
  literalOrigin,
  parseUrl,
  withoutFragment,
} from '../../../text/rules/urls.js';
import type { Settings } from '../settings.js';

/** The reason for a finding that needs no request because of its kind, a hold or an allowance. */
export function reasonFromKind(
  { kind, allowed, held }: Finding,
  takesLiterals: boolean,
): Reason | undefined {
  if (kind === 'identifier') return 'identifier';
  if (kind === 'local') return 'loopback';
  if (allowed) return 'allowed';
  if (held) return 'depended-on';
  return kind === 'literal' && !takesLiterals ? 'literal' : undefined;
}

/**
 * A reason that follows from the URL alone, or else the URL to ask about: for a placeholder, its
 * host's root.
 */
export function triage(
  { url: href, placeholder }: Finding,
  settings: Settings,
): { reason: Reason } | { ask: string } {
  if (settings.isAllowed(href)) return { reason: 'allowed' };
  const url = placeholder ? literalOrigin(href) : parseUrl(href);
  const host = url?.host ?? hostWithPieces(href);
  const isAssumed = host !== undefined && settings.isAssumed(host);
  if (carriesSecret(href) && !(isAssumed && carriesOnlyKey(href))) return { reason: 'credentials' };
  if (!url && isAssumed && !isPlaceholderHost(host.replaceAll('*', 'a')))
    return { reason: 'assumed' };
  if (!url || !isInsecure(url) || isPlaceholderHost(url.hostname))
    return { reason: 'placeholder-host' };
  if (isLoopback(url.hostname)) return { reason: 'loopback' };
  if (settings.router.forbids(url.hostname)) return { reason: 'private-address' };
  if (isAssumed) return { reason: 'assumed' };
  if (!url.port && isPreloaded(url.hostname, settings.preloadList))
    return { reason: 'hsts-preloaded' };
  if (!url.port && isKnownCdn(url.hostname)) return { reason: 'known-cdn' };
  return settings.offline ? { reason: 'offline' } : { ask: withoutFragment(url.href) };
}
