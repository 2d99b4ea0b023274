// The report of `migrate`: where a site stands on its way to https, and what its owner does next.

import type { Break, Cause, Report } from './model.js';

/** In the order in which a site passes them. The first that applies is the site's stage. */
export const STAGES = [
  'needs-https',
  'needs-deploy',
  'needs-mending',
  'needs-redirect',
  'done',
] as const;
export type Stage = (typeof STAGES)[number];

export interface MigrationReport extends Report {
  /** The site's https address. */
  url: string;
  stage: Stage;
  /**
   * What the owner does next, in prose whose wording may change. Lines indented by four spaces are
   * code to be copied.
   */
  advice: string;
  breaks: Break[];
  causes: Cause[];
  /** What was not looked at, each as a phrase. */
  unseen: string[];
  /** If files were written: the patch that takes them back, and the folder to run `git apply` in. */
  undoPatch: string | null;
  undoFolder: string | null;
  /** If a database was changed: the SQL that takes that back. */
  undoFile: string | null;
  /** The folder that keeps the record of the site and the undo files. */
  stateFolder: string;
}

export const isMigration = (report: Report): report is MigrationReport => 'stage' in report;
