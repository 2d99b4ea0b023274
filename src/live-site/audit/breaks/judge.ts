// Decides whether the move to https is why a request failed. No I/O happens here. A false alarm is
// a defect, so a failure is blamed on the move only if one of the rules below finds evidence.

import { familyOf } from '../../../proof/net/answers/families.js';
import type { Observation } from '../../../proof/net/answers/observation.js';
import { standInAt } from '../../../proof/net/answers/stand-ins.js';
import { isDenied, isGone, isSuccess } from '../../../proof/net/answers/statuses.js';
import { isPrivateHost } from '../../../proof/net/routes/addresses.js';
import { answerOf, destinationOf, statusOf } from '../../../proof/verify/judge/sides.js';
import { isInsecure, isLoopback, parseUrl, withoutWww } from '../../../text/rules/urls.js';
import { isForDevelopment } from '../../causes/addresses.js';
import { isPageInPlaceOf, ofRefusal } from '../observe/failures.js';
import type { Blame, Failed } from './ledger.js';
import { isScriptShell, servesPage } from './not-the-site.js';

/** What further requests showed. Each is left out if it was not made. */
export interface Testimony {
  /** The same request once more. */
  again?: Observation;
  /** Its http form, asked for from the site's old origin. */
  plain?: Observation;
  /** The same request, from the site's old origin. */
  fromOldOrigin?: Observation;
  /** For an address on an inner host or port: the same path on the page's own origin. */
  onPageOrigin?: Observation;
}

export interface Site {
  isOwn(href: string, page: string): boolean;
  /** The https addresses that redirect to themselves because the server takes them for http. */
  selfRedirects: readonly string[];
}

interface Case extends Testimony {
  failed: Failed;
  page: URL;
  /** The address at which the request failed. */
  at: URL;
  isOwn: boolean;
  /** Why no answer came. The prober tells more kinds apart than a browser does. */
  fault: Failed['fault'];
  site: Site;
}

export const oldOriginOf = (page: URL): string => `http://${page.hostname}`;

const isInnerHost = (url: URL, page: URL): boolean =>
  isForDevelopment(url.href, page.href) ||
  (isLoopback(url.hostname) && url.hostname !== page.hostname);

const isOtherPort = (url: URL, page: URL): boolean =>
  url.hostname === page.hostname && url.port !== '' && url.port !== page.port;

/** Whether the address names an inner host, or another port of the page's own host. */
export const isElsewhere = (url: URL, page: URL): boolean =>
  isInnerHost(url, page) || isOtherPort(url, page);

/** Whether a request for this resource, made from a page of `origin`, got the resource. */
function works(side: Observation | undefined, { context, fault }: Failed, origin: string): boolean {
  const answer = side && answerOf(side);
  if (!answer || !isSuccess(answer.status) || isPageInPlaceOf(context, answer)) return false;
  if (context === 'websocket') return answer.status === 101;
  return fault !== 'cors' || ['*', origin].includes(answer.headers[ALLOWED] ?? '');
}

const ALLOWED = 'access-control-allow-origin';

/** Many servers answer every address with some page, so a status of 200 is not enough. */
function worksOnHttp({ plain, failed, page }: Case): boolean {
  const answer = plain && answerOf(plain);
  if (!answer || failed.method || !works(plain, failed, oldOriginOf(page))) return false;
  const isDocument = failed.context === 'page' || failed.context === 'frame';
  return familyOf(answer) !== 'page' || (isDocument && servesPage(plain, failed.url));
}

/** A failure that does not repeat, or that is a limit put on our own requests, shows nothing. */
function failsAgain({ again, failed, page, fault }: Case): boolean {
  if (!again || works(again, failed, page.origin) || standInAt(again)?.is === 'wall') return false;
  const isOurs = ['rate-limited', 'network', 'private-address', 'unreadable'].includes(fault ?? '');
  return !isOurs && statusOf(again) !== 429;
}

/** Tools that reload a page while it is written. A site does not need them to work. */
const FOR_DEVELOPERS = /livereload|browser-?sync|@vite|webpack|sockjs-node|\bhmr\b|:35729\b/i;
const isFile = ({ context }: Failed): boolean => context === 'stylesheet' || context === 'script';

