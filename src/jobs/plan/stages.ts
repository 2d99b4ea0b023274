// Decides the stage of a move from what `check`, `fix` and `audit` have found, and words the one
// thing that the owner must do. The rules at the end of this file are tried in order.

import type { Stage } from '../../base/migration.js';
import { type Break, type Cause, type Finding, isMixed, type Report } from '../../base/model.js';
import { counted, quoted } from '../../base/terminal.js';
import type { AuditReport } from '../../live-site/audit/report.js';
import { applicationIn, frontsIn } from '../../live-site/causes/software.js';
import type { Standing } from '../../live-site/check/standing.js';
import { adviceFor } from '../../reports/wording/advice.js';
import { isChanged, needsAttention, worstFirst } from '../../reports/wording/outcomes.js';
import { type Asked, remedyFor, type Step } from './planner.js';

export interface Situation {
  server: Standing;
  /** Why https does not serve the site, if it does not. */
  httpsFault?: string;
  /** The rewrite of the sources, if any were given. */
  sources?: Report;
  live: AuditReport;
  /** The live site's loads over http that the sources no longer have. */
  stale: readonly Finding[];
  /** What the applications need done after their database has changed. */
  afterwards: readonly string[];
  /** The record that the audit was compared with. */
  record?: string;
  paths: readonly string[];
  asked: Asked;
}

export interface Plan {
  stage: Stage;
  advice: string;
  /** What to run once that is done. */
  step?: Step;
}

const AGAIN: Step = { run: 'same', add: [] };
const MOST_SHOWN = 3;

const lines = (...parts: (string | false | undefined)[]): string =>
  parts.filter(Boolean).join('\n');

function filled(text: string, { https }: Standing): string {
  return text.replaceAll('{host}', https.host).replaceAll('{name}', https.hostname);
}

function needsHttps({ server, httpsFault }: Situation): Plan | undefined {
  if (httpsFault === undefined) return undefined;
  const [front] = frontsIn(server.facts);
  const steps = server.hasCertificate
    ? (front?.sameSite ??
      'Give https a virtual host for {name}, which serves the same site as http.')
    : (front?.certificate ??
      "Get a certificate for {name}, and serve the site on https too. Most hosts have a switch for that in their control panel. On a server of your own, use Let's Encrypt's certbot.");
  const cause = server.causes.find(
    ({ id }) =>
      id !== 'cookie-without-secure' && id !== 'own-http-addresses' && id !== 'sibling-certificate',
  );
  return {
    stage: 'needs-https',
    advice: lines(
      `https does not serve this site yet: ${httpsFault.replace(/^https /, 'it ')}.`,
      server.hasCertificate && cause ? cause.fix : filled(steps, server),
      !server.redirects && 'Do not redirect http yet.',
    ),
    step: AGAIN,
  };
}

function needsDeploy({ stale, afterwards, server }: Situation): Plan | undefined {
  const [first] = stale;
  if (!first) return undefined;
  const cache = frontsIn(server.facts).find(({ purge }) => purge)?.purge;
  return {
    stage: 'needs-deploy',
    advice: lines(
      `The sources are mended, but the live site still sends ${counted(new Set(stale.map(({ url }) => url)).size, 'old URL')}, such as ${first.url} on ${first.page}.`,
      afterwards.length > 0
        ? 'Deploy any files that changed, and empty the caches:'
        : 'Build and deploy the site, and empty any cache in front of it.',
      ...afterwards.map((note) => `- ${note}.`),
      cache,
      'If you have done so, the URL also stands somewhere else. Name that folder too, or the database with --database. --verbose shows any other cause.',
    ),
    step: AGAIN,
  };
}

