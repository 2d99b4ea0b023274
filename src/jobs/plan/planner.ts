// This folder maps the state of things to the next step, for every command. Reports go in, and a
// `Step` comes out, which the command line words. Nothing here makes a request. Start at
// `stepAfter` for a single report, or at stages.ts for the whole of a move.

import { isPageItself } from '../../base/facts.js';
import { type Finding, isMixed, type Report } from '../../base/model.js';
import { type AuditReport, answersOnHttps, isAudit } from '../../live-site/audit/report.js';
import { isChanged, needsAttention } from '../../reports/wording/outcomes.js';
import { OwnHosts } from '../../text/rules/own-hosts.js';
import { servedFolderFor } from './served-folder.js';

export type Step =
  /** The same command, without the flags that only say how one run is shown. */
  | { run: 'same'; add: readonly string[]; drop?: string; isAbridged?: boolean }
  | { run: 'other'; words: readonly string[] }
  /** The SQL patch is to be applied. */
  | { run: 'patch' };

/** What was asked of the run. */
export interface Asked {
  source?: string;
  site?: readonly string[];
  followMoves?: boolean;
  copyTo?: string;
  sqlPatch?: string;
  offline?: boolean;
  /** The text came from standard input, so there is no folder to put copies in. */
  isFilter?: boolean;
  cwd?: string;
}

const same = (...add: string[]): Step => ({ run: 'same', add });
const other = (...words: string[]): Step => ({ run: 'other', words });

/** The flag that would mend most of the `open` findings, which have their verdicts. */
export function remedyFor(open: readonly Finding[], asked: Asked): Step | undefined {
  if (asked.offline && open.some(({ reason }) => reason === 'offline'))
    return { run: 'same', add: [], drop: '--offline' };
  if (!asked.followMoves && open.some(({ suggestion }) => suggestion))
    return same('--follow-moves');
  const copyable = open.filter(
    ({ loads, verdict }) => loads && loads !== 'script' && verdict === 'http-only',
  );
  const wantsCopies =
    !asked.copyTo && !asked.isFilter && copyable.some(({ kind }) => isMixed(kind));
  const served = wantsCopies ? servedFolderFor(copyable, asked.cwd ?? process.cwd()) : undefined;
  if (served) return same('--copy-to', served.copyTo, '--copy-url', served.copyUrl);
  return open.some(({ kind, reason }) => kind !== 'literal' && reason !== 'placeholder-host')
    ? same('--interactive')
    : undefined;
}

function afterAudit(
  { findings, pages, score, causes }: AuditReport,
  { source }: Asked,
): Step | undefined {
  const page = pages[0]?.url;
  // A cause is printed with its own steps, so no command is added to them.
  if (!page || score === null || causes.length > 0) return undefined;
  const open = findings.filter((finding) => needsAttention(finding) && !isPageItself(finding));
  if (source && open.some(({ file }) => file)) return other(source, '--dry-run', '--verbose');
  const askable = open.find(({ placeholder }) => !placeholder);
  if (open[0]) return askable && other(askable.url);
  const { hostname, host, protocol } = new URL(page);
  const lacksHttps = findings.some((finding) => isPageItself(finding) && !answersOnHttps(finding));
  return lacksHttps
    ? other('config', 'nginx', '--host', hostname)
    : other('check', `https://${protocol === 'https:' ? host : hostname}/`);
}

function afterFiles({ findings, summary, problems }: Report, asked: Asked): Step | undefined {
  const open = findings.filter(
    (finding) => needsAttention(finding) && !isChanged(finding) && !finding.held,
  );
  const [site] = asked.site ?? [];
  if (problems.some(({ code }) => code === 'site-not-ready')) return other('check', site ?? '');
  if (problems.some(({ code }) => code === 'network-down')) return undefined;
  if (summary.wouldRewrite > 0) return same();
  if (open.some(({ verdict, kind }) => !verdict && kind !== 'literal'))
    return { run: 'same', add: ['--dry-run', '--verbose'], isAbridged: true };
  const audit = site && other('audit', `https://${new OwnHosts([site]).named[0]}/`, '--crawl');
  return remedyFor(open, asked) ?? (audit || undefined);
}

/** The step after a scan, a rewrite, an audit or a collector's report. */
export function stepAfter(report: Report, asked: Asked): Step | undefined {
  const { findings } = report;
  if (asked.sqlPatch && findings.some(({ patched }) => patched)) return { run: 'patch' };
  if (isAudit(report)) return afterAudit(report, asked);
  if (!findings.some(({ reports }) => reports)) return afterFiles(report, asked);
  const reported = findings.find(needsAttention);
  return reported && other('audit', reported.page ?? '');
}
