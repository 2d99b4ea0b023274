// A proxy can make up any answer to a plain request: a 404, a block page, a redirect to a login. Nothing in the answer need
// show that. So what came through one counts only as far as the https side, which the host itself has signed, bears it out.
import { VERDICT_OF } from '../../../base/model.js';
import { endsOnItsHost, type Observation } from '../../net/answers/observation.js';
import { isSuccess } from '../../net/answers/statuses.js';
import type { Judgement } from './judgement.js';

/** Why the answer of a side that went through a proxy proves nothing. */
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
      // The other proofs are that both sides agree.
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

/** `ofTwin` is the trouble that the https side has by itself. */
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
