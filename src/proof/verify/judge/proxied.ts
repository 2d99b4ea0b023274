// A proxy can forge any answer to a plain http request, such as a 404, a block page or a redirect
// to a login, and the answer need not show it. So what came through a proxy counts only as far as
// the https side, which TLS authenticates, confirms it.
import { VERDICT_OF } from '../../../base/model.js';
import { endsOnItsHost, type Observation } from '../../net/answers/observation.js';
import { isSuccess } from '../../net/answers/statuses.js';
import type { Judgement } from './judgement.js';

/** The judgement for a side whose answer may have come from the proxy rather than the host. */
export function doubtByProxy({ proxy, statuses }: Observation): Judgement {
  const what = statuses.length > 0 ? `the ${statuses[0]}` : 'the failure';
  return {
    reason: 'network-error',
    detail: `${what} over http may come from the proxy at ${proxy}`,
  };
}

function isBorneOut(
  { reason }: Judgement,
  http: Observation,
  https: Observation,
  ofTwin?: Judgement,
): boolean {
  const redirects = http.ending.type === 'twin';
  const works =
    redirects || (http.ending.type === 'answer' && isSuccess(http.ending.answer.status));
  switch (VERDICT_OF[reason]) {
    case 'upgradable':
      // Every other proof rests on both sides agreeing. This one rests on http failing, which the
      // proxy may have caused.
      return reason !== 'only-https-works';
    case 'http-only':
      return works && reason === ofTwin?.reason;
    case 'dead':
      return redirects && https.ending.type === 'answer';
    case 'skipped':
      return reason === 'private-address';
    case 'unsure':
      return true;
  }
}

/**
 * Replaces a judgement with a doubt if it rests on a proxied answer that https does not confirm.
 * `ofTwin` is the result of `troubleOf` for the https side.
 */
export function mindProxy<Given extends Judgement>(
  judgement: Given,
  http: Observation,
  https: Observation,
  ofTwin?: Judgement,
): Given | Judgement {
  if (!http.proxy) return judgement;
  const { suggestion, ...rest } = judgement;
  const mayLeadThere = suggestion !== undefined && endsOnItsHost(http);
  return {
    ...(isBorneOut(judgement, http, https, ofTwin) ? rest : doubtByProxy(http)),
    ...(mayLeadThere && { suggestion }),
  };
}
