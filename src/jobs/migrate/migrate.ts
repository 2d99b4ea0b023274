// The `migrate` job takes a site from http to done. Each run looks at where the site stands, does
// all that is safe now, and ends with the one thing that only the owner can do. It joins `check`,
// `fix` and `audit`, and judges nothing by itself: ../plan/stages.ts reads their reports. Start at
// `runMigration`, at the end of this file.

import { UsageError } from '../../base/errors.js';
import { isFollowUp, isPageItself } from '../../base/facts.js';
import type { MigrationReport } from '../../base/migration.js';
import { buildReport, type Finding, isMixed, type Problem, type Report } from '../../base/model.js';
import { listOf } from '../../base/options.js';
import { hasBrowser } from '../../live-site/audit/observe/auditors.js';
import type { AuditReport } from '../../live-site/audit/report.js';
import type { AuditOptions } from '../../live-site/audit/settings.js';
import { applicationIn } from '../../live-site/causes/software.js';
import { examine } from '../../live-site/check/run.js';
import { type Standing, standingOf } from '../../live-site/check/standing.js';
import type { Judgement } from '../../proof/verify/judge/judgement.js';
import { proveOwnHosts } from '../../proof/verify/schedule/own-site.js';
import { type Settings, settle } from '../../proof/verify/settings.js';
import { adviceFor } from '../../reports/wording/advice.js';
import { isChanged } from '../../reports/wording/outcomes.js';
import { isSettingsFile } from '../../sources/database/live/address.js';
import { selectFiles } from '../../sources/files/find/walk.js';
import { awaitsRequests, requestFinder } from '../../text/depend/requested.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { addressOfSite, patternOfPieces } from '../../text/rules/urls.js';
import { runAudit } from '../audit.js';
import type { FixOptions } from '../fix.js';
import type { Step } from '../plan/planner.js';
import { breaksBesides, planMove } from '../plan/stages.js';
import { Rewriter } from './rewriter.js';
import { State } from './state.js';

export interface MigrateOptions
  extends Omit<FixOptions, 'sqlPatch' | 'undoFile' | 'onPatch' | 'edits'>,
    Pick<
      AuditOptions,
      'browser' | 'tabs' | 'pageTimeout' | 'storageState' | 'maxPages' | 'maxDepth'
    > {}

/**
 * Proves the site's own hosts. They are always asked, since a URL that moved before its host would
 * break the site. None is proved while `check` finds fault with https.
 */
async function judgeOwnHosts(
  server: Standing,
  settings: Settings,
): Promise<Map<string, Judgement>> {
  const hosts = [...settings.ownHosts.all];
  if (server.httpsFault) return new Map(hosts.map((host) => [host, { reason: 'site-not-ready' }]));
  const asking = { ...settings, offline: false, isAssumed: () => false };
  return proveOwnHosts(hosts, asking, { [server.http.host]: server.http.href });
}

function faultOf(server: Standing, own: ReadonlyMap<string, Judgement>): string | undefined {
  const judgement = own.get(server.http.host);
  if (server.httpsFault || judgement?.reason === 'own-site') return server.httpsFault;
  return adviceFor({ url: server.http.href, kind: 'link', context: '', ...judgement }).cause;
}

/** The loads over http that a browser made, or would have made but for a policy. */
function requestsIn({ findings, notes }: AuditReport): Finding[] {
  const upgraded = notes.filter(({ code }) => code === 'upgraded-by-policy');
  return [
    ...findings.filter(
      ({ kind, latent, placeholder }) =>
        isMixed(kind) && kind !== 'form' && !latent && !placeholder,
    ),
    ...upgraded.map(({ url }): Finding => ({ url, kind: 'blocked', context: 'load' })),
  ];
}

/** Whether one of the requests would settle a string that the last pass left. */
function settlesMore(report: Report | undefined, requested: readonly Finding[]): boolean {
  const requestsOf = requestFinder(requested);
  return (report?.findings ?? []).some(
    (one) =>
      !isChanged(one) &&
      !one.allowed &&
      (!one.held || one.held === 'vendored') &&
      awaitsRequests(one) &&
      requestsOf(one).length > 0,
  );
}

/** The site's own loads over http that were mended in the sources, and are no longer there. */
function staleIn(
  live: AuditReport,
  sources: Report | undefined,
  { mended, bases }: State,
  server: Standing,
): Finding[] {
  if (!sources) return [];
  const left = sources.findings.filter((one) => !one.rewritten && isMixed(one.kind));
  const matcherOf = (urls: readonly string[]): ((url: string) => boolean) => {
    const whole = new Set(urls);
    const patterns = urls.flatMap((url) => patternOfPieces(url) ?? []);
    return (url) => whole.has(url) || patterns.some((pattern) => pattern.test(url));
  };
  const [isListed, isLeft] = [matcherOf(mended), matcherOf(left.map(({ url }) => url))];
  // A running application may write http whatever its settings say. A built site does not.
  const application = applicationIn(server.facts);
  const prefixes = !application || application.isStatic ? bases : [];
  const wasMended = (url: string): boolean =>
    isListed(url) || prefixes.some((prefix) => url.startsWith(prefix));
  return live.findings.filter(
    ({ url, kind, firstParty, allowed }) =>
      isMixed(kind) && firstParty !== false && !allowed && wasMended(url) && !isLeft(url),
  );
}

