// From what was seen on both sides to a reason, and so to a verdict. No I/O happens here.

import { type Reason, VERDICT_OF } from '../../../base/model.js';
import { serviceThatServes } from '../../../text/rules/plain-http.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { familyOf } from '../../net/answers/families.js';
import { endsOnItsHost, type Fault, type Observation } from '../../net/answers/observation.js';
import { type StandIn, standInAt, standInBesidePage } from '../../net/answers/stand-ins.js';
import { isDenied, isGone, isPassingStatus, isSuccess, refusesGet } from '../../net/answers/statuses.js';
import { textOf } from '../../net/answers/text.js';
import { type Comparison, compare, compareRanges, type Served } from './compare.js';
import type { Judgement } from './judgement.js';
import { differOnlyInUnread, readPage } from './page.js';
import { mindProxy } from './proxied.js';
import { goesToHttpsByScript, type Inspection, inspect, upgradesItsLoads } from './working.js';

export type { Judgement };

/** All that has been seen of one URL. */
export interface Evidence {
  http: Observation;
  https: Observation;
  /** A form or a script sends requests there. */
  endpoint?: boolean;
  againHttp?: Observation;
  againHttps?: Observation;
  /** Parts of a large file, each from both sides. */
  ranges?: Observation[][];
}

/** A judgement, and what it still hangs on. */
export interface Ruling extends Judgement, Pick<Comparison, 'wants'> {
  /** What the twin loads, which must work too. */
  needs?: { parts: string[]; upgrades: boolean };
}

/** What each fault means when it is the https side that has it. */
const REASON_OF_FAULT: Record<Fault, Reason> = {
  timeout: 'timeout',
  network: 'network-error',
  'rate-limited': 'rate-limited',
  'private-address': 'private-address',
  dns: 'https-broken-redirect',
  'bad-redirect': 'https-broken-redirect',
  refused: 'no-tls',
  broken: 'no-tls',
  unreadable: 'unreadable-reply',
  'no-tls': 'no-tls',
  'tls-too-old': 'tls-too-old',
  'cert-expired': 'cert-expired',
  'cert-not-yet-valid': 'cert-not-yet-valid',
  'cert-wrong-host': 'cert-wrong-host',
  'cert-self-signed': 'cert-self-signed',
  'cert-untrusted': 'cert-untrusted',
  'cert-missing-intermediate': 'cert-missing-intermediate',
};

export const answerOf = ({ ending, chain }: Observation): Served | undefined =>
  ending.type === 'answer' ? { ...ending.answer, url: chain.at(-1) ?? '' } : undefined;
const statusOf = (side: Observation): number => answerOf(side)?.status ?? 0;
const destinationOf = ({ chain }: Observation): string => chain.at(-1) ?? '';

/** What keeps a side from being a plain success. */
export function troubleOf(side: Observation): Judgement | undefined {
  const { ending } = side;
  if (ending.type === 'twin') return undefined;
  if (ending.type === 'downgrade')
    return { reason: 'redirects-through-http', detail: maskSecrets(destinationOf(side)) };
  if (ending.type === 'failure') return { reason: REASON_OF_FAULT[ending.fault], detail: ending.detail || undefined };
  const { status } = ending.answer;
  const detail = String(status);
  if (isSuccess(status)) return undefined;
  if (isPassingStatus(status)) return { reason: status === 429 ? 'rate-limited' : 'server-error', detail };
  if (isGone(status)) return { reason: 'https-not-found', detail };
  return { reason: status < 400 ? 'https-broken-redirect' : 'https-refuses', detail };
}

const isFirm = (trouble: Judgement): boolean => VERDICT_OF[trouble.reason] === 'http-only';

function isGoneOrSilent(side: Observation): boolean {
  const trouble = troubleOf(side);
  return answerOf(side) ? isGone(statusOf(side)) : trouble !== undefined && isFirm(trouble);
}

/** What Cloudflare answers when it is the origin that fails for good. */
const ORIGIN_FAULTS: Readonly<Record<number, string>> = {
  525: 'Cloudflare gets no TLS from the origin',
  526: "Cloudflare refuses the origin's certificate",
  530: 'Cloudflare finds no origin',
};

