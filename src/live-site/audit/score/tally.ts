// This folder adds the visits of an audit up to a report. Visits go in, and findings, notes, a
// summary of hosts and a score for each page come out. A finding that many pages share is kept
// once. Start at `Tally`: call `add` for each page, give its `findings` their verdicts, and then
// call `report`.

import { isPageItself, withFacts } from '../../../base/facts.js';
import {
  buildReport,
  type Finding,
  KINDS,
  type Problem,
  type Report,
} from '../../../base/model.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import type { OwnHosts } from '../../../text/rules/own-hosts.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { isUntrusted, plainFormOf } from '../../../text/rules/urls.js';
import { mergeFacts, type SiteFacts } from '../../causes/facts.js';
import {
  type AuditedPage,
  type AuditReport,
  answersOnHttps,
  type HostSummary,
  type Note,
} from '../report.js';
import type { Audited, PageNote, Sighting, Visit } from '../visit.js';
import { rounded } from './mean.js';

interface Tallied extends AuditedPage {
  secure: number;
  following: number;
  /** One for each distinct insecure request. */
  requests: Finding[];
  /**
   * The requests that a policy upgraded. They count among the secure ones, unless their twins fail.
   */
  upgraded: Finding[];
  /** The secure requests that failed, each in its http form, as a finding would have it. */
  failed: string[];
  /** For an http page: the finding that says whether its site answers on https. */
  site?: Finding;
}

/**
 * The types of request whose target is an endpoint. Journals and queues store a sighting's type
 * only as its `context`, so it is read from there.
 */
const ENDPOINTS = new Set(['fetch', 'beacon', 'eventsource', 'websocket', 'form']);

const isUpgradable = (finding: Finding): boolean => finding.verdict === 'upgradable';

/** These reasons for an `unsure` verdict doubt what the twin serves, not that it answers. */
const ANSWERS_ANYWAY = /^(?:similar-content|twin-.*|endpoint-unproved|access-denied)$/;

interface Upgraded extends Pick<PageNote, 'loaded' | 'isGuess'> {
  finding: Finding;
}

function hasFailed({ finding: { verdict, reason }, loaded, isGuess }: Upgraded): boolean {
  if (isGuess || verdict === 'http-only') return verdict === 'http-only';
  if (loaded !== undefined) return !loaded && (verdict !== 'upgradable' || reason === 'assumed');
  return verdict === 'dead' || (verdict === 'unsure' && !ANSWERS_ANYWAY.test(reason ?? ''));
}

function scoreOf(
  { secure, following, requests, site, upgraded, failed }: Tallied,
  failedUpgrades: ReadonlySet<Finding>,
): number {
  const notUpgraded = upgraded.filter((finding) => failedUpgrades.has(finding));
  const lost = Math.min(secure, new Set([...failed, ...notUpgraded.map(({ url }) => url)]).size);
  const siteCanMove = site !== undefined && answersOnHttps(site);
  const upgradable = requests.filter(isUpgradable).length + (siteCanMove ? following : 0);
  return rounded((100 * (secure - lost + upgradable / 2)) / (secure + following + requests.length));
}

export class Tally {
  facts: SiteFacts = {};
  /** The page on which each of the site's own addresses was first seen. */
  private readonly addressedOn = new Map<string, string>();
  private readonly byKey = new Map<string, Finding>();
  private readonly notes = new Map<string, Note>();
  private readonly pages = new Map<string, Tallied>();
  /** By the key that the URL's note has in `notes`. */
  private readonly upgraded = new Map<string, Upgraded>();
  private readonly pagesOfHost = new Map<string, number>();

  constructor(
    private readonly ownHosts: OwnHosts,
    private readonly isAllowed: (url: string) => boolean,
  ) {}

  /** The findings that need a verdict before `report` is called. */
  get findings(): Finding[] {
    return [...this.byKey.values(), ...[...this.upgraded.values()].map(({ finding }) => finding)];
  }

  add(asked: string, visit: Visit): void {
    const url = maskSecrets('error' in visit ? asked : visit.url);
    // Several addresses may redirect to one page.
    if (this.pages.has(url)) return;
    if ('error' in visit)
      this.pages.set(url, {
        url,
        score: null,
        error: visit.error,
        secure: 0,
        following: 0,
        requests: [],
        upgraded: [],
        failed: [],
      });
    else this.addAudited(url, visit);
  }

  addFacts(page: string, facts: SiteFacts | undefined): void {
    if (Object.values(facts ?? {}).every((value) => !value)) return;
    const isAllowed = (url: string): boolean => this.isAllowed(maskSecrets(url));
    const addresses = facts?.addresses?.filter(({ url }) => !isAllowed(url));
    const development = facts?.development?.filter(([url]) => !isAllowed(url));
    this.facts = mergeFacts([this.facts, { ...facts, addresses, development }]);
    for (const { url } of addresses?.length ? (this.facts.addresses ?? []) : [])
      if (!this.addressedOn.has(url)) this.addressedOn.set(url, page);
  }

  /**
   * Findings for the site's own http addresses that no page loads, such as links. They are not
   * proved, since a request for one might log the user out or delete something.
   */
  private addresses(): Finding[] {
    const loaded = new Set(this.findings.map(({ url }) => url));
    return (this.facts.addresses ?? [])
      .map(({ url, context, source }) => {
        const page = maskSecrets(this.addressedOn.get(url) ?? source);
        return {
          ...this.newFinding(page, {
            url,
            kind: 'link',
            context,
            initiator: source,
            requested: false,
          }),
          pageCount: 1,
        };
      })
      .filter(({ url }) => !loaded.has(url));
  }

