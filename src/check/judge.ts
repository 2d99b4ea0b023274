// From a survey of a server to what is wrong with it. No I/O happens here.

import { getDomain } from 'tldts';
import { type Answer, Failure, type Fault } from '../net/answers/observation.js';
import { textOf } from '../net/answers/text.js';
import { parseHsts, UPGRADING_META, upgradesRequests } from '../rules/policies.js';
import { maskSecrets } from '../rules/secrets.js';
import { parseUrl } from '../rules/urls.js';
import { UPGRADE_HEADER, YEAR } from '../server/header-values.js';
import { filesServed, scriptsPastPassword } from './exposures.js';
import type { ServerSurvey } from './survey.js';

export interface Outcome {
  status: 'pass' | 'info' | 'warn' | 'fail';
  message: string;
  /** How to mend it. */
  fix?: string;
}

export interface Check extends Outcome {
  id: keyof typeof CHECKS;
}

const pass = (message: string): Outcome => ({ status: 'pass', message });
const warn = (message: string, fix: string): Outcome => ({ status: 'warn', message, fix });
const fail = (message: string, fix: string): Outcome => ({ status: 'fail', message, fix });

const DAY_MS = 86_400_000;
const FEW_DAYS = 14;
const SEE_CONFIG = '`try-https config` prints a configuration that does.';

const CERTIFICATE_FAULTS: Partial<Record<Fault, [message: string, fix: string]>> = {
  'cert-expired': ['the certificate expired', 'Renew it, and automate the renewal.'],
  'cert-not-yet-valid': [
    'the certificate is not valid yet',
    "Check this machine's clock, or serve the previous certificate.",
  ],
  'cert-wrong-host': ['the certificate is for another host', 'Get one that names this host.'],
  'cert-self-signed': ['the certificate is self-signed', "Get one from an authority such as Let's Encrypt."],
  'cert-untrusted': ['the certificate does not come from a trusted authority', 'Get one that does, or pass --cacert.'],
  'cert-missing-intermediate': [
    'an intermediate certificate is missing',
    'Serve the full chain, such as fullchain.pem.',
  ],
};

const answered = (result: Answer | Failure): Answer | undefined => (result instanceof Failure ? undefined : result);
const withDetail = (message: string, { detail }: { detail: string }): string =>
  detail ? `${message} (${detail})` : message;

function targetOf(result: Answer | Failure, from: URL): URL | undefined {
  const answer = answered(result);
  const location = answer && answer.status >= 300 && answer.status < 400 ? answer.headers.location : undefined;
  return location === undefined ? undefined : parseUrl(location, from);
}

const leadsToHttps = (result: Answer | Failure, from: URL): boolean => targetOf(result, from)?.protocol === 'https:';
const isPermanent = (result: Answer | Failure): boolean => [301, 308].includes(answered(result)?.status ?? 0);
const isOptIn = ({ plain, asking, http }: ServerSurvey): boolean =>
  leadsToHttps(asking, http) && !leadsToHttps(plain, http) && !(plain instanceof Failure);

/** The page that visitors see, which may lie behind a redirect. */
const landingOf = ({ fromHttps: { ending } }: ServerSurvey): Answer | undefined =>
  ending.type === 'answer' ? ending.answer : undefined;