function seenThroughCloudflare(side: Observation): Observation {
  const { status = 0, headers } = answerOf(side) ?? {};
  const detail = (headers?.['cf-ray'] || /^cloudflare/i.test(headers?.server ?? '')) && ORIGIN_FAULTS[status];
  return detail ? { ...side, ending: { type: 'failure', fault: 'refused', detail } } : side;
}

/** `upgrades` says that the page's policy takes care of insecure loads. */
export function judgeInspection({ blocked, leavesHttps }: Inspection, upgrades: boolean): Judgement | undefined {
  if (leavesHttps) return { reason: 'twin-returns-to-http' };
  return blocked && !upgrades ? { reason: 'twin-has-mixed-content', detail: blocked } : undefined;
}

function judgeContent({ http, againHttp, againHttps, ranges }: Evidence, plain: Served, twin: Served): Ruling {
  if ((plain.status === 101) !== (twin.status === 101)) return { reason: 'different-content' };
  // An error in place of the page would make all of it look like noise.
  const secondLook = (side: Observation | undefined, first: Served): Served | undefined => {
    const again = side && answerOf(side);
    return side &&
      again?.status === first.status &&
      !again.truncated &&
      !standInAt(side) &&
      familyOf(again) === familyOf(first)
      ? again
      : undefined;
  };
  const { likeness, detail, wants } =
    compareRanges(ranges?.map((pair) => pair.map(answerOf)) ?? []) ??
    compare({ a: plain, b: twin, againA: secondLook(againHttp, plain), againB: secondLook(againHttps, twin) });
  if (likeness !== 'same' && goesToHttpsByScript(plain) && !goesToHttpsByScript(twin))
    return { reason: 'similar-content', detail: 'a script sends the reader on to https' };
  if (likeness !== 'same')
    return { reason: likeness === 'similar' ? 'similar-content' : 'different-content', detail, wants };

  const sharedWith = plain.headers['access-control-allow-origin'];
  const twinSharedWith = twin.headers['access-control-allow-origin'];
  if (sharedWith === '*' ? twinSharedWith !== '*' : sharedWith && !twinSharedWith) return { reason: 'twin-lacks-cors' };
  // Where http ends on https anyway, the page is no more broken than it was.
  if (destinationOf(http).startsWith('https:')) return { reason: 'same-content' };
  const [inspection, upgrades] = [inspect(twin), upgradesItsLoads(twin)];
  return (
    judgeInspection(inspection, upgrades) ?? { reason: 'same-content', needs: { parts: inspection.parts, upgrades } }
  );
}

/** Both sides answered, and neither served anything. */
function judgeRefusals(plain: Served, twin: Served, hsts: boolean, endpoint: boolean): Judgement {
  const detail = plain.status === twin.status ? String(twin.status) : `${plain.status} and ${twin.status}`;
  const alike =
    plain.status === twin.status &&
    plain.headers.allow === twin.headers.allow &&
    compare({ a: plain, b: twin }).likeness === 'same';
  const isApi = endpoint || twin.status === 405 || familyOf(twin) === 'json';
  if (isGone(twin.status) && isGone(plain.status) && !endpoint) return { reason: 'gone', detail };
  if (isApi && hsts && plain.status === twin.status && twin.status !== 410) return { reason: 'hsts', detail };
  // A bot wall or a 404 looks alike everywhere, whatever is behind it.
  const saysSomething = refusesGet(twin.status) || (isDenied(twin.status) && familyOf(twin) === 'json');
  if (isApi && alike && saysSomething) return { reason: 'same-refusal', detail };
  if (isGone(twin.status) && isGone(plain.status)) return { reason: 'gone', detail };
  if (isGone(twin.status)) return { reason: 'https-not-found', detail: String(twin.status) };
  return { reason: endpoint ? 'endpoint-unproved' : 'access-denied', detail };
}

