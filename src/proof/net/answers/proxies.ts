// Knows the errors that a proxy owns up to. Most do not, so the judge also doubts what came through one in the clear.
import { Failure, type Head } from './observation.js';

/** It needs no proxy variable to be set, since a network may send its traffic through a proxy unasked. */
export function failureByProxy({ status, headers }: Head): Failure | undefined {
  if (status < 400) return undefined;
  if (status === 407) return new Failure('network', 'the proxy wants a password', true);
  // RFC 6585 §6.
  if (status === 511) return new Failure('network', 'the network wants a login', true);
  const error =
    headers['x-squid-error']?.split(' ', 1)[0] ??
    /^tinyproxy/i.exec(headers.server ?? '')?.[0] ??
    // RFC 9209 §2.3. A CDN sends the other errors of that list for its own customers.
    /\berror=(http_request_denied|destination_\w+|dns_\w+)/.exec(
      headers['proxy-status'] ?? '',
    )?.[1];
  return error === undefined
    ? undefined
    : new Failure('network', `a proxy answered ${status} itself: ${error}`);
}
