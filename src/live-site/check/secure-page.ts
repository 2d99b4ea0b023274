// Judges whether https serves the site. A status of 200 does not show that, since a server's
// welcome page and another site on the same server answer 200 too.

import { familyOf } from '../../proof/net/answers/families.js';
import { Failure, type Observation } from '../../proof/net/answers/observation.js';
import { standInAt } from '../../proof/net/answers/stand-ins.js';
import { isDenied, isSuccess } from '../../proof/net/answers/statuses.js';
import { textOf, titleOf } from '../../proof/net/answers/text.js';
import { compare, type Served } from '../../proof/verify/judge/compare.js';
import { answerOf, destinationOf, statusOf } from '../../proof/verify/judge/sides.js';
import { goesToHttpsByScript } from '../../proof/verify/judge/working.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { isWelcomePage, targetOfSignpost } from '../audit/breaks/not-the-site.js';
import { type CheckResult, fail, pass, warn, withDetail } from './result.js';
import type { ServerSurvey } from './survey.js';

const SERVE_THE_SITE =
  'Give https a virtual host for this name, which serves the same site as http.';

/**
 * The page that a client gets if it does not ask for https. Gives `undefined` if there is none, or
 * if the client ends up on the same https host anyway, which leaves nothing to compare.
 */
function pageOnHttp(fromPlain: Observation, fromHttps: Observation): Served | undefined {
  const page = answerOf(fromPlain);
  if (!page || !isSuccess(page.status)) return undefined;
  const { protocol, hostname } = new URL(page.url);
  return protocol === 'https:' && hostname === new URL(destinationOf(fromHttps)).hostname
    ? undefined
    : page;
}

function judgeContent(
  { fromPlain, fromHttps, secondLooks }: ServerSurvey,
  secure: Served,
): CheckResult {
  const plain = pageOnHttp(fromPlain, fromHttps);
  if (isWelcomePage(secure))
    return plain && isWelcomePage(plain)
      ? warn(
          "http and https both serve the server's welcome page",
          "Check the site's name, and its virtual hosts.",
        )
      : fail("https serves the server's welcome page", SERVE_THE_SITE);
  if (standInAt(fromHttps)?.is === 'parked')
    return fail('https serves a parked page', SERVE_THE_SITE);
  const wall = [fromHttps, ...(plain ? [fromPlain] : [])]
    .map(standInAt)
    .find((one) => one?.is === 'wall');
  if (wall)
    return warn(
      `a bot wall (${wall.by}) hides the page`,
      'Let this machine through, or pass a --header that does.',
    );
  if (statusOf(fromPlain) === 401 && destinationOf(fromPlain).startsWith('http:'))
    return warn(
      'http asks for a password and https does not',
      'Make sure that https serves the same site, as closely guarded.',
    );
  const pointsToHttps = (page: Served): boolean =>
    (goesToHttpsByScript(page) && !goesToHttpsByScript(secure)) ||
    targetOfSignpost(page)?.href === secure.url;
  if (!plain || isWelcomePage(plain) || pointsToHttps(plain))
    return pass(`https answers ${secure.status}`);

  // A second response shows which parts of a page change with each request. An error page would
  // make every part seem to change, so it is left out.
  const [againA, againB] = secondLooks
    .map(answerOf)
    .map((again) => (isSuccess(again?.status ?? 0) ? again : undefined));
  const { likeness, detail = '' } = compare({ a: plain, b: secure, againA, againB });
  if (likeness === 'same')
    return pass(`https answers ${secure.status}, with the same page as http`);
  if (likeness === 'similar')
    return warn(
      withDetail('https serves nearly the same as http', { detail }),
      'Open both, and make sure that https is no old copy.',
    );
  const title = familyOf(secure) === 'page' ? titleOf(textOf(secure)) : '';
  return fail(
    withDetail('https serves something other than http does', { detail: title && `"${title}"` }),
    SERVE_THE_SITE,
  );
}

/** Gives `undefined` if a failed handshake or a bad redirect, such as a loop, hides the page. */
export function judgeSecurePage(survey: ServerSurvey): CheckResult | undefined {
  const { handshake, fromHttps } = survey;
  const { chain, ending } = fromHttps;
  if (handshake instanceof Failure) return undefined;
  const insecure = chain.find((url) => url.startsWith('http:'));
  if (insecure)
    return fail(
      `https redirects to ${maskSecrets(insecure)}`,
      "Remove that redirect. Behind a proxy, tell the app the visitor's scheme.",
    );
  if (ending.type === 'failure')
    return ending.fault === 'bad-redirect'
      ? undefined
      : fail(withDetail('https gives no page', ending), "Look in the server's log.");
  const secure = answerOf(fromHttps) as Served;
  if (isDenied(secure.status))
    return fail(
      `https refuses the page with ${secure.status}`,
      'If PHP should run there, see `config --php`. For a login, pass a --header.',
    );
  return isSuccess(secure.status)
    ? judgeContent(survey, secure)
    : fail(`https answers ${secure.status}`, 'Serve the same site on https as on http.');
}
