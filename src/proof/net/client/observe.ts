// Follows one side of a URL hop by hop, as a browser would.

import type { CookieJar } from 'tough-cookie';
import type { Load } from '../../../base/model.js';
import { parseHsts } from '../../../text/rules/policies.js';
import { isInsecure, parseUrl, twinOf } from '../../../text/rules/urls.js';
import {
  type Answer,
  type Ending,
  Failure,
  type Hop,
  type Observation,
} from '../answers/observation.js';
import { isRedirect } from '../answers/statuses.js';
import { refreshOf } from '../answers/text.js';
import type { BodyOptions } from '../wire/body.js';
import type { Client } from './client.js';
import type { NetworkSettings } from './settings.js';

/** Browsers follow at most twenty redirects (Fetch §4.5). */
const MAX_HOPS = 20;

/**
 * The `Accept` header that browsers send for each type of load (Fetch §4). It matters because an
 * image host may answer with an HTML page if the request accepts HTML.
 */
export const ACCEPTED: Readonly<Record<Load, string>> = {
  image: 'image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8',
  style: 'text/css,*/*;q=0.1',
  script: '*/*',
  font: '*/*',
  media: '*/*',
};

/** A browser escapes each byte of a Location that is not ASCII, whatever encoding was meant. */
const locationOf = (answer: Answer): string | undefined =>
  isRedirect(answer.status)
    ? answer.headers.location?.replace(
        /[\x80-\xff]/g,
        (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
      )
    : refreshOf(answer);

async function keepCookies(
  known: CookieJar | undefined,
  url: URL,
  { headers }: Answer,
): Promise<CookieJar | undefined> {
  if (!headers['set-cookie']) return known;
  const jar = known ?? new (await import('tough-cookie')).CookieJar(undefined, { looseMode: true });
  for (const cookie of headers['set-cookie'].split('\n'))
    jar.setCookieSync(cookie, url.href, { ignoreError: true });
  return jar;
}

export interface ObserveOptions extends BodyOptions {
  /** Also follow a redirect to the twin, or from https to http, where observing otherwise stops. */
  followAll?: boolean;
  /** The type of resource to ask for, which sets the `Accept` header. Default: a page. */
  load?: Load;
  /** More headers for each request. */
  headers?: Record<string, string>;
  /** Cookies to start with. */
  jar?: CookieJar;
  /** If given, the URL, status and headers of each answer are appended to this array. */
  hops?: Hop[];
}

export async function observe(
  start: URL,
  client: Client,
  settings: NetworkSettings,
  options: ObserveOptions = {},
): Promise<Observation> {
  const chain = [start.href];
  const asked = new Set<string>();
  let { jar } = options;
  const statuses: number[] = [];
  let hsts = false;
  let fragment = '';
  let proxy: string | undefined;
  const end = (ending: Ending): Observation => ({ chain, statuses, fragment, hsts, proxy, ending });
  const badRedirect = (detail: string): Observation =>
    end({ type: 'failure', fault: 'bad-redirect', detail });

  for (let url = start; ; ) {
    const cookie = jar?.getCookieStringSync(url.href) ?? '';
    if (asked.has(`${url.href} ${cookie}`) || chain.length > MAX_HOPS + 1)
      return badRedirect('it redirects in a loop');
    asked.add(`${url.href} ${cookie}`);
    const headers: Record<string, string> = {
      ...(options.load && { accept: ACCEPTED[options.load] }),
      ...(url.hostname === start.hostname && settings.headersFor(url.host)),
      ...options.headers,
    };
    if (cookie) headers.cookie = headers.cookie ? `${headers.cookie}; ${cookie}` : cookie;

    if (isInsecure(url)) proxy ??= settings.router.proxyFor(url)?.host;
    const answer = await client.get(url, headers, options);
    if (answer instanceof Failure)
      return end({ type: 'failure', fault: answer.fault, detail: answer.detail });
    statuses.push(answer.status);
    options.hops?.push({ url: url.href, status: answer.status, headers: answer.headers });
    if (chain.length === 1 && !isInsecure(url))
      hsts = Boolean(parseHsts(answer.headers['strict-transport-security'])?.maxAge);
    const location = locationOf(answer);
    if (location === undefined) return end({ type: 'answer', answer });

    const next = parseUrl(location, url);
    if (!next || !/^(?:http|ws)s?:$/.test(next.protocol))
      return badRedirect('it redirects to something that is no web address');
    fragment = next.hash || fragment;
    next.hash = '';
    next.username = '';
    next.password = '';
    // A page that refreshes itself is no redirect.
    if (next.href === url.href && !isRedirect(answer.status))
      return end({ type: 'answer', answer });
    if (start.protocol.startsWith('ws')) next.protocol = next.protocol.replace('http', 'ws');
    chain.push(next.href);
    if (!options.followAll) {
      if (isInsecure(start) && next.href === twinOf(start).href) return end({ type: 'twin' });
      if (!isInsecure(start) && isInsecure(next)) return end({ type: 'downgrade' });
    }
    jar = await keepCookies(jar, url, answer);
    url = next;
  }
}
