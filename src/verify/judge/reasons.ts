// From what was seen on both sides to a reason, and so to a verdict. No I/O happens here.

import { TooDeepError } from '../../extract/core/passage.js';
import { readHtml } from '../../extract/markup/html.js';
import { extract } from '../../extract/sites.js';
import { readCss } from '../../extract/styles/css.js';
import { type Reason, VERDICT_OF } from '../../model.js';
import { familyOf } from '../../net/families.js';
import type { Answer, Fault, Observation } from '../../net/observation.js';
import { isDenied, isGone, isPassingStatus, isSuccess, refusesGet } from '../../net/statuses.js';
import { textOf } from '../../net/text.js';
import { serviceThatServes } from '../../rules/plain-http.js';
import { upgradesRequests } from '../../rules/policies.js';
import { maskSecrets } from '../../rules/secrets.js';
import { compare, differOnlyInNoise } from './compare.js';
import { readPage } from './page.js';
import { wordsOf } from './words.js';

export interface Judgement {
  reason: Reason;
  detail?: string;
  suggestion?: string;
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

const answerOf = ({ ending }: Observation): Answer | undefined =>
  ending.type === 'answer' ? ending.answer : undefined;
const statusOf = (side: Observation): number => answerOf(side)?.status ?? 0;
const destinationOf = ({ chain }: Observation): string => chain.at(-1) ?? '';

/** What keeps a side from being a plain success. */
function troubleOf(side: Observation): Judgement | undefined {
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

/** The first script, style, font or frame that a browser would refuse to load into the twin. */
function blockedIn(answer: Answer): string | undefined {
  const family = familyOf(answer);
  if (family !== 'page' && family !== 'style') return undefined;
  if (family === 'page' && upgradesRequests(answer.headers['content-security-policy'])) return undefined;
  try {
    const sites = extract(textOf(answer), family === 'page' ? readHtml : readCss);
    const site = sites.find(({ kind, use }) => kind === 'blocked' && (use === 'active' || use === 'request'));
    return site && maskSecrets(site.url);
  } catch (error) {
    if (error instanceof TooDeepError) return 'content that nests too deeply to be checked';
    throw error;
  }
}

function judgeContent(http: Observation, plain: Answer, twin: Answer): Judgement {
  if ((plain.status === 101) !== (twin.status === 101)) return { reason: 'different-content' };
  const likeness = compare(plain, twin);
  if (likeness !== 'same') return { reason: likeness === 'similar' ? 'similar-content' : 'different-content' };
  return judgeSameContent(http, plain, twin);
}

/** The content agrees, but the twin may still not work in its place. */
function judgeSameContent(http: Observation, plain: Answer, twin: Answer): Judgement {
  if (plain.headers['access-control-allow-origin'] && !twin.headers['access-control-allow-origin']) {
    return { reason: 'twin-lacks-cors' };
  }
  // Where http ends on https anyway, the page is no more broken than it was.
  const blocked = destinationOf(http).startsWith('https:') ? undefined : blockedIn(twin);
  return blocked ? { reason: 'twin-has-mixed-content', detail: blocked } : { reason: 'same-content' };
}

/** Both sides answered, and neither served anything. */
function judgeRefusals(plain: Answer, twin: Answer, hsts: boolean, endpoint: boolean): Judgement {
  const detail = plain.status === twin.status ? String(twin.status) : `${plain.status} and ${twin.status}`;
  const alike =
    plain.status === twin.status && plain.headers.allow === twin.headers.allow && compare(plain, twin) === 'same';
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

function judgeSides(http: Observation, https: Observation, endpoint: boolean): Judgement {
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
  if (plain && !httpTrouble) return httpsTrouble ?? judgeContent(http, plain, twin as Answer);
  if (!httpsTrouble) {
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

/** `endpoint` says that a form or a script sends requests there. `only-https-works` still needs `judgeAgainstDecoy`. */
export function judge(http: Observation, https: Observation, endpoint = false): Judgement {
  const service = serviceOn(http);
  if (service) return { reason: 'http-service', detail: service };
  const judgement = judgeSides(http, https, endpoint);
  const moved = isSuccess(statusOf(http)) && destinationOf(http).startsWith('https:');
  if (!moved || VERDICT_OF[judgement.reason] === 'upgradable') return judgement;
  return { ...judgement, suggestion: maskSecrets(destinationOf(http)) };
}

/** For `similar-content`. `again` is a second look at the http side. */
export function judgeWithSecondLook(http: Observation, again: Observation, https: Observation): Judgement | undefined {
  const [plain, second, twin] = [answerOf(http), answerOf(again), answerOf(https)];
  if (!plain || !second || !twin || troubleOf(again) || !differOnlyInNoise(plain, second, twin)) return undefined;
  return judgeSameContent(http, plain, twin);
}

/** `decoy` is a made-up address beside the twin. A server that answers it alike proves nothing by answering the twin. */
export function judgeAgainstDecoy(https: Observation, decoy: Observation): Judgement {
  const [asked, reached] = [https.chain[0] ?? '', destinationOf(https)].map((href) => new URL(href)) as [URL, URL];
  if (reached.pathname === '/' && asked.pathname !== '/')
    return { reason: 'catch-all', detail: 'it leads to a home page' };
  const trouble = troubleOf(decoy);
  if (trouble) return isFirm(trouble) ? { reason: 'only-https-works' } : trouble;

  const [twin, other] = [answerOf(https), answerOf(decoy)] as [Answer, Answer];
  if (new URL(destinationOf(decoy)).pathname === reached.pathname) return { reason: 'catch-all' };
  if (compare(twin, other) !== 'different') return { reason: 'catch-all' };
  if (familyOf(twin) !== familyOf(other)) return { reason: 'only-https-works' };
  if (familyOf(twin) !== 'page') return { reason: 'catch-all' };
  // A parked domain makes up a page for each address, under a title that at most repeats the address.
  const fromAddresses = new Set(wordsOf(`${asked.pathname} ${decoy.chain[0]}`));
  const titleOf = (answer: Answer): string =>
    wordsOf(readPage(textOf(answer)).title)
      .filter((word) => !fromAddresses.has(word))
      .join(' ');
  return { reason: titleOf(twin) === titleOf(other) ? 'catch-all' : 'only-https-works' };
}

/** For URLs with a placeholder. Takes the two sides of the host's root. */
export function judgeHost(http: Observation, https: Observation): Judgement {
  if (https.hsts) return { reason: 'hsts' };
  const root = judge(http, https);
  if (root.reason === 'redirects-to-twin') return { reason: 'host-redirects' };
  const aboutRootAlone =
    VERDICT_OF[root.reason] === 'upgradable' || (answerOf(https) && !isPassingStatus(statusOf(https)));
  return aboutRootAlone ? { reason: 'host-unproved' } : { reason: root.reason, detail: root.detail };
}
