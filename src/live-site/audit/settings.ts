import type { BrowserContextOptions } from 'playwright-core';
import { UsageError } from '../../base/errors.js';
import { wholeNumber } from '../../base/options.js';
import { readOption } from '../../proof/net/client/settings.js';
import { type Settings, settle, type VerifyOptions } from '../../proof/verify/settings.js';

export interface AuditOptions extends Omit<VerifyOptions, 'unsafe'> {
  /**
   * The browser's path, or `false` to use the file readers alone. Default: Chrome, Chromium or
   * Edge, wherever it is.
   */
  browser?: string | boolean;
  /** Pages at once in the browser. Default: 4. */
  tabs?: number;
  /** Milliseconds after which a page is given up. Default: 30000. */
  pageTimeout?: number;
  /** A file in which Playwright saved a login. */
  storageState?: string;
  /** Follow links and sitemaps. */
  crawl?: boolean;
  /** Default: 1000, or as many as were given. */
  maxPages?: number;
  /** How many links away from the start a crawl may go. Default: 10. */
  maxDepth?: number;
  /** Go on from where an unfinished audit with the same options stopped. Default: true. */
  resume?: boolean;
  /** A folder in which to look for the file and line of each finding. */
  source?: string;
  /** A Redis URL through which workers share the pages. Needs the `bullmq` package. */
  queue?: string;
  /** A file in which to keep what this audit sees, for a later one to be compared with. */
  record?: string;
  /** A file that `record` wrote. Whatever worked then and does not now is a break. */
  against?: string;
}

export type StorageState = Exclude<BrowserContextOptions['storageState'], string | undefined>;

export interface AuditSettings extends Settings {
  usesBrowser: boolean;
  browserPath?: string;
  tabs: number;
  pageTimeout: number;
  storageState?: StorageState;
  hasHeaders: boolean;
}

function parseStorageState(text: string): StorageState {
  const { cookies, origins = [] } = JSON.parse(text) as StorageState;
  const isCookie = (cookie: StorageState['cookies'][number]): boolean =>
    [cookie.name, cookie.value, cookie.domain].every((field) => typeof field === 'string');
  if (!cookies.every(isCookie)) throw new UsageError('a cookie is incomplete');
  return { cookies: cookies.map((cookie) => ({ ...cookie, path: cookie.path ?? '/' })), origins };
}

export function settleAudit(options: AuditOptions): AuditSettings {
  const { browser = true, storageState, cwd = process.cwd() } = options;
  return {
    ...settle(options),
    usesBrowser: browser !== false,
    browserPath: typeof browser === 'string' ? browser : undefined,
    tabs: wholeNumber(options.tabs ?? 4, 'tabs', 1),
    pageTimeout: wholeNumber(options.pageTimeout ?? 30_000, 'pageTimeout', 1),
    storageState:
      storageState === undefined
        ? undefined
        : readOption(storageState, cwd, "Playwright's storage state", parseStorageState),
    hasHeaders: Boolean(options.headers?.length),
  };
}
