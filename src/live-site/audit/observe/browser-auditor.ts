// Audits pages in Chromium, with a pool of tabs whose traffic goes through the gateway.

import { type Browser, type BrowserContext, chromium } from 'playwright-core';
import { messageOf } from '../../../base/errors.js';
import type { AuditSettings } from '../settings.js';
import type { Auditor, Visit } from '../visit.js';
import { withTrail } from './failures.js';
import { findBrowser } from './find-browser.js';
import { Gateway } from './gateway.js';
import { watchPage } from './in-page.js';
import { Sources } from './served-texts.js';
import { Tab } from './tab.js';

/** A tab holds on to some memory for each page that it has shown, so it is replaced in time. */
const VISITS_PER_TAB = 100;

/**
 * The first lets a tab keep its frame from one page of a site to the next, which saves a quarter of
 * the browser's work, and which a page cannot notice. This flag replaces Playwright's own, so the
 * second repeats the feature by which that stops a background request.
 */
const FEATURES =
  '--enable-features=RenderDocument:level/crashed-frame,SkipListAccountsWithoutGaiaCookies';

const firstLine = (error: unknown): string =>
  messageOf(error)
    .split('\n', 1)[0]
    ?.replace(/^\w+\.\w+: | at \S+$/g, '') ?? '';

export function isInstalled(): boolean {
  try {
    return Boolean(findBrowser(undefined, process.env, chromium.executablePath()));
  } catch {
    return false;
  }
}

export class BrowserAuditor implements Auditor {
  readonly capacity: number;
  private readonly executablePath: string;
  private readonly gateway: Gateway;
  private readonly sources: Sources;
  private readonly proxy: Promise<string>;
  private session?: Promise<{ browser: Browser; context: BrowserContext }>;
  private idle: Tab[] = [];
  private closed = false;

  constructor(private readonly settings: AuditSettings) {
    this.capacity = settings.tabs;
    this.executablePath = findBrowser(
      settings.browserPath,
      settings.env,
      chromium.executablePath(),
    );
    this.gateway = new Gateway(settings);
    this.sources = new Sources(settings);
    this.proxy = this.gateway.start();
  }

  async visit(url: string, remembers: boolean): Promise<Visit> {
    if (this.closed) throw new Error('the audit was stopped');
    this.session ??= this.launch();
    const { context } = await this.session;
    const { pageTimeout, hasHeaders, headersFor } = this.settings;
    let tab: Tab | undefined;
    let timer: NodeJS.Timeout | undefined;
    let visit: Visit;
    try {
      tab = this.idle.pop() ?? (await Tab.open(context, hasHeaders ? headersFor : undefined));
      const late = new Promise<Visit>((resolve) => {
        timer = setTimeout(
          () => resolve({ error: `it did not finish in ${pageTimeout} ms` }),
          pageTimeout,
        );
      });
      const surroundings = { timeout: pageTimeout, gateway: this.gateway, files: this.sources };
      visit = await Promise.race([tab.visit(url, remembers, surroundings), late]);
    } catch (error) {
      const failure = this.gateway.failureOf(tab?.pageRequest?.url ?? url);
      const message = firstLine(error);
      const cause =
        failure && message.includes('net::')
          ? `${failure.fault} ${failure.detail}`.trim()
          : message;
      visit = /download/i.test(message)
        ? { error: 'it is a download, not a page', ignored: true }
        : { error: cause };
    } finally {
      clearTimeout(timer);
    }
    const { hops = [], url: last = url, error } = tab?.pageRequest ?? {};
    const failure = error ? this.gateway.failureOf(last) : undefined;
    visit = withTrail(visit, url, { hops, last, failure }, this.sources.ownOf(url));
    // Whatever went wrong may have left the tab hung or crashed.
    if (tab && !('error' in visit) && tab.visits < VISITS_PER_TAB) this.idle.push(tab);
    else await tab?.close();
    return visit;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.session?.then(({ browser }) => browser.close()).catch(() => {});
    await this.proxy;
    this.gateway.close();
    this.sources.fetcher.close();
  }

  private async launch(): Promise<{ browser: Browser; context: BrowserContext }> {
    const { executablePath, settings } = this;
    const browser = await chromium
      .launch({
        executablePath,
        // Chromium refuses to start as root with its sandbox on.
        chromiumSandbox: process.getuid?.() !== 0,
        // Loopback goes through the gateway too, and nothing goes around it over UDP.
        proxy: { server: await this.proxy, bypass: '<-loopback>' },
        args: [
          '--disable-quic',
          '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
          FEATURES,
        ],
        handleSIGINT: false,
        handleSIGTERM: false,
      })
      .catch((error: unknown) => {
        throw new Error(
          `${executablePath} did not start: ${firstLine(error)}. Name another with --browser, or use --no-browser`,
          { cause: error },
        );
      });
    browser.on('disconnected', () => {
      this.session = undefined;
      this.idle = [];
    });
    const context = await browser
      .newContext({
        storageState: settings.storageState,
        // With `--cacert`, the gateway checks certificates against those authorities instead.
        ignoreHTTPSErrors: settings.hasCacert,
        acceptDownloads: false,
        // A service worker would answer for later pages from its cache, and hide their requests.
        serviceWorkers: 'block',
      })
      .catch(async (error: unknown) => {
        await browser.close();
        throw error;
      });
    await context.addInitScript(watchPage);
    return { browser, context };
  }
}
