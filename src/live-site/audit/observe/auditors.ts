import type { AuditSettings } from '../settings.js';
import type { Auditor } from '../visit.js';

/** Loads only the code that it needs. */
export async function createAuditor(settings: AuditSettings): Promise<Auditor> {
  if (settings.usesBrowser)
    return new (await import('./browser-auditor.js')).BrowserAuditor(settings);
  return new (await import('./reader-auditor.js')).ReaderAuditor(settings);
}
