// Judges whether https serves the site. A status of 200 does not show that, since a server's
// welcome page and another site on the same server answer 200 too.

import { anyOf } from '../../base/regexp.js';
import { familyOf } from '../../proof/net/answers/families.js';
import { Failure, type Observation } from '../../proof/net/answers/observation.js';
import { outlineOf, standInAt } from '../../proof/net/answers/stand-ins.js';
import { isDenied, isSuccess } from '../../proof/net/answers/statuses.js';
import { textOf } from '../../proof/net/answers/text.js';
import { compare, type Served } from '../../proof/verify/judge/compare.js';
import { answerOf, destinationOf, statusOf } from '../../proof/verify/judge/sides.js';
import { goesToHttpsByScript } from '../../proof/verify/judge/working.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { parseUrl } from '../../text/rules/urls.js';
import { type CheckResult, fail, pass, warn, withDetail } from './result.js';
import type { ServerSurvey } from './survey.js';

/** The titles of the pages that servers and hosting panels show where no site has been set up. */
const WELCOME_TITLE = anyOf(
  {
    nginx: /^Welcome to (?:nginx|OpenResty|tengine)(?: on [\w ]+)?!$/,
    apache: /^Apache2 \w+ Default Page\b|^It works! Apache httpd$/,
    redHat:
      /^Test Page for the (?:Nginx |Apache )?HTTP Server\b|^(?:Apache )?HTTP Server Test Page\b/,
    others: /^(?:Caddy works!|IIS Windows(?: Server)?|IIS\d|Apache Tomcat\/[\d.]+)$/,
    panels: /^(?:Default Web Site Page|Web Server's Default Page|Domain Default page)$/,
  },
  'i',
);
const SERVE_THE_SITE =
  'Give https a virtual host for this name, which serves the same site as http.';
const MOST_TITLE = 80;

const titleOf = (answer: Served): string =>
  familyOf(answer) === 'page'
    ? (/<title[^>]*>([^<]*)/i.exec(textOf(answer))?.[1] ?? '').replace(/\s+/g, ' ').trim()
    : '';

function isWelcomePage(answer: Served): boolean {
  // `outlineOf` gives nothing for a long page, such as an article about a welcome page.
  const outline = familyOf(answer) === 'page' ? outlineOf(textOf(answer)) : undefined;
  // Apache's oldest welcome page has only the heading "It works!", and no title.
  return (
    outline !== undefined &&
    (WELCOME_TITLE.test(titleOf(answer)) || outline.text.trim() === 'It works!')
  );
}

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

const MOST_WORDS_OF_SIGNPOST = 60;

/**
 * Whether the http page only points to the https site, by a script or by a few words and one link.
 * Some sites do that in place of a redirect.
 */
function isSignpost(page: Served, secure: Served): boolean {
  if (goesToHttpsByScript(page) && !goesToHttpsByScript(secure)) return true;
  const html = familyOf(page) === 'page' ? textOf(page) : '';
  const links = [...html.matchAll(/<a\s[^>]*href=["']?([^"'\s>]+)/gi)].map(([, href = '']) => href);
  const isShort = (outlineOf(html)?.words ?? Number.POSITIVE_INFINITY) <= MOST_WORDS_OF_SIGNPOST;
  return isShort && links.length === 1 && parseUrl(links[0] ?? '')?.href === secure.url;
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
  if (!plain || isWelcomePage(plain) || isSignpost(plain, secure))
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
  const title = titleOf(secure).slice(0, MOST_TITLE);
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
