// The middleware's options, and the checked form of them (`Policy`) that requests are judged by.
import { UsageError } from '../../base/errors.js';
import { checkKeys, listOf, wholeNumber } from '../../base/options.js';
import { createUpgrader, type UpgradeOptions, type Upgrader } from '../../text/rewrite/upgrade.js';
import { type HstsOptions, hstsValue, reportingHeaders } from '../../text/rules/header-values.js';
import { hostMatcher } from '../../text/rules/patterns.js';

/** Gives a request's header by its lower-case name. */
export type HeaderReader = (name: string) => string | undefined;

export interface MiddlewareOptions {
  /**
   * `'opt-in'` redirects only clients that send `Upgrade-Insecure-Requests: 1`. Default:
   * `'opt-in'`.
   */
  redirect?: 'opt-in' | 'always' | false;
  /** Default: 443. */
  httpsPort?: number;
  /** The only hosts to redirect to; `*` matches anything. A redirect for another gets 400. */
  hosts?: readonly string[];
  /**
   * Which proxy headers to trust for the client's scheme and host. A function returns whether the
   * request is https, or `undefined` to let the connection decide. Default: `false`.
   */
  trustProxy?: boolean | 'cloudflare' | 'azure' | ((header: HeaderReader) => boolean | undefined);
  /** Default: `false`. */
  hsts?: boolean | HstsOptions;
  /** Where browsers report insecure loads and forms: a path, or an https URL. */
  reportUri?: string;
  /** Upgrade URLs in HTML, CSS and JSON responses. */
  rewrite?: RewriteOptions;
}

export interface RewriteOptions extends UpgradeOptions {
  /** Larger bodies pass through. Default: 2 MiB. */
  maxBytes?: number;
}

export interface Rewriting {
  upgrade: Upgrader;
  maxBytes: number;
  /**
   * The suffix for entity tags, since a rewritten body is another representation. It changes with
   * the options, so that a copy rewritten under old options is not revalidated.
   */
  suffix: string;
}

export interface Policy {
  redirect: 'opt-in' | 'always' | false;
  /** The port in a redirect's URL, such as `:8443`. It is empty for 443. */
  port: string;
  mayRedirectTo(hostname: string): boolean;
  isHttps(header: HeaderReader): boolean | undefined;
  forwardedHost(header: HeaderReader, host: string): string | undefined;
  hsts?: { value: string; optIn: boolean };
  reporting?: { policy: string; endpoints: string };
  rewriting?: Rewriting;
}

const firstOf = (list: string | undefined): string | undefined =>
  list?.split(',', 1)[0]?.trim().toLowerCase() || undefined;
const saysHttps = (scheme: string | undefined): boolean | undefined =>
  scheme ? scheme === 'https' || scheme === 'wss' : undefined;

/**
 * Reads a parameter of `Forwarded` (RFC 7239), or else the older `X-Forwarded-*` header. Of several
 * elements the first is used, since it is the one nearest the client.
 */
function forwarded(header: HeaderReader, name: 'proto' | 'host'): string | undefined {
  const plain = header('forwarded')?.replace(/"(?:[^"\\]|\\.)*"/g, (quoted) =>
    quoted.slice(1, -1).replace(/[,;=]/g, ''),
  );
  const pair = firstOf(plain)
    ?.split(/\s*;\s*/)
    .find((one) => one.startsWith(`${name}=`));
  return (
    pair?.slice(name.length + 1) ||
    firstOf(header(name === 'host' ? 'x-forwarded-host' : 'x-forwarded-proto'))
  );
}

/**
 * Matches a name without dots or an IP address. No visitor can ask a proxy for such a host, so the
 * proxy must have put it in the Host header.
 */
const UPSTREAM_HOST = /^(?:[\w-]+|[\d.]+|\[.*\])(?::\d+)?$/;

/**
 * A proxy may pass on a forwarded host that the visitor made up. So unless `trustProxy` is `true`,
 * that host is used only when the proxy has replaced the Host header.
 */
