// Sources are where the user's text is kept: in files, in dumps among those files, or in a live
// database.
//
// A source gives its texts, each with its findings and their places. Once the stages have decided
// on those findings, it takes the edits back. No stage knows which kind of source a finding came
// from; `jobs/` joins them.
//
// Start with `Source` below, then read `files/source.ts` or `database/live/source.ts`.
import type { Finding, Problem, Report, RunOptions } from '../base/model.js';
import type { ProjectFile } from '../text/depend/project-file.js';
import type { TextScan } from './scan.js';

export interface ReadOptions extends RunOptions {
  protocolRelative?: boolean;
  /** The encoding of files that are not UTF-8 and declare none. */
  encoding?: string;
  /** Also gather what a later rewrite needs. */
  forRewrite?: boolean;
  /** One finding may stand for many places of its URL. Only the command's own text report allows that. */
  foldsPlaces?: boolean;
  /** The site's own hosts. */
  site?: readonly string[];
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
  /** The patch takes the changes back. */
  reversesPatch?: boolean;
}

/**
 * Makes the changes, and marks each wanted finding as rewritten or held. Returns the failures and
 * the notes for the user.
 */
export type Rewrite = () => Promise<Problem[]>;

export interface Source {
  /** One entry for each file, or a single entry for a whole database. */
  readonly texts: readonly TextScan[];
  /** What could not be read. */
  readonly problems: readonly Problem[];
  /**
   * The texts in the form that the rules across files take. `withWitnesses` adds the unselected
   * tests, catalogues and lock files, which may depend on the same URLs.
   */
  asProject(withWitnesses: boolean): Promise<ProjectFile[]>;
  /**
   * Throws if the options cannot work, so that the run stops before any host is contacted or
   * anything is rewritten.
   */
  prepareRewrite(options: WriteOptions): Promise<Rewrite>;
  /** Frees what was kept for a rewrite. */
  close?(): void;
  /** What the report says about this source besides its findings, including any rewrite so far. */
  describe(): Pick<Report, 'siteAddresses' | 'database'>;
}
