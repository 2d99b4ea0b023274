// Finds where a site writes its own address with http: in markup, login links and JSON. A URL that
// only names something, such as a post's guid, does not count.

import { anyApplication } from '../../applications/list.js';
import { contextOf } from '../../base/facts.js';
import { isMixed } from '../../base/model.js';
import { isPrivateHost } from '../../proof/net/routes/addresses.js';
import type { Occurrence } from '../../text/extract/core/occurrence.js';
import { isMediaFile, meaningOfName } from '../../text/rules/names.js';
import { isLoopback, parseUrl, withoutFragment, withoutWww } from '../../text/rules/urls.js';
import type { Origin, OwnAddress, SiteFacts } from './facts.js';

export type IsOwn = (href: string) => boolean;

/**
 * Makes a test for whether a URL is on one of these hosts, with or without `www.`. The port is
 * ignored, since an application behind a proxy may write the one that it listens on.
 */
export function ownedBy(pages: readonly string[], hosts: Iterable<string> = []): IsOwn {
  const own = new Set(
    [...pages, ...[...hosts].map((host) => `http://${host}`)].map((href) =>
      withoutWww(parseUrl(href)?.hostname ?? ''),
    ),
  );
  const hostIn = /^\w+:\/\/(?:[^/?#@]*@)?(\[[^\]]*\]|[^/?#:]+)/;
  return (href) =>
    own.has(withoutWww(hostIn.exec(href)?.[1]?.toLowerCase() ?? '?')) && URL.canParse(href);
}

/** The tags of a page, sitemap or feed whose address comes from the application, not an author. */
const GENERATED_TAG =
  /^<(?:base\s|meta\s[^>]*og:url|(?:\w+:)?link[\s>](?![^>]*(?:stylesheet|icon|preload|enclosure))|loc>)/i;
const OWN_SECURE_ADDRESS = new RegExp(
  String.raw`<link\s[^>]*(?:canonical|${anyApplication(({ live }) => live?.ownLink)})[^>]*href=.?(https:[^"'\s>]+)`,
  'i',
);

function originOf(text: string, { start, slot, kind }: Occurrence): Origin {
  const opening = text.lastIndexOf('<', start);
  const tag = text.slice(
    opening,
    Math.min(text.indexOf('>', opening) + 1 || start, opening + 2000),
  );
  if (GENERATED_TAG.test(tag)) return 'generated';
  const isTemplate =
    slot === 'script' || slot === 'style' || kind === 'form' || /^<(?:script|link)\b/i.test(tag);
  return isTemplate ? 'template' : 'content';
}

/** `occurrences` are what a reader found in `text`. */
export function addressesAmong(
  text: string,
  occurrences: readonly Occurrence[],
  source: string,
  isOwn: IsOwn,
): OwnAddress[] {
  return occurrences.flatMap((occurrence) => {
    const { url, kind, path, ignored } = occurrence;
    const isWritten = /^(?:h|w)/i.test(text.charAt(occurrence.start));
    const isAddress =
      isMixed(kind) ||
      kind === 'link' ||
      (kind === 'text' && originOf(text, occurrence) === 'generated');
    return isWritten && isAddress && !ignored && isOwn(url)
      ? {
          url: withoutFragment(url),
          origin: originOf(text, occurrence),
          context: contextOf(path),
          source,
        }
      : [];
  });
}

const RETURN_ADDRESS =
  /[?&](?:amp;)?(redirect_ur[il]|post_logout_redirect_uri|oauth_callback|service)=(http(?::|%3A)[^&#"'\s<>]+)/gi;

/**
 * Finds the return address in a link to a login, such as `?redirect_uri=http://…`. `text` is a URL,
 * or a page that contains URLs.
 */
export function addressesInLink(text: string, source: string, isOwn: IsOwn): OwnAddress[] {
  return [...text.matchAll(RETURN_ADDRESS)].flatMap(({ 1: context = '', 2: value, index }) => {
    const url = new URLSearchParams(`a=${value}`).get('a') ?? '';
    const isLink = /(?:^|(?:href|action)=["']?)[^\s"'<>]*$/i.test(
      text.slice(Math.max(0, index - 2000), index),
    );
    return isLink && isOwn(url)
      ? { url: new URL(url).href, origin: 'generated' as const, context, source }
      : [];
  });
}

export const addressesInPage = (
  html: string,
  occurrences: readonly Occurrence[],
  url: string,
  isOwn: IsOwn,
): SiteFacts => ({
  addresses: [
    ...addressesAmong(html, occurrences, url, isOwn),
    ...addressesInLink(html, url, isOwn),
  ],
  knowsHttps: isOwn(OWN_SECURE_ADDRESS.exec(html)?.[1] ?? ''),
});

const GENERATED_KEY =
  /^(?:next|prev|previous|first|last|self|href)(?:_?page)?(?:_?(?:url|link))?$|^(?:url|link|permalink|path)$/i;
const DEEPEST = 32;

export function addressesInJson(text: string, source: string, isOwn: IsOwn): OwnAddress[] {
  const found: OwnAddress[] = [];
  const visit = (value: unknown, key: string, depth: number): void => {
    const meaning = meaningOfName(key);
    const isGenerated = GENERATED_KEY.test(key);
    if (depth > DEEPEST || (!isGenerated && meaning && meaning !== 'address')) return;
    if (value && typeof value === 'object')
      for (const [name, inner] of Object.entries(value))
        visit(inner, Array.isArray(value) ? key : name, depth + 1);
    else if (
      typeof value === 'string' &&
      (isGenerated || meaning) &&
      /^http:\/\/\S+$/.test(value) &&
      isOwn(value)
    )
      found.push({
        url: new URL(value).href,
        origin: isGenerated && !isMediaFile(value) ? 'generated' : 'content',
        context: key,
        source,
      });
  };
  try {
    visit(JSON.parse(text), '', 0);
  } catch {
    // A text that is not valid JSON has no addresses to report.
  }
  return found;
}

/**
 * Whether a page asks for localhost or a private host that its visitors cannot reach. A site that
 * is itself private may well load from other private hosts.
 */
export function isForDevelopment(href: string, page: string): boolean {
  const [target = '', own = ''] = [href, page].map((one) => parseUrl(one)?.hostname);
  return (
    target !== '' &&
    target !== own &&
    isPrivateHost(target) &&
    (isLoopback(target) ? !isLoopback(own) : !isPrivateHost(own))
  );
}

const DEVELOPMENT_PATH = /\/@vite\/|\/@react-refresh|livereload|browser-sync|webpack-dev-server/;
/** The usual ports of Vite and of LiveReload. */
const DEVELOPMENT_PORTS = new Set(['5173', '35729']);

/** Whether a URL is on a server that reloads pages while a developer edits them. */
export const isOfDevelopmentServer = ({ pathname, port }: URL): boolean =>
  DEVELOPMENT_PATH.test(pathname) || DEVELOPMENT_PORTS.has(port);
