// This folder names the setting behind many findings, such as an application that does not know
// that it is behind a proxy. `addresses.ts`, `replies.ts`, `software.ts` and `sibling.ts` gather
// facts (`facts.ts`) from a site's pages, headers and certificates. Facts go in here, and causes
// come out, each with its evidence and the steps that mend it. Start at `causesOf`, which does no
// I/O, and then read the table in `diagnoses/`.

import type { Break, Cause, Finding } from '../../base/model.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { type IsOwn, isForDevelopment, ownedBy } from './addresses.js';
import { hostToPaste, MOST_EVIDENCE } from './diagnoses/diagnosis.js';
import { DIAGNOSES } from './diagnoses/table.js';
import { mergeFacts, type SiteFacts } from './facts.js';
import { applicationAmong, frontAmong, softwareInMarkup } from './software.js';

const evidenceOf = ({ url, happened, evidence }: Break): string =>
  `${url}: ${happened}; ${evidence}`;

/**
 * Gives the causes: first those that explain most breaks, then those that explain most findings.
 * Also sets `cause` on those findings.
 */
export function causesOf(
  facts: SiteFacts,
  page: string,
  findings: readonly Finding[],
  isOwn: IsOwn,
  breaks: readonly Break[] = [],
): Cause[] {
  const { software = [], downgrades = [], development = [] } = facts;
  const host = hostToPaste(page);
  const port = /:\d+$/.exec(host)?.[0] ?? '';
  const site = { host, application: applicationAmong(software), front: frontAmong(software) };
  const breaksOf = (id: string): Break[] => breaks.filter(({ cause }) => cause === id);
  const causes = Object.entries(DIAGNOSES).flatMap(([id, diagnose]): Cause[] => {
    const explained = breaksOf(id);
    const { summary, evidence = [], steps } = diagnose(facts, site, explained);
    const fix = steps
      .filter(Boolean)
      .join('\n')
      .replaceAll('{host}', host)
      .replaceAll('{port}', port);
    const unsaid = explained.filter(
      ({ url }) => !evidence.some((line) => line.startsWith(`${url} `)),
    );
    const shown = [...evidence, ...unsaid.map(evidenceOf)]
      .slice(0, MOST_EVIDENCE)
      .map((line) => line.replace(/\w+:\/\/\S+[^\s,:;]/g, maskSecrets));
    return shown.length > 0 ? [{ id: id as Cause['id'], summary, evidence: shown, fix }] : [];
  });

  const targets = new Set(downgrades.map(([, to]) => maskSecrets(to)));
  const developmentUrls = new Set(development.map(([url]) => maskSecrets(url)));
  const weights = new Map<string, number>();
  for (const finding of findings) {
    const { url, page: on = '' } = finding;
    const isAddress = facts.addresses && on.startsWith('https:') && isOwn(url);
    const id = targets.has(url)
      ? 'redirect-through-http'
      : developmentUrls.has(url)
        ? 'development-address'
        : isAddress && 'own-http-addresses';
    if (!id) continue;
    finding.cause = id;
    weights.set(id, (weights.get(id) ?? 0) + 1);
  }
  return causes.sort(
    (a, b) =>
      breaksOf(b.id).length - breaksOf(a.id).length ||
      (weights.get(b.id) ?? 0) - (weights.get(a.id) ?? 0),
  );
}

/** Finds causes in the reports of visitors' browsers, which give URLs but no markup or headers. */
export function causesOfReports(findings: readonly Finding[]): Cause[] {
  const secure = findings.filter(({ page, allowed }) => page?.startsWith('https:') && !allowed);
  const facts = secure.map(({ url, page = '', initiator, context, kind }): SiteFacts => {
    if (isForDevelopment(url, page)) return { development: [[url, initiator || page]] };
    if (!ownedBy([page])(url)) return {};
    const origin = kind === 'form' || /\.(?:js|css)(?:\?|$)/.test(url) ? 'template' : 'content';
    return { addresses: [{ url, origin, context, source: page }], software: softwareInMarkup(url) };
  });
  const merged = mergeFacts(facts);
  const page = merged.addresses?.[0]?.source ?? secure[0]?.page ?? '';
  return causesOf(merged, page, secure, ownedBy([page]));
}
