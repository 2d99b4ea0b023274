import type { AuditReport } from './audit/report.js';
import type { AuditOptions } from './audit/settings.js';

export type { AuditedPage, AuditReport, HostSummary, Note } from './audit/report.js';
export type { AuditOptions } from './audit/settings.js';
export { explain } from './explain.js';
export { type FixOptions, fix } from './fix.js';
export type { Cause, Finding, Hold, Kind, Problem, Progress, Reason, Report, Role, Summary, Verdict } from './model.js';
export type { HostHeader } from './net/client/settings.js';
export type { Decision, Question } from './remedies/decisions.js';
export { type ScanOptions, scan } from './scan.js';
export type { ExplainedReport, Explanation } from './verify/explanation.js';
export type { VerifyOptions } from './verify/settings.js';
export { verify } from './verify/verdicts.js';

/** Loads pages in a browser, and reports what breaks on https, who asked for it, and whether it can be upgraded. */
export async function audit(urls: string | readonly string[], options: AuditOptions = {}): Promise<AuditReport> {
  // Loaded only now, so that those who only scan do not pay for it.
  return (await import('./audit/run.js')).runAudit(urls, options);
}
