// Jobs are the operations that the command line and the API offer. Each joins sources or a live
// site to the stages: paths or URLs go in with options, and a report comes out.
//
// Start with `survey` below, which reads the sources for both `scan` and `fix.ts`. `audit.ts` works
// on a live site, and `explain.ts` on single URLs.
import { realpathSync } from 'node:fs';
import { UsageError } from '../base/errors.js';
import {
  buildReport,
  type Finding,
  type Problem,
  type Report,
  type Role,
  type RunOptions,
} from '../base/model.js';
import { listOf } from '../base/options.js';
import { changedFiles } from '../base/storage/git.js';
import { readFilesAndDumps } from '../sources/database/dump/source.js';
import { Project } from '../sources/files/find/project.js';
import { selectFiles } from '../sources/files/find/walk.js';
import { checkRoom } from '../sources/room.js';
import type { Source } from '../sources/source.js';
import { type Dependences, holdDependedOn } from '../text/depend/across-files.js';
import { checkEncoding } from '../text/encoding.js';
import { OwnHosts } from '../text/rules/own-hosts.js';
import { urlMatcher } from '../text/rules/patterns.js';

export interface ScanOptions extends RunOptions {
  /**
   * A live database to read besides the paths: a `mysql://` or `postgres://` URL, a SQLite file or
   * a `wp-config.php`.
   */
  database?: string;
  /** The folder that paths are relative to. Default: the working folder. */
  cwd?: string;
  /** Paths or globs to leave out. */
  exclude?: readonly string[];
  /** Hosts or URLs to leave as they are; `*` matches anything. */
  allow?: readonly string[];
  /** The site's own hosts. Each stands for its `www.` form too. */
  site?: readonly string[];
  /** Also report `//host/…` in loads and links. */
  protocolRelative?: boolean;
  /** The encoding of files that are not UTF-8 and declare none. Default: windows-1252. */
  encoding?: string;
  /**
   * Read only the files that git says have changed: with `true` since the last commit, and with a
   * ref since the branch left it.
   */
  changed?: boolean | string;
  /**
   * Maps a path or glob to the role of its files, to correct a misjudged role. The last match wins.
   */
  roles?: Readonly<Record<string, Role>>;
}

/** The result of reading all the sources of a run. */
export interface Survey extends Dependences {
  sources: Source[];
  /** The first of the sources. */
  files: Source;
  findings: Finding[];
  problems: Problem[];
  textFiles: number;
}

export async function survey(
  paths: string | readonly string[],
  options: ScanOptions,
  forRewrite: boolean,
  requested: readonly Finding[] = [],
): Promise<Survey> {
  options.signal?.throwIfAborted();
  checkEncoding(options.encoding);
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
  const reading = { ...options, forRewrite };
  // The database is read first, since that removes a SQLite file from the selection. Its code is
  // loaded only when needed.
  const live = database
    ? [
        await (await import('../sources/database/live/source.js')).readDatabase(
          database,
          cwd,
          selection,
          reading,
        ),
      ]
    : [];
  const files = await readFilesAndDumps({ ...selection, paths: include, cwd, project }, reading);
  const sources = [files, ...live];
  const texts = sources.flatMap((source) => source.texts);
  const findings = texts.flatMap((text) => text.findings);

  checkRoom(findings.length);
  const withWitnesses = forRewrite && findings.length > 0;
  const { ties, builtFrom } = holdDependedOn(
    (await Promise.all(sources.map((source) => source.asProject(withWitnesses)))).flat(),
    ownHosts,
    requested,
  );
  for (const finding of findings) {
    if (isAllowed(finding.url)) finding.allowed = true;
    if (ownHosts.covers(finding.url)) finding.own = true;
  }
  const problems = sources.flatMap((source) => source.problems);
  const textFiles = texts.filter(({ isText }) => isText).length;
  if (textFiles === 0 && problems.some(({ code }) => code === 'archive'))
    problems.push({ code: 'nothing-read', message: 'no file could be read' });
  return { sources, files, findings, problems, textFiles, ties, builtFrom };
}

export function reportOf({ sources, problems, textFiles }: Survey): Report {
  // A rewrite may have split a folded finding.
  const findings = sources.flatMap(({ texts }) => texts).flatMap((text) => text.findings);
  const descriptions = sources.map((source) => source.describe());
  const siteAddresses = descriptions.flatMap((one) => one.siteAddresses ?? []);
  const database = descriptions.find((one) => one.database)?.database;
  return {
    ...buildReport(findings, problems, textFiles),
    ...(siteAddresses.length > 0 && { siteAddresses }),
    ...(database && { database }),
  };
}

/**
 * Finds insecure URLs in files, folders, globs and a database. Contacts none of the hosts that it
 * finds, and writes nothing.
 */
export async function scan(
  paths: string | readonly string[],
  options: ScanOptions = {},
): Promise<Report> {
  return reportOf(await survey(paths, options, false));
}