/** A line for each of the worst hosts, with the reason why its URLs stay. */
function byHost(open: readonly Finding[]): string[] {
  const hosts = new Map<string, Finding>();
  for (const finding of worstFirst(open)) {
    const host = finding.url.split('/')[2] ?? '';
    if (!hosts.has(host)) hosts.set(host, finding);
  }
  const shown = [...hosts.values()].slice(0, MOST_SHOWN).map((finding) => {
    const { cause, nextStep } = adviceFor(finding);
    const place = finding.table
      ? `the table ${finding.table}`
      : finding.file
        ? `${finding.file}:${finding.line}`
        : finding.page;
    return `- ${finding.url} in ${place}: ${cause}. ${nextStep}`.trim();
  });
  const more = hosts.size - shown.length;
  return more > 0
    ? [...shown, `- And ${counted(more, 'more host')}, which --verbose lists.`]
    : shown;
}

const isOpenLoad = (finding: Finding): boolean =>
  isMixed(finding.kind) && needsAttention(finding) && !isChanged(finding);

/** A load over http that fails is a break too, but it is mended as a load. This gives the others. */
export function breaksBesides(findings: readonly Finding[], { breaks }: AuditReport): Break[] {
  const loads = new Set(findings.filter(isOpenLoad).map(({ url }) => url.replace(/^\w+/, '')));
  return breaks.filter(({ url }) => !loads.has(url.replace(/^\w+/, '')));
}

/** The first cause that is behind one of these breaks, or behind a load over http. */
function firstCause(
  { causes, findings }: AuditReport,
  breaks: readonly Break[],
  hasOpenLoads: boolean,
): Cause | undefined {
  const behind = new Set([...breaks, ...findings.filter(isOpenLoad)].map(({ cause }) => cause));
  behind.delete('blocked-as-mixed');
  // A script often fails because something did not load, so the loads are mended first.
  if (hasOpenLoads) behind.delete('new-script-error');
  return causes.find(({ id }) => behind.has(id));
}

function needsMending({
  live,
  sources,
  record,
  paths,
  asked,
  server,
}: Situation): Plan | undefined {
  const plan = (advice: string, step: Step = AGAIN): Plan => ({
    stage: 'needs-mending',
    advice,
    step,
  });
  const address = sources?.problems.find(({ code }) => code === 'address-left');
  if (address) return plan(`${address.message.replace(/^./, (letter) => letter.toUpperCase())}.`);
  const inSources = sources?.findings.filter(isOpenLoad) ?? [];
  const known = new Set(inSources.map(({ url }) => url));
  const onPages = live.findings.filter((finding) => isOpenLoad(finding) && !known.has(finding.url));
  const open = [...inSources, ...onPages];
  const breaks = breaksBesides(open, live);
  const [broken] = breaks;
  const cause = firstCause(live, breaks, open.length > 0);
  const application = applicationIn(server.facts);
  const mayBeInRows = application?.database !== undefined && !sources?.database;
  if (!sources && onPages.some(({ verdict }) => verdict === 'upgradable'))
    return plan(
      lines(
        `${counted(onPages.length, 'URL')} load${onPages.length === 1 ? 's' : ''} over http. Name the folder of the site's sources after its URL, so that they can be upgraded.`,
        mayBeInRows &&
          `${application.name} also keeps URLs in its database, so add --database ${application.database}.`,
        ...byHost(onPages),
      ),
      { run: 'same', add: ['FOLDER'] },
    );
  if (cause)
    return plan(
      lines(
        `${cause.summary}.`,
        cause.evidence[0] && `- ${cause.evidence[0]}`,
        cause.fix,
        record &&
          cause.id === 'lost-since-record' &&
          `If that change is meant, delete ${record}, and the site is recorded anew.`,
      ),
    );
  if (open.length === 0)
    return (
      broken &&
      plan(
        `${broken.url} worked before and does not now: ${broken.happened}. Mend it on the server.`,
      )
    );
  const isUnread = onPages.some(
    ({ verdict, firstParty }) => verdict === 'upgradable' && firstParty,
  );
  const remedy = remedyFor(
    inSources.filter(({ held }) => !held),
    asked,
  );
  const added = remedy?.run === 'same' ? remedy.add : [];
  const copyable = inSources.filter(({ loads, verdict }) => loads && verdict === 'http-only');
  const scripts = copyable.some(({ loads }) => loads === 'script')
    ? ', and --copy-scripts for scripts'
    : '';
  return plan(
    lines(
      `${counted(new Set(open.map(({ url }) => url)).size, 'URL')} would still load over http:`,
      ...byHost(open),
      isUnread &&
        `Some of these URLs were not found in ${paths.length > 0 ? `the files under ${paths.join(', ')}` : 'what this run read'}. Name their folder too${mayBeInRows ? `, or add --database ${application.database}` : ''}.`,
      copyable.length > 0 &&
        !asked.copyTo &&
        !added.includes('--copy-to') &&
        `To host copies, add --copy-to with a folder that is served, --copy-url with its path on the site${scripts}.`,
      remedy
        ? `The command below ${added.includes('--interactive') ? 'asks you about each' : 'mends what it can'}. To keep a URL as it is, add --allow with its host.`
        : 'To keep a URL as it is, add --allow with its host.',
    ),
    remedy,
  );
}

