// The certificates of a host and of its `www.` or bare form. No I/O happens here.

import { Failure } from '../../proof/net/answers/observation.js';
import type { Handshake } from '../../proof/net/wire/handshake.js';
import { certificateFaultOf } from '../causes/certificates.js';
import { type CheckResult, fail, info, pass, warn, withDetail } from './result.js';
import type { ServerSurvey } from './survey.js';

const DAY_MS = 86_400_000;
const FEW_DAYS = 14;

/** Gives `undefined` if the handshake failed for a reason other than the certificate. */
export function judgeCertificate(
  handshake: Handshake | Failure,
  now: number,
): CheckResult | undefined {
  if (handshake instanceof Failure) {
    const fault = certificateFaultOf(handshake);
    return fault && fail(fault.message, fault.fix);
  }
  const days = Math.floor((handshake.expires - now) / DAY_MS);
  const message = `the certificate is valid for ${days} more days`;
  return days < FEW_DAYS
    ? warn(message, 'Renew it, or make sure that its renewal works.')
    : pass(message);
}

export function judgeSibling(
  { sibling, siblingServesHttp }: ServerSurvey,
  now: number,
): CheckResult | undefined {
  if (!sibling) return undefined;
  const { url, handshake } = sibling;
  const outcome = judgeCertificate(handshake, now);
  if (outcome) return { ...outcome, message: `for ${url.hostname}, ${outcome.message}` };
  if (!(handshake instanceof Failure) || handshake.fault === 'dns') return undefined;
  if (handshake.fault === 'tls-too-old')
    return fail(
      `${url.hostname} offers only TLS that browsers refuse`,
      'Allow TLS 1.2 and 1.3 for it.',
    );
  return siblingServesHttp
    ? warn(
        withDetail(`${url.hostname} answers on http, but not on https`, handshake),
        'Serve both names over TLS.',
      )
    : info(withDetail(`${url.hostname} showed no certificate to check`, handshake));
}
