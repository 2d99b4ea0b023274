// The middleware redirects http requests, adds security headers, and can upgrade the URLs in a
// response's body. This module is its pure core: a request's method, target, host and headers go
// in, and out comes either a reply to send or the headers to add to the app's response. Start at
// `createDecider`. options.ts checks the options, body.ts rewrites bodies, and node.ts and fetch.ts
// carry out the decision for each framework.

import { ACME_PATH, UPGRADE_DIRECTIVE, UPGRADE_HEADER } from '../../text/rules/header-values.js';
import { upgradesRequests } from '../../text/rules/policies.js';
import { isLoopback, parseUrl } from '../../text/rules/urls.js';
import type { HeaderReader, Policy } from './options.js';

interface Incoming {
  method: string;
  /** The request target as it was sent. */
  target: string;
  host: string | undefined;
  /** The connection itself has TLS. */
  encrypted: boolean;
  header: HeaderReader;
}

/** A header to add to the response, and how to merge it with one that the app has set. */
export interface Addition {
  name: string;
  /** The name in lower case. */
  key: string;
  value: string;
  merge(existing: string): string;
}

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body: string;
}

export type Decision = Reply | readonly Addition[];

export const isReply = (decision: Decision): decision is Reply => 'status' in decision;

const addition = (name: string, value: string, merge: Addition['merge']): Addition => ({
  name,
  key: name.toLowerCase(),
  value,
  merge,
});
const appended = (name: string, value: string): Addition =>
  addition(name, value, (existing) => `${existing}, ${value}`);

const VARY = addition('Vary', UPGRADE_HEADER, (existing) =>
  /(?:^|,)\s*(?:\*|upgrade-insecure-requests)\s*(?:,|$)/i.test(existing)
    ? existing
    : `${existing}, ${UPGRADE_HEADER}`,
);
const UPGRADE = addition('Content-Security-Policy', UPGRADE_DIRECTIVE, (existing) =>
  upgradesRequests(existing)
    ? existing
    : `${existing.replace(/[;\s]*$/, '')}; ${UPGRADE_DIRECTIVE}`,
);

const HOST = /^([\w-]+(?:\.[\w-]+)*\.?|\[[\da-f:.]+\])(?::\d{0,5})?$/i;
const BAD_HOST: Reply = {
  status: 400,
  headers: { 'Content-Type': 'text/plain; charset=utf-8' },
  body: 'The Host header is malformed, or names a host that is not served here.\n',
};

function hostnameOf(host: string): string | undefined {
  return HOST.test(host) ? parseUrl(`http://${host}`)?.hostname : undefined;
}

/** A request to a proxy has a whole URL as its target. Only the path and query are kept. */
const pathOf = (target: string): string =>
  target.startsWith('/') ? target : target.replace(/^[a-z]+:\/\/[^/?]*\/?/i, '/');

export function createDecider(policy: Policy): (request: Incoming) => Decision {
  const { redirect, hsts, reporting } = policy;
  const overHttp = redirect === 'opt-in' ? [VARY] : [];
  const overHttps = [
    UPGRADE,
    ...(reporting
      ? [
          appended('Content-Security-Policy-Report-Only', reporting.policy),
          appended('Reporting-Endpoints', reporting.endpoints),
        ]
      : []),
    ...(hsts?.optIn ? [VARY] : []),
  ];
  // If the app sets its own HSTS header, that is the owner's choice and is kept.
  const withHsts = hsts
    ? [...overHttps, addition('Strict-Transport-Security', hsts.value, (existing) => existing)]
    : overHttps;
  // The parsed host is cached, since nearly every request names the same host as the last.
  let latest = { host: '', hostname: undefined as string | undefined, isLocal: false };

  return ({ method, target, host: sent = '', encrypted, header }) => {
    const forwarded = policy.forwardedHost(header, sent);
    const host = forwarded ?? sent;
    if (host !== latest.host) {
      const hostname = hostnameOf(host);
      latest = { host, hostname, isLocal: hostname !== undefined && isLoopback(hostname) };
    }
    const { hostname, isLocal } = latest;
    // Loopback requests are left alone: Safari applies upgrade-insecure-requests to localhost too,
    // and HSTS there would outlive the project. But nginx by default sends its upstream's IP
    // address as the Host, so such a request counts as a visitor's if the proxy says it is https.
    if (isLocal && (forwarded || !/^[\d[]/.test(host) || !policy.isHttps(header))) return [];
    // Health checks in HTTP/1.0 send no Host at all.
    if (host && !hostname) return BAD_HOST;
    const asks = header(UPGRADE_DIRECTIVE) === '1';
    if (policy.isHttps(header) ?? encrypted) return asks || !hsts?.optIn ? withHsts : overHttps;
    if (!redirect || (redirect === 'opt-in' && !asks)) return overHttp;

    const path = pathOf(target);
    if (
      !path.startsWith('/') ||
      (path.startsWith(ACME_PATH) && /^[\w-]*(?:\?|$)/.test(path.slice(ACME_PATH.length)))
    )
      return overHttp;
    if (!hostname || !policy.mayRedirectTo(hostname)) return BAD_HOST;
    const Location = `https://${hostname}${policy.port}${path}`;
    if (redirect === 'opt-in')
      return { status: 307, headers: { Location, Vary: UPGRADE_HEADER }, body: '' };
    return {
      status: method === 'GET' || method === 'HEAD' ? 301 : 308,
      headers: { Location },
      body: '',
    };
  };
}