function needsRedirect({ server }: Situation): Plan | undefined {
  if (server.redirectFault === undefined) return undefined;
  const [front] = frontsIn(server.facts);
  return {
    stage: 'needs-redirect',
    advice: lines(
      `https works as http did, but ${server.redirectFault}.`,
      filled(
        front?.redirectAll ??
          'Redirect every http address to the same address on https, with status 301. Most hosts have a switch for that. For nginx, Apache or Caddy, this prints the lines:\n    try-https config nginx --snippet --redirect always',
        server,
      ),
    ),
    step: AGAIN,
  };
}

function done({ server, live, paths, sources }: Situation): Plan {
  const writer = frontsIn(server.facts)[0]?.name.toLowerCase();
  const hsts = /^(?:nginx|apache|caddy)$/.test(writer ?? '')
    ? `\n    try-https config ${writer} --snippet --redirect always --hsts 300`
    : '\n    Strict-Transport-Security: max-age=300';
  const others = [...new Set([...live.causes, ...server.causes].map(({ summary }) => summary))];
  const failed = live.pages.find(({ error }) => error);
  // A scan of files would not see what is written into a database later.
  const check =
    paths.length > 0 && !sources?.database
      ? `scan ${paths.map(quoted).join(' ')}`
      : `audit ${server.https.href} --crawl`;
  return {
    stage: 'done',
    advice: lines(
      'The site is on https: http redirects, nothing is mixed, and nothing broke.',
      `Not seen: ${live.unseen.join('; ')}.`,
      failed && `The first page that failed is ${failed.url}: ${failed.error}.`,
      others.length > 0 && `Worth mending too (--verbose says how): ${others.join('; ')}.`,
      !server.hasHsts &&
        `Turn on HSTS for five minutes, and raise it to a year over some weeks, since browsers remember it:${hsts}`,
      `To keep it so, run this in CI:\n    try-https ${check}`,
    ),
  };
}

export function planMove(situation: Situation): Plan {
  const plan =
    needsHttps(situation) ??
    needsDeploy(situation) ??
    needsMending(situation) ??
    needsRedirect(situation) ??
    done(situation);
  // A dry run has mended nothing, so the site stays where it is until a real one does.
  if (plan.stage === 'needs-https' || !situation.sources?.summary.wouldRewrite) return plan;
  const isMixedNow = [...situation.sources.findings, ...situation.live.findings].some(
    (finding) => isMixed(finding.kind) && needsAttention(finding),
  );
  return {
    stage: isMixedNow && plan.stage !== 'needs-deploy' ? 'needs-mending' : plan.stage,
    advice: 'Add --verbose to see these changes, and run without --dry-run to make them.',
    step: AGAIN,
  };
}
