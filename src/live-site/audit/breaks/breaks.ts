// This folder says whether a site works on https. Each page's visit goes in, and out come the
// breaks: the pages, resources and sockets that fail, with evidence that the move is why.
// `ledger.ts` gathers the failed requests, `witness.ts` asks for them again in other ways, and
// `judge.ts` weighs the answers. `other-site.ts` looks at pages that answer with the wrong thing.
// Start at `Breaks.find`.

import { untilAborted } from '../../../base/concurrency.js';
import type { Break } from '../../../base/model.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { plainFormOf } from '../../../text/rules/urls.js';
import type { SiteFacts } from '../../causes/facts.js';
import type { Step } from '../crawl/journal.js';
import type { AuditSettings } from '../settings.js';
import { type Blame, isInQuestion, judgeFailure, type Site } from './judge.js';
import { type Failed, Ledger } from './ledger.js';
import { OtherSites } from './other-site.js';
import { Witness } from './witness.js';

/** A failed request, and what is to blame for it if the move is. */
export interface Judged {
  failed: Failed;
  blame?: Blame;
  /** It is reported as mixed content already. */
  isFinding: boolean;
}

export function breakOf(failed: Failed, { cause, evidence, happened }: Blame): Break {
  const { url, context, page, pageCount, leadsTo } = failed;
  const said = happened ?? failed.happened;
  return { url, context, page, pageCount, happened: said, evidence, cause, leadsTo };
}

const masked = ({ leadsTo, ...one }: Break): Break => ({
  ...one,
  url: maskSecrets(one.url),
  page: maskSecrets(one.page),
  ...(leadsTo !== undefined && { leadsTo: maskSecrets(leadsTo) }),
});

export class Breaks {
  readonly ledger = new Ledger();
  private readonly otherSites = new OtherSites();

  constructor(private readonly settings: AuditSettings) {}

  add(step: Step): void {
    this.ledger.add(step);
    this.otherSites.add(step);
  }

  /** `mixed` holds the URLs of the audit's findings of mixed content. */
  async find(
    facts: SiteFacts,
    mixed: ReadonlySet<string>,
  ): Promise<{ judged: Judged[]; ofPages: Break[] }> {
    const { offline, ownHosts, signal } = this.settings;
    const witness = new Witness(this.settings);
    const site: Site = {
      isOwn: (href, page) => isSameSite(href, page) || ownHosts.covers(href),
      selfRedirects: facts.selfRedirects ?? [],
    };
    const judge = async (failed: Failed): Promise<Judged> => {
      const isFinding =
        failed.context !== 'page' &&
        (failed.fault === 'mixed' || mixed.has(maskSecrets(plainFormOf(new URL(failed.url)).href)));
      if (isFinding || !isInQuestion(failed, site)) return { failed, isFinding };
      const testimony = offline ? {} : await witness.testify(failed);
      return { failed, isFinding, blame: judgeFailure(failed, testimony, site) };
    };
    try {
      const failures = this.ledger.failures.filter(({ url }) => !this.isAllowed(url));
      const work = Promise.all([
        Promise.all(failures.map(judge)),
        offline ? [] : this.otherSites.breaks(witness),
      ]);
      const [judged, ofPages] = await untilAborted(work, signal);
      return { judged, ofPages };
    } finally {
      witness.close();
    }
  }

  /** Puts breaks in the report's form and order: pages first, then what most pages need. */
  listed(breaks: readonly Break[]): Break[] {
    return breaks
      .filter(({ url }) => !this.isAllowed(url))
      .map(masked)
      .sort(
        (a, b) =>
          Number(b.context === 'page') - Number(a.context === 'page') ||
          b.pageCount - a.pageCount ||
          (a.url < b.url ? -1 : Number(a.url > b.url)),
      );
  }

  private isAllowed(href: string): boolean {
    return [href, plainFormOf(new URL(href)).href].map(maskSecrets).some(this.settings.isAllowed);
  }
}
