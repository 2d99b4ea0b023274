// Compares the visits of an audit with a record. Whatever worked then and does not now is a break,
// provided that a second visit shows the same: what differs between two visits is noise.

import { countEach } from '../../../base/groups.js';
import type { Break } from '../../../base/model.js';
import { isSuccess } from '../../../proof/net/answers/statuses.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { carriesSecret, maskSecrets } from '../../../text/rules/secrets.js';
import { breakOf, type Failed, identityOf } from '../breaks/ledger.js';
import type { Step } from '../crawl/journal.js';
import type { Audited, Memory, Visit } from '../visit.js';
import type { RecordedPage, SiteRecord } from './file.js';
import { keyOfError, keyOfPage, keyOfResource, likenessOf, typeInKey } from './fingerprints.js';

export type Revisit = (url: string) => Promise<Visit>;

/** A change that one visit showed. */
interface Suspect {
  found: Break;
  /** The page to visit again, and the test that the second visit must pass. */
  check?: { page: string; holdsIn(visit: Visit): boolean };
  /** The identities of the scripts and data that failed on its page. */
  beside?: string[];
}

type Content = Pick<RecordedPage, 'served' | 'rendered'>;

/** Below these shares of equal text, a page is another one. */
const LEAST_LIKENESS = { withOtherTitle: 0.5, withCommonTitle: 0.15 };
/** A page of this many words has lost its content if a tenth of them is left. */
const LEAST_WORDS_TO_LOSE = 50;

const keysIn = (list = ''): string[] => list.match(/\S+/g) ?? [];
const NEEDED_BY_SCRIPTS = new Set(['script', 'fetch', 'websocket']);

export class Comparison {
  private readonly pages: Map<string, RecordedPage>;
  private readonly visited = new Set<string>();
  private readonly unchanged = new Set<string>();
  private readonly loaded = new Set<string>();
  private readonly failed = new Set<string>();
  private readonly failedOnHttp = new Set<string>();
  private readonly errors = new Set<string>();
  private readonly commonTitles: Set<string>;
  /** The identities of failed requests that stand where something loaded before. */
  private readonly replacements = new Set<string>();
  private readonly suspects = new Map<string, Suspect>();

  constructor({ pages }: SiteRecord) {
    this.pages = new Map(pages.map((page) => [keyOfPage(page.url), page]));
    for (const { url, loaded, failed, errors } of pages) {
      for (const key of keysIn(loaded)) this.loaded.add(key);
      for (const key of keysIn(errors)) this.errors.add(key);
      for (const key of keysIn(failed)) {
        this.failed.add(key);
        if (url.startsWith('http:')) this.failedOnHttp.add(key);
      }
    }
    const titles = pages.flatMap(({ served, rendered }) => [
      ...new Set([served?.title, rendered?.title].flatMap((title) => title ?? [])),
    ]);
    this.commonTitles = new Set(countEach(titles).flatMap(([one, n]) => (n > 1 ? one : [])));
  }

  /** The recorded addresses that worked, and that this audit has not come to. */
  get unvisited(): string[] {
    return [...this.pages].flatMap(([key, { url, status }]) =>
      isSuccess(status) && !this.visited.has(key) && !carriesSecret(url) ? url : [],
    );
  }

  add({ url, from, visit }: Step): void {
    const addresses = 'error' in visit ? [url] : [url, visit.url];
    for (const address of addresses) {
      const key = keyOfPage(address);
      const then = this.pages.get(key);
      // The first visit may have had the page's own address, with which it is compared.
      if (this.visited.has(key)) continue;
      this.visited.add(key);
      if (then?.served) this.comparePage(address, from ?? address, then, visit);
    }
  }

  /** Whether the record shows that this failed before the move, when the site was on http. */
  wasBroken(failed: Failed): boolean {
    if (failed.context !== 'page') return this.failedOnHttp.has(keyOfResource(failed));
    const then = this.pages.get(keyOfPage(failed.url));
    return then?.url.startsWith('http:') === true && !isSuccess(then.status);
  }

  /** Whether the page shows what it showed before the move. */
  isUnchanged(url: string): boolean {
    return this.unchanged.has(keyOfPage(url));
  }

  /**
   * `unexplained` are the failures that are not breaks by other evidence, and `known` the breaks
   * that were found without the record.
   */
  async breaks(
    unexplained: readonly Failed[],
    known: readonly Break[],
    revisit: Revisit,
  ): Promise<Break[]> {
    const isKnown = new Set(known.map(identityOf));
    const suspects = [
      ...unexplained.flatMap((failed) => (this.worked(failed) ? suspectOf(failed) : [])),
      ...[...this.suspects.values()].filter(
        ({ found }) => found.cause !== 'lost-since-record' || !isKnown.has(identityOf(found)),
      ),
    ];
    const holds = await Promise.all(
      suspects.map(async ({ check }) => !check || check.holdsIn(await revisit(check.page))),
    );
    const confirmed = suspects.filter((_, index) => holds[index]);
    for (const { found } of confirmed) isKnown.add(identityOf(found));
    // An error on a page whose script did not load is only a result of that break.
    return confirmed.flatMap(({ found, beside }) =>
      beside?.some((identity) => isKnown.has(identity)) ? [] : found,
    );
  }

