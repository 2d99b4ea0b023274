// Chooses the command that a report suggests running next.

import { existsSync, realpathSync } from 'node:fs';
import { isPageItself } from '../base/facts.js';
import { isMixed, type Report } from '../base/model.js';
import { readStart } from '../base/storage/read-start.js';
import { type AuditReport, answersOnHttps, isAudit } from '../live-site/audit/report.js';
import { isChanged, needsAttention } from '../reports/wording/outcomes.js';
import { commandToApply, withoutPassword } from '../sources/database/commands.js';
import { OwnHosts } from '../text/rules/own-hosts.js';
import { maskSecrets } from '../text/rules/secrets.js';
import { servedFolderFor } from './served-folder.js';

/** These flags say how one run is shown or judged, so the suggested command leaves them out. */
const ONE_RUN_OPTION = /^(?:--format|--output|-o|--fail-on|--baseline)(=|$)/;
const ONE_RUN_SWITCH = /^--(?:dry-run|diff|verbose|all|silent|debug|update-baseline|interactive)$/;
const MOST_FILES = 8;

function quoted(word: string): string {
  if (process.platform === 'win32')
    return /^[\w./:=@+\\-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
  return /^[\w./:=@%+,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * Replaces a long list of files with `.`. A git hook or a shell's glob may have named hundreds, and
 * a dry run can safely look at the whole folder.
 */
function abridged(words: string[]): string[] {
  const isFile = (index: number): boolean =>
    !words[index - 1]?.startsWith('-') && existsSync(words[index] ?? '');
  const files = [...words.keys()].filter(isFile);
  if (files.length <= MOST_FILES) return words;
  return words.flatMap((word, index) => (index === files[0] ? '.' : isFile(index) ? [] : word));
}

function wordsToKeep(args: readonly string[]): string[] {
  return args.flatMap((word, index) => {
    const previous = args[index - 1] ?? '';
    if (
      (index === 0 && /^(?:fix|scan)$/.test(word)) ||
      ONE_RUN_SWITCH.test(word) ||
      ONE_RUN_OPTION.test(word) ||
      ONE_RUN_OPTION.exec(previous)?.[1] === ''
    )
      return [];
    // A report gets passed around, and an address or a header may hold a password.
    if (previous === '--database' || word.startsWith('--database=')) return withoutPassword(word);
    return previous === '--header' || word.startsWith('--header=')
      ? word.replace(/(=[^=:]*:).*/s, '$1 …')
      : maskSecrets(word);
  });
}

function afterAudit(
  { findings, pages, score, causes }: AuditReport,
  source: string | undefined,
): string[] | undefined {
  const page = pages[0]?.url;
  // A cause is printed with its own steps, so no command is added to them.
  if (!page || score === null || causes.length > 0) return undefined;
  const open = findings.filter((finding) => needsAttention(finding) && !isPageItself(finding));
  if (source && open.some(({ file }) => file)) return [source, '--dry-run', '--verbose'];
  const askable = open.find(({ placeholder }) => !placeholder);
  if (open[0]) return askable && [askable.url];
  const { hostname, host, protocol } = new URL(page);
  const lacksHttps = findings.some((finding) => isPageItself(finding) && !answersOnHttps(finding));
  return lacksHttps
    ? ['config', 'nginx', '--host', hostname]
    : ['check', `https://${protocol === 'https:' ? host : hostname}/`];
}

export interface NextFlags {
  source?: string;
  site?: readonly string[];
  followMoves?: boolean;
  copyTo?: string;
  sqlPatch?: string;
  database?: string;
  undoFile?: string;
}

function afterFiles(
  { findings, summary, problems }: Report,
  flags: NextFlags,
  args: readonly string[],
): string[] | undefined {
  const lacksUndo = flags.database !== undefined && flags.undoFile === undefined;
  const same = [...wordsToKeep(args), ...(lacksUndo ? ['--undo-file', '../undo.sql'] : [])];
  const open = findings.filter(
    (finding) => needsAttention(finding) && !isChanged(finding) && !finding.held,
  );
  const [site] = flags.site ?? [];
  if (problems.some(({ code }) => code === 'site-not-ready')) return ['check', site ?? ''];
  if (problems.some(({ code }) => code === 'network-down')) return undefined;
  if (summary.wouldRewrite > 0) return same;
  if (open.some(({ verdict, kind }) => !verdict && kind !== 'literal'))
    return [...abridged(same), '--dry-run', '--verbose'];
  if (open.some(({ reason }) => reason === 'offline') && same.includes('--offline'))
    return same.filter((word) => word !== '--offline');
  if (!flags.followMoves && open.some(({ suggestion }) => suggestion))
    return [...same, '--follow-moves'];
  const copyable = open.filter(
    ({ loads, verdict }) => loads && loads !== 'script' && verdict === 'http-only',
  );
  const wantsCopies =
    !flags.copyTo && !args.includes('-') && copyable.some(({ kind }) => isMixed(kind));
  const served = wantsCopies ? servedFolderFor(copyable, process.cwd()) : undefined;
  if (served) return [...same, '--copy-to', served.copyTo, '--copy-url', served.copyUrl];
  if (open.some(({ kind, reason }) => kind !== 'literal' && reason !== 'placeholder-host'))
    return [...same, '--interactive'];
  return site === undefined
    ? undefined
    : ['audit', `https://${new OwnHosts([site]).named[0]}/`, '--crawl'];
}

/**
 * How the user can run this program again. npx and pre-commit put it on the PATH only while they
 * run it, so then the full path of the script is given.
 */
export function programName(): string {
  const [, program = ''] = process.argv;
  const isTemporary =
    /[\\/]_npx[\\/]/.test(program) || (process.env.PRE_COMMIT && /[\\/]node_env-/.test(program));
  if (isTemporary) return `node ${quoted(realpathSync(program))}`;
  const isLocal = /[\\/]node_modules[\\/]\.bin[\\/]/.test(program);
  return isLocal ? 'npx try-https' : 'try-https';
}

export function nextCommand(
  report: Report,
  flags: NextFlags,
  args: readonly string[],
): string | undefined {
  if (flags.sqlPatch && report.findings.some(({ patched }) => patched))
    return commandToApply(readStart(flags.sqlPatch, 512), quoted(flags.sqlPatch));
  const reported = report.findings.find((finding) => finding.reports && needsAttention(finding));
  const words = isAudit(report)
    ? afterAudit(report, flags.source)
    : args[0] === 'collect'
      ? reported && ['audit', reported.page ?? '']
      : afterFiles(report, flags, args);
  return words && [programName(), ...words.map(quoted)].join(' ');
}
