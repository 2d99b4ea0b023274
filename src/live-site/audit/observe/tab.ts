// One browser tab, which audits page after page.
import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext, Page } from 'playwright-core';
import { familyOfType } from '../../../proof/net/answers/families.js';
import { isSameSite } from '../../../proof/net/routes/owners.js';
import { lookUp } from '../../../text/rules/elements.js';
import { withoutFragment } from '../../../text/rules/urls.js';
import { memoryOf } from '../record/memory.js';
import { answered, type Memory, routeOf, type Visit } from '../visit.js';
import { isPageInPlaceOf } from './failures.js';
import type { Gateway } from './gateway.js';
import { loadLazyElements, type Snapshot, scrollThrough, takeSnapshot } from './in-page.js';
import { interpret } from './interpret.js';
import { evaluate, type Session } from './protocol.js';
import { Recorder } from './recorder.js';
import { type Exchange, isImpliedFavicon, labelOfType } from './recording.js';
import { readSource, type ServedText, type Sources, type Syntax } from './served-texts.js';

/** A page is done once it has asked for nothing for this long, and has no short timer set. */
const QUIET_MS = 100;
/** Some pages never stop setting timers or making requests. */
const TIMER_PATIENCE_MS = 3000;
const LOADING_PATIENCE_MS = 10_000;
const FRAME_PATIENCE_MS = 3000;
/** The syntax to read, by the DevTools protocol's name for the type of resource. */
const SYNTAXES: Record<string, Syntax> = {
  Document: 'page',
  Stylesheet: 'style',
  Script: 'script',
};

async function notePageInstead(exchange: Exchange): Promise<void> {
  const { type, status, headers } = exchange;
  if (type === 'Document' || status !== 200 || familyOfType(headers['content-type']) !== 'page')
    return;
  // Chromium drops the body of a style sheet or module that it refuses for its type.
  const body = Buffer.from((await exchange.text()) ?? (exchange.error ? '<' : ''));
  const answer = { status, headers, body, truncated: false };
  exchange.isPageInstead = isPageInPlaceOf(labelOfType(type), answer);
}

interface Surroundings {
  timeout: number;
  gateway: Gateway;
  files: Sources;
}

export class Tab {
  visits = 0;

  private constructor(
    private readonly page: Page,
    private readonly session: Session,
    private readonly recorder: Recorder,
  ) {}

  static async open(
    context: BrowserContext,
    headersFor?: (host: string) => Record<string, string>,
  ): Promise<Tab> {
    const page = await context.newPage();
    page.on('popup', (popup) => void popup.close().catch(() => {}));
    // A "leave this page?" dialog must be accepted to go on. Any other dialog is dismissed, so that
    // the audit confirms nothing.
    page.on(
      'dialog',
      (dialog) =>
        void (dialog.type() === 'beforeunload' ? dialog.accept() : dialog.dismiss()).catch(
          () => {},
        ),
    );
    const recorder = new Recorder(headersFor);
    const session = (await context.newCDPSession(page)) as Session;
    await recorder.attach(session);
    return new Tab(page, session, recorder);
  }

  get pageRequest(): Exchange | undefined {
    return this.recorder.pageRequest;
  }

  async visit(
    url: string,
    remembers: boolean,
    { timeout, gateway, files }: Surroundings,
  ): Promise<Visit> {
    this.visits++;
    if (remembers) await this.recorder.watchErrors();
    // Going to another `#/route` of the open page would load nothing, so the tab is cleared first.
    if (routeOf(url)) await this.page.goto('about:blank');
    this.recorder.pageRequest = undefined;
    const response = await this.page.goto(url, { waitUntil: 'domcontentloaded', timeout: 0 });
    if (response && response.status() >= 400) return answered(response.status());
    const snapshots = await this.settle(Math.min(LOADING_PATIENCE_MS, timeout / 2));
    const [top] = snapshots;
    if (!top || !/^https?:/.test(top.url))
      return { error: 'it went on to an address that did not load' };
    if (!top.contentType.includes('html'))
      return { error: `it is ${top.contentType}, not a page`, ignored: true };

    const sources = await this.readSources(snapshots, files);
    await Promise.all(this.recorder.recording.exchanges.map(notePageInstead));
    const failureOf = (href: string) => gateway.failureOf(href);
    const isOwn = files.ownOf(top.url);
    const visit = interpret({ ...this.recorder.recording, snapshots, sources, failureOf, isOwn });
    const memory = remembers ? await this.remember(visit.url, visit) : undefined;
    return { ...visit, memory, url: visit.url + (routeOf(url) && routeOf(top.url)) };
  }

