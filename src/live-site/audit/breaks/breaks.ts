// This folder says whether a site works on https. Each page's visit goes in, and out come the
// breaks: the pages, resources and sockets that fail, with evidence that the move is why.
// `ledger.ts` gathers the failed requests, `witness.ts` asks for them again in other ways, and
// `judge.ts` weighs the answers. `other-site.ts` looks at pages that answer with the wrong thing.
// Start at `Breaks.find`.

import { untilAborted } from '../../../base/concurrency.js';
import { type Break, type Finding, isMixed } from '../../../base/model.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { plainFormOf } from '../../../text/rules/urls.js';
import type { SiteFacts } from '../../causes/facts.js';
import type { Step } from '../crawl/journal.js';
import type { Comparison, Revisit } from '../record/comparison.js';
import type { AuditReport, OtherFailure } from '../report.js';
import type { AuditSettings } from '../settings.js';
import { isInQuestion, judgeFailure, type Site } from './judge.js';
import { breakOf, type Failed, identityOf, Ledger, reported } from './ledger.js';
import { OtherSites } from './other-site.js';
import { Witness } from './witness.js';

const asFinding = (href: string): string => maskSecrets(plainFormOf(new URL(href)).href);

const masked = <One extends OtherFailure>(one: One): One => ({
  ...one,
  url: maskSecrets(one.url),
  page: maskSecrets(one.page),
  ...(one.leadsTo !== undefined && { leadsTo: maskSecrets(one.leadsTo) }),
});

/** Pages come first, and then what most pages need. */
const inOrder = (a: OtherFailure, b: OtherFailure): number =>
  Number(b.context === 'page') - Number(a.context === 'page') ||
  b.pageCount - a.pageCount ||
  (a.url < b.url ? -1 : Number(a.url > b.url));

export class Breaks {
  readonly ledger = new Ledger();
  private readonly otherSites = new OtherSites();

  constructor(
    private readonly settings: AuditSettings,
    private readonly record?: Comparison,
  ) {}

  add(step: Step): void {
    this.ledger.add(step);
    this.otherSites.add(step);
    this.record?.add(step);
  }

  /** Call once the crawl has ended. */
  async find(
    facts: SiteFacts,
    findings: readonly Finding[],
    revisit: Revisit,
  ): Promise<Pick<AuditReport, 'breaks' | 'otherFailures'>> {
    const { record, settings } = this;
    const isListed = ({ url }: { url: string }): boolean =>
      ![maskSecrets(url), asFinding(url)].some(settings.isAllowed);
    const failures = this.ledger.failures.filter(isListed);
    // Mixed content is reported as a finding. It is a break too only if it loaded in the record.
    const mixed = new Set(findings.flatMap(({ kind, url }) => (isMixed(kind) ? url : [])));
    const others = failures.filter(
      ({ url, context, fault }) =>
        context === 'page' || (fault !== 'mixed' && !mixed.has(asFinding(url))),
    );
    const open = others.filter((failed) => !record?.wasBroken(failed));
    const known = await this.byEvidence(open, facts);
    const isKnown = new Set(known.map(identityOf));
    const unexplained = failures.filter((failed) => !isKnown.has(identityOf(failed)));
    const since = record?.breaks(unexplained, known, revisit) ?? Promise.resolve([]);
    const breaks = [...known, ...(await untilAborted(since, settings.signal))];
    const isBreak = new Set(breaks.map(identityOf));
    return {
      breaks: breaks.filter(isListed).map(masked).sort(inOrder),
      otherFailures: others
        .filter((failed) => !isBreak.has(identityOf(failed)))
        .map(reported)
        .map(masked)
        .sort(inOrder),
    };
  }

  /** Finds the breaks that the site shows as it is now, with no record. */
  private async byEvidence(failures: readonly Failed[], facts: SiteFacts): Promise<Break[]> {
    const { offline, ownHosts, signal } = this.settings;
    const witness = new Witness(this.settings);
    const site: Site = {
      isOwn: (href, page) => isSameSite(href, page) || ownHosts.covers(href),
      selfRedirects: facts.selfRedirects ?? [],
    };
    const judge = async (failed: Failed): Promise<Break[]> => {
      const blame = judgeFailure(failed, offline ? {} : await witness.testify(failed), site);
      return blame ? [breakOf(failed, blame)] : [];
    };
    const ofPages = async (): Promise<Break[]> =>
      (await this.otherSites.breaks(witness)).filter(({ url }) => !this.record?.isUnchanged(url));
    try {
      const inQuestion = failures.filter((failed) => isInQuestion(failed, site));
      const work = Promise.all([offline ? [] : ofPages(), ...inQuestion.map(judge)]);
      return (await untilAborted(work, signal)).flat();
    } finally {
      witness.close();
    }
  }
}
