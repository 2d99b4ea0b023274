// This folder names the setting behind findings and breaks, such as an application that does not
// know that it is behind a proxy. `markup.ts`, `addresses.ts`, `replies.ts` and `sibling.ts` gather
// facts (`facts.ts`) from a site's pages, headers and certificates. Facts go in here, and causes
// come out, each with its evidence and the steps that mend it. Start at `causesOf`, which does no
// I/O, and then read the table in `diagnoses/`.

import type { Break, Cause, Finding } from '../../base/model.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { parseUrl } from '../../text/rules/urls.js';
import { type IsOwn, isForDevelopment, ownedBy } from './addresses.js';
import { failedAt, MOST_EVIDENCE } from './diagnoses/diagnosis.js';
import { DIAGNOSES } from './diagnoses/table.js';
import { mergeFacts, type SiteFacts } from './facts.js';
import { hostToPaste, type Site, siteOf } from './site.js';
import { signsAmong } from './software.js';
import { fixOf } from './steps.js';

const evidenceOf = ({ url, happened, evidence }: Break): string =>
  `${url}: ${happened}; ${evidence}`;

/**
 * Gives each private host to one cause: a proxy that does not pass `Host`, or a developer's setting.
 * A canonical or a redirect shows the first. A script or a form shows it only behind a known proxy.
 * A site that was built beforehand never saw a proxy, so there it is always the second.
 */
function withInnerHostsSettled(facts: SiteFacts, site: Site, breaks: readonly Break[]): SiteFacts {
  const { innerAddresses = [], development = [] } = facts;
  const hasProxy = !site.isStatic && !site.fronts.some(({ isHosting }) => isHosting);
  const shown = innerAddresses.filter(
    ({ origin }) => hasProxy && (origin === 'generated' || site.fronts.length > 0),
  );
  const broken = breaks.filter(({ cause }) => cause === 'host-not-passed').map(failedAt);
  const inner = new Set([...shown.map(({ url }) => url), ...broken].map(hostToPaste));
  const isInner = (url: string): boolean => inner.has(hostToPaste(url));
  const written = innerAddresses
    .filter(
      ({ url, origin }) => origin === 'generated' && !development.some(([one]) => one === url),
    )
    .map(({ url, source }): [string, string] => [url, source]);
  return {
    ...facts,
    innerAddresses: innerAddresses.filter(({ url }) => isInner(url)),
    development: [...development, ...written].filter(([url]) => !isInner(url)),
  };
}

/** Makes a function that names the cause of a finding, if the facts show one. */
function explainerOf(facts: SiteFacts, isOwn: IsOwn): (one: Finding) => Cause['id'] | undefined {
  const { downgrades = [], development = [], innerAddresses = [] } = facts;
  const targets = new Set(downgrades.map(([, to]) => maskSecrets(to)));
  const developmentUrls = new Set(development.map(([url]) => maskSecrets(url)));
  const innerHosts = new Set(innerAddresses.map(({ url }) => hostToPaste(url)));
  return ({ url, page = '' }) => {
    if (targets.has(url)) return 'redirect-through-http';
    if (developmentUrls.has(url)) return 'development-address';
    if (innerHosts.size > 0 && innerHosts.has(hostToPaste(url))) return 'host-not-passed';
    return facts.addresses && page.startsWith('https:') && isOwn(url)
      ? 'own-http-addresses'
      : undefined;
  };
}

/**
 * Gives the causes: first those that explain most breaks, then those that explain most findings.
 * Also sets `cause` on those findings.
 */
export function causesOf(
  gathered: SiteFacts,
  page: string,
  findings: readonly Finding[],
  isOwn: IsOwn,
  breaks: readonly Break[] = [],
): Cause[] {
  const site = siteOf(gathered, page);
  const facts = withInnerHostsSettled(gathered, site, breaks);
  const breaksOf = (id: string): Break[] => breaks.filter(({ cause }) => cause === id);
  const causes = Object.entries(DIAGNOSES).flatMap(([id, diagnose]): Cause[] => {
    const explained = breaksOf(id);
    const { summary, evidence = [], steps, afterwards } = diagnose(facts, site, explained);
    const unsaid = explained.filter(
      ({ url }) => !evidence.some((line) => line.startsWith(`${url} `)),
    );
    const shown = [...evidence, ...unsaid.map(evidenceOf)]
      .slice(0, MOST_EVIDENCE)
      .map((line) => line.replace(/\w+:\/\/\S+[^\s,:;]/g, maskSecrets));
    if (shown.length === 0) return [];
    const fix = fixOf(steps, site) + (afterwards ? `\n${afterwards}` : '');
    return [{ id: id as Cause['id'], summary, evidence: shown, fix }];
  });

  const explain = explainerOf(facts, isOwn);
  const weights = new Map<string, number>();
  for (const finding of findings) {
    const id = explain(finding);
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
    const signs = signsAmong({ path: [parseUrl(url)?.pathname ?? ''] });
    return { addresses: [{ url, origin, context, source: page }], signs };
  });
  const merged = mergeFacts(facts);
  const page = merged.addresses?.[0]?.source ?? secure[0]?.page ?? '';
  return causesOf(merged, page, secure, ownedBy([page]));
}
