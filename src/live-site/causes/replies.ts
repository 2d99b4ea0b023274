// What a site's redirects and headers say about it.

import { APPLICATIONS, anyApplication } from '../../applications/list.js';
import { anyOf } from '../../base/regexp.js';
import type { Hop } from '../../proof/net/answers/observation.js';
import { isRedirect } from '../../proof/net/answers/statuses.js';
import { parseUrl, withoutFragment } from '../../text/rules/urls.js';
import { addressesInLink, type IsOwn } from './addresses.js';
import type { OwnAddress, SiteFacts } from './facts.js';
import { softwareInHeaders } from './software.js';

const SESSION_COOKIE = anyOf(
  {
    byWord: /(?:^|[._-])(?:session|sess|sid|auth|jwt)(?:[._-]?(?:id|token|key))?$/,
    joined: /^\w*sess(?:ion)?id$|^aspsessionid/,
    ofApplications: new RegExp(anyApplication(({ live }) => live?.sessionCookie)),
  },
  'i',
);
/** Proxies set these cookies on any response, so they say nothing about the application. */
const OF_A_PROXY = /^(?:__cf|_cfuvid|AWSALB|ARRAffinity)/;

function isLaxSession(cookie: string): boolean {
  const [pair = '', ...attributes] = cookie.split(';').map((part) => part.trim());
  const attribute = (name: string): string | undefined =>
    attributes.find((one) => one.toLowerCase().split('=', 1)[0] === name)?.slice(name.length + 1);
  const isDeleted =
    Number(attribute('max-age') ?? 1) <= 0 || Date.parse(attribute('expires') ?? '') < Date.now();
  const [, name = '', value] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
  return (
    SESSION_COOKIE.test(name) && Boolean(value) && !isDeleted && attribute('secure') === undefined
  );
}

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
  const setsCookie = headers['set-cookie']?.split('\n').some((cookie) => !OF_A_PROXY.test(cookie));
  return (
    new URL(url).pathname === new URL(first?.url ?? url).pathname &&
    (status === 301 || status === 308 || !setsCookie)
  );
}

function addressesInHeaders(hop: Hop, isOwn: IsOwn): OwnAddress[] {
  const { url: source, status, headers } = hop;
  const links = [...(headers.link?.matchAll(/<([^>]*)>(?![^,<]*rel="?(?:profile|type))/g) ?? [])];
  const written = [
    ...links.map(([, url = '']) => ['Link', url]),
    ['Content-Location', headers['content-location']],
    ['Location', isRedirect(status) ? undefined : headers.location],
  ];
  return [
    ...written.flatMap(([name, url = '']) =>
      /^http:/i.test(url) && isOwn(url)
        ? {
            url: new URL(url).href,
            origin: 'generated' as const,
            context: `${name} header`,
            source,
          }
        : [],
    ),
    ...addressesInLink(targetOf(hop)?.href ?? '', source, isOwn),
  ];
}

/** `hops` are the answers to one request, with its redirects. */
export function factsOfHops(hops: readonly Hop[], isOwn: IsOwn): SiteFacts {
  const secure = hops.filter(({ url }) => url.startsWith('https:') && isOwn(url));
  const last = hops.at(-1);
  return {
    addresses: secure.flatMap((hop) => addressesInHeaders(hop, isOwn)),
    downgrades: secure.flatMap((hop) => {
      const to = targetOf(hop);
      return to?.protocol === 'http:' && isOwn(to.href)
        ? [[hop.url, to.href] as [string, string]]
        : [];
    }),
    selfRedirects:
      last && secure.includes(last) && insistsOnHttps(last, secure[0]) ? [last.url] : [],
    cookies: secure.flatMap(({ headers }) =>
      (headers['set-cookie']?.split('\n') ?? [])
        .filter(isLaxSession)
        .map((cookie) => cookie.split('=', 1)[0]?.trim() ?? ''),
    ),
    software: hops.flatMap(({ url, headers }) => (isOwn(url) ? softwareInHeaders(headers) : [])),
  };
}

/** If the redirects end in a loop, gives its addresses, with the first repeated at the end. */
export function circleIn(hops: readonly Hop[]): string[] | undefined {
  const last = hops.at(-1);
  const next = last && targetOf(last)?.href;
  const from = hops.findLastIndex(({ url }) => url === next);
  return next && from >= 0 ? [...hops.slice(from).map(({ url }) => url), next] : undefined;
}
