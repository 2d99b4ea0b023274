// From what a browser did on one page to sightings and notes. No I/O happens here.

import { isMixed } from '../../../base/model.js';
import type { Failure } from '../../../proof/net/answers/observation.js';
import { isPrivateHost } from '../../../proof/net/routes/addresses.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { upgradesRequests } from '../../../text/rules/policies.js';
import {
  isInsecure,
  isUntrusted,
  parseUrl,
  twinOf,
  withoutFragment,
} from '../../../text/rules/urls.js';
import { classify, type Use } from '../../../text/rules/uses.js';
import { type IsOwn, isForDevelopment } from '../../causes/addresses.js';
import { mergeFacts, type SiteFacts } from '../../causes/facts.js';
import { factsOfHops } from '../../causes/replies.js';
import { type Audited, isDownload, type PageNote, type Sighting, type Visit } from '../visit.js';
import { failuresIn } from './failures.js';
import type { Snapshot } from './in-page.js';
import { type Exchange, isImpliedFavicon, labelOfType, type Recording } from './recording.js';
import type { ServedText, Written } from './served-texts.js';

export interface Evidence extends Recording {
  /** The top frame first. */
  snapshots: Snapshot[];
  sources: ServedText[];
  isOwn: IsOwn;
  failureOf(url: string): Failure | undefined;
}

/** Browsers upgrade these types of request by themselves. */
const isPassive = ({ type }: Exchange): boolean => type === 'Image' || type === 'Media';

const isUntrustedHref = (href: string): boolean => isUntrusted(parseUrl(href));

/** The content policies of these documents, from headers and `<meta>` tags, joined by commas. */
const policyOf = (exchanges: readonly Exchange[], snapshots: readonly Snapshot[]): string =>
  [
    ...exchanges.flatMap(({ type, headers }) =>
      type === 'Document' ? (headers['content-security-policy']?.split('\n') ?? []) : [],
    ),
    ...snapshots.flatMap(({ policies }) => policies),
  ].join(',');

/** The sightings of an https page, where the browser itself has said which requests are mixed. */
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
      const context = labelOfType(exchange && exchange.type !== 'Other' ? exchange.type : type);
      return {
        url,
        kind: upgraded ? 'autoupgraded' : 'blocked',
        context,
        initiator: exchange?.initiator || initiator,
        requested: true,
      };
    });
}

/**
 * Whether a script could put this URL together from these fixed parts. `'http://' + name` alone
 * fits every URL, so it shows nothing. `'ws://' + name` does, since sockets are seldom relative.
 */
function canBecome([first, ...others]: readonly string[] = [], url: string): boolean {
  if (first === undefined || !url.startsWith(first)) return false;
  const isTelling = first !== 'http://' || others.some((part) => /\w/.test(part));
  return isTelling && others.every((part) => url.includes(part, first.length));
}

/**
 * The sightings of an http page, where nothing is mixed yet. An http request will be mixed after
 * the move, unless it takes its scheme from the page.
 */
function predicted({ exchanges, sources }: Evidence, page: URL): Sighting[] {
  const written = sources.flatMap((source) => source.written);
  const spellings = new Map(
    written
      .toSorted((a, b) => Number(a.isLoaded) - Number(b.isLoaded))
      .map((occurrence) => [occurrence.url, occurrence]),
  );
  return exchanges.flatMap((exchange): Sighting[] => {
    if (exchange.isPage || isImpliedFavicon(exchange) || !isUntrustedHref(exchange.url)) return [];
    const { url } = exchange;
    const { host, hostname } = new URL(url);
    const initiator = exchange.initiator || page.href;
    const occurrence = spellings.get(url);
    const builds = ({ source, fixedParts }: Written): boolean =>
      exchange.isByScript && source === initiator && canBecome(fixedParts, url);
    const isAbsolute = occurrence
      ? !occurrence.schemeless && occurrence.isLoaded
      : written.some(builds);
    if (host === page.host && !isAbsolute) return [];
    const context = labelOfType(exchange.type);
    const use: Use = isPassive(exchange) ? 'passive' : 'active';
    const kind =
      occurrence && (occurrence.schemeless || isMixed(occurrence.kind))
        ? occurrence.kind
        : classify(url, hostname, use);
    return [{ url, kind, context, initiator, requested: true }];
  });
}