/** Gives nothing if both sides are what they seem. */
function judgeStandIns({ http, https }: Evidence, onHttp?: StandIn, onHttps?: StandIn): Judgement | undefined {
  const redirects = http.ending.type === 'twin';
  const parked = [onHttp, onHttps].find((one) => one?.is === 'parked');
  if (parked && (parked === onHttp || redirects || isGoneOrSilent(http)))
    return { reason: 'parked', detail: parked.by };
  // Everyone is sent there anyway.
  const isRefused = onHttps?.is === 'wall' || troubleOf(https)?.reason === 'rate-limited';
  if (redirects && isRefused) return { reason: 'redirects-to-twin' };
  const wall = [onHttp, onHttps].find((one) => one?.is === 'wall');
  // A twin that fails by itself is no better for a wall on http.
  if (wall && (answerOf(https) || !isFirm(troubleOf(https) as Judgement)))
    return { reason: 'bot-wall', detail: wall.by };
  return parked && { reason: 'different-content', detail: 'the twin is a parked page' };
}

function judgeSides(evidence: Evidence): Ruling {
  const { http, https, endpoint = false } = evidence;
  const [httpTrouble, httpsTrouble] = [troubleOf(http), troubleOf(https)];
  const [plain, twin] = [answerOf(http), answerOf(https)];
  if (httpTrouble?.reason === 'private-address') return httpTrouble;
  if (httpsTrouble && !isFirm(httpsTrouble)) return httpsTrouble;

  // Visitors end up in the same place either way, so even a wall there changes nothing.
  const redirects = http.ending.type === 'twin';
  if (redirects || (plain && twin && destinationOf(http) === destinationOf(https))) {
    const stands = !httpsTrouble || httpsTrouble.reason === 'https-refuses' || (endpoint && twin?.status === 404);
    if (stands) return { reason: redirects ? 'redirects-to-twin' : 'same-destination' };
    if (httpsTrouble.reason === 'redirects-through-http') return httpsTrouble;
    if (httpsTrouble.reason === 'https-not-found') return { reason: 'gone', detail: httpsTrouble.detail };
    return {
      reason: 'redirects-to-broken-twin',
      detail: [httpsTrouble.reason, httpsTrouble.detail].filter(Boolean).join(': '),
    };
  }

  if (httpTrouble && !isFirm(httpTrouble)) return httpTrouble;
  if (plain && !httpTrouble) return httpsTrouble ?? judgeContent(evidence, plain, twin as Served);
  if (!httpsTrouble) {
    // A host that sends its visitors elsewhere is not gone, and a network's login page may fail for us alone.
    if (!endsOnItsHost(http))
      return { reason: 'access-denied', detail: `http leads to ${new URL(destinationOf(http)).host}, which fails` };
    // Something lives behind the refusal, and nothing says that the twin is the same thing.
    const isRoot = new URL(https.chain[0] ?? '').pathname === '/';
    const guarded = plain && !isGone(plain.status) && (isRoot || (plain.status !== 403 && plain.status !== 426));
    return guarded ? { reason: 'access-denied', detail: `${plain.status} over http` } : { reason: 'only-https-works' };
  }
  if (plain && twin) return judgeRefusals(plain, twin, https.hsts, endpoint);
  if (plain) return isGone(plain.status) ? { reason: 'gone', detail: String(plain.status) } : httpsTrouble;
  if (twin && !isGone(twin.status)) return { reason: 'access-denied', detail: String(twin.status) };
  return twin
    ? { reason: 'gone', detail: String(twin.status) }
    : { reason: 'unreachable', detail: httpTrouble?.detail };
}

function serviceOn(http: Observation): string | undefined {
  const plain = destinationOf(http).startsWith('http:') ? answerOf(http) : undefined;
  return (
    plain && serviceThatServes(plain.status, plain.headers['content-type'] ?? '', plain.body.toString('latin1', 0, 200))
  );
}