/** Each gives nothing if an earlier fault keeps it from being judged. */
const CHECKS = {
  certificate({ handshake }, now) {
    if (handshake instanceof Failure) {
      const [message, fix] = CERTIFICATE_FAULTS[handshake.fault] ?? [];
      return message && fix ? fail(withDetail(message, handshake), fix) : undefined;
    }
    const days = Math.floor((handshake.expires - now) / DAY_MS);
    const message = `the certificate is valid for ${days} more days`;
    return days < FEW_DAYS ? warn(message, 'Renew it, or make sure that its renewal works.') : pass(message);
  },

  tls({ handshake, acceptsOldTls }) {
    const fix = 'Allow TLS 1.2 and 1.3, and nothing older.';
    if (!(handshake instanceof Failure))
      return acceptsOldTls ? warn('TLS below 1.2 is still accepted', fix) : pass(`${handshake.protocol} is used`);
    if (handshake.fault === 'tls-too-old') return fail('only TLS that browsers refuse is offered', fix);
    return CERTIFICATE_FAULTS[handshake.fault]
      ? undefined
      : fail(withDetail('https does not answer', handshake), `Serve the site over TLS. ${SEE_CONFIG}`);
  },

  https({ handshake, fromHttps: { chain, ending } }) {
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
    const status = ending.type === 'answer' ? ending.answer.status : 0;
    if (status === 401 || status === 403)
      return fail(
        `https refuses the page with ${status}`,
        'If PHP should run there, see `config --php`. For a login, pass a --header.',
      );
    return status >= 400
      ? fail(`https answers ${status}`, 'Serve the same site on https as on http.')
      : pass(`https answers ${status}`);
  },

  exposure({ sides, https }) {
    const [read, run] = [filesServed(sides), scriptsPastPassword(sides, https)];
    const faults = [
      read.length > 0 && `anyone can read ${read.join(' and ')}`,
      run.length > 0 && `${run.join(' and ')} runs without the password of its folder`,
    ].filter(Boolean);
    if (faults.length > 0)
      return fail(
        faults.join(', and '),
        'Close them. If `try-https config` wrote this configuration, generate it again on the server. Then replace the passwords that could be read.',
      );
    return sides.some(({ size }) => size > 0) ? pass('none of the well-known private files is served') : undefined;
  },

  loop({ fromHttp, fromHttps, handshake }) {
    const ending = [fromHttp.ending, fromHttps.ending].find(
      (one) => one.type === 'failure' && one.fault === 'bad-redirect',
    );
    if (ending?.type !== 'failure') return handshake instanceof Failure ? undefined : pass('redirects come to an end');
    return fail(
      ending.detail,
      'Behind a proxy, redirect by the scheme that the proxy reports (trustProxy, or `config --proxy`).',
    );
  },

  'http-browser'({ asking, http, fromHttp }) {
    if (asking instanceof Failure)
      return warn(
        withDetail('http does not answer', asking),
        'Keep port 80 open and redirect it, or old links will fail.',
      );
    if (leadsToHttps(asking, http)) return pass(`a browser is redirected to https with ${asking.status}`);
    if (fromHttp.chain.at(-1)?.startsWith('https:'))
      return warn('a browser reaches https only after further steps', 'Redirect straight to https on the same host.');
    return fail(`a browser that asks for https gets ${asking.status} over http`, `Redirect it. ${SEE_CONFIG}`);
  },

  'http-other'(survey) {
    const { plain, asking, http } = survey;
    if (plain instanceof Failure) return undefined;
    if (leadsToHttps(plain, http)) {
      return isPermanent(plain)
        ? pass(`other clients are redirected with ${plain.status}`)
        : warn(
            `other clients are redirected with ${plain.status}`,
            'Use 301 once the move is final, so that search engines follow.',
          );
    }
    if (isOptIn(survey) && isPermanent(asking))
      return fail('a permanent redirect depends on a request header', 'Use 307, which is not cached for everyone.');
    return { status: 'info', message: `a client that does not ask for https gets ${plain.status} over http` };
  },

  vary(survey) {
    if (!isOptIn(survey)) return undefined;
    const varies = (result: Answer | Failure): boolean =>
      /\*|upgrade-insecure-requests/i.test(answered(result)?.headers.vary ?? '');
    const lacking = [!varies(survey.asking) && 'the redirect', !varies(survey.plain) && 'the page']
      .filter(Boolean)
      .join(' and ');
    return lacking
      ? fail(`Vary is missing from ${lacking}, so a cache may mix them up`, `Send "Vary: ${UPGRADE_HEADER}" on both.`)
      : pass('the redirect and the page both carry Vary');
  },

  path({ deep, asking, http }) {
    // The given page may rightly have moved, but a made-up one cannot have.
    const [from, to] = [deep.url, targetOf(deep.answer, deep.url)];
    if (!leadsToHttps(asking, http)) return undefined;
    if (to?.protocol !== 'https:')
      return fail('only some paths are redirected', 'Redirect every path but certificate challenges.');
    const [sent, kept] = [from.pathname + from.search, to.pathname + to.search];
    return sent === kept
      ? pass('the redirect keeps the path and the query')
      : fail(`the redirect turns ${sent} into ${maskSecrets(kept)}`, 'Pass the request URI on as it was sent.');
  },

  policy(survey) {
    const page = landingOf(survey);
    if (!page) return undefined;
    if (upgradesRequests(page.headers['content-security-policy']) || UPGRADING_META.test(textOf(page).slice(0, 65_536)))
      return pass('upgrade-insecure-requests is in force');
    const fix = 'Send it in Content-Security-Policy.';
    const isIdle = upgradesRequests(page.headers['content-security-policy-report-only']);
    return isIdle
      ? fail('upgrade-insecure-requests is in Report-Only, where it has no effect', fix)
      : warn('upgrade-insecure-requests is not sent', fix);
  },

  hsts({ secure, plain, asking }) {
    if (secure instanceof Failure) return undefined;
    const header = secure.headers['strict-transport-security'];
    const hsts = parseHsts(header);
    if (header !== undefined && !hsts)
      return fail(
        `browsers ignore the HSTS header "${header}"`,
        'Write it as "max-age=31536000; includeSubDomains", with each directive once (RFC 6797 §6.1).',
      );
    if ([plain, asking].some((result) => answered(result)?.headers['strict-transport-security'])) {
      return fail('HSTS is sent over http, which RFC 6797 §7.2 forbids', 'Send it over https only.');
    }
    if (header?.includes(',')) return warn('HSTS is sent twice, and only the first counts', 'Send it from one place.');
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
      return fail(`preload is asked for, but needs ${needs.join(' and ')}`, 'Add that, or drop the preload directive.');
    if (!hsts.preload) needs.push('the preload directive');
    if (getDomain(http.hostname) !== http.hostname) needs.push('to be set on the registered domain');
    return needs.length > 0
      ? { status: 'info', message: `preloading would need ${needs.join(', ')}` }
      : pass('the host is eligible for preloading');
  },
} satisfies Record<string, (survey: ServerSurvey, now: number) => Outcome | undefined>;

export function runChecks(survey: ServerSurvey, now: number): Check[] {
  return Object.entries(CHECKS).flatMap(([id, check]) => {
    const outcome = check(survey, now);
    return outcome ? [{ id: id as Check['id'], ...outcome }] : [];
  });
}
