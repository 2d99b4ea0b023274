// Describes the requests of a visit that failed. Whether the move to https is why is judged later,
// in `../breaks/`.

import { familyOf } from '../../../proof/net/answers/families.js';
import type { Answer, Failure, Fault, Hop } from '../../../proof/net/answers/observation.js';
import { sourcesOf } from '../../../text/rules/policies.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import type { IsOwn } from '../../causes/addresses.js';
import { certificateFaultOf } from '../../causes/certificates.js';
import { mergeFacts } from '../../causes/facts.js';
import { circleIn, factsOfHops } from '../../causes/replies.js';
import type { Fetched } from '../fetcher.js';
import type { FailedRequest, Visit } from '../visit.js';
import { type Exchange, isImpliedFavicon, labelOfType, type Recording } from './recording.js';

type Asked = Pick<FailedRequest, 'url' | 'context' | 'initiator'>;
type Trouble = Omit<FailedRequest, keyof Asked | 'leadsTo'>;

type Refusal = Pick<Failure, 'fault' | 'detail'>;

/** The way that a request took: the answers to it, and the last address that was tried. */
export interface Trail {
  hops: readonly Hop[];
  last: string;
  /** Why that address gave no answer, if that is known. */
  failure?: Refusal;
}

const NEVER_A_PAGE = new Set(['stylesheet', 'script', 'image', 'font']);
export const BLOCKED: Trouble = { fault: 'mixed', happened: 'it is blocked as mixed content' };
const WRONG_TYPE: Trouble = { fault: 'wrong-type', happened: 'a page came in its place' };

/**
 * Whether a server sent a page for a file, as one does that has the front page at every address.
 * The type alone does not show it, since PHP calls scripts and pictures `text/html` by default.
 */
export const isPageInPlaceOf = (context: string, answer: Answer): boolean =>
  NEVER_A_PAGE.has(context) &&
  familyOf(answer) === 'page' &&
  /^\s*</.test(answer.body.toString('utf8', 0, 256));

const ofStatus = (status: number): Trouble => ({ status, happened: `it answered ${status}` });

const FAULTS: Partial<Record<Fault, string>> = {
  timeout: 'no answer came in time',
  dns: 'the host does not exist',
  refused: 'the connection was refused',
  broken: 'the connection was closed with no answer',
  'no-tls': 'the TLS handshake failed',
  'tls-too-old': 'the server has only an old version of TLS',
  'private-address': 'it is at a private address, which the audit does not ask',
};

export const ofRefusal = (refusal: Refusal): Trouble => ({
  fault: refusal.fault,
  happened:
    certificateFaultOf(refusal)?.message ??
    FAULTS[refusal.fault] ??
    (refusal.detail || refusal.fault),
});

function failureAlong({ hops, last }: Trail, asked: Asked, trouble: Trouble): FailedRequest {
  // An http address that redirects to https has done its part, so the https one is named.
  const isSecure = (href: string): boolean => href.startsWith('https:');
  const url = [asked.url, ...hops.map((hop) => hop.url), last].find(isSecure) ?? asked.url;
  const circle = circleIn(hops);
  const loop: Trouble | undefined = circle && {
    fault: 'loop',
    happened: `it redirects in a loop: ${circle.map(maskSecrets).join(' > ')}`,
    detail: circle.join(' '),
  };
  return { ...asked, url, ...(last !== url && { leadsTo: last }), ...(loop ?? trouble) };
}

/** Gives `undefined` if a file that was fetched without a browser came. */
export function failureOfFetch(asked: Asked, fetched: Fetched): FailedRequest | undefined {
  const trouble =
    'error' in fetched
      ? ofRefusal(fetched.failure)
      : fetched.answer.status >= 400
        ? ofStatus(fetched.answer.status)
        : isPageInPlaceOf(asked.context, fetched.answer) && WRONG_TYPE;
  return trouble ? failureAlong(fetched, asked, trouble) : undefined;
}

/** Completes a visit with what the page's own request shows: facts, and its failure if it failed. */
export function withTrail(visit: Visit, url: string, trail: Trail, isOwn: IsOwn): Visit {
  const facts = mergeFacts([visit.facts, factsOfHops(trail.hops, isOwn)]);
  const { status = 0 } = trail.hops.at(-1) ?? {};
  if (!('error' in visit) || visit.ignored)
    return { failures: [], ...visit, facts, status: status || undefined };
  const unanswered = trail.failure ? ofRefusal(trail.failure) : { happened: visit.error };
  const failure = failureAlong(
    trail,
    { url, context: 'page', initiator: '' },
    status >= 400 ? ofStatus(status) : unanswered,
  );
  const error = failure.fault === 'loop' ? failure.happened : visit.error;
  return { ...visit, error, facts, failures: [failure] };
}

/** The page or the browser gave these requests up. Violations of a policy are listed apart. */
const NO_FAULT_OF_THE_SERVER = /ERR_ABORTED|ERR_BLOCKED_BY_CLIENT|ERR_CACHE_MISS|^csp$/;

function troubleOf(exchange: Exchange, failure: Failure | undefined): Trouble | undefined {
  const { status = 0, error, allowedOrigin, isPageInstead } = exchange;
  if (error === 'mixed-content') return BLOCKED;
  if (allowedOrigin !== undefined)
    return { fault: 'cors', happened: 'CORS forbade it', detail: allowedOrigin };
  if (status >= 400 || (error && status > 101 && exchange.type === 'WebSocket'))
    return ofStatus(status);
  if (isPageInstead) return WRONG_TYPE;
  if (!error || NO_FAULT_OF_THE_SERVER.test(error)) return undefined;
  return failure
    ? ofRefusal(failure)
    : { happened: /net::\w+/.exec(error)?.[0] ?? maskSecrets(error) };
}

/** What a policy's directive governs, where the blocked request was never made. */
const GOVERNED: Record<string, string> = {
  script: 'script',
  style: 'stylesheet',
  img: 'image',
  font: 'font',
  media: 'media',
  frame: 'frame',
};

/** `policy` is the page's Content-Security-Policy, or several joined by commas. */
export function failuresIn(
  { exchanges, violations }: Recording,
  page: string,
  policy: string,
  failureOf: (url: string) => Failure | undefined,
): FailedRequest[] {
  const failed = exchanges.flatMap((exchange) => {
    const { url: last, type, hops, isPage, method } = exchange;
    const isCounted = !isPage && type !== 'Preflight' && !isImpliedFavicon(exchange);
    const trouble = isCounted && troubleOf(exchange, exchange.error ? failureOf(last) : undefined);
    if (!trouble) return [];
    const initiator = exchange.initiator || page;
    const asked = { url: hops[0]?.url ?? last, context: labelOfType(type), initiator };
    const sent = method === 'GET' ? trouble : { ...trouble, method };
    return failureAlong({ hops, last }, asked, sent);
  });
  const forbidden = violations.map(({ url, directive, initiator }): FailedRequest => {
    const connection = url.startsWith('ws') ? 'websocket' : 'fetch';
    return {
      url,
      context: GOVERNED[directive.split('-', 1)[0] ?? ''] ?? connection,
      initiator: initiator || page,
      fault: 'policy',
      happened: `the content policy's ${directive} forbade it`,
      detail: sourcesOf(policy, directive).join(' '),
    };
  });
  return [...new Map([...failed, ...forbidden].map((one) => [one.url, one])).values()];
}
