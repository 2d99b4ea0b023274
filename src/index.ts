// The entry point `try-https`: the library behind the command. `scan` and `fix` take paths,
// `verify` takes findings, and `explain` and `audit` take URLs; each resolves to a report. The
// other files beside this one are the package's other entry points. Start reading at jobs/scan.ts,
// or at docs/architecture.md for the whole design.
import type { MigrationReport } from './base/migration.js';
import type { MigrateOptions } from './jobs/migrate/migrate.js';
import type { AuditReport } from './live-site/audit/report.js';
import type { AuditOptions } from './live-site/audit/settings.js';

export type { MigrationReport, Stage } from './base/migration.js';
export type {
  Break,
  Cause,
  Finding,
  Hold,
  Kind,
  Problem,
  Progress,
  Reason,
  Report,
  Role,
  Summary,
  Verdict,
} from './base/model.js';
export { explain } from './jobs/explain.js';
export { type FixOptions, fix } from './jobs/fix.js';
export type { MigrateOptions } from './jobs/migrate/migrate.js';
export { type ScanOptions, scan } from './jobs/scan.js';
export type {
  AuditedPage,
  AuditReport,
  HostSummary,
  Note,
  OtherFailure,
} from './live-site/audit/report.js';
export type { AuditOptions } from './live-site/audit/settings.js';
export type { HostHeader } from './proof/net/client/settings.js';
export type { Decision, Question } from './proof/remedies/decisions.js';
export type { ExplainedReport, Explanation } from './proof/verify/explanation.js';
export type { VerifyOptions } from './proof/verify/settings.js';
export { verify } from './proof/verify/verdicts.js';

/**
 * Loads pages in a browser, and reports what breaks on https, who asked for it, and whether it can
 * be upgraded.
 */
export async function audit(
  urls: string | readonly string[],
  options: AuditOptions = {},
): Promise<AuditReport> {
  // The audit's code is loaded on first use, so that a program that only scans starts faster.
  return (await import('./jobs/audit.js')).runAudit(urls, options);
}

/**
 * Looks at where a site stands on its way to https, does all that is safe now in the sources at
 * `paths`, and says what its owner must do next. Call it again once that is done.
 */
export async function migrate(
  url: string,
  paths: string | readonly string[] = [],
  options: MigrateOptions = {},
): Promise<MigrationReport> {
  return (await (await import('./jobs/migrate/migrate.js')).runMigration(url, paths, options))
    .report;
}