function fromElements({ snapshots }: Evidence, page: URL): Sighting[] {
  const staysInsecure = (written: string, href: string): boolean =>
    isUntrustedHref(href) && (!isInsecure(page) || /^\s*http:/i.test(written));
  return snapshots.flatMap(({ url, forms, links }): Sighting[] => {
    const initiator = /^https?:/.test(url) ? withoutFragment(url) : page.href;
    const downloads = links.filter(
      ([written, href, , download]) =>
        staysInsecure(written, href) && isDownload(new URL(href), download),
    );
    return [
      ...forms
        .filter(([written, href]) => staysInsecure(written, href))
        .map(([, href]) => ({ url: href, kind: 'form', context: 'form' }) as const),
      ...downloads.map(
        ([, href]) => ({ url: href, kind: 'blocked', context: 'download' }) as const,
      ),
    ].map((sighting) => ({ ...sighting, initiator, requested: false }));
  });
}

function noteOn({ url, error }: Exchange, page: URL, evidence: Evidence): PageNote[] {
  const { hostname } = new URL(url);
  const failure = evidence.failureOf(url);
  if (
    hostname !== page.hostname &&
    (failure?.fault === 'private-address' || isPrivateHost(hostname))
  ) {
    return [{ code: 'private-address', url, detail: failure?.detail }];
  }
  if (error && failure?.fault.startsWith('cert-'))
    return [{ code: 'bad-certificate', url, detail: `${failure.fault} ${failure.detail}`.trim() }];
  return error?.includes('ERR_CERT_') ? [{ code: 'bad-certificate', url, detail: error }] : [];
}

const CONNECTION_ERROR = /ERR_(?:SSL|CERT|CONNECTION|TUNNEL|EMPTY_RESPONSE)/;

/**
 * `upgrade-insecure-requests` changes a request before the recorder can see it, so only the served
 * text shows that the URL was written with http.
 */
function upgradedByPolicy(
  { exchanges, sources }: Evidence,
  page: URL,
  asked: ReadonlySet<string>,
): PageNote[] {
  const spelled = new Map(
    sources
      .flatMap(({ written }) => written)
      .filter(({ url, schemeless, isLoaded }) => isLoaded && !schemeless && isUntrustedHref(url))
      .map((occurrence) => [twinOf(new URL(occurrence.url)).href, occurrence]),
  );
  return exchanges.flatMap((exchange): PageNote[] => {
    const occurrence = spelled.get(exchange.url);
    const hasFailed = CONNECTION_ERROR.test(exchange.error ?? '');
    if (!asked.has(exchange.url) || exchange.url === page.href || !(occurrence || hasFailed))
      return [];
    const url = occurrence?.url ?? exchange.url.replace(/^(http|ws)s/, '$1');
    const context = labelOfType(exchange.type);
    const kind = isPassive(exchange) ? 'autoupgraded' : 'blocked';
    const loaded = exchange.status === undefined ? !hasFailed && undefined : exchange.status < 400;
    const as = {
      kind,
      context,
      initiator: occurrence?.source ?? exchange.initiator,
      requested: true,
    } as const;
    return [{ code: 'upgraded-by-policy', url, as, loaded, ...(!occurrence && { isGuess: true }) }];
  });
}

/**
 * Finds the URLs that the site's own files are written to load, but that this visit did not request
 * under either scheme.
 */
