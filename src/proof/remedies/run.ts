// This folder finds another address for a URL that has no proved twin: where it has moved
// (moves.ts), a copy on the user's site (copies.ts), or a web archive's capture (archive.ts).
// decisions.ts asks the user about what is left. Findings with verdicts go in, and are given a
// `remedy` and a `replacement`, or an `obstacle` that says why not. Only copies are written here;
// text/rewrite makes the edits. Start at `remedy`, at the end of this file.

import { Limiter, untilAborted } from '../../base/concurrency.js';
import { factsOf } from '../../base/facts.js';
import { type Finding, isSettled, type Problem } from '../../base/model.js';
import { ignoredAmong } from '../../base/storage/git.js';
import { counted } from '../../base/terminal.js';
import { withoutFragment } from '../../text/rules/urls.js';
import { Client } from '../net/client/client.js';
import { observe } from '../net/client/observe.js';
import type { NetworkSettings } from '../net/client/settings.js';
import type { Settings } from '../verify/settings.js';
import { Archive, type ArchiveOptions } from './archive.js';
import { Copier, type CopyOptions, type CopySettings } from './copies.js';
import type { CopyFolder } from './copy-folder.js';
import { apply, askAbout, type Decide, isMended, type Means } from './decisions.js';
import { Mover } from './moves.js';
import type { Look, NewAddress } from './new-address.js';
import { strangerTo } from './strangers.js';

export interface RemedyOptions extends CopyOptions, ArchiveOptions {
  /**
   * Where a URL has no proved twin but has moved for good to an https address, write that address.
   */
  followMoves?: boolean;
  /** Called for each URL that is still not mended, worst first, to decide what to do with it. */
  decide?: Decide;
  dryRun?: boolean;
  cwd?: string;
  onPatch?: (bytes: Uint8Array) => void;
}

export interface Found {
  findings: readonly Finding[];
  /** For a dead URL, when the text around it was written. */
  dates: ReadonlyMap<Finding, string>;
}

const URLS_AT_ONCE = 16;

/** The settings of a WordPress block must name the same picture as its markup. */
function keepBlocksInStep(findings: readonly Finding[]): void {
  const keyOf = ({ file, table, row, url }: Finding): string => `${file} ${table} ${row} ${url}`;
  const copied = new Map(
    findings.flatMap((one) =>
      one.loads && (one.remedy === 'copy' || one.remedy === 'archive')
        ? [[keyOf(one), one.replacement]]
        : [],
    ),
  );
  for (const finding of findings.filter((one) => factsOf(one).isInBlock)) {
    const address = copied.get(keyOf(finding));
    if (address && !finding.held && !isSettled(finding)) apply(finding, 'copy', { address });
  }
}

async function deliver(
  folder: CopyFolder,
  { dryRun, onPatch, copyTo, cwd = '.' }: RemedyOptions,
): Promise<Problem[]> {
  if (!dryRun) await folder.store();
  else if (onPatch) for (const piece of folder.patch(cwd)) onPatch(piece);
  const problems: Problem[] = [];
  const { added, paths } = folder;
  if (added.size > 0) {
    const made = `${counted(added.size, 'file')} ${dryRun ? 'would be copied' : 'copied'} to ${copyTo}`;
    const how = dryRun && onPatch ? ' by `git apply`' : '';
    problems.push({
      code: 'copies-made',
      message: `${made}${how}. Whether you may host a copy is yours to check`,
    });
  }
  const ignored = paths.length > 0 ? ignoredAmong(paths, cwd).length : 0;
  if (ignored > 0) {
    const message = `git ignores ${counted(ignored, 'copy', 'copies')} in ${copyTo}, so a site that is deployed from git will lack them. Change .gitignore or --copy-to`;
    problems.push({ code: 'copies-ignored', message });
  }
  return problems;
}

/**
 * Only these loads are taken from an archive. Archived code or frames would run under another
 * origin than their own, and a form would post to the archive.
 */
const COPIED_FROM_ARCHIVES: readonly Finding['loads'][] = ['image', 'font', 'media'];

function archiving(
  archive: Archive,
  { dates }: Found,
  copier: Copier | undefined,
): NonNullable<Means['archive']> {
  return {
    takes: (finding) =>
      finding.verdict === 'dead' &&
      !finding.placeholder &&
      ((finding.kind === 'link' && factsOf(finding).isLink) ||
        COPIED_FROM_ARCHIVES.includes(finding.loads)),
    async find(finding): Promise<NewAddress> {
      const { url, loads } = finding;
      if (loads && !copier)
        return { obstacle: 'a capture can be loaded only as a copy, which needs --copy-to' };
      const capture = await archive.find(withoutFragment(url), dates.get(finding), loads);
      if (capture.obstacle !== undefined) return { obstacle: capture.obstacle };
      return loads && copier && capture.answer
        ? copier.keep(capture.answer, loads)
        : { address: capture.address };
    },
  };
}

export async function remedy(
  found: Found,
  options: RemedyOptions,
  { copies, archive: prefix }: { copies?: CopySettings; archive?: string },
  settings: Settings,
): Promise<Problem[]> {
  const { findings } = found;
  const client = new Client(settings);
  const lookWith =
    (chosen: NetworkSettings): Look =>
    (url, more) =>
      observe(url, client, chosen, more);
  const look = lookWith(settings);
  const stranger = strangerTo(settings, lookWith);
  const mover = new Mover(look, stranger);
  const copier = copies && new Copier(copies, look, stranger);
  const offline = { obstacle: 'no request may be made' };
  const archive =
    prefix === undefined || settings.offline ? undefined : new Archive(prefix, settings, stranger);
  const means: Means = {
    archive: archive && archiving(archive, found, copier),
    move: async (finding) =>
      settings.offline ? offline : mover.move(finding, factsOf(finding).isFrame === true),
    copy:
      copier &&
      (async ({ url, loads }) =>
        settings.offline
          ? offline
          : loads
            ? copier.copy(url, loads)
            : { obstacle: 'links and frames are never copied' }),
  };
  const mend = async (finding: Finding): Promise<void> => {
    if (
      options.followMoves &&
      finding.suggestion &&
      apply(finding, 'move', await means.move(finding))
    )
      return;
    if (means.copy && finding.loads && finding.verdict === 'http-only')
      apply(finding, 'copy', await means.copy(finding));
    // With `decide`, the archive is used only when the user chooses it.
    else if (!options.decide && means.archive?.takes(finding))
      apply(finding, 'archive', await means.archive.find(finding));
  };

  const limiter = new Limiter(URLS_AT_ONCE, URLS_AT_ONCE);
  // Literals are left out, since nobody can tell how another address must be written in them.
  const open = findings.filter(
    (one) =>
      (one.suggestion || one.loads || one.verdict === 'dead') &&
      !isMended(one) &&
      !one.placeholder &&
      one.kind !== 'literal',
  );
  try {
    await untilAborted(
      Promise.all(open.map((finding) => limiter.run('', () => mend(finding)))),
      settings.signal,
    );
    if (options.decide)
      await untilAborted(askAbout(findings, options.decide, means), settings.signal);
    keepBlocksInStep(findings);
    const problems = copies ? await deliver(copies.folder, options) : [];
    if (archive?.stopped)
      problems.push({
        code: 'archive-stopped',
        message: `${archive.stopped}, so the rest was not looked up. Run again later`,
      });
    return problems;
  } finally {
    client.close();
    archive?.close();
    copies?.folder.close();
  }
}
