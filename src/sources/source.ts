// Sources are where the user's text is kept: in files, in dumps among those files, or in a live database.
//
// A source gives its texts, each with the findings in it and their places. Once the stages have decided on those findings,
// it takes the edits back. No stage knows which kind of source a finding came from; `jobs/` joins them.
//
// Start with `Source` below, then read `files/source.ts` or `database/live/source.ts`.
import type { Finding, Problem, Report, RunOptions } from '../base/model.js';
import type { ProjectFile } from '../text/depend/project-file.js';
import type { TextScan } from './scan.js';

export interface ReadOptions extends RunOptions {
  protocolRelative?: boolean;
  /** For files that are not UTF-8 and declare nothing. */
  encoding?: string;
  /** Also gather what a later rewrite needs. */
  forRewrite?: boolean;
}

export interface WriteOptions extends ReadOptions {
  cwd: string;
  /** Whether a finding's URL is to be rewritten. */
  isWanted(finding: Finding): boolean;
  dryRun?: boolean;
  edits?: boolean;
  sqlPatch?: string;
  undoFile?: string;
  onPatch?(bytes: Uint8Array): void;
}

/** Marks each wanted finding as rewritten or held, and gives what went wrong or needs a word. */
export type Rewrite = () => Promise<Problem[]>;

export interface Source {
  /** One for each file, or one for a whole database. */
  readonly texts: readonly TextScan[];
  /** What could not be read. */
  readonly problems: readonly Problem[];
  /** Its texts as the rules across files see them. With `withWitnesses`, also unselected files that bear on them. */
  asProject(withWitnesses: boolean): Promise<ProjectFile[]>;
  /** Throws if the options cannot work. That is found out before any host is asked or anything is written. */
  prepareRewrite(options: WriteOptions): Promise<Rewrite>;
  /** What a report says of it besides its findings, as things stand now. */
  describe(): Pick<Report, 'siteAddresses' | 'database'>;
}
