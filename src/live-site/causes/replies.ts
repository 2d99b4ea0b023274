// What a site's redirects and headers say about it.

import { APPLICATIONS } from '../../applications/list.js';
import type { Hop } from '../../proof/net/answers/observation.js';
import { isRedirect } from '../../proof/net/answers/statuses.js';
import { isLoopback, parseUrl, withoutFragment } from '../../text/rules/urls.js';
import { addressesInLink, type IsOwn, isForDevelopment } from './addresses.js';
import { addressIn, cookiesIn, isLaxSession, isOfProxy } from './cookies.js';
import { mergeFacts, type OwnAddress, type SiteFacts } from './facts.js';
import { factsOfHeaders } from './software.js';

const targetOf = ({ url, status, headers }: Hop): URL | undefined =>
  isRedirect(status) && headers.location ? parseUrl(headers.location, url) : undefined;

/**
 * Whether an https address redirects to itself because the server takes the request for http. A
 * login page that demands a login, or a test for cookies, also redirects to itself. But such a loop
 * is entered from another path, or sets a cookie, or has no `https:` in its Location.
 */
function insistsOnHttps(hop: Hop, first: Hop | undefined): boolean {
  const { url, status, headers } = hop;
  if (
    withoutFragment(targetOf(hop)?.href ?? '') !== url ||
    !/^https:/i.test(headers.location ?? '')
  )
    return false;
  if (APPLICATIONS.some(({ live }) => live?.insistsOnHttps?.test(url))) return true;
  const setsCookie = !cookiesIn(headers['set-cookie']).every(isOfProxy);
  return (
    new URL(url).pathname === new URL(first?.url ?? url).pathname &&
    (status === 301 || status === 308 || !setsCookie)
  );
}

/** The absolute addresses in a reply's headers that an application makes from its own. */
function writtenIn({ url: source, status, headers }: Hop): OwnAddress[] {
  const links = [...(headers.link?.matchAll(/<([^>]*)>(?![^,<]*rel="?(?:profile|type))/g) ?? [])];
  const written = [
    ...links.map(([, url]) => ['Link header', url]),
    ['Content-Location header', headers['content-location']],
    ['Location header', isRedirect(status) ? undefined : headers.location],
    ...cookiesIn(headers['set-cookie']).map((one) => [`the cookie ${one.name}`, addressIn(one)]),
  ];
  return written.flatMap(([context = '', url = '']) =>
    /^https?:/i.test(url) && URL.canParse(url)
      ? { url: new URL(url).href, origin: 'generated' as const, context, source }
      : [],
  );
}

/**
 * Finds a redirect to the address at which a proxy reaches the application. A site may also send its
 * staff to `https://wiki.corp/` on purpose, so a private name is not enough.
 */
function redirectInward(hop: Hop): OwnAddress[] {
  const to = targetOf(hop);
  if (!to?.protocol.startsWith('http') || !isForDevelopment(to.href, hop.url)) return [];
  const isInner =
    isLoopback(to.hostname) ||
    to.port !== '' ||
    !to.hostname.includes('.') ||
    to.pathname === `${new URL(hop.url).pathname}/`;
  const url = withoutFragment(to.href);
  return isInner ? [{ url, origin: 'generated', context: 'Location header', source: hop.url }] : [];
}

/** `hops` are the answers to one request, with its redirects. */
export function factsOfHops(hops: readonly Hop[], isOwn: IsOwn): SiteFacts {
  const secure = hops.filter(({ url }) => url.startsWith('https:') && isOwn(url));
  const last = hops.at(-1);
  const written = secure.flatMap(writtenIn);
  return {
    ...mergeFacts(
      hops.map(({ url, headers }) => (isOwn(url) ? factsOfHeaders(headers) : undefined)),
    ),
    addresses: [
      ...written.filter(({ url }) => url.startsWith('http:') && isOwn(url)),
      ...secure.flatMap((hop) => addressesInLink(targetOf(hop)?.href ?? '', hop.url, isOwn)),
    ],
    innerAddresses: [
      ...written.filter(({ url, source }) => isForDevelopment(url, source)),
      ...secure.flatMap(redirectInward),
    ].filter(({ url }) => !isOwn(url)),
    downgrades: secure.flatMap((hop) => {
      const to = targetOf(hop);
      return to?.protocol === 'http:' && isOwn(to.href)
        ? [[hop.url, to.href] as [string, string]]
        : [];
    }),
    selfRedirects:
      last && secure.includes(last) && insistsOnHttps(last, secure[0]) ? [last.url] : [],
    cookies: secure
      .flatMap(({ headers }) => cookiesIn(headers['set-cookie']))
      .filter(isLaxSession)
      .map(({ name }) => name),
  };
}

/** If the redirects end in a loop, gives its addresses, with the first repeated at the end. */
export function circleIn(hops: readonly Hop[]): string[] | undefined {
  const last = hops.at(-1);
  const next = last && targetOf(last)?.href;
  const from = hops.findLastIndex(({ url }) => url === next);
  return next && from >= 0 ? [...hops.slice(from).map(({ url }) => url), next] : undefined;
}