/** A page that was no stand-in over http is not read again over https. */
function standInAtTwin({ http, https }: Evidence, onHttp: StandIn | undefined): StandIn | undefined {
  const plain = answerOf(http);
  const twin = answerOf(https);
  if (onHttp || !plain || plain.status !== twin?.status || familyOf(plain) !== 'page') return standInAt(https);
  const isSamePage = plain.body.equals(twin.body) || differOnlyInUnread(plain.body, twin.body);
  return isSamePage ? standInBesidePage(twin, https.chain[0] ?? '', twin.url) : standInAt(https);
}

function judgeAsSeen(seen: Evidence): Ruling {
  const [http, https] = [seenThroughCloudflare(seen.http), seenThroughCloudflare(seen.https)];
  const evidence = { ...seen, http, https };
  const service = serviceOn(http);
  if (service) return { reason: 'http-service', detail: service };
  const onHttp = standInAt(http);
  const judgement = judgeStandIns(evidence, onHttp, standInAtTwin(evidence, onHttp)) ?? judgeSides(evidence);
  const moved = !onHttp && isSuccess(statusOf(http)) && destinationOf(http).startsWith('https:');
  if (!moved || VERDICT_OF[judgement.reason] === 'upgradable') return judgement;
  return { ...judgement, suggestion: maskSecrets(destinationOf(http)) };
}

/** `only-https-works` still needs `judgeAgainstDecoy`. */
export const judge = (seen: Evidence): Ruling =>
  mindProxy(judgeAsSeen(seen), seen.http, seen.https, troubleOf(seenThroughCloudflare(seen.https)));

const lettersOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

/** `decoy` is a made-up address beside the twin. A server that answers it alike proves nothing by answering the twin. */
export function judgeAgainstDecoy(https: Observation, decoy: Observation): Judgement {
  const [asked, reached] = [https.chain[0] ?? '', destinationOf(https)].map((href) => new URL(href)) as [URL, URL];
  if (reached.pathname === '/' && asked.pathname !== '/')
    return { reason: 'catch-all', detail: 'it leads to a home page' };
  const wall = standInAt(decoy);
  if (wall?.is === 'wall') return { reason: 'bot-wall', detail: wall.by };
  const trouble = troubleOf(decoy);
  if (trouble) return isFirm(trouble) ? { reason: 'only-https-works' } : trouble;

  const [twin, other] = [answerOf(https), answerOf(decoy)] as [Served, Served];
  if (new URL(destinationOf(decoy)).pathname === reached.pathname) return { reason: 'catch-all' };
  if (compare({ a: twin, b: other }).likeness !== 'different') return { reason: 'catch-all' };
  if (familyOf(twin) !== familyOf(other)) return { reason: 'only-https-works' };
  if (familyOf(twin) !== 'page') return { reason: 'catch-all' };
  // A parked domain makes up a page for each address, under a title that at most repeats the address.
  const fromAddresses = new Set(lettersOf(`${asked.pathname} ${decoy.chain[0]}`));
  const titleOf = (answer: Served): string =>
    lettersOf(readPage(textOf(answer), answer.url).title)
      .filter((word) => !fromAddresses.has(word))
      .join(' ');
  return { reason: titleOf(twin) === titleOf(other) ? 'catch-all' : 'only-https-works' };
}

/** For URLs with a placeholder. Takes the two sides of the host's root. */
export function judgeHost(http: Observation, https: Observation): Judgement {
  const parked = [http, https].map(standInAt).find((one) => one?.is === 'parked');
  if (parked) return mindProxy({ reason: 'parked', detail: parked.by }, http, https);
  if (https.hsts) return { reason: 'hsts' };
  // Only where the root leads counts, so its content is not compared.
  if (answerOf(http) && isSuccess(statusOf(https))) return { reason: 'host-unproved' };
  const root = judge({ http, https });
  if (root.reason === 'redirects-to-twin') return { reason: 'host-redirects' };
  const aboutRootAlone =
    VERDICT_OF[root.reason] === 'upgradable' || (answerOf(https) && !isPassingStatus(statusOf(https)));
  return aboutRootAlone ? { reason: 'host-unproved' } : { reason: root.reason, detail: root.detail };
}
