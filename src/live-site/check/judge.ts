// From a survey of a server to what is wrong with it. No I/O happens here.

import { getDomain } from 'tldts';
import { type Answer, Failure } from '../../proof/net/answers/observation.js';
import { textOf } from '../../proof/net/answers/text.js';
import { answerOf, destinationOf } from '../../proof/verify/judge/sides.js';
import { UPGRADE_HEADER, YEAR } from '../../text/rules/header-values.js';
import { parseHsts, UPGRADING_META, upgradesRequests } from '../../text/rules/policies.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { parseUrl } from '../../text/rules/urls.js';
import { certificateFaultOf } from '../causes/certificates.js';
import { judgeCertificate, judgeSibling } from './certificates.js';
import { filesServed, scriptsPastPassword } from './exposures.js';
import { type CheckResult, fail, info, pass, warn, withDetail } from './result.js';
import { judgeSecurePage } from './secure-page.js';
import type { ServerSurvey } from './survey.js';

export interface Check extends CheckResult {
  id: keyof typeof CHECKS;
}

const SEE_CONFIG = '`try-https config` prints a configuration that does.';

const answered = (result: Answer | Failure): Answer | undefined =>
  result instanceof Failure ? undefined : result;

function targetOf(result: Answer | Failure, from: URL): URL | undefined {
  const answer = answered(result);
  const location =
    answer && answer.status >= 300 && answer.status < 400 ? answer.headers.location : undefined;
  return location === undefined ? undefined : parseUrl(location, from);
}

const leadsToHttps = (result: Answer | Failure, from: URL): boolean =>
  targetOf(result, from)?.protocol === 'https:';
const isPermanent = (result: Answer | Failure): boolean =>
  [301, 308].includes(answered(result)?.status ?? 0);
const isOptIn = ({ plain, asking, http }: ServerSurvey): boolean =>
  leadsToHttps(asking, http) && !leadsToHttps(plain, http) && !(plain instanceof Failure);

/** Whether https serves the site. Until it does, a redirect to https would lock visitors out. */
const servesTheSite = (survey: ServerSurvey): boolean =>
  (judgeSecurePage(survey)?.status ?? 'fail') !== 'fail';

/**
 * The checks, in the report's order. A check gives `undefined` if it does not apply, or if an
 * earlier fault keeps it from being judged.
 */
