// What to do with one request. Pure: each framework's adapter only carries it out.

import { ACME_PATH, UPGRADE_DIRECTIVE, UPGRADE_HEADER } from '../../text/rules/header-values.js';
import { upgradesRequests } from '../../text/rules/policies.js';
import { isLoopback, parseUrl } from '../../text/rules/urls.js';
import type { HeaderReader, Policy } from './options.js';

export interface Incoming {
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

/** A request to a proxy names the whole URL. Only its path and query count here. */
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
  // A header that the app set itself is its owner's choice.
  const withHsts = hsts
    ? [...overHttps, addition('Strict-Transport-Security', hsts.value, (existing) => existing)]
    : overHttps;
  // Nearly every request names the same host as the one before.
  let latest = { host: '', hostname: undefined as string | undefined, isLocal: false };

  return ({ method, target, host: sent = '', encrypted, header }) => {
    const forwarded = policy.forwardedHost(header, sent);
    const host = forwarded ?? sent;
    if (host !== latest.host) {
      const hostname = hostnameOf(host);
      latest = { host, hostname, isLocal: hostname !== undefined && isLoopback(hostname) };
    }
    const { hostname, isLocal } = latest;
    // Safari applies the directive to localhost too, and HSTS there would outlive the project.
    // But nginx names its upstream's address by default, and then only the scheme tells of the visitor.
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