function oldPolicy({ failed, at, isOwn }: Case): Blame | undefined {
  if (failed.fault !== 'policy') return undefined;
  const plainScheme = at.protocol.replace(/s:$/, ':');
  const old = failed.detail?.split(' ').find((source) => {
    const url = parseUrl(source.includes('://') ? source : `${plainScheme}//${source}`);
    if (url?.protocol !== plainScheme || !at.pathname.startsWith(url.pathname)) return false;
    const isSameHost = url.hostname === at.hostname;
    return isSameHost ? url.port !== at.port : isOwn && isLoopback(url.hostname) && isFile(failed);
  });
  return old ? { cause: 'policy-names-old-origin', evidence: `it names ${old}` } : undefined;
}

function oldCors(one: Case): Blame | undefined {
  const { failed, page, again, fromOldOrigin, plain } = one;
  if (failed.fault !== 'cors') return undefined;
  const cause = 'cors-names-old-origin';
  const named = parseUrl(failed.detail ?? '');
  const isOld =
    named &&
    withoutWww(named.hostname) === withoutWww(page.hostname) &&
    (named.protocol !== page.protocol || named.port !== page.port);
  if (isOld) return { cause, evidence: `the server allows only ${named.origin}` };
  // Most servers name only the origin that asked, and only if it is on their list.
  const allowedBy = (side?: Observation): string =>
    (side && answerOf(side)?.headers[ALLOWED]) ?? '';
  const old = oldOriginOf(page);
  const allowsOld = [fromOldOrigin, plain].some((side) => allowedBy(side) === old);
  return allowsOld && again && answerOf(again) && allowedBy(again) !== page.origin
    ? { cause, evidence: `the server allows ${old}, and not ${page.origin}` }
    : undefined;
}

function loop({ failed, isOwn, plain, site }: Case): Blame | undefined {
  if (failed.fault !== 'loop' || !isOwn) return undefined;
  const isPlain = (href: string): boolean => href.startsWith('http:');
  const loopsOnHttpAlone =
    plain?.ending.type === 'failure' && plain.chain.length > 1 && plain.chain.every(isPlain);
  if (loopsOnHttpAlone) return undefined;
  const circle = failed.detail?.split(' ') ?? [];
  if (circle.some((href) => site.selfRedirects.includes(href)))
    return { cause: 'proxy-loop', evidence: 'the server takes the request for http' };
  return circle.some(isPlain)
    ? { cause: 'redirect-through-http', evidence: 'http and https redirect to each other' }
    : { cause: 'redirect-loop', evidence: 'it does not loop on http' };
}

function innerHost({ failed, at, page, onPageOrigin }: Case): Blame | undefined {
  if (!isInnerHost(at, page)) return undefined;
  const evidence = `${at.host} is an inner address, which visitors cannot reach`;
  const happened = failed.leadsTo ? `it redirects to ${at.host}` : 'it did not load';
  // A redirect to `https://login.corp/` may be meant, for staff alone.
  const isBackend = isInsecure(at) || at.port !== '' || !/\.[a-z]/.test(at.hostname);
  if (failed.leadsTo ? isBackend && !isInnerHost(new URL(failed.url), page) : isFile(failed))
    return { cause: 'host-not-passed', evidence, happened };
  // Some pages look for a program on the visitor's own machine, and old posts hold pictures from
  // their author's. So these count only if the site itself has that path.
  if (!isAtHome(onPageOrigin, failed, page)) return undefined;
  const cause = failed.context === 'image' ? 'host-not-passed' : 'development-address';
  return { cause, happened, evidence: `${evidence}, and the site itself serves that path` };
}

function isAtHome(side: Observation | undefined, failed: Failed, page: URL): boolean {
  const answer = side && answerOf(side);
  return answer !== undefined && works(side, failed, page.origin) && familyOf(answer) !== 'page';
}

function wrongPort(one: Case): Blame | undefined {
  const { failed, at, page, fault, onPageOrigin } = one;
  if (failed.status || !(one.again ? failsAgain(one) : fault)) return undefined;
  if (!isInsecure(at) && at.port === '80')
    return { cause: 'https-on-port-80', evidence: 'port 80 speaks http, and not TLS' };
  if (!isOtherPort(at, page) || fault?.startsWith('cert-')) return undefined;
  const isMeant =
    failed.leadsTo || isFile(failed) || fault === 'no-tls' || isAtHome(onPageOrigin, failed, page);
  return isMeant
    ? { cause: 'inner-port', evidence: `port ${at.port} is not the one that serves the site` }
    : undefined;
}

