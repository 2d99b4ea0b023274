// Upgrades URLs in one text with no network, for hosts that are listed or were proved earlier.

import { UsageError } from '../../base/errors.js';
import { remembered } from '../../base/groups.js';
import type { Reason, Report, Role } from '../../base/model.js';
import { listOf } from '../../base/options.js';
import { holdOfRole } from '../depend/holds.js';
import { findDependents } from '../depend/in-text.js';
import { matcherOf } from '../depend/matchers.js';
import { stuckAmong, tiesAmong } from '../depend/ties.js';
import type { Edit, Occurrence } from '../extract/core/occurrence.js';
import type { Reader, TextOptions } from '../extract/core/passage.js';
import { extract } from '../extract/extract.js';
import { assumedHosts } from '../rules/assumed-hosts.js';
import { nameAmong } from '../rules/identifiers.js';
import { urlMatcher } from '../rules/patterns.js';
import { carriesSecret } from '../rules/secrets.js';
import { isPlaceholderHost, literalOrigin, parseUrl, withoutFragment } from '../rules/urls.js';
import { planEdits } from './plan.js';

export interface UpgradeOptions {
  /** Hosts that are known to work on https; `*` matches anything. */
  hosts?: readonly string[];
  /** The parsed output of `try-https --format json`. What it calls upgradable is upgraded. */
  report?: Pick<Report, 'version' | 'findings'>;
  /** Hosts or URLs to leave as they are. */
  allow?: readonly string[];
}

/** These reasons prove a whole host. Any other reason proves only one URL. */
const FOR_WHOLE_HOST: readonly Reason[] = [
  'host-redirects',
  'hsts',
  'hsts-preloaded',
  'known-cdn',
  'assumed',
  'own-site',
];

export interface Upgrade {
  occurrences: Occurrence[];
  /** The occurrences that `edits` upgrade. */
  upgraded: Set<Occurrence>;
  edits: Edit[];
}

export type Upgrader = (
  text: string,
  reader: Reader,
  options?: TextOptions & { role?: Role },
) => Upgrade;

/** Adds the matchers that follow the `proved` URLs, and takes out what is tied to one that stays. */
function keptTogether(
  text: string,
  occurrences: readonly Occurrence[],
  proved: ReadonlySet<Occurrence>,
  isFree: (occurrence: Occurrence) => boolean,
): Occurrence[] {
  const viewOf = remembered((occurrence: Occurrence) => ({
    ...occurrence,
    mayLoad: occurrence.inCode?.mayLoad,
    matcher: matcherOf(text, occurrence),
  }));
  const ties = proved.size > 0 ? tiesAmong(occurrences, viewOf) : [];
  const followers = new Set(
    ties.flatMap(({ matchers }) =>
      matchers.filter((one) => viewOf(one).matcher?.follows && isFree(one)),
    ),
  );
  const goes = (occurrence: Occurrence): boolean =>
    proved.has(occurrence) || followers.has(occurrence);
  const stuck = stuckAmong(ties, (occurrence) => !goes(occurrence));
  return occurrences.filter((occurrence) => goes(occurrence) && !stuck.has(occurrence));
}

export function createUpgrader({ hosts, report, allow }: UpgradeOptions): Upgrader {
  if (report !== undefined && (report?.version !== 1 || !Array.isArray(report.findings))) {
    throw new UsageError('report must be the parsed output of `try-https --format json`');
  }
  const isListed = assumedHosts(listOf(hosts, 'hosts'));
  const isAllowed = urlMatcher(listOf(allow, 'allow'));
  const provedUrls = new Set<string>();
  const provedHosts = new Set<string>();
  for (const { url, verdict, reason } of report?.findings ?? []) {
    if (verdict !== 'upgradable') continue;
    provedUrls.add(withoutFragment(url));
    const host = reason && FOR_WHOLE_HOST.includes(reason) && literalOrigin(url)?.host;
    if (host) provedHosts.add(host);
  }

  const isProved = ({ url: href, placeholder }: Occurrence): boolean => {
    const url = placeholder ? literalOrigin(href) : parseUrl(href);
    if (!url || isPlaceholderHost(url.hostname) || carriesSecret(href) || isAllowed(href))
      return false;
    return (
      isListed(url.host) ||
      provedHosts.has(url.host) ||
      (!placeholder && provedUrls.has(withoutFragment(href)))
    );
  };

  return (text, reader, options) => {
    const occurrences = extract(text, reader, options);
    findDependents(text, occurrences);
    const names = new Map(
      occurrences
        .filter((occurrence) => occurrence.kind === 'identifier' && !occurrence.ownPlace)
        .map((occurrence) => [occurrence.url, occurrence]),
    );
    for (const occurrence of occurrences) {
      if (
        (occurrence.kind === 'text' || occurrence.use === 'variable') &&
        nameAmong(names, occurrence.url)
      )
        occurrence.kind = 'identifier';
    }
    const isFree = (occurrence: Occurrence): boolean =>
      !occurrence.ignored &&
      !occurrence.dependent &&
      !holdOfRole(options?.role ?? 'content', occurrence.kind, occurrence.path);
    const proved = occurrences.filter(
      (occurrence) =>
        !['literal', 'identifier', 'local'].includes(occurrence.kind) &&
        isFree(occurrence) &&
        isProved(occurrence),
    );
    const wanted = keptTogether(text, occurrences, new Set(proved), isFree);
    const { edits, held } = planEdits(text, occurrences, new Set(wanted));
    return {
      occurrences,
      edits,
      upgraded: new Set(wanted.filter((occurrence) => !held.has(occurrence))),
    };
  };
}
