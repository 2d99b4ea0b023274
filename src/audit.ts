import type { AuditOptions } from './audit/settings.js';
import type { AuditReport } from './model.js';

/** Loads pages in a browser, and reports what breaks on https, who asked for it, and whether it can be upgraded. */
export async function audit(urls: string | readonly string[], options: AuditOptions = {}): Promise<AuditReport> {
  // Loaded only now, so that those who only scan do not pay for it.
  return (await import('./audit/audit.js')).runAudit(urls, options);
}
