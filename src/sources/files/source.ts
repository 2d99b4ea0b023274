// The user's files as a source. Selected files go in, findings come out, and edits go back to disk.
// `find/` selects the files, `read/` decodes and scans them on several threads, and `write/`
// rewrites them. A kind of file that needs more than a reader, such as a SQL dump, is handed in as
// a `FileFormat`. Start with `Files` below.
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { factsOf } from '../../base/facts.js';
import { isForTests, type Problem } from '../../base/model.js';
import type { FileEntry } from '../../base/storage/paths.js';
import { removeIfAbandoned } from '../../base/storage/whole-file.js';
import { isBoilerplate } from '../../text/depend/marks.js';
import type { ProjectFile } from '../../text/depend/project-file.js';
import { CONTENT, isProgram } from '../../text/depend/roles.js';
import { decode, detectEncoding } from '../../text/encoding.js';
import { CATALOGUE, LOCK_FILE } from '../../text/extract/file-types.js';
import { PROGRAM_MANIFEST } from '../../text/rules/project-names.js';
import type { ReadOptions, Rewrite, WriteOptions } from '../source.js';
import type { Project } from './find/project.js';
import { siteFinder } from './find/sites.js';
import { type Selection, selectFiles } from './find/walk.js';
import { Pace } from './pace.js';
import type { FileFormat } from './read/part.js';
import { scanFiles } from './read/pool.js';
import type { FileScan } from './read/scan-file.js';
import { type Diversion, rewriteFile } from './write/rewrite-file.js';

/** The files of a run, and what they were selected by. */
export interface Chosen extends Selection {
  paths: readonly string[];
  cwd: string;
  project: Project;
}

/**
 * Finds the tests, catalogues and lock files that were not selected. They are never changed or
 * reported, but their URLs still count: whoever leaves the tests out of a run still wants them to
 * pass.
 */
function witnessesFor({ files, paths, project, cwd }: Chosen): FileEntry[] {
  const tops = [...new Set(files.map(({ path }) => project.topOf(path)))];
  const isProject = (top: string): boolean =>
    readdirSync(top).some((name) => name === '.git' || PROGRAM_MANIFEST.test(name));
  const selected = new Set(files.map(({ path }) => path));
  return selectFiles([...tops.filter(isProject), ...paths], [], cwd, true).files.filter(
    ({ path }) => {
      if (selected.has(path)) return false;
      return (
        CATALOGUE.test(path) ||
        LOCK_FILE.test(basename(path)) ||
        isForTests(project.roleOf(path, undefined).role)
      );
    },
  );
}

function asProjectFile(
  reading: FileScan,
  project: Project,
  siteOf: ReturnType<typeof siteFinder>,
): ProjectFile {
  const { name, path } = reading.file;
  const isAllBoilerplate = reading.findings.every((finding) => isBoilerplate(factsOf(finding)));
  const { inner, ...found } = isAllBoilerplate
    ? { ...CONTENT, inner: name }
    : project.roleOf(path, reading.mark);
  const text = (): string => {
    const bytes = readFileSync(path);
    return decode(bytes, detectEncoding(bytes));
  };
  return {
    name,
    reading,
    text,
    site: (isSettings) => siteOf(path, isSettings),
    isProgram: () => isProgram(inner, reading.mark, text),
    ...found,
  };
}

export class Files<Learned> {
  readonly problems: Problem[];

  constructor(
    readonly texts: readonly FileScan<Learned>[],
    private readonly chosen: Chosen,
    private readonly format: FileFormat<Learned>,
    private readonly options: ReadOptions,
  ) {
    this.problems = [...chosen.problems, ...texts.flatMap((scan) => scan.problem ?? [])];
  }

  async asProject(withWitnesses: boolean): Promise<ProjectFile[]> {
    const { encoding, signal } = this.options;
    const witnesses = await scanFiles(withWitnesses ? witnessesFor(this.chosen) : [], this.format, {
      encoding,
      signal,
    });
    const siteOf = siteFinder();
    return [...this.texts, ...witnesses].flatMap((scan) =>
      scan.findings.length > 0 ? asProjectFile(scan, this.chosen.project, siteOf) : [],
    );
  }

  /** A file that has an entry in `diversions` is left alone, and its changes go to that entry. */
  async prepareRewrite(
    options: WriteOptions,
    diversions?: ReadonlyMap<FileScan, Diversion>,
  ): Promise<Rewrite> {
    return async () => {
      const shared = {
        ...options,
        cwd: realpathSync(options.cwd),
        pins: new Set(this.texts.flatMap((scan) => scan.pins)),
      };
      const work = this.texts.filter(
        (scan) => scan.findings.some(options.isWanted) || diversions?.has(scan),
      );
      const problems: Problem[] = [];
      const pace = new Pace(options.signal);
      for (const [index, scan] of work.entries()) {
        const problem = await pace.run(
          rewriteFile(scan, this.format, { ...shared, diversion: diversions?.get(scan) }),
        );
        if (problem) problems.push(problem);
        else if (!options.dryRun)
          options.onDebug?.(
            `${scan.file.name}: ${scan.findings.filter(({ rewritten }) => rewritten).length} rewritten`,
          );
        options.onProgress?.({ stage: 'rewrite', done: index + 1, total: work.length });
      }
      if (!options.dryRun) for (const path of this.chosen.temporaries) removeIfAbandoned(path);
      return problems;
    };
  }
}