function hostReader(trustProxy: MiddlewareOptions['trustProxy']): Policy['forwardedHost'] {
  if (!trustProxy) return () => undefined;
  return (header, host) =>
    trustProxy === true || UPSTREAM_HOST.test(host) ? forwarded(header, 'host') : undefined;
}

/**
 * Reads `CF-Visitor` and no other header, since Cloudflare's own hop may be https while the
 * visitor's is not.
 */
function cloudflareScheme(header: HeaderReader): boolean | undefined {
  try {
    return saysHttps(JSON.parse(header('cf-visitor') ?? '{}').scheme);
  } catch {
    return undefined;
  }
}

function schemeReader(trustProxy: MiddlewareOptions['trustProxy']): Policy['isHttps'] {
  if (typeof trustProxy === 'function') return trustProxy;
  if (trustProxy === undefined || trustProxy === false) return () => undefined;
  if (trustProxy === true) return (header) => saysHttps(forwarded(header, 'proto'));
  if (trustProxy === 'cloudflare') return cloudflareScheme;
  if (trustProxy === 'azure') return (header) => (header('x-arr-ssl') ? true : undefined);
  throw new UsageError(
    `trustProxy must be true, false, 'cloudflare', 'azure' or a function, not ${String(trustProxy)}`,
  );
}

/** An FNV-1a hash. It need not be secure, since it only tells one set of options from another. */
function fingerprint(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}

function rewritingOf(options: RewriteOptions): Rewriting {
  checkKeys(options, 'rewrite', ['hosts', 'report', 'allow', 'maxBytes']);
  const { hosts, report, allow, maxBytes = 2 << 20 } = options;
  if (!hosts && !report)
    throw new UsageError('rewrite needs hosts or a report, or it could upgrade nothing');
  const upgrade = createUpgrader(options);
  const proved = report?.findings
    .filter(({ verdict }) => verdict === 'upgradable')
    .map(({ url, reason }) => [url, reason]);
  return {
    upgrade,
    maxBytes: wholeNumber(maxBytes, 'maxBytes', 1),
    suffix: `-https${fingerprint(JSON.stringify([hosts, allow, proved]))}`,
  };
}

/** Checks the options, and works out once all that does not depend on a request. */
export function policyOf(options: MiddlewareOptions): Policy {
  checkKeys(options, 'the options object', [
    'redirect',
    'httpsPort',
    'hosts',
    'trustProxy',
    'hsts',
    'reportUri',
    'rewrite',
  ]);
  const { redirect = 'opt-in', httpsPort = 443, hosts, hsts = false, reportUri, rewrite } = options;
  if (redirect !== 'opt-in' && redirect !== 'always' && redirect !== false) {
    throw new UsageError(`redirect must be 'opt-in', 'always' or false, not ${String(redirect)}`);
  }
  if (!Number.isInteger(httpsPort) || httpsPort < 1 || httpsPort > 65_535)
    throw new UsageError(`httpsPort must be a port number, not ${String(httpsPort)}`);
  const hstsOptions = hsts === true ? {} : hsts;
  if (hstsOptions !== false)
    checkKeys(hstsOptions, 'hsts', ['maxAge', 'includeSubDomains', 'preload', 'optIn']);
  return {
    redirect,
    port: httpsPort === 443 ? '' : `:${httpsPort}`,
    mayRedirectTo: hosts === undefined ? () => true : hostMatcher(listOf(hosts, 'hosts')),
    isHttps: schemeReader(options.trustProxy),
    forwardedHost: hostReader(options.trustProxy),
    hsts: hstsOptions
      ? { value: hstsValue(hstsOptions), optIn: hstsOptions.optIn === true }
      : undefined,
    reporting: reportUri === undefined ? undefined : reportingHeaders(reportUri),
    rewriting: rewrite === undefined ? undefined : rewritingOf(rewrite),
  };
}