function ownTls({ isOwn, fault = 'network', at, plain }: Case): Blame | undefined {
  const isOfTls = fault.startsWith('cert-') || fault === 'tls-too-old' || fault === 'no-tls';
  const wasDead = fault === 'no-tls' && plain && isGone(statusOf(plain));
  return isOwn && isOfTls && !wasDead
    ? { cause: 'host-without-tls', evidence: `${at.host} is one of the site's own hosts` }
    : undefined;
}

function ownSocket(one: Case): Blame | undefined {
  const { failed, isOwn, again } = one;
  const { context, status } = failed;
  if (context !== 'websocket' || !isOwn || !status || (again && !failsAgain(one))) return undefined;
  // A socket that wants a login, or that is busy, fails on either scheme.
  const isUnclear = isDenied(status) || status === 429 || status === 503;
  return isUnclear && !worksOnHttp(one)
    ? undefined
    : { cause: 'socket-not-upgraded', evidence: "the site's own server did not upgrade it" };
}

function httpForm(one: Case): Blame | undefined {
  if (!worksOnHttp(one) || !failsAgain(one)) return undefined;
  const isAnswered = one.again?.ending.type === 'answer' || one.failed.leadsTo !== undefined;
  const ofOwn = isAnswered ? 'missing-on-https' : 'host-without-tls';
  return { cause: one.isOwn ? ofOwn : 'stranger-without-https', evidence: 'its http form works' };
}

/** A server checks a socket's `Origin`, or guards a file against hotlinking by its `Referer`. */
function refusedOrigin(one: Case): Blame | undefined {
  const cause =
    one.failed.context === 'websocket' ? 'cors-names-old-origin' : 'referrer-names-old-origin';
  const old = oldOriginOf(one.page);
  return one.failed.status === 403 && failsAgain(one) && works(one.fromOldOrigin, one.failed, old)
    ? { cause, evidence: `it works when a page of ${old} asks` }
    : undefined;
}

function mostAreGone(one: Case): Blame | undefined {
  const { failed, plain, again } = one;
  // If http gives an answer of its own, that answer has decided.
  const isHttpSilent = !plain || !answerOf(plain) || destinationOf(plain).startsWith('https:');
  if (!failed.amongMost || !isHttpSilent || (again && !failsAgain(one))) return undefined;
  // Static hosts serve a single-page application as their 404 page, and browsers show it.
  return failed.context === 'page' && again && isScriptShell(again)
    ? undefined
    : { cause: 'missing-on-https', evidence: failed.amongMost };
}

/** The rules that name a narrow cause come first. */
const RULES = [
  oldPolicy,
  oldCors,
  loop,
  innerHost,
  wrongPort,
  ownTls,
  refusedOrigin,
  ownSocket,
  httpForm,
  mostAreGone,
];

/**
 * Whether the move could be to blame at all: the request is on https or comes from a page that is,
 * and the site itself made it or answers it.
 */
export function isInQuestion(failed: Failed, { isOwn }: Site): boolean {
  const { url, leadsTo = url, page, context, initiator, fault } = failed;
  if (context === 'page') return url.startsWith('https:');
  const isOurs = isOwn(initiator, page) || (isOwn(leadsTo, page) && !isPrivate(leadsTo));
  return page.startsWith('https:') && isOurs && fault !== 'mixed' && !FOR_DEVELOPERS.test(url);
}

const isPrivate = (href: string): boolean => isPrivateHost(new URL(href).hostname);

export function judgeFailure(failed: Failed, testimony: Testimony, site: Site): Blame | undefined {
  const { ending } = testimony.again ?? {};
  const refusal = ending?.type === 'failure' && failed.fault !== 'loop' ? ending : undefined;
  const at = new URL(failed.leadsTo ?? failed.url);
  const page = new URL(failed.context === 'page' ? failed.url : failed.page);
  const fault = ending ? refusal?.fault : failed.fault;
  const one = {
    ...testimony,
    failed,
    page,
    at,
    fault,
    site,
    isOwn: site.isOwn(at.href, page.href),
  };
  const happened = refusal && ofRefusal(refusal).happened;
  for (const rule of RULES) {
    const blame = rule(one);
    if (blame) return { happened: failed.status ? undefined : happened, ...blame };
  }
  return undefined;
}
