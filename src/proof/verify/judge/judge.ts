// This folder decides whether a twin can replace its http URL, and does no I/O. `Evidence` goes in:
// what was observed on the two sides, http and https. A `Judgement` comes out, whose reason
// determines the verdict (`VERDICT_OF`). A judgement may ask for more evidence, which
// ../schedule/probe.ts then fetches. Start at `judge`, near the end of this file, and then read
// `judgeSides`. docs/verdicts.md explains the verdicts.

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

/** Judges a URL whose two sides both answered, but neither with a success. */
function judgeRefusals(plain: Served, twin: Served, hsts: boolean, endpoint: boolean): Judgement {
  const detail =
    plain.status === twin.status ? String(twin.status) : `${plain.status} and ${twin.status}`;
  const alike =
    plain.status === twin.status &&
    plain.headers.allow === twin.headers.allow &&
    compare({ a: plain, b: twin }).likeness === 'same';
  const isApi = endpoint || twin.status === 405 || familyOf(twin) === 'json';
  const areBothGone = isGone(twin.status) && isGone(plain.status);
  if (areBothGone && !endpoint) return { reason: 'gone', detail };
  if (isApi && hsts && plain.status === twin.status && twin.status !== 410)
    return { reason: 'hsts', detail };
  // Equal refusals count only if they come from the application. A bot wall or a 404 looks the same
  // whatever is behind it.
  const saysSomething =
    refusesGet(twin.status) || (isDenied(twin.status) && familyOf(twin) === 'json');
  if (isApi && alike && saysSomething) return { reason: 'same-refusal', detail };
  if (areBothGone) return { reason: 'gone', detail };
  if (isGone(twin.status)) return { reason: 'https-not-found', detail: String(twin.status) };
  return { reason: endpoint ? 'endpoint-unproved' : 'access-denied', detail };
}

/** Returns undefined unless a bot wall or a parked page decides the verdict. */
function judgeStandIns(
  { http, https }: Evidence,
  onHttp?: StandIn,
  onHttps?: StandIn,
): Judgement | undefined {
  const redirects = http.ending.type === 'twin';
  const parked = [onHttp, onHttps].find((one) => one?.is === 'parked');
  if (parked && (parked === onHttp || redirects || isGoneOrSilent(http)))
    return { reason: 'parked', detail: parked.by };
  // Http redirects every visitor to the twin, so a wall or a rate limit there changes nothing.
  const isRefused = onHttps?.is === 'wall' || troubleOf(https)?.reason === 'rate-limited';
  if (redirects && isRefused) return { reason: 'redirects-to-twin' };
  const wall = [onHttp, onHttps].find((one) => one?.is === 'wall');
  // If the twin fails firmly without any answer, that decides, even though http shows a wall.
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
    // If http redirects to another host that fails, the URL is not gone. That host may be a
    // network's login page, which fails only for us.
    if (!endsOnItsHost(http))
      return {
        reason: 'access-denied',
        detail: `http leads to ${new URL(destinationOf(http)).host}, which fails`,
      };
    // If http refuses the request, it may guard content that differs from the twin's. A 403 or 426
    // below the root is the exception, and is taken to mean that https is required.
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

/** Saves parsing the twin's page if it is the same as an http page that was no stand-in. */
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

/** The caller must confirm a reason of `only-https-works` with `judgeAgainstDecoy`. */
export const judge = (seen: Evidence): ProvisionalJudgement =>
  mindProxy(judgeAsSeen(seen), seen.http, seen.https, troubleOf(seenThroughCloudflare(seen.https)));

/**
 * Judges a whole host from the two sides of its root. This serves URLs with a placeholder, which
 * cannot be requested themselves.
 */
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