const CHECKS = {
  certificate: ({ handshake }, now) => judgeCertificate(handshake, now),

  sibling: judgeSibling,

  tls({ handshake, acceptsOldTls }) {
    const fix = 'Allow TLS 1.2 and 1.3, and nothing older.';
    if (!(handshake instanceof Failure))
      return acceptsOldTls
        ? warn('TLS below 1.2 is still accepted', fix)
        : pass(`${handshake.protocol} is used`);
    if (handshake.fault === 'tls-too-old')
      return fail('only TLS that browsers refuse is offered', fix);
    return certificateFaultOf(handshake)
      ? undefined
      : fail(
          withDetail('https does not answer', handshake),
          `Serve the site over TLS. ${SEE_CONFIG}`,
        );
  },

  https: judgeSecurePage,

  exposure({ sides, unanswered, https }) {
    const read = filesServed(sides);
    const run = scriptsPastPassword(sides, https);
    const faults = [
      read.length > 0 && `anyone can read ${read.join(' and ')}`,
      run.length > 0 && `${run.join(' and ')} runs without the password of its folder`,
    ].filter(Boolean);
    if (faults.length > 0)
      return fail(
        faults.join(', and '),
        'Close them. If `try-https config` wrote this configuration, generate it again on the server. Then replace the passwords that could be read.',
      );
    if (unanswered.length > 0)
      return warn(
        `the server did not say whether it serves ${unanswered.slice(0, 3).join(', ')}${unanswered.length > 3 ? ' and more' : ''}`,
        'Run again, with a larger --timeout or from an address that it does not limit.',
      );
    return sides.some(({ size }) => size > 0)
      ? pass('none of the well-known private files is served')
      : undefined;
  },

  loop({ fromHttp, fromHttps, handshake }) {
    const ending = [fromHttp.ending, fromHttps.ending].find(
      (one) => one.type === 'failure' && one.fault === 'bad-redirect',
    );
    if (ending?.type !== 'failure')
      return handshake instanceof Failure ? undefined : pass('redirects come to an end');
    return fail(
      ending.detail,
      'Behind a proxy, redirect by the scheme that the proxy reports (trustProxy, or `config --proxy`).',
    );
  },

  'http-browser'(survey) {
    const { asking, http, fromHttp } = survey;
    const isReady = servesTheSite(survey);
    if (asking instanceof Failure)
      return warn(
        withDetail('http does not answer', asking),
        `Keep port 80 open${isReady ? ' and redirect it' : ''}, or old links will fail.`,
      );
    if (leadsToHttps(asking, http)) {
      const arrives = (answerOf(fromHttp)?.status ?? 500) < 400;
      return arrives || !isReady
        ? pass(`a browser is redirected to https with ${asking.status}`)
        : warn(
            `a browser is redirected to ${maskSecrets(destinationOf(fromHttp))}, which gives no page`,
            'Redirect to the same host and path on https.',
          );
    }
    if (!isReady)
      return info('a browser stays on http, which is right until https serves the site');
    if (destinationOf(fromHttp).startsWith('https:'))
      return warn(
        'a browser reaches https only after further steps',
        'Redirect straight to https on the same host.',
      );
    const first =
      judgeSecurePage(survey)?.status === 'pass'
        ? 'Redirect it.'
        : 'See to the warning about https, and only then redirect it.';
    return fail(
      `a browser that asks for https gets ${asking.status} over http`,
      `${first} ${SEE_CONFIG}`,
    );
  },

  'http-other'(survey) {
    const { plain, asking, http } = survey;
    if (plain instanceof Failure)
      return asking instanceof Failure
        ? undefined
        : info(withDetail('other clients get no answer over http', plain));
    if (leadsToHttps(plain, http)) {
      return isPermanent(plain)
        ? pass(`other clients are redirected with ${plain.status}`)
        : warn(
            `other clients are redirected with ${plain.status}`,
            'Use 301 once the move is final, so that search engines follow.',
          );
    }
    if (isOptIn(survey) && isPermanent(asking))
      return fail(
        'a permanent redirect depends on a request header',
        'Use 307, which is not cached for everyone.',
      );
    return info(`a client that does not ask for https gets ${plain.status} over http`);
  },

  vary(survey) {
    if (!isOptIn(survey)) return undefined;
    const varies = (result: Answer | Failure): boolean =>
      /\*|upgrade-insecure-requests/i.test(answered(result)?.headers.vary ?? '');
    const lacking = [!varies(survey.asking) && 'the redirect', !varies(survey.plain) && 'the page']
      .filter(Boolean)
      .join(' and ');
    return lacking
      ? fail(
          `Vary is missing from ${lacking}, so a cache may mix them up`,
          `Send "Vary: ${UPGRADE_HEADER}" on both.`,
        )
      : pass('the redirect and the page both carry Vary');
  },

  path({ deep, asking, http }) {
    // This uses a made-up path, since the page that the user named may rightly have moved.
    const from = deep.url;
    const to = targetOf(deep.answer, deep.url);
    if (!leadsToHttps(asking, http)) return undefined;
    if (deep.answer instanceof Failure)
      return warn(
        withDetail('a deeper path got no answer over http', deep.answer),
        'Run again, or look in the log.',
      );
    if (to?.protocol !== 'https:')
      return fail(
        'only some paths are redirected',
        'Redirect every path but certificate challenges.',
      );
    const sent = from.pathname + from.search;
    const kept = to.pathname + to.search;
    return sent === kept
      ? pass('the redirect keeps the path and the query')
      : fail(
          `the redirect turns ${sent} into ${maskSecrets(kept)}`,
          'Pass the request URI on as it was sent.',
        );
  },

  policy(survey) {
    const page = answerOf(survey.fromHttps);
    if (!page || !servesTheSite(survey)) return undefined;
    if (
      upgradesRequests(page.headers['content-security-policy']) ||
      UPGRADING_META.test(textOf(page).slice(0, 65_536))
    )
      return pass('upgrade-insecure-requests is in force');
    const fix = 'Send it in Content-Security-Policy.';
    const isIdle = upgradesRequests(page.headers['content-security-policy-report-only']);
    return isIdle
      ? fail('upgrade-insecure-requests is in Report-Only, where it has no effect', fix)
      : warn('upgrade-insecure-requests is not sent', fix);
  },

  hsts({ secure, plain, asking, fromHttps }) {
    if (secure instanceof Failure)
      return (
        answerOf(fromHttps) &&
        warn(withDetail('the request for HSTS got no answer', secure), 'Run again.')
      );
    const header = secure.headers['strict-transport-security'];
    const hsts = parseHsts(header);
    if (header !== undefined && !hsts)
      return fail(
        `browsers ignore the HSTS header "${header}"`,
        'Write it as "max-age=300", with each directive once (RFC 6797 §6.1). Raise the age when all of the site works on https.',
      );
    if ([plain, asking].some((result) => answered(result)?.headers['strict-transport-security'])) {
      return fail(
        'HSTS is sent over http, which RFC 6797 §7.2 forbids',
        'Send it over https only.',
      );
    }
    if (header?.includes(','))
      return warn('HSTS is sent twice, and only the first counts', 'Send it from one place.');
    return hsts?.maxAge
      ? pass(`HSTS holds for ${hsts.maxAge} seconds`)
      : warn('HSTS is off', 'Turn it on once all of the site works on https.');
  },

  preload({ secure, plain, http }) {
    const hsts = parseHsts(answered(secure)?.headers['strict-transport-security']);
    if (!hsts?.maxAge) return undefined;
    const target = targetOf(plain, http);
    const needs = [
      hsts.maxAge < YEAR && 'a max-age of a year',
      !hsts.includeSubDomains && 'includeSubDomains',
      !(plain instanceof Failure) &&
        !(target?.protocol === 'https:' && target.hostname === http.hostname) &&
        'a redirect of every client to https on the same host',
    ].filter(Boolean);
    if (hsts.preload && needs.length > 0)
      return fail(
        `preload is asked for, but needs ${needs.join(' and ')}`,
        'Drop the preload directive. Add the rest only if every subdomain works on https, since preloading takes months to undo.',
      );
    if (!hsts.preload) needs.push('the preload directive');
    if (getDomain(http.hostname) !== http.hostname)
      needs.push('to be set on the registered domain');
    return needs.length > 0
      ? info(`preloading would need ${needs.join(', ')}`)
      : pass('the host is eligible for preloading');
  },
} satisfies Record<string, (survey: ServerSurvey, now: number) => CheckResult | undefined>;

export function runChecks(survey: ServerSurvey, now: number): Check[] {
  return Object.entries(CHECKS).flatMap(([id, check]) => {
    const outcome = check(survey, now);
    return outcome ? [{ id: id as Check['id'], ...outcome }] : [];
  });
}
