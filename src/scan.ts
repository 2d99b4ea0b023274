import { checkEncoding } from './files/encoding.js';
import { scanFiles } from './files/pool.js';
import type { FileScan } from './files/scan-file.js';
import { type Selection, selectFiles } from './files/walk.js';
import { buildReport, type Finding, type Report, type RunOptions } from './model.js';
import { listOf } from './options.js';
import { isLearned } from './rules/identifiers.js';
import { urlMatcher } from './rules/patterns.js';

export interface ScanOptions extends RunOptions {
  /** What paths are relative to. Default: the working folder. */
  cwd?: string;
  /** Paths or globs to leave out. */
  exclude?: readonly string[];
  /** Hosts or URLs to leave as they are; `*` matches anything. */
  allow?: readonly string[];
  /** Also report `//host/…` in loads and links. */
  protocolRelative?: boolean;
  /** For files that are not UTF-8 and declare no encoding. Default: windows-1252. */
  encoding?: string;
  /** Read only files that git says have changed: since the last commit, or since the branch left this commit. */
  changed?: boolean | string;
}

export interface Survey extends Selection {
  /** One for each of `files`. */
  scans: FileScan[];
  findings: Finding[];
  textFiles: number;
}

/** A URL that is a name anywhere in the run is a name wherever nothing shows it to be an address. */
function learnIdentifiers(scans: readonly FileScan[], findings: readonly Finding[]): void {
  const names = new Set<string>();
  for (const { kind, url } of findings) if (kind === 'identifier') names.add(url);
  const learn = (finding: Finding): void => {
    if (isLearned(names, finding.url)) finding.kind = 'identifier';
  };
  for (const finding of findings) if (finding.kind === 'text' || finding.kind === 'literal') learn(finding);
  for (const scan of scans) for (const index of scan.variables) learn(scan.findings[index] as Finding);
}

export async function survey(
  paths: string | readonly string[],
  options: ScanOptions,
  forRewrite: boolean,
): Promise<Survey> {
  options.signal?.throwIfAborted();
  const { protocolRelative, encoding } = options;
  checkEncoding(encoding);
  const isAllowed = urlMatcher(listOf(options.allow, 'allow'));
  const selection = selectFiles(
    listOf(paths, 'paths'),
    listOf(options.exclude, 'exclude'),
    options.cwd ?? process.cwd(),
  );
  if (options.changed) {
    const changed = (await import('./files/changed.js')).changedFiles(options.cwd ?? process.cwd(), options.changed);
    selection.files = selection.files.filter(({ path }) => changed.has(path));
  }
  options.onDebug?.(`reading ${selection.files.length} files`);
  const scans = await scanFiles(selection.files, { protocolRelative, encoding, forRewrite }, options);

  const findings = scans.flatMap((scan) => scan.findings);
  learnIdentifiers(scans, findings);
  for (const finding of findings) if (isAllowed(finding.url)) finding.allowed = true;
  const problems = [...selection.problems, ...scans.flatMap((scan) => scan.problem ?? [])];
  return { ...selection, problems, scans, findings, textFiles: scans.filter((scan) => scan.isText).length };
}

/** Finds insecure URLs in files, folders and globs. Uses no network and writes nothing. */
export async function scan(paths: string | readonly string[], options: ScanOptions = {}): Promise<Report> {
  const { findings, problems, textFiles } = await survey(paths, options, false);
  return buildReport(findings, problems, textFiles);
}
