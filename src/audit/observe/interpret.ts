// From what a browser did on one page to sightings and notes. No I/O happens here.

import type { Site } from '../../extract/core/passage.js';
import { isMixed } from '../../model.js';
import type { Failure } from '../../net/answers/observation.js';
import { isPrivateHost } from '../../net/routes/addresses.js';
import { upgradesRequests } from '../../rules/policies.js';
import { isInsecure, isUntrusted, parseUrl, twinOf, withoutFragment } from '../../rules/urls.js';
import { classify, type Use } from '../../rules/uses.js';
import { type Audited, isDownload, type PageNote, type Sighting } from '../visit.js';
import type { Snapshot } from './in-page.js';
import type { Exchange, Recording } from './recorder.js';

/** A URL as it is written in a document, style sheet or script that the page loaded. */
export interface Written extends Pick<Site, 'url' | 'kind'> {
  /** Written as `//host/…`. */
  schemeless: boolean;
  /** It stands where it could be loaded from, and not in a hyperlink or in prose. */
  isLoaded: boolean;
  /** It is a string in code, to which more may be added. */
  isPrefix: boolean;
  source: string;
}

export interface Evidence extends Recording {
  /** The top frame first. */
  snapshots: Snapshot[];
  written: Written[];
  failureOf(url: string): Failure | undefined;
}

const CONTEXTS: Record<string, string> = {
  Document: 'frame',
  XHR: 'fetch',
  XMLHttpRequest: 'fetch',
  Resource: 'fetch',
  Ping: 'beacon',
  PluginResource: 'object',
  PluginData: 'object',
};

const contextOf = (type: string): string => CONTEXTS[type] ?? type.toLowerCase();

const isUntrustedHref = (href: string): boolean => isUntrusted(parseUrl(href));

const isImpliedFavicon = ({ type, url }: Exchange): boolean => type === 'Other' && url.endsWith('/favicon.ico');

export const hasUpgradePolicy = (exchanges: readonly Exchange[], snapshots: readonly Snapshot[]): boolean =>
  exchanges.some(({ policy }) => upgradesRequests(policy)) || snapshots.some(({ hasPolicy }) => hasPolicy);

/** On an https page, the browser has judged each request itself. */
function observed({ issues, logged, exchanges }: Evidence): Sighting[] {
  const byUrl = new Map(exchanges.toReversed().map((exchange) => [exchange.url, exchange]));
  const refused = exchanges
    .filter(({ error }) => error === 'mixed-content')
    .map((exchange) => ({ ...exchange, upgraded: false }));
  const sockets = new Set(logged.filter(({ type }) => type === 'WebSocket').map(({ url }) => url));
  const reported = [...issues, ...refused].filter(({ url }) => !sockets.has(url));
  const known = new Set(reported.map(({ url }) => url));
  return [...reported, ...logged.filter(({ url }) => !known.has(url))]
    .filter(({ url }) => isUntrustedHref(url))
    .map(({ url, upgraded, type, initiator }) => {
      // An auto-upgraded request is recorded under its https URL.
      const exchange = byUrl.get(upgraded ? twinOf(new URL(url)).href : url);
      const context = contextOf(exchange && exchange.type !== 'Other' ? exchange.type : type);
      return {
        url,
        kind: upgraded ? 'autoupgraded' : 'blocked',
        context,
        initiator: exchange?.initiator || initiator,
        requested: true,
      };
    });
}

/** On an http page nothing is mixed yet. A request would be unless it takes its scheme from the page. */
function predicted({ exchanges, written }: Evidence, page: URL): Sighting[] {
  const spellings = new Map(
    written.toSorted((a, b) => Number(a.isLoaded) - Number(b.isLoaded)).map((site) => [site.url, site]),
  );
  return exchanges.flatMap((exchange): Sighting[] => {
    if (exchange.isPage || isImpliedFavicon(exchange) || !isUntrustedHref(exchange.url)) return [];
    const { url } = exchange;
    const { host, hostname } = new URL(url);
    const initiator = exchange.initiator || page.href;
    const site = spellings.get(url);
    // A script may put the address together from a prefix.
    const isPrefix = (other: Written): boolean =>
      other.source === initiator && other.isPrefix && url.startsWith(other.url);
    const isAbsolute = site ? !site.schemeless && site.isLoaded : written.some(isPrefix);
    if (host === page.host && !isAbsolute) return [];
    const context = contextOf(exchange.type);
    const use: Use = context === 'image' || context === 'media' ? 'passive' : 'active';
    const kind = site && (site.schemeless || isMixed(site.kind)) ? site.kind : classify(url, hostname, use);
    return [{ url, kind, context, initiator, requested: true }];
  });
}

