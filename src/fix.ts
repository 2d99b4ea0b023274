import { realpathSync } from 'node:fs';
import { Pace } from './files/pace.js';
import { removeIfAbandoned } from './files/replace.js';
import { type RewriteOptions, rewriteFile } from './files/rewrite-file.js';
import type { FileScan } from './files/scan-file.js';
import { buildReport, type Finding, type Report } from './model.js';
import { type ScanOptions, survey } from './scan.js';
import { settle, type VerifyOptions } from './verify/settings.js';
import { giveVerdicts } from './verify/verdicts.js';

export interface FixOptions extends ScanOptions, VerifyOptions {
  /** Write nothing, and mark findings with `wouldRewrite`. */
  dryRun?: boolean;
  /** In a dry run, also give each such finding its `edits`. */
  edits?: boolean;
  /** Receives a unified diff of the changes, piece by piece, in the files' own encodings. */
  onPatch?: (bytes: Uint8Array) => void;
}

/** Finds insecure URLs in files, proves their https twins, and rewrites those that are proved. */
export async function fix(paths: string | readonly string[], options: FixOptions = {}): Promise<Report> {
  const settings = settle(options);
  const { files, scans, findings, problems, temporaries, textFiles } = await survey(paths, options, true);
  problems.push(...(await giveVerdicts(findings, settings)));

  const isWanted = (finding: Finding): boolean => finding.verdict === 'upgradable';
  const rewriteOptions: RewriteOptions = {
    cwd: realpathSync(options.cwd ?? process.cwd()),
    dryRun: options.dryRun ?? false,
    protocolRelative: options.protocolRelative,
    encoding: options.encoding,
    pins: new Set(scans.flatMap((scan) => scan.pins)),
    edits: options.edits,
    onPatch: options.onPatch,
    isWanted,
  };
  const work = files
    .map((file, index) => ({ file, scan: scans[index] as FileScan }))
    .filter(({ scan }) => scan.findings.some(isWanted));
  const pace = new Pace(options.signal);
  for (const [index, { file, scan }] of work.entries()) {
    const problem = await pace.run(rewriteFile(file, scan, rewriteOptions));
    if (problem) problems.push(problem);
    else if (!options.dryRun)
      options.onDebug?.(`${file.name}: ${scan.findings.filter((finding) => finding.rewritten).length} rewritten`);
    options.onProgress?.({ stage: 'rewrite', done: index + 1, total: work.length });
  }
  if (!options.dryRun) for (const path of temporaries) removeIfAbandoned(path);
  return buildReport(findings, problems, textFiles);
}
