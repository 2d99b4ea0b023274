// What became of the request on one side, http or https, before the two are compared.
import { type Reason, VERDICT_OF } from '../../../base/model.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import type { Fault, Observation } from '../../net/answers/observation.js';
import { isGone, isPassingStatus, isSuccess } from '../../net/answers/statuses.js';
import type { Served } from './compare.js';
import type { Judgement } from './judgement.js';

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
export const statusOf = (side: Observation): number => answerOf(side)?.status ?? 0;
export const destinationOf = ({ chain }: Observation): string => chain.at(-1) ?? '';

/**
 * Why a side did not succeed, or undefined if it did or redirects to its twin. The reasons are
 * named for the https side, but are used for both.
 */
export function troubleOf(side: Observation): Judgement | undefined {
  const { ending } = side;
  if (ending.type === 'twin') return undefined;
  if (ending.type === 'downgrade')
    return { reason: 'redirects-through-http', detail: maskSecrets(destinationOf(side)) };
  if (ending.type === 'failure')
    return { reason: REASON_OF_FAULT[ending.fault], detail: ending.detail || undefined };
  const { status } = ending.answer;
  const detail = String(status);
  if (isSuccess(status)) return undefined;
  if (isPassingStatus(status))
    return { reason: status === 429 ? 'rate-limited' : 'server-error', detail };
  if (isGone(status)) return { reason: 'https-not-found', detail };
  return { reason: status < 400 ? 'https-broken-redirect' : 'https-refuses', detail };
}

/** Whether a failure is lasting, like a bad certificate, and unlike a time-out. */
export const isFirm = (trouble: Judgement): boolean => VERDICT_OF[trouble.reason] === 'http-only';

export function isGoneOrSilent(side: Observation): boolean {
  const trouble = troubleOf(side);
  return answerOf(side) ? isGone(statusOf(side)) : trouble !== undefined && isFirm(trouble);
}

/** Cloudflare's statuses for a lasting failure of the origin server behind it. */
const ORIGIN_FAULTS: Readonly<Record<number, string>> = {
  525: 'Cloudflare gets no TLS from the origin',
  526: "Cloudflare refuses the origin's certificate",
  530: 'Cloudflare finds no origin',
};

export function seenThroughCloudflare(side: Observation): Observation {
  const { status = 0, headers } = answerOf(side) ?? {};
  const detail =
    (headers?.['cf-ray'] || /^cloudflare/i.test(headers?.server ?? '')) && ORIGIN_FAULTS[status];
  return detail ? { ...side, ending: { type: 'failure', fault: 'refused', detail } } : side;
}
