// This folder finds what one page loads. A URL goes in, and a `Visit` comes out. There are two
// auditors. `reader-auditor.ts` fetches the page and runs the file readers over it.
// `browser-auditor.ts` opens it in Chromium, where `tab.ts` drives the page, `recorder.ts` notes
// its requests and `interpret.ts` turns them into sightings. Both describe what failed with
// `failures.ts`. Start at either auditor's `visit`.

import type { AuditSettings } from '../settings.js';
import type { Auditor } from '../visit.js';

/** Whether a browser is installed in one of the usual places. */
export async function hasBrowser(): Promise<boolean> {
  return (await import('./browser-auditor.js')).isInstalled();
}

/** Imports only the chosen auditor, so that an audit without a browser does not load Playwright. */
export async function createAuditor(settings: AuditSettings): Promise<Auditor> {
  if (settings.usesBrowser)
    return new (await import('./browser-auditor.js')).BrowserAuditor(settings);
  return new (await import('./reader-auditor.js')).ReaderAuditor(settings);
}
