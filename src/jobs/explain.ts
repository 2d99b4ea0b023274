// The `explain` job: probes single URLs, and reports the redirects and the certificate it saw.
import { untilAborted } from '../base/concurrency.js';
import { UsageError } from '../base/errors.js';
import { buildReport, type Finding, VERDICT_OF } from '../base/model.js';
import { listOf } from '../base/options.js';
import { Failure, type Observation } from '../proof/net/answers/observation.js';
import { Client } from '../proof/net/client/client.js';
import { secureContextFor } from '../proof/net/wire/connect.js';
import { shakeHands } from '../proof/net/wire/handshake.js';
import type { ExplainedReport, Explanation, Hop } from '../proof/verify/explanation.js';
import { Prober } from '../proof/verify/schedule/probe.js';
import { triage } from '../proof/verify/schedule/triage.js';
import { type Settings, settle, type VerifyOptions } from '../proof/verify/settings.js';
import { record } from '../proof/verify/verdicts.js';
import { adviceFor } from '../reports/wording/advice.js';
import { maskSecrets } from '../text/rules/secrets.js';
import { parseUrl, twinOf, withoutFragment } from '../text/rules/urls.js';

function hopsOf(side: Observation | undefined): Hop[] {
  const error =
    side?.ending.type === 'failure'
      ? `${side.ending.fault} ${side.ending.detail}`.trim()
      : undefined;
  return (side?.chain ?? []).map((url, index, all) => ({
    url: maskSecrets(url),
    status: side?.statuses[index],
    error: index === all.length - 1 ? error : undefined,
  }));
}

async function certificateAt(twin: URL, settings: Settings): Promise<Explanation['certificate']> {
  const result = await shakeHands(twin, secureContextFor(settings.authorities), settings);
  const [certificate, fault] =
    result instanceof Failure ? [result.certificate, result.fault] : [result];
  const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
  return (
    certificate && {
      hosts: certificate.hosts,
      issuer: certificate.issuer,
      validFrom: day(certificate.starts),
      validTo: day(certificate.expires),
      fault,
    }
  );
}

async function explainOne(
  url: URL,
  prober: Prober,
  settings: Settings,
): Promise<[Finding, Explanation]> {
  const finding: Finding = { url: maskSecrets(url.href), kind: 'link', context: 'url' };
  const known = triage(finding, settings);
  const isAsked =
    !settings.offline && !('reason' in known && VERDICT_OF[known.reason] === 'skipped');
  const sides: Observation[] = [];
  const question = { href: withoutFragment(url.href), endpoint: false, exact: true };
  const [judgements, certificate] = await Promise.all([
    isAsked ? prober.probe(question, (seen) => sides.push(...seen)) : undefined,
    isAsked ? certificateAt(twinOf(url), settings) : undefined,
  ]);
  record(finding, 'reason' in known ? known : (judgements?.exact ?? { reason: 'offline' }));
  const { cause, nextStep } = adviceFor(finding);
  const step = finding.verdict === 'upgradable' ? `Use ${maskSecrets(twinOf(url).href)}` : nextStep;
  const http = hopsOf(sides[0]);
  const https = hopsOf(sides[1]);
  // The prober does not follow a redirect to the twin, since it requests the twin anyway. So the
  // https hops complete the http chain.
  if (http.at(-1)?.status === undefined && http.at(-1)?.url === https[0]?.url)
    http.splice(-1, 1, ...https);
  return [finding, { url: finding.url, http, https, certificate, cause, nextStep: step }];
}

/**
 * Shows all the evidence behind each URL's verdict. A URL may be given in its secure or its
 * insecure form. The cache is never used.
 */
export async function explain(
  urls: string | readonly string[],
  options: VerifyOptions = {},
): Promise<ExplainedReport> {
  options.signal?.throwIfAborted();
  const targets = listOf(urls, 'urls').map((text) => {
    const url = /^(?:http|ws)s?:\/\//i.test(text)
      ? parseUrl(text.replace(/^(http|ws)s/i, '$1'))
      : undefined;
    if (url) return url;
    throw new UsageError(`"${maskSecrets(text)}" is not a URL; give URLs or paths, and not both`);
  });
  const settings = settle({ ...options, allow: [] });
  const client = new Client(settings);
  const prober = new Prober(client, settings);
  try {
    const results = await untilAborted(
      Promise.all(targets.map((url) => explainOne(url, prober, settings))),
      settings.signal,
    );
    return {
      ...buildReport(
        results.map(([finding]) => finding),
        [],
        0,
      ),
      explanations: results.map(([, explanation]) => explanation),
    };
  } finally {
    client.close();
    prober.close();
  }
}
