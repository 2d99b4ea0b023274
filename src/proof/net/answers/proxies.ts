// Recognises errors that a proxy marks as its own. Most proxies mark none, so the judge also doubts
// any plain http answer that came through one (see verify/judge/proxied.ts).
import { Failure, type Head } from './observation.js';

/**
 * This check applies even when no proxy variable is set, since a network may send its traffic
 * through a transparent proxy.
 */
export function failureByProxy({ status, headers }: Head): Failure | undefined {
  if (status < 400) return undefined;
  if (status === 407) return new Failure('network', 'the proxy wants a password', true);
  // 511 is the status of a captive portal (RFC 6585 §6).
  if (status === 511) return new Failure('network', 'the network wants a login', true);
  const error =
    headers['x-squid-error']?.split(' ', 1)[0] ??
    /^tinyproxy/i.exec(headers.server ?? '')?.[0] ??
    // RFC 9209 §2.3 lists the error types. The others are not matched, since a CDN sends them on
    // behalf of the site itself.
    /\berror=(http_request_denied|destination_\w+|dns_\w+)/.exec(
      headers['proxy-status'] ?? '',
    )?.[1];
  return error === undefined
    ? undefined
    : new Failure('network', `a proxy answered ${status} itself: ${error}`);
}
