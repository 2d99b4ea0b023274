// From what was seen on both sides to a reason, and so to a verdict. No I/O happens here.

import { VERDICT_OF } from '../../../base/model.js';
import { serviceThatServes } from '../../../text/rules/plain-http.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { familyOf } from '../../net/answers/families.js';
import { endsOnItsHost, type Observation } from '../../net/answers/observation.js';
import { type StandIn, standInAt, standInBesidePage } from '../../net/answers/stand-ins.js';
import {
  isDenied,
  isGone,
  isPassingStatus,
  isSuccess,
  refusesGet,
} from '../../net/answers/statuses.js';
import { compare, type Served } from './compare.js';
import { judgeContent } from './content.js';
import type { Evidence, Judgement, ProvisionalJudgement } from './judgement.js';
import { differOnlyInUnread } from './page.js';
import { mindProxy } from './proxied.js';
import {
  answerOf,
  destinationOf,
  isFirm,
  isGoneOrSilent,
  seenThroughCloudflare,
  statusOf,
  troubleOf,
} from './sides.js';

/** Both sides answered, and neither served anything. */
function judgeRefusals(plain: Served, twin: Served, hsts: boolean, endpoint: boolean): Judgement {
  const detail =
    plain.status === twin.status ? String(twin.status) : `${plain.status} and ${twin.status}`;
  const alike =
    plain.status === twin.status &&
    plain.headers.allow === twin.headers.allow &&
    compare({ a: plain, b: twin }).likeness === 'same';
  const isApi = endpoint || twin.status === 405 || familyOf(twin) === 'json';
  if (isGone(twin.status) && isGone(plain.status) && !endpoint) return { reason: 'gone', detail };
  if (isApi && hsts && plain.status === twin.status && twin.status !== 410)
    return { reason: 'hsts', detail };
  // A bot wall or a 404 looks alike everywhere, whatever is behind it.
  const saysSomething =
    refusesGet(twin.status) || (isDenied(twin.status) && familyOf(twin) === 'json');
  if (isApi && alike && saysSomething) return { reason: 'same-refusal', detail };
  if (isGone(twin.status) && isGone(plain.status)) return { reason: 'gone', detail };
  if (isGone(twin.status)) return { reason: 'https-not-found', detail: String(twin.status) };
  return { reason: endpoint ? 'endpoint-unproved' : 'access-denied', detail };
}

/** Gives nothing if both sides are what they seem. */
function judgeStandIns(
  { http, https }: Evidence,
  onHttp?: StandIn,
  onHttps?: StandIn,
): Judgement | undefined {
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

function judgeSides(evidence: Evidence): ProvisionalJudgement {
  const { http, https, endpoint = false } = evidence;
  const httpTrouble = troubleOf(http);
  const httpsTrouble = troubleOf(https);
  const plain = answerOf(http);
  const twin = answerOf(https);
  if (httpTrouble?.reason === 'private-address') return httpTrouble;
  if (httpsTrouble && !isFirm(httpsTrouble)) return httpsTrouble;

  // Visitors end up in the same place either way, so even a wall there changes nothing.
  const redirects = http.ending.type === 'twin';
  if (redirects || (plain && twin && destinationOf(http) === destinationOf(https))) {
    const stands =
      !httpsTrouble ||
      httpsTrouble.reason === 'https-refuses' ||
      (endpoint && twin?.status === 404);
    if (stands) return { reason: redirects ? 'redirects-to-twin' : 'same-destination' };
    if (httpsTrouble.reason === 'redirects-through-http') return httpsTrouble;
    if (httpsTrouble.reason === 'https-not-found')
      return { reason: 'gone', detail: httpsTrouble.detail };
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
      return {
        reason: 'access-denied',
        detail: `http leads to ${new URL(destinationOf(http)).host}, which fails`,
      };
    // Something lives behind the refusal, and nothing says that the twin is the same thing.
    const isRoot = new URL(https.chain[0] ?? '').pathname === '/';
    const guarded =
      plain && !isGone(plain.status) && (isRoot || (plain.status !== 403 && plain.status !== 426));
    return guarded
      ? { reason: 'access-denied', detail: `${plain.status} over http` }
      : { reason: 'only-https-works' };
  }
  if (plain && twin) return judgeRefusals(plain, twin, https.hsts, endpoint);
  if (plain)
    return isGone(plain.status) ? { reason: 'gone', detail: String(plain.status) } : httpsTrouble;
  if (twin && !isGone(twin.status)) return { reason: 'access-denied', detail: String(twin.status) };
  return twin
    ? { reason: 'gone', detail: String(twin.status) }
    : { reason: 'unreachable', detail: httpTrouble?.detail };
}

function serviceOn(http: Observation): string | undefined {
  const plain = destinationOf(http).startsWith('http:') ? answerOf(http) : undefined;
  return (
    plain &&
    serviceThatServes(
      plain.status,
      plain.headers['content-type'] ?? '',
      plain.body.toString('latin1', 0, 200),
    )
  );
}

/** A page that was no stand-in over http is not read again over https. */
function standInAtTwin(
  { http, https }: Evidence,
  onHttp: StandIn | undefined,
): StandIn | undefined {
  const plain = answerOf(http);
  const twin = answerOf(https);
  if (onHttp || !plain || plain.status !== twin?.status || familyOf(plain) !== 'page')
    return standInAt(https);
  const isSamePage = plain.body.equals(twin.body) || differOnlyInUnread(plain.body, twin.body);
  return isSamePage ? standInBesidePage(twin, https.chain[0] ?? '', twin.url) : standInAt(https);
}

function judgeAsSeen(seen: Evidence): ProvisionalJudgement {
  const http = seenThroughCloudflare(seen.http);
  const https = seenThroughCloudflare(seen.https);
  const evidence = { ...seen, http, https };
  const service = serviceOn(http);
  if (service) return { reason: 'http-service', detail: service };
  const onHttp = standInAt(http);
  const judgement =
    judgeStandIns(evidence, onHttp, standInAtTwin(evidence, onHttp)) ?? judgeSides(evidence);
  const moved = !onHttp && isSuccess(statusOf(http)) && destinationOf(http).startsWith('https:');
  if (!moved || VERDICT_OF[judgement.reason] === 'upgradable') return judgement;
  return { ...judgement, suggestion: maskSecrets(destinationOf(http)) };
}

/** `only-https-works` still needs `judgeAgainstDecoy`. */
export const judge = (seen: Evidence): ProvisionalJudgement =>
  mindProxy(judgeAsSeen(seen), seen.http, seen.https, troubleOf(seenThroughCloudflare(seen.https)));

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
    VERDICT_OF[root.reason] === 'upgradable' ||
    (answerOf(https) && !isPassingStatus(statusOf(https)));
  return aboutRootAlone
    ? { reason: 'host-unproved' }
    : { reason: root.reason, detail: root.detail };
}