function latentIn(
  { sources, exchanges }: Evidence,
  page: URL,
  seen: readonly Sighting[],
): Sighting[] {
  const known = new Set([...exchanges, ...seen].map(({ url }) => url.replace(/^\w+/, '')));
  const isAsked = ({ url, placeholder }: Sighting): boolean => {
    const rest = url.replace(/^\w+/, '');
    // A URL with a placeholder counts as requested if a request begins with its fixed part.
    return (
      known.has(rest) ||
      (placeholder === true &&
        [...known].some((one) => one.startsWith(rest.replace(/[{$%<].*/s, ''))))
    );
  };
  return sources
    .flatMap(({ loads }) => loads)
    .flatMap((load) => {
      if (!isSameSite(load.initiator, page.href) || isAsked(load)) return [];
      known.add(load.url.replace(/^\w+/, ''));
      return { ...load, latent: true } as const;
    });
}

function factsOf(evidence: Evidence, page: URL, loads: readonly Sighting[]): SiteFacts {
  const { exchanges, sources, isOwn, failureOf } = evidence;
  const isOurs = ({ initiator }: { initiator: string }): boolean =>
    isSameSite(initiator || page.href, page.href);
  const ofReplies = mergeFacts(
    [...new Set(exchanges.map(({ hops }) => hops))].map((hops) => factsOfHops(hops, isOwn)),
  );
  const isRedirected = (url: string): boolean =>
    Boolean(ofReplies.downgrades?.some(([, to]) => to === url));
  const isPrivate = (url: string): boolean =>
    isForDevelopment(url, page.href) || failureOf(url)?.fault === 'private-address';
  const upgraded = new Set(loads.map(({ url }) => twinOf(new URL(url)).href));
  const requests = [...loads, ...exchanges.filter(({ url }) => !upgraded.has(url))].filter(isOurs);
  const written = mergeFacts(
    sources.flatMap(({ facts, url }) => (isSameSite(url, page.href) ? facts : [])),
  );
  // An address that a script put together is in no served text, so it is taken from the requests.
  const built = loads
    .filter(
      (load) =>
        !isInsecure(page) &&
        isOwn(load.url) &&
        !isRedirected(load.url) &&
        !written.addresses?.some(({ url }) => url === load.url),
    )
    .filter(isOurs)
    .map(
      ({ url, kind, context, initiator: source }) =>
        ({ url, context, source, origin: kind === 'blocked' ? 'template' : 'content' }) as const,
    );
  const development = requests.flatMap(({ url, initiator }) =>
    isPrivate(url) ? [[url, initiator || page.href] as [string, string]] : [],
  );
  return mergeFacts([written, ofReplies, { addresses: built, development }]);
}

export function interpret(evidence: Evidence): Audited & Visit {
  const { exchanges, snapshots } = evidence;
  const page = new URL(withoutFragment(snapshots[0]?.url ?? ''));
  const loads = isInsecure(page) ? predicted(evidence, page) : observed(evidence);
  const notes = exchanges.flatMap((exchange) => noteOn(exchange, page, evidence));
  let elements = fromElements(evidence, page);
  let latent = latentIn(evidence, page, [...loads, ...elements]);

  const policy = policyOf(exchanges, snapshots);
  const failures = failuresIn(evidence, page.href, policy, evidence.failureOf);
  const asked = new Set([
    page.href,
    ...failures.map(({ url }) => url),
    ...exchanges.filter((exchange) => !isImpliedFavicon(exchange)).map(({ url }) => url),
  ]);
  for (const { url, kind } of loads) {
    asked.delete(url);
    if (kind === 'autoupgraded' && !isInsecure(page)) asked.delete(twinOf(new URL(url)).href);
  }
  if (upgradesRequests(policy)) {
    notes.push(...upgradedByPolicy(evidence, page, asked));
    const topPolicy = policyOf(
      exchanges.filter(({ isPage }) => isPage),
      snapshots.slice(0, 1),
    );
    if (upgradesRequests(topPolicy)) {
      const forms = elements.filter(({ kind }) => kind === 'form');
      for (const { url, ...as } of [...forms, ...latent])
        notes.push({ code: 'upgraded-by-policy', url, as });
      elements = elements.filter((sighting) => !forms.includes(sighting));
      latent = [];
    }
  }

  const following = [...asked].filter(isUntrustedHref).length;
  const links = snapshots.flatMap((snapshot) =>
    snapshot.links.filter(([, , , download]) => !download).map(([, url, text]) => ({ url, text })),
  );
  const ownFiles = exchanges.filter(
    ({ type, url, hops }) =>
      (type === 'Stylesheet' || type === 'Script') &&
      url === (hops[0]?.url ?? url) &&
      isSameSite(url, page.href),
  );
  return {
    url: page.href,
    secure: asked.size - following,
    following,
    sightings: [...loads, ...elements, ...latent],
    notes,
    links,
    canonical: snapshots[0]?.canonical,
    feed: snapshots[0]?.feed,
    title: snapshots[0]?.title,
    digest: snapshots[0]?.digest,
    ownFiles: ownFiles.length,
    failures,
    facts: factsOf(evidence, page, loads),
  };
}