/** The report, and the command to run next. */
export async function runMigration(
  address: string,
  given: string | readonly string[],
  chosen: MigrateOptions,
): Promise<{ report: MigrationReport; step?: Step }> {
  const url = addressOfSite(String(address));
  if (!url)
    throw new UsageError(
      `"${maskSecrets(String(address))}" is not the URL of a site. Give one first, as in: migrate http://site.test/ site`,
    );
  const paths = listOf(given, 'paths');
  const { cwd = process.cwd(), dryRun = false, database, storageState } = chosen;
  const hasSources = paths.length > 0 || database !== undefined;
  // The settings that name the database may hold the site's address too.
  const settingsFile = database !== undefined && isSettingsFile(database) ? [database] : [];
  const problems: Problem[] = [];
  const lacksBrowser = (chosen.browser ?? true) === true && !(await hasBrowser());
  if (lacksBrowser)
    problems.push({
      code: 'no-browser',
      message:
        'no Chrome, Chromium or Edge was found, so pages were read and not run. What their scripts load was not seen',
    });
  const browser = lacksBrowser ? false : chosen.browser;
  const state = new State(url, storageState !== undefined, process.env);
  // A mistyped path must not cost a whole crawl.
  selectFiles(paths, [], cwd);

  const { survey, report: checked } = await examine(url.href, chosen);
  const server = standingOf(survey, checked);
  if (server.asksForPassword)
    throw new UsageError(
      `${url.host} asks for a password. Pass it as: --header "${url.hostname}=Authorization: Basic $(printf %s USER:PASSWORD | base64)"`,
    );
  const options = {
    ...chosen,
    cwd,
    browser,
    site: [server.http.host, ...listOf(chosen.site, 'site')],
  };
  const own = await judgeOwnHosts(server, settle(options));
  const httpsFault = faultOf(server, own);
  if (!dryRun) state.create(paths, cwd);

  const rewriter = hasSources
    ? new Rewriter([...paths, ...settingsFile], options, state, own)
    : undefined;
  let requested: Finding[] = [];
  const audit = async (
    start: URL,
    records: Pick<AuditOptions, 'record' | 'against'>,
  ): Promise<AuditReport> => {
    const report = await runAudit(start.href, { ...options, ...records, crawl: true });
    if (browser !== false) requested = [...requested, ...requestsIn(report)];
    return report;
  };
  // The site is recorded before anything changes, on the side on which visitors see it now.
  const isRecording = !state.hasRecord && !dryRun;
  const present = server.servesHttp || httpsFault ? server.http : server.https;
  let live =
    isRecording || httpsFault
      ? await audit(present, isRecording ? { record: state.record } : {})
      : undefined;
  let hasChanged = (await rewriter?.run(requested)) ?? false;
  if (!httpsFault) {
    const against = state.hasRecord ? state.record : undefined;
    if (!live || hasChanged || present === server.http)
      live = await audit(server.https, { against });
    hasChanged =
      settlesMore(rewriter?.report, requested) && Boolean(await rewriter?.run(requested));
    if (hasChanged) live = await audit(server.https, { against });
  }

  const audited = live as AuditReport;
  const sources = rewriter?.report;
  const { stage, advice, step } = planMove({
    server,
    httpsFault,
    sources,
    live: audited,
    stale: staleIn(audited, sources, state, server),
    afterwards: state.afterwards,
    record: state.hasRecord ? state.record : undefined,
    paths,
    asked: options,
  });
  // While https does not work, what http lacks is no error of this run.
  const ofAudit = audited.problems.filter(
    ({ code }) => code !== 'nothing-audited' || !(httpsFault || audited.breaks.length > 0),
  );
  // The advice tells of the first two. What follows a database's change waits for the site's address.
  const ofSources = (sources?.problems ?? []).filter(
    (one) =>
      one.code !== 'site-not-ready' &&
      one.code !== 'address-left' &&
      !(httpsFault && isFollowUp(one)),
  );
  problems.push(...ofSources, ...ofAudit);
  const findings = [
    ...(sources?.findings ?? []),
    ...audited.findings.filter((one) => !isPageItself(one)),
  ];
  const isLost = breaksBesides(findings, audited).some(
    ({ cause }) => cause === 'lost-since-record',
  );
  const causes = [
    ...audited.causes.filter(({ id }) => isLost || id !== 'lost-since-record'),
    ...server.causes.filter(({ id }) => !audited.causes.some((one) => one.id === id)),
  ];
  const report: MigrationReport = {
    ...sources,
    ...buildReport(findings, problems, sources?.summary.files ?? 0),
    url: maskSecrets(server.https.href),
    stage,
    advice,
    breaks: audited.breaks,
    causes,
    unseen: audited.unseen,
    undoPatch: rewriter?.undoPatch ?? null,
    undoFolder: rewriter?.undoPatch ? rewriter.undoFolder : null,
    undoFile: rewriter?.undoFile ?? null,
    stateFolder: state.folder,
  };
  return { report, step };
}
