// Adds pages up to a report. A finding that many pages share is kept once.
import {
  type AuditedPage,
  type AuditReport,
  answersOnHttps,
  buildReport,
  type Finding,
  type HostSummary,
  KINDS,
  type Note,
  type Problem,
} from '../../model.js';
import { maskSecrets } from '../../rules/secrets.js';
import { type Audited, isSameSite, type Sighting, type Visit } from '../visit.js';

interface Tallied extends AuditedPage {
  secure: number;
  following: number;
  /** One for each distinct insecure request. */
  requests: Finding[];
  /** For an http page: the finding that says whether its site answers on https. */
  site?: Finding;
}

const ENDPOINTS = new Set(['fetch', 'beacon', 'eventsource', 'websocket', 'form']);

const rounded = (value: number): number => Math.round(value * 10) / 10;
const isUpgradable = (finding: Finding): boolean => finding.verdict === 'upgradable';

function scoreOf({ secure, following, requests, site }: Tallied): number {
  const siteCanMove = site !== undefined && answersOnHttps(site);
  const upgradable = requests.filter(isUpgradable).length + (siteCanMove ? following : 0);
  return rounded((100 * (secure + upgradable / 2)) / (secure + following + requests.length));
}

export class Tally {
  private readonly byKey = new Map<string, Finding>();
  private readonly notes = new Map<string, Note>();
  private readonly pages = new Map<string, Tallied>();
  private readonly pagesOfHost = new Map<string, number>();

  get findings(): Finding[] {
    return [...this.byKey.values()];
  }

  add(asked: string, visit: Visit): void {
    const url = maskSecrets('error' in visit ? asked : visit.url);
    // Several addresses may redirect to one page.
    if (this.pages.has(url)) return;
    if ('error' in visit)
      this.pages.set(url, { url, score: null, error: visit.error, secure: 0, following: 0, requests: [] });
    else this.addAudited(url, visit);
  }

  /** Call once the findings have their verdicts. */
  report(problems: Problem[]): AuditReport {
    const findings = this.findings.sort(
      (a, b) =>
        Number(b.firstParty) - Number(a.firstParty) ||
        KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) ||
        (b.pageCount ?? 0) - (a.pageCount ?? 0) ||
        (a.url < b.url ? -1 : Number(a.url > b.url)),
    );
    const pages = [...this.pages.values()].map(
      (page): AuditedPage =>
        page.error ? { url: page.url, score: null, error: page.error } : { url: page.url, score: scoreOf(page) },
    );
    const scores = pages.flatMap(({ score }) => score ?? []);
    const score = scores.length > 0 ? rounded(scores.reduce((sum, one) => sum + one) / scores.length) : null;
    return {
      ...buildReport(findings, problems, 0),
      score,
      pages,
      hosts: this.hosts(findings),
      notes: [...this.notes.values()],
    };
  }

  private addAudited(page: string, { secure, following, sightings, notes }: Audited): void {
    const onPage = new Set(sightings.map((sighting) => this.findingOf(page, sighting)));
    const requests = new Map(
      sightings.filter(({ requested }) => requested).map((sighting) => [sighting.url, this.findingOf(page, sighting)]),
    );
    for (const host of new Set([...onPage].map(({ url }) => new URL(url).host)))
      this.pagesOfHost.set(host, (this.pagesOfHost.get(host) ?? 0) + 1);

    let site: Finding | undefined;
    if (page.startsWith('http:') && following > 0) {
      const { origin } = new URL(page);
      site = this.byKey.get(origin) ?? {
        url: page,
        kind: 'link',
        context: 'document',
        page,
        pageCount: 0,
        initiator: page,
        firstParty: true,
      };
      this.byKey.set(origin, site);
      onPage.add(site);
    }
    for (const finding of onPage) finding.pageCount = (finding.pageCount ?? 0) + 1;

    for (const [key, { code, url, detail }] of new Map(notes.map((note) => [`${note.code} ${note.url}`, note]))) {
      const note = this.notes.get(key) ?? { code, url: maskSecrets(url), detail, page, pageCount: 0 };
      this.notes.set(key, note);
      note.pageCount++;
    }
    this.pages.set(page, { url: page, score: null, secure, following, requests: [...requests.values()], site });
  }

  private findingOf(page: string, { url: href, kind, context, initiator: source }: Sighting): Finding {
    const [url, initiator] = [maskSecrets(href), maskSecrets(source || page)];
    const firstParty = isSameSite(initiator, page);
    const key = `${kind} ${firstParty} ${url}`;
    let finding = this.byKey.get(key);
    if (!finding) {
      finding = { url, kind, context, page, pageCount: 0, initiator, firstParty };
      if (ENDPOINTS.has(context)) finding.endpoint = true;
      this.byKey.set(key, finding);
    }
    return finding;
  }

  private hosts(findings: readonly Finding[]): HostSummary[] {
    const hosts = new Map<string, HostSummary>();
    for (const finding of new Map(
      findings.filter(({ context }) => context !== 'document').map((one) => [one.url, one]),
    ).values()) {
      const { host } = new URL(finding.url);
      const summary = hosts.get(host) ?? {
        host,
        pages: this.pagesOfHost.get(host) ?? 0,
        urls: 0,
        upgradable: 0,
        own: isSameSite(finding.url, finding.page ?? ''),
      };
      hosts.set(host, summary);
      summary.urls++;
      summary.upgradable += Number(isUpgradable(finding));
    }
    return [...hosts.values()].sort((a, b) => b.pages - a.pages || b.urls - a.urls);
  }
}
