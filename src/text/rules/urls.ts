// What can be told from a URL alone.
import { anyOf, inOrder, wordOf } from '../../base/regexp.js';

export function parseUrl(text: string, base?: string | URL): URL | undefined {
  try {
    return new URL(text, base);
  } catch {
    return undefined;
  }
}

export const isInsecure = (url: URL): boolean => url.protocol === 'http:' || url.protocol === 'ws:';

/**
 * Upgrade Insecure Requests §4.1: the scheme changes, the default port goes with it, and any other
 * port stays.
 */
export const twinOf = (url: URL): URL => new URL(url.href.replace(/^(http|ws):/, '$1s:'));

/** The reverse of `twinOf`. An insecure URL stays as it is. */
export const plainFormOf = (url: URL): URL => new URL(url.href.replace(/^(http|ws)s:/, '$1:'));

export const withoutFragment = (href: string): string =>
  href.includes('#') ? href.slice(0, href.indexOf('#')) : href;

export const withoutWww = (host: string): string => host.replace(/^www\./, '');

/** The `www.` form of a bare host, and the bare form of a `www.` one. Visitors type both. */
export const otherWwwForm = (host: string): string =>
  withoutWww(host) === host ? `www.${host}` : withoutWww(host);

/** Takes a hostname as the URL parser gives it, so `0x7f.1` has already become `127.0.0.1`. */
export const isIpAddress = (hostname: string): boolean => /^\[|^\d+\.\d+\.\d+\.\d+$/.test(hostname);

/** Secure Contexts §3.1. */
export const isLoopback = (hostname: string): boolean =>
  /^127\.\d+\.\d+\.\d+$|^\[::1\]$|(?:^|\.)localhost\.?$/.test(hostname);

/** A URL that would be mixed content on an https page. */
export const isUntrusted = (url: URL | undefined): url is URL =>
  url !== undefined && isInsecure(url) && !isLoopback(url.hostname);

/**
 * Whether the host is reserved for documentation (RFC 2606), or is no valid name at all, such as
 * `...` or `*.cdn`.
 */
export const isPlaceholderHost = (hostname: string): boolean =>
  /(?:^|\.)(?:example\.(?:com|net|org)|example|invalid)\.?$/.test(hostname) ||
  !(isIpAddress(hostname) || /^[\w-]+(?:\.[\w-]+)*\.?$/.test(hostname));

const INTERNAL_NAME = anyOf({
  oneLabel: /^[^.]*\.?$/,
  reserved: inOrder({
    dot: /\./,
    suffix: wordOf('local localdomain svc consul internal intranet lan corp home arpa'),
    end: /\.?$/,
  }),
});

/** Names that mean something only inside one network. */
export const isPrivateName = (hostname: string): boolean =>
  !isIpAddress(hostname) && INTERNAL_NAME.test(hostname);

/**
 * The origin of a URL with a placeholder in it, if the placeholder cannot change it.
 * `http://a.test{{ rest }}` has none, since the rest could be `.uk` or `:8080`.
 */
export function literalOrigin(written: string): URL | undefined {
  const origin = /^(?:http|ws):\/\/[\p{L}\p{N}_.:[\]-]+(?=[/?]|#(?!\{))/iu.exec(written);
  return origin ? parseUrl(origin[0]) : undefined;
}

const PIECE = /\{\{.*?\}\}|[$#]?\{[^{}]*\}|<[%?].*?>|\$\w+|%(?:\(\w+\)|\d\$)?[sd]/g;

/**
 * For a URL whose host is built from pieces but ends in a fixed domain, the host with `*` for each
 * piece. So `http://{name}.comments.test/a.js` gives `*.comments.test`.
 */
export function hostWithPieces(written: string): string | undefined {
  const host = /^(?:http|ws):\/\/([\w*.-]*\*[\w-]*(?:\.[\w-]+){2,})[/?]/i.exec(
    written.replace(PIECE, '*'),
  );
  return host?.[1]?.toLowerCase();
}

/** Fewer fixed characters than this after the scheme would match unrelated URLs. */
const LEAST_FIXED = 8;

/** For a URL with pieces that are filled in later: a pattern for the URLs that it can become. */
export function patternOfPieces(written: string): RegExp | undefined {
  const fixed = written.split(PIECE);
  if (fixed.length === 1 || fixed.join('').replace(/^\w+:\/\//, '').length < LEAST_FIXED)
    return undefined;
  // What is shown of a concatenation may stop before its last piece.
  return new RegExp(`^${fixed.map((part) => part.replace(/\W/g, '\\$&')).join('.*')}`);
}

/** The URL of a site as people type it, which may be a bare host. */
export function addressOfSite(typed: string, scheme = 'http'): URL | undefined {
  const isBare = /^[\p{L}\p{N}-]+(?:\.[\p{L}\p{N}-]+)+(?::\d+)?(?:\/|$)/u.test(typed);
  const url = parseUrl(isBare ? `${scheme}://${typed}` : typed);
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}

/**
 * Percent-encodes all that could end a URL or start something else in any syntax: quotes, brackets,
 * separators, marks of comments and templates, and punctuation at the end. Only `&` is then left
 * for a syntax's own escapes.
 */
export function plainSpelling(address: string): string {
  const [, origin = '', rest = ''] = /^([a-z]+:\/\/[^/?#]*)?(.*)$/s.exec(address) ?? [];
  const encoded = (text: string): string =>
    `%${text.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return (
    origin +
    rest
      .replace(/[?#]+$/, '')
      .replace(/[^\w./:?=&#%+@~-]|(?<=-)-|[.:_~]$|%(?![\dA-Fa-f]{2})/g, encoded)
  );
}

/** The host of a URL, even if a placeholder follows the host. */
export const hostOf = (written: string): string | undefined =>
  (literalOrigin(written) ?? parseUrl(written))?.host;

/**
 * Normalises an https URL or a root-relative path, and encodes it with `plainSpelling`. Undefined
 * for any other text.
 */
export function secureAddress(text: string): string | undefined {
  const isPath = /^\/(?![/\\])/.test(text);
  const url =
    isPath || /^https:\/\//i.test(text) ? parseUrl(text, 'https://site.invalid') : undefined;
  if (!url || url.username || !/^[\w.:[\]-]+$/.test(url.host)) return undefined;
  const address = plainSpelling(isPath ? url.href.slice(url.origin.length) : url.href);
  // `/.//a` is a path, and would be written as `//a`, which is a host.
  return address.startsWith('//') ? undefined : address;
}