  /** Call once the findings have their verdicts. */
  report(problems: Problem[]): Report & Pick<AuditReport, 'pages' | 'hosts' | 'notes'> {
    const failed = new Set<Finding>();
    for (const [note, upgraded] of this.upgraded) {
      const { finding, isGuess } = upgraded;
      if (hasFailed(upgraded)) failed.add(finding);
      if (failed.has(finding) || isGuess) this.notes.delete(note);
      const { host } = new URL(finding.url);
      if (failed.has(finding))
        this.pagesOfHost.set(
          host,
          Math.max(this.pagesOfHost.get(host) ?? 0, finding.pageCount ?? 0),
        );
    }
    const findings = [...this.byKey.values(), ...failed, ...this.addresses()].sort(
      (a, b) =>
        Number(b.firstParty) - Number(a.firstParty) ||
        KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) ||
        (b.pageCount ?? 0) - (a.pageCount ?? 0) ||
        (a.url < b.url ? -1 : Number(a.url > b.url)),
    );
    const pages = [...this.pages.values()].map(
      (page): AuditedPage =>
        page.error
          ? { url: page.url, score: null, error: page.error }
          : { url: page.url, score: scoreOf(page, failed) },
    );
    return {
      ...buildReport(findings, problems, 0),
      pages,
      hosts: this.hosts(findings),
      notes: [...this.notes.values()],
    };
  }

  private addAudited(page: string, visit: Audited & Visit): void {
    const { secure, following, sightings, notes, failures = [] } = visit;
    const onPage = new Set(sightings.map((sighting) => this.findingOf(page, sighting)));
    const requests = new Map(
      sightings
        .filter(({ requested }) => requested)
        .map((sighting) => [sighting.url, this.findingOf(page, sighting)]),
    );
    for (const host of new Set([...onPage].map(({ url }) => new URL(url).host)))
      this.pagesOfHost.set(host, (this.pagesOfHost.get(host) ?? 0) + 1);

    let site: Finding | undefined;
    if (page.startsWith('http:') && following > 0) {
      const { origin } = new URL(page);
      const itself: Finding = {
        url: page,
        kind: 'link',
        context: 'document',
        page,
        pageCount: 0,
        initiator: page,
        firstParty: true,
        own: true,
      };
      site = this.byKey.get(origin) ?? withFacts(itself, { path: [], isPage: true });
      this.byKey.set(origin, site);
      onPage.add(site);
    }
    for (const finding of onPage) finding.pageCount = (finding.pageCount ?? 0) + 1;

    const upgraded: Finding[] = [];
    for (const [key, seen] of new Map(notes.map((note) => [`${note.code} ${note.url}`, note]))) {
      const { code, url, detail } = seen;
      const finding = code === 'upgraded-by-policy' && this.addUpgraded(page, key, seen);
      if (finding && seen.as?.requested !== false) upgraded.push(finding);
      const note = this.notes.get(key) ?? {
        code,
        url: maskSecrets(url),
        detail,
        page,
        pageCount: 0,
      };
      this.notes.set(key, note);
      note.pageCount++;
    }
    const failed = failures
      .map(({ url }) => new URL(url))
      .filter((url) => !isUntrusted(url) && !requests.has(plainFormOf(url).href))
      .map((url) => maskSecrets(plainFormOf(url).href));
    this.pages.set(page, {
      url: page,
      score: null,
      failed,
      secure,
      following,
      requests: [...requests.values()],
      upgraded,
      site,
    });
  }

  private addUpgraded(page: string, note: string, { url, as, loaded, isGuess }: PageNote): Finding {
    const sighting: Sighting = {
      url,
      kind: 'blocked',
      context: 'load',
      initiator: page,
      requested: true,
      ...as,
    };
    const upgraded = this.upgraded.get(note) ?? {
      finding: this.newFinding(page, sighting),
      loaded,
      isGuess,
    };
    this.upgraded.set(note, upgraded);
    if (loaded === false) upgraded.loaded = false;
    if (!isGuess) upgraded.isGuess = undefined;
    upgraded.finding.pageCount = (upgraded.finding.pageCount ?? 0) + 1;
    return upgraded.finding;
  }

  private newFinding(
    page: string,
    { url: href, kind, context, initiator: source, latent, placeholder }: Sighting,
  ): Finding {
    const url = maskSecrets(href);
    const initiator = maskSecrets(source || page);
    const firstParty = isSameSite(initiator, page) || this.ownHosts.covers(initiator);
    const finding: Finding = { url, kind, context, page, pageCount: 0, initiator, firstParty };
    if (latent) finding.latent = true;
    if (placeholder) finding.placeholder = true;
    if (ENDPOINTS.has(context)) finding.endpoint = true;
    if (isSameSite(url, page) || this.ownHosts.covers(url)) finding.own = true;
    return finding;
  }

  private findingOf(page: string, sighting: Sighting): Finding {
    const made = this.newFinding(page, sighting);
    const key = `${made.kind} ${made.firstParty} ${made.url}`;
    const finding = this.byKey.get(key) ?? made;
    this.byKey.set(key, finding);
    if (finding.latent && !made.latent) delete finding.latent;
    return finding;
  }

  private hosts(findings: readonly Finding[]): HostSummary[] {
    const hosts = new Map<string, HostSummary>();
    for (const finding of new Map(
      findings.filter((one) => one.verdict && !isPageItself(one)).map((one) => [one.url, one]),
    ).values()) {
      const { host } = new URL(finding.url);
      const summary = hosts.get(host) ?? {
        host,
        pages: this.pagesOfHost.get(host) ?? 0,
        urls: 0,
        upgradable: 0,
        own: finding.own === true,
      };
      hosts.set(host, summary);
      summary.urls++;
      summary.upgradable += Number(isUpgradable(finding));
    }
    return [...hosts.values()].sort((a, b) => b.pages - a.pages || b.urls - a.urls);
  }
}
