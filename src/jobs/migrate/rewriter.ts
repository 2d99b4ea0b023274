// Runs `fix` for `migrate`. The way back is stored before anything is written, and a second pass in
// the same run adds to the same undo files.

import { existsSync, realpathSync, rmSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { isFollowUp } from '../../base/facts.js';
import { type Finding, isMixed, type Report } from '../../base/model.js';
import { PRIVATE, writeWhole } from '../../base/storage/whole-file.js';
import { isMended } from '../../proof/remedies/decisions.js';
import type { Judgement } from '../../proof/verify/judge/judgement.js';
import { record } from '../../proof/verify/verdicts.js';
import { type FixOptions, runFix } from '../fix.js';
import type { Survey } from '../scan.js';
import type { State } from './state.js';

/** `git apply` takes no path that leads out of its folder, so this is one that holds all the files. */
function folderAbove(cwd: string, paths: readonly string[]): string {
  let folder = realpathSync(cwd);
  for (const path of paths
    .map((one) => resolve(cwd, one))
    .map((one) => (existsSync(one) ? realpathSync(one) : one)))
    while (
      !(path + sep).startsWith(folder.endsWith(sep) ? folder : folder + sep) &&
      dirname(folder) !== folder
    )
      folder = dirname(folder);
  return folder;
}

/** Whether this is the site's own address in a file's setting, such as `baseURL` or `site.url`. */
const isBaseSetting = ({ own, table, context }: Finding): boolean =>
  Boolean(own) && !table && /^[\w.$-]*(?:url|uri|base|site)$/i.test(context);

export class Rewriter {
  undoPatch: string | null = null;
  undoFile: string | null = null;
  readonly undoFolder: string;
  /** The latest pass, with what the earlier ones changed. */
  report?: Report;
  private patch: Uint8Array[] = [];
  private readonly stem: string;

  constructor(
    private readonly paths: readonly string[],
    private readonly options: FixOptions & { cwd: string },
    private readonly state: State,
    private readonly ownJudgements: ReadonlyMap<string, Judgement>,
  ) {
    this.undoFolder = folderAbove(options.cwd, paths);
    this.stem = options.dryRun ? '' : state.nextUndo();
  }

  /** `requested` are the URLs that a browser loaded over http. Gives whether anything was written. */
  async run(requested: readonly Finding[]): Promise<boolean> {
    const { database, dryRun } = this.options;
    const undoFile = database === undefined || dryRun ? undefined : `${this.stem}.sql`;
    const report = await runFix(
      this.paths,
      { ...this.options, undoFile },
      {
        requested,
        ownJudgements: this.ownJudgements,
        beforeWriting: dryRun ? undefined : (survey) => this.storeWayBack(survey),
      },
    );
    const rewritten = report.findings.filter((finding) => finding.rewritten);
    if (undoFile && rewritten.some(({ file }) => file === report.database?.name)) {
      this.undoFile = undoFile;
      const notes = report.problems.filter(isFollowUp);
      await this.state.remember({ afterwards: notes.map(({ message }) => message) });
    } else if (
      undoFile &&
      !this.undoFile &&
      !report.problems.some(({ code }) => code === 'write-failed')
    )
      rmSync(undoFile, { force: true });
    const earlier = this.report;
    this.report = report;
    if (earlier) {
      report.findings = [
        ...earlier.findings.filter((finding) => finding.rewritten),
        ...report.findings,
      ];
      const said = new Set(report.problems.map(({ message }) => message));
      report.problems.push(
        ...earlier.problems.filter((one) => isFollowUp(one) && !said.has(one.message)),
      );
    }
    return rewritten.length > 0;
  }

  private async storeWayBack({ files, findings, problems }: Survey): Promise<void> {
    const { encoding, protocolRelative, signal } = this.options;
    const pieces: Uint8Array[] = [];
    const rehearse = await files.prepareRewrite({
      cwd: this.undoFolder,
      encoding,
      protocolRelative,
      signal,
      dryRun: true,
      isWanted: isMended,
      onPatch: (bytes) => pieces.push(bytes),
      reversesPatch: true,
    });
    // What could not be rehearsed has no way back, and so must not be written.
    const failures = await rehearse();
    const failed = new Set(failures.flatMap(({ file }) => file ?? []));
    problems.push(...failures.filter(({ file }) => file));
    for (const finding of findings.filter((one) => failed.has(one.file ?? '') && isMended(one))) {
      delete finding.remedy;
      record(finding, { reason: 'depended-on' });
    }
    for (const finding of findings) if (finding.wouldRewrite) delete finding.wouldRewrite;
    const changed = findings.filter((finding) => isMended(finding) && !finding.held);
    const urlsWhere = (test: (finding: Finding) => unknown): string[] =>
      changed.filter(test).map(({ url }) => url);
    if (changed.length > 0)
      await this.state.remember({
        mended: urlsWhere(({ kind }) => isMixed(kind)),
        bases: urlsWhere(isBaseSetting),
      });
    if (pieces.length === 0) return;
    // A later pass is taken back first.
    this.patch = [...pieces, ...this.patch];
    this.undoPatch = `${this.stem}.patch`;
    await writeWhole(this.undoPatch, this.patch, PRIVATE);
  }
}
