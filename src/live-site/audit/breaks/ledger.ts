// Gathers, page by page, the requests of an audit that failed. One that many pages share is kept
// once.

import type { Break } from '../../../base/model.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import type { Step } from '../crawl/journal.js';
import { lastingUrlOf, type OtherFailure } from '../report.js';
import type { FailedRequest } from '../visit.js';

export interface Failed extends FailedRequest {
  /** The first page that loads it or links to it, or the sitemap that lists it. */
  page: string;
  pageCount: number;
  /** Set if it is gone along with most of its kind: a sentence that says how many. */
  amongMost?: string;
}

/** Why a failure is a break. `happened` is set if more is known than the visit showed. */
export type Blame = Pick<Break, 'cause' | 'evidence'> & { happened?: string };

export function reported(failed: Failed): OtherFailure {
  const { url, context, page, pageCount, happened, leadsTo } = failed;
  return { url, context, page, pageCount, happened, ...(leadsTo !== undefined && { leadsTo }) };
}

export const breakOf = (failed: Failed, { cause, evidence, happened }: Blame): Break => ({
  ...reported(failed),
  happened: happened ?? failed.happened,
  evidence,
  cause,
});

/** With fewer pages than this, those that are gone may well have been dead all along. */
const LEAST_PAGES = 3;
const LEAST_FILES = 2;

const GROUPS = {
  named: 'pages that were named',
  linked: 'pages that the site links to',
  listed: 'pages in its sitemap',
};
type Group = keyof typeof GROUPS;

const isLost = ({ status = 0, fault }: FailedRequest): boolean =>
  [404, 410, 500, 502].includes(status) || fault === 'wrong-type';

const isMost = (lost: number, all: number, least: number): boolean =>
  lost >= least && lost > all / 2;

/** One address may fail both as a page and as a resource, and those are two failures. */
export const identityOf = (request: Pick<FailedRequest, 'url' | 'context'>): string =>
  (request.context === 'page' ? 'page ' : '') + lastingUrlOf(request);

export class Ledger {
  /** How many visits came from a release that did not note failures. */
  unwatched = 0;
  private readonly byIdentity = new Map<string, Failed>();
  private readonly groups = new Map<Group, { size: number; lost: Failed[] }>();

  add({ url, depth, from, via, visit }: Step): void {
    if (!visit.failures) this.unwatched++;
    const page = 'error' in visit ? (from ?? url) : visit.url;
    const failures = new Map(visit.failures?.map((failure) => [identityOf(failure), failure]));
    const failed = [...failures].map(([identity, failure]) => {
      const known = this.byIdentity.get(identity) ?? { ...failure, page, pageCount: 0 };
      this.byIdentity.set(identity, known);
      known.pageCount++;
      return known;
    });
    if (!('error' in visit)) this.weighFiles(failed, visit.ownFiles ?? 0, page);
    if ('ignored' in visit || via === 'record') return;
    const name = via === 'sitemap' ? 'listed' : depth > 0 ? 'linked' : 'named';
    const group = this.groups.get(name) ?? { size: 0, lost: [] };
    this.groups.set(name, group);
    group.size++;
    if ('error' in visit) group.lost.push(...failed.filter(isLost));
  }

  /** Call once the crawl has ended. */
  get failures(): Failed[] {
    for (const [name, { size, lost }] of this.groups)
      for (const failed of isMost(lost.length, size, LEAST_PAGES) ? lost : [])
        failed.amongMost = `${lost.length} of the ${size} ${GROUPS[name]} fail`;
    return [...this.byIdentity.values()];
  }

  private weighFiles(failures: readonly Failed[], ownFiles: number, page: string): void {
    const lost = failures.filter(
      (failed) =>
        (failed.context === 'stylesheet' || failed.context === 'script') &&
        isLost(failed) &&
        isSameSite(failed.url, page),
    );
    for (const failed of isMost(lost.length, ownFiles, LEAST_FILES) ? lost : [])
      failed.amongMost ??= `${lost.length} of the page's ${ownFiles} own style sheets and scripts fail`;
  }
}