function fromElements({ snapshots }: Evidence, page: URL): Sighting[] {
  const staysInsecure = (written: string, href: string): boolean =>
    isUntrustedHref(href) && (!isInsecure(page) || /^\s*http:/i.test(written));
  return snapshots.flatMap(({ url, forms, links }): Sighting[] => {
    const initiator = /^https?:/.test(url) ? withoutFragment(url) : page.href;
    const downloads = links.filter(
      ([written, href, , download]) => staysInsecure(written, href) && isDownload(new URL(href), download),
    );
    return [
      ...forms
        .filter(([written, href]) => staysInsecure(written, href))
        .map(([, href]) => ({ url: href, kind: 'form', context: 'form' }) as const),
      ...downloads.map(([, href]) => ({ url: href, kind: 'blocked', context: 'download' }) as const),
    ].map((sighting) => ({ ...sighting, initiator, requested: false }));
  });
}

function noteOn({ url, error }: Exchange, page: URL, evidence: Evidence): Audited['notes'] {
  const { hostname } = new URL(url);
  const failure = evidence.failureOf(url);
  if (hostname !== page.hostname && (failure?.fault === 'private-address' || isPrivateHost(hostname))) {
    return [{ code: 'private-address', url, detail: failure?.detail }];
  }
  if (error && failure?.fault.startsWith('cert-'))
    return [{ code: 'bad-certificate', url, detail: `${failure.fault} ${failure.detail}`.trim() }];
  return error?.includes('ERR_CERT_') ? [{ code: 'bad-certificate', url, detail: error }] : [];
}

const CONNECTION_ERROR = /ERR_(?:SSL|CERT|CONNECTION|TUNNEL|EMPTY_RESPONSE)/;

/** The policy upgrades a request before anything can see it, so only the source shows what was written. */
function upgradedByPolicy({ exchanges, written }: Evidence, page: URL, asked: ReadonlySet<string>): PageNote[] {
  const spelled = new Map(
    written
      .filter(({ url, schemeless, isLoaded }) => isLoaded && !schemeless && isUntrustedHref(url))
      .map((site) => [twinOf(new URL(site.url)).href, site]),
  );
  return exchanges.flatMap((exchange): PageNote[] => {
    const site = spelled.get(exchange.url);
    const hasFailed = CONNECTION_ERROR.test(exchange.error ?? '');
    if (!asked.has(exchange.url) || exchange.url === page.href || !(site || hasFailed)) return [];
    const url = site?.url ?? exchange.url.replace(/^(http|ws)s/, '$1');
    const context = contextOf(exchange.type);
    const kind = context === 'image' || context === 'media' ? 'autoupgraded' : 'blocked';
    const loaded = exchange.status === undefined ? !hasFailed && undefined : exchange.status < 400;
    const as = { kind, context, initiator: site?.source ?? exchange.initiator, requested: true } as const;
    return [{ code: 'upgraded-by-policy', url, as, loaded, ...(!site && { isGuess: true }) }];
  });
}

export function interpret(evidence: Evidence): Audited {
  const { exchanges, snapshots } = evidence;
  const page = new URL(withoutFragment(snapshots[0]?.url ?? ''));
  const loads = isInsecure(page) ? predicted(evidence, page) : observed(evidence);
  const notes = exchanges.flatMap((exchange) => noteOn(exchange, page, evidence));
  let elements = fromElements(evidence, page);

  const asked = new Set([
    page.href,
    ...exchanges.filter((exchange) => !isImpliedFavicon(exchange)).map(({ url }) => url),
  ]);
  for (const { url, kind } of loads) {
    asked.delete(url);
    if (kind === 'autoupgraded' && !isInsecure(page)) asked.delete(twinOf(new URL(url)).href);
  }
  if (hasUpgradePolicy(exchanges, snapshots)) {
    notes.push(...upgradedByPolicy(evidence, page, asked));
    const topHasPolicy = hasUpgradePolicy(
      exchanges.filter(({ isPage }) => isPage),
      snapshots.slice(0, 1),
    );
    const forms = topHasPolicy ? elements.filter(({ kind }) => kind === 'form') : [];
    for (const { url, ...as } of forms) notes.push({ code: 'upgraded-by-policy', url, as });
    elements = elements.filter((sighting) => !forms.includes(sighting));
  }

  const following = [...asked].filter(isUntrustedHref).length;
  const links = snapshots.flatMap((snapshot) =>
    snapshot.links.filter(([, , , download]) => !download).map(([, url, text]) => ({ url, text })),
  );
  return {
    url: page.href,
    secure: asked.size - following,
    following,
    sightings: [...loads, ...elements],
    notes,
    links,
    canonical: snapshots[0]?.canonical,
  };
}