  private async remember(url: string, { failures = [] }: Visit): Promise<Memory> {
    const { exchanges, errors } = this.recorder.recording;
    const document = exchanges.find(({ isPage }) => isPage);
    const served = await document?.text();
    // This fails if the page is just going on to another address.
    const rendered = await this.page.content().catch(() => served ?? '');
    const requests = exchanges.flatMap((exchange) => {
      const { type, status, hops, isPage } = exchange;
      const isAnswered = status !== undefined && !isPage && !isImpliedFavicon(exchange);
      return isAnswered ? { url: hops[0]?.url ?? exchange.url, context: labelOfType(type) } : [];
    });
    const robotsHeader = document?.headers['x-robots-tag'];
    const markup = { served: served ?? rendered, rendered };
    return memoryOf({ url, ...markup, robotsHeader, requests, failures, errors });
  }

  close(): Promise<void> {
    return this.page.close().catch(() => {});
  }

  /**
   * Runs `work` in each frame, and gives the main frame's result first. A frame may go away,
   * navigate or hang at any time, and that must not fail the page's audit.
   */
  private async inEachFrame<Result>(
    work: () => Result | Promise<Result>,
  ): Promise<(Result | undefined)[]> {
    const main = this.page.mainFrame();
    const frames = this.page.frames().filter((frame) => frame !== main && frame.url() !== '');
    const inFrames = frames.map((frame) =>
      Promise.race([
        frame.evaluate(work).catch(() => undefined),
        sleep(FRAME_PATIENCE_MS, undefined, { ref: false }),
      ]),
    );
    return Promise.all([evaluate(this.session, work), ...inFrames]);
  }

  /** Gives whether there was anything to do. */
  private async revealLazyContent(): Promise<boolean> {
    const frames = await this.inEachFrame(loadLazyElements);
    if (frames.every((frame) => frame?.needsScrolling === false))
      return frames.some((frame) => frame?.hasLazy);
    // Chromium gives a tab that is not in front one frame a second, and so its scripts would miss
    // most of the scrolling. A tab that is being filmed gets every frame.
    const film = { maxWidth: 1, maxHeight: 1, everyNthFrame: 1000 };
    await this.session.send('Page.startScreencast', film).catch(() => {});
    await this.inEachFrame(scrollThrough);
    await this.session.send('Page.stopScreencast').catch(() => {});
    return true;
  }

  private async settle(patience: number): Promise<Snapshot[]> {
    const { recorder } = this;
    const start = performance.now();
    const waited = (): number => performance.now() - start;
    const quiet = async (since: number): Promise<void> => {
      const silence = (): number => performance.now() - Math.max(since, recorder.lastActivity);
      while (waited() < patience && (recorder.isLoading || silence() < QUIET_MS))
        await sleep(recorder.isLoading ? 20 : QUIET_MS - silence());
    };
    // Scripts that load lazily must be running before the page is scrolled.
    await this.page.waitForLoadState('load', { timeout: patience / 2 }).catch(() => {});
    // The page's source is fetched now, while the tab has to wait anyway.
    void recorder.pageRequest?.text();
    let since = performance.now();
    if (await this.revealLazyContent()) since = performance.now();
    const scrolled = waited();
    for (; ; since = performance.now()) {
      await quiet(since);
      const [top, ...others] = await this.inEachFrame(takeSnapshot);
      if (!top) continue;
      const snapshots = [top, ...others.flatMap((snapshot) => snapshot ?? [])];
      const expectsMore =
        snapshots.some(({ timers }) => timers > 0) && waited() - scrolled < TIMER_PATIENCE_MS;
      const isBusy = recorder.isLoading || performance.now() - recorder.lastActivity < QUIET_MS;
      if (waited() >= patience || !(expectsMore || isBusy)) return snapshots;
    }
  }

  /**
   * Reads the texts that the page received, and its markup as rendered. Other sites' scripts and
   * data are skipped, since they are large and not the owner's to change.
   */
  private async readSources(snapshots: readonly Snapshot[], files: Sources): Promise<ServedText[]> {
    const page = snapshots[0]?.url ?? '';
    const read = (text: string | undefined, syntax: Syntax, url: string): ServedText[] =>
      text ? [readSource(text, syntax, url, files.ownOf(page), page.startsWith('http:'))] : [];
    const received = this.recorder.recording.exchanges.map(
      async ({ url, type, status = 0, headers, text }) => {
        const family = familyOfType(headers['content-type']);
        const syntax =
          lookUp(SYNTAXES, type) ??
          (family === 'json' || family === 'page' || family === 'script' ? family : undefined);
        if (!syntax || status >= 300 || status < 200) return [];
        if (!isSameSite(url, page) && syntax !== 'style' && type !== 'Document') return [];
        // `files.read` may fetch the URL again, which is harmless only for a static file.
        return syntax === 'page' || syntax === 'json'
          ? read(await text(), syntax, url)
          : ((await files.read(url, syntax, page, text)) ?? []);
      },
    );
    const rendered = snapshots.flatMap(({ html, url }) =>
      read(html, 'page', withoutFragment(/^https?:/.test(url) ? url : page)),
    );
    const workers = files.readWorkers(
      snapshots.flatMap((snapshot) => snapshot.workers),
      page,
    );
    return [...(await Promise.all([...received, workers])).flat(), ...rendered];
  }
}
