// This folder tests how a deployed server handles https: its certificates, redirects, HSTS and
// exposed private files. A site's address goes in, and a report of checks and causes comes out.
// Start at `check`. `survey.ts` makes the requests, and the table in `judge.ts` judges the
// responses without any I/O.

import { UsageError } from '../../base/errors.js';
import type { Cause } from '../../base/model.js';
import { Failure } from '../../proof/net/answers/observation.js';
import { type NetworkOptions, settleNetwork } from '../../proof/net/client/settings.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { parseUrl } from '../../text/rules/urls.js';
import { causesOf } from '../causes/causes.js';
import { type Check, runChecks } from './judge.js';
import { type ServerSurvey, surveyServer } from './survey.js';

export interface CheckOptions extends NetworkOptions {
  httpPort?: number;
  httpsPort?: number;
}

export interface CheckReport {
  version: 1;
  url: string;
  checks: Check[];
  causes: Cause[];
}

export const check = async (address: string, options: CheckOptions): Promise<CheckReport> =>
  (await examine(address, options)).report;

/** Gives the responses as well as the report on them. */
export async function examine(
  address: string,
  options: CheckOptions,
): Promise<{ survey: ServerSurvey; report: CheckReport }> {
  const url = parseUrl(address.includes('://') ? address : `https://${address}`);
  if (!url || !/^https?:$/.test(url.protocol))
    throw new UsageError(`"${maskSecrets(address)}" is not the URL of a site`);
  const side = (
    protocol: string,
    port = url.protocol === protocol ? url.port : ('' as string | number),
  ): URL => {
    const built = parseUrl(`${protocol}//${url.hostname}:${port}${url.pathname}${url.search}`);
    if (!built) throw new UsageError(`${port} is no port number`);
    return built;
  };
  const http = side('http:', options.httpPort);
  const https = side('https:', options.httpsPort);
  const settings = settleNetwork(options);
  settings.router.trust(url.hostname);
  const survey = await surveyServer(http, https, settings);
  const { plain, secure } = survey;
  if (
    plain instanceof Failure &&
    secure instanceof Failure &&
    ['dns', 'network', 'refused', 'timeout'].includes(secure.fault)
  ) {
    throw new Error(`${url.host} cannot be reached: ${secure.detail}`);
  }
  const report: CheckReport = {
    version: 1,
    url: maskSecrets(https.href),
    checks: runChecks(survey, Date.now()),
    causes: causesOf(survey.facts, https.href, [], () => false),
  };
  return { survey, report };
}
