// Sums a server's checks up to the few facts by which a move is planned.

import type { Cause } from '../../base/model.js';
import { Failure } from '../../proof/net/answers/observation.js';
import { destinationOf, statusOf } from '../../proof/verify/judge/sides.js';
import { mergeFacts, type SiteFacts } from '../causes/facts.js';
import { factsOfHeaders } from '../causes/software.js';
import type { Check } from './judge.js';
import type { CheckReport } from './run.js';
import type { ServerSurvey } from './survey.js';

export interface Standing {
  http: URL;
  https: URL;
  /** Browsers accept the certificate. */
  hasCertificate: boolean;
  /** Why https does not serve the site, if a check shows that. */
  httpsFault?: string;
  /** A browser that opens the http address ends up on https. */
  redirects: boolean;
  /** What is wrong with that redirect, or that there is none. */
  redirectFault?: string;
  /** A browser gets a page over http. */
  servesHttp: boolean;
  asksForPassword: boolean;
  hasHsts: boolean;
  facts: SiteFacts;
  causes: Cause[];
}

export function standingOf(survey: ServerSurvey, { checks, causes }: CheckReport): Standing {
  const { http, https, asking, fromHttp, fromHttps } = survey;
  const faultAmong = (...ids: Check['id'][]): string | undefined =>
    checks.find(({ id, status }) => ids.includes(id) && status === 'fail')?.message;
  const redirects = destinationOf(fromHttp).startsWith('https:');
  const noRedirect =
    asking instanceof Failure
      ? 'http does not answer, so old links fail'
      : 'http does not redirect to it';
  const statuses = [fromHttp, fromHttps].map(statusOf).filter(Boolean);
  return {
    http,
    https,
    hasCertificate: faultAmong('certificate', 'tls') === undefined,
    httpsFault: faultAmong('certificate', 'tls', 'loop', 'https'),
    redirects,
    redirectFault: redirects ? faultAmong('path') : noRedirect,
    servesHttp: !redirects && statusOf(fromHttp) > 0 && statusOf(fromHttp) < 400,
    asksForPassword: statuses[0] === 401,
    hasHsts: checks.some(({ id, status }) => id === 'hsts' && status === 'pass'),
    // Before https works, only http shows what the server is.
    facts: mergeFacts([
      survey.facts,
      asking instanceof Failure ? undefined : factsOfHeaders(asking.headers),
    ]),
    causes,
  };
}
