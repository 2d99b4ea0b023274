import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { UsageError } from '../base/errors.js';
import { factsOf } from '../base/facts.js';
import { buildReport, type Finding, isForTests, type Report, type Role, type RunOptions } from '../base/model.js';
import { listOf } from '../base/options.js';
import { changedFiles } from '../base/storage/git.js';
import type { FileEntry } from '../base/storage/paths.js';
import type { LiveScan } from '../sources/database/live/read.js';
import { problemsOfReading, siteAddressesIn } from '../sources/database/results.js';
import { Project } from '../sources/files/find/project.js';
import { templatesBeside } from '../sources/files/find/templates.js';
import { type Selection, selectFiles } from '../sources/files/find/walk.js';
import { scanFiles } from '../sources/files/read/pool.js';
import type { FileScan } from '../sources/files/read/scan-file.js';
import { holdDependedOn } from '../text/depend/across-files.js';
import { isBoilerplate } from '../text/depend/marks.js';
import type { ProjectFile } from '../text/depend/project-file.js';
import { CONTENT, isProgram } from '../text/depend/roles.js';
import { checkEncoding, decode, detectEncoding } from '../text/encoding.js';
import { CATALOGUE, LOCK_FILE } from '../text/extract/file-types.js';
import { OwnHosts } from '../text/rules/own-hosts.js';
import { urlMatcher } from '../text/rules/patterns.js';
import { PROGRAM_MANIFEST } from '../text/rules/project-names.js';

export interface ScanOptions extends RunOptions {
  /** A live database to read besides the paths: a `mysql://` or `postgres://` URL, a SQLite file or a `wp-config.php`. */
  database?: string;
  /** What paths are relative to. Default: the working folder. */
  cwd?: string;
  /** Paths or globs to leave out. */
  exclude?: readonly string[];
  /** Hosts or URLs to leave as they are; `*` matches anything. */
  allow?: readonly string[];
  /** The site's own hosts. Each stands for its `www.` form too. */
  site?: readonly string[];
  /** Also report `//host/…` in loads and links. */
  protocolRelative?: boolean;
  /** For files that are not UTF-8 and declare no encoding. Default: windows-1252. */
  encoding?: string;
  /** Read only files that git says have changed: since the last commit, or since the branch left this commit. */
  changed?: boolean | string;
  /** From a path or glob to the role of its files, where that is misjudged. The last one that matches counts. */
  roles?: Readonly<Record<string, Role>>;
}

export interface Survey extends Selection {
  /** One for each of `files`. */
  scans: FileScan[];
  live?: LiveScan;
  findings: Finding[];
  textFiles: number;
}

/**
 * The tests, catalogues and lock files that were not selected. They are never changed or reported, but what they spell
 * counts: whoever leaves the tests out of a run still wants them to pass.
 */
function witnessesFor({ files }: Selection, paths: readonly string[], project: Project, cwd: string): FileEntry[] {
  const tops = [...new Set(files.map(({ path }) => project.topOf(path)))];
  const isProject = (top: string): boolean =>
    readdirSync(top).some((name) => name === '.git' || PROGRAM_MANIFEST.test(name));
  const selected = new Set(files.map(({ path }) => path));
  return selectFiles([...tops.filter(isProject), ...paths], [], cwd, true).files.filter(({ path }) => {
    if (selected.has(path)) return false;
    return CATALOGUE.test(path) || LOCK_FILE.test(basename(path)) || isForTests(project.cast(path, undefined).role);
  });
}

function asProjectFile({ name, path }: FileEntry, reading: FileScan, project: Project): ProjectFile {
  const isIdle = reading.findings.every((finding) => isBoilerplate(factsOf(finding)));
  const { inner, ...casting } = isIdle ? { ...CONTENT, inner: name } : project.cast(path, reading.mark);
  const text = (): string => {
    const bytes = readFileSync(path);
    return decode(bytes, detectEncoding(bytes));
  };
  return {
    name,
    reading,
    text,
    templates: () => templatesBeside(path),
    isProgram: () => isProgram(inner, reading.mark, text),
    ...casting,
  };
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
  const ownHosts = new OwnHosts(listOf(options.site, 'site'));
  const cwd = options.cwd ?? process.cwd();
  const include = listOf(paths, 'paths');
  const { database } = options;
  if (database !== undefined && (typeof database !== 'string' || database === ''))
    throw new UsageError('database must be a URL or the name of a file');
  if (include.length === 0 && !database) throw new UsageError('no path was given');
  const selection = selectFiles(include, listOf(options.exclude, 'exclude'), cwd);
  const project = new Project(realpathSync(cwd), options.roles, selection.anchors);
  if (options.changed) {
    const changed = changedFiles(cwd, options.changed);
    selection.files = selection.files.filter(({ path }) => changed.has(path));
  }
  const live = database
    ? await (await import('../sources/database/live/run.js')).scanDatabase(database, cwd, selection, {
        ...options,
        forRewrite,
      })
    : undefined;
  options.onDebug?.(`reading ${selection.files.length} files`);
  const scans = await scanFiles(selection.files, { protocolRelative, encoding, forRewrite }, options);
  const findings = [...scans, ...(live ? [live] : [])].flatMap((scan) => scan.findings);

  const witnesses = forRewrite && findings.length > 0 ? witnessesFor(selection, include, project, cwd) : [];
  const readings = [...scans, ...(await scanFiles(witnesses, { encoding }, { signal: options.signal }))];
  const projectFiles = [...selection.files, ...witnesses].flatMap((file, index) => {
    const reading = readings[index] as FileScan;
    return reading.findings.length > 0 ? asProjectFile(file, reading, project) : [];
  });
  if (live)
    projectFiles.push({
      ...CONTENT,
      name: live.database.name,
      reading: live,
      text: () => '',
      templates: () => [],
      isProgram: () => false,
    });
  holdDependedOn(projectFiles);
  for (const finding of findings) {
    if (isAllowed(finding.url)) finding.allowed = true;
    if (ownHosts.covers(finding.url)) finding.own = true;
  }
  const problems = [...selection.problems, ...scans.flatMap((scan) => scan.problem ?? []), ...(live?.problems ?? [])];
  problems.push(...scans.flatMap((scan, index) => problemsOfReading(selection.files[index]?.name ?? '', scan)));
  const textFiles = scans.filter((scan) => scan.isText).length + (live ? 1 : 0);
  if (textFiles === 0 && problems.some(({ code }) => code === 'archive'))
    problems.push({ code: 'nothing-read', message: 'no file could be read' });
  return { ...selection, problems, scans, live, findings, textFiles };
}

export function reportOf({ files, scans, live, findings, problems, textFiles }: Survey): Report {
  const siteAddresses = scans.flatMap((scan, index) => siteAddressesIn(files[index]?.name ?? '', scan));
  if (live) siteAddresses.push(...siteAddressesIn(live.database.name, live));
  return {
    ...buildReport(findings, problems, textFiles),
    ...(siteAddresses.length > 0 && { siteAddresses }),
    ...(live && { database: live.opened }),
  };
}

/** Finds insecure URLs in files, folders, globs and a database. Asks no host that it finds, and writes nothing. */
export async function scan(paths: string | readonly string[], options: ScanOptions = {}): Promise<Report> {
  return reportOf(await survey(paths, options, false));
}
