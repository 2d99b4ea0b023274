// What an audit gives.
import type { Cause, Finding, Report } from '../../base/model.js';

export interface AuditedPage {
  url: string;
  /** 100 × (secure + 0.5 × upgradable) / distinct requests. `null` if the page was not audited. */
  score: number | null;
  /** Why it was not audited. */
  error?: string;
}

/** Something that is no mixed content, but bears on a move to https. */
export interface Note {
  code: 'upgraded-by-policy' | 'private-address' | 'bad-certificate';
  url: string;
  page: string;
  pageCount: number;
  detail?: string;
}

export interface HostSummary {
  host: string;
  /** Pages that load something insecure from it. */
  pages: number;
  urls: number;
  /** How many of those URLs can be changed today. */
  upgradable: number;
  /** It is one of the site's own. */
  own: boolean;
}

export interface AuditReport extends Report {
  /** The mean of the audited pages' scores. */
  score: number | null;
  pages: AuditedPage[];
  /** Most pages first. */
  hosts: HostSummary[];
  notes: Note[];
  causes: Cause[];
  /** What the audit did not look at, each as a phrase. */
  unseen: string[];
}

export const isAudit = (report: Report): report is AuditReport => 'pages' in report;

/** For an audited site's own document. Its mixed content does not count against it, being reported URL by URL. */
export const answersOnHttps = ({ verdict, reason }: Finding): boolean =>
  verdict === 'upgradable' || reason === 'twin-has-mixed-content';