  private worked(failed: Failed): boolean {
    if (failed.context === 'page')
      return isSuccess(this.pages.get(keyOfPage(failed.url))?.status ?? 0);
    const key = keyOfResource(failed);
    const isOurs = [failed.initiator, failed.url].some((href) => isSameSite(href, failed.page));
    return (
      isOurs &&
      !this.failed.has(key) &&
      (this.loaded.has(key) || this.replacements.has(identityOf(failed)))
    );
  }

  private comparePage(url: string, from: string, then: RecordedPage, visit: Visit): void {
    const { memory } = visit;
    const about = { url, context: 'page', page: from, pageCount: 1 };
    const isChanged = memory ? this.isAnother(then, memory) : 'ignored' in visit;
    if (isChanged) {
      const { url: reached = url, title } = 'error' in visit ? {} : visit;
      const shows = title ? `it now shows "${title}"` : 'it shows something else now';
      const holdsIn = (again: Visit): boolean =>
        memory && again.memory
          ? !this.differs(memory, again.memory)
          : !memory && 'ignored' in again;
      this.suspects.set(`page ${url}`, {
        found: {
          ...about,
          happened: 'error' in visit ? visit.error : shows,
          evidence: 'the record has another page there',
          cause: 'lost-since-record',
          ...(reached !== url && { leadsTo: reached }),
        },
        check: { page: url, holdsIn },
      });
    }
    if (isChanged || !memory || 'error' in visit) return;
    if (then.url.startsWith('http:')) this.unchanged.add(keyOfPage(url));
    if (then.isIndexable && !memory.isIndexable) {
      const happened = 'noindex or robots.txt closes it to search engines';
      const evidence = 'it was open to them in the record';
      const found: Break = { ...about, happened, evidence, cause: 'closed-to-search-engines' };
      this.suspects.set(`closed ${url}`, { found });
    }
    // A browser sees requests and errors that the file readers do not.
    if (Boolean(then.rendered) !== Boolean(memory.rendered)) return;
    this.noteReplacements(then, visit, memory);
    this.noteErrors(visit, memory);
  }

  /** A new address that fails, in place of one that loaded, is what a wrong rewrite leaves. */
  private noteReplacements(then: RecordedPage, { failures = [] }: Visit, now: Memory): void {
    const asked = new Set([...now.loaded, ...failures.map(keyOfResource)]);
    const lostTypes = keysIn(then.loaded).flatMap((key) => (asked.has(key) ? [] : typeInKey(key)));
    for (const failure of failures)
      if (lostTypes.includes(typeInKey(keyOfResource(failure))))
        this.replacements.add(identityOf(failure));
  }

  private noteErrors({ url: page, failures = [] }: Audited & Visit, { errors }: Memory): void {
    for (const { message, script } of errors) {
      const key = keyOfError(message);
      if (this.errors.has(key)) continue;
      const holdsIn = ({ memory }: Visit): boolean =>
        memory?.errors.some((error) => keyOfError(error.message) === key) === true;
      const suspect: Suspect = this.suspects.get(key) ?? {
        found: {
          url: script ?? page,
          context: 'script',
          page,
          pageCount: 0,
          happened: `it throws "${message.replace(/\w+:\/\/\S+/g, maskSecrets)}"`,
          evidence: 'no page threw that in the record',
          cause: 'new-script-error',
        },
        check: { page, holdsIn },
        beside: failures.filter(({ context }) => NEEDED_BY_SCRIPTS.has(context)).map(identityOf),
      };
      this.suspects.set(key, suspect);
      suspect.found.pageCount++;
    }
  }

  /**
   * A front page or an archive may have wholly new text under its old title. So the text alone
   * decides only if the title is one that several pages share, or if the text has vanished.
   */
  private isAnother(then: Content, now: Content): boolean {
    const [a, b] = comparable(then, now);
    if (!a || !b) return false;
    if (a.title !== b.title) return likenessOf(a, b) < LEAST_LIKENESS.withOtherTitle;
    if (a.words >= LEAST_WORDS_TO_LOSE && b.words < a.words / 10) return true;
    return this.commonTitles.has(a.title) && likenessOf(a, b) < LEAST_LIKENESS.withCommonTitle;
  }

  private differs(first: Content, second: Content): boolean {
    const [a, b] = comparable(first, second);
    return !a || !b || likenessOf(a, b) < LEAST_LIKENESS.withOtherTitle;
  }
}

const comparable = (a: Content, b: Content): Content['served'][] =>
  a.rendered && b.rendered ? [a.rendered, b.rendered] : [a.served, b.served];

function suspectOf(failed: Failed): Suspect {
  const isPage = failed.context === 'page';
  const cause = failed.fault === 'mixed' ? 'blocked-as-mixed' : 'lost-since-record';
  const evidence = isPage
    ? 'it worked in the record'
    : `in the record, the page loaded its ${failed.context} from there`;
  const holdsIn = ({ failures = [] }: Visit): boolean =>
    failures.some((failure) => identityOf(failure) === identityOf(failed));
  return {
    found: breakOf(failed, { cause, evidence }),
    check: { page: isPage ? failed.url : failed.page, holdsIn },
  };
}
