// The types of the report that an audit gives.
import type { Break, Cause, Finding, Report } from '../../base/model.js';

export interface AuditedPage {
  url: string;
  /** 100 × (secure + 0.5 × upgradable) / distinct requests. `null` if the page was not audited. */
  score: number | null;
  /** Why the page was not audited. */
  error?: string;
}

/** Something that is not mixed content, but matters for a move to https. */
export interface Note {
  code: 'upgraded-by-policy' | 'private-address' | 'bad-certificate';
  url: string;
  page: string;
  pageCount: number;
  detail?: string;
}

export interface HostSummary {
  host: string;
  /** How many pages load something insecure from the host. */
  pages: number;
  urls: number;
  /** How many of those URLs can be changed today. */
  upgradable: number;
  /** The host is one of the site's own. */
  own: boolean;
}

export type OtherFailure = Omit<Break, 'evidence' | 'cause' | 'baselined'>;

export interface AuditReport extends Report {
  /** The mean of the audited pages' scores, in which a page that is a break counts as 0. */
  score: number | null;
  pages: AuditedPage[];
  /** The hosts of insecure URLs, first the one that affects most pages. */
  hosts: HostSummary[];
  notes: Note[];
  causes: Cause[];
  breaks: Break[];
  /** The requests that failed with no sign that the move is why, such as dead links. */
  otherFailures: OtherFailure[];
  /** What the audit did not look at, each as a phrase. */
  unseen: string[];
}

/**
 * The part of a failed request's URL that stays the same from one visit to the next. A resource's
 * query is often a counter or a random number, so it is left out.
 */
export const lastingUrlOf = ({ url, context }: Pick<Break, 'url' | 'context'>): string =>
  context === 'page' ? url : url.replace(/\?.*/s, '');

export const isAudit = (report: Report): report is AuditReport => 'pages' in report;

/**
 * Whether an audited http page also answers on https. Mixed content on the twin does not count
 * against it, since the audit reports that URL by URL.
 */
export const answersOnHttps = ({ verdict, reason }: Finding): boolean =>
  verdict === 'upgradable' || reason === 'twin-has-mixed-content';
