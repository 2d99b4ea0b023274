// Captures of dead URLs, from the Wayback Machine or an archive with the same addresses.

import { setTimeout as sleep } from 'node:timers/promises';
import { Limiter } from '../../base/concurrency.js';
import { UsageError } from '../../base/errors.js';
import type { Load } from '../../base/model.js';
import { carriesSecret, maskSecrets } from '../../text/rules/secrets.js';
import { parseUrl, plainSpelling, twinOf } from '../../text/rules/urls.js';
import { familyOf } from '../net/answers/families.js';
import { type Answer, Failure } from '../net/answers/observation.js';
import { standInAt, standInOf } from '../net/answers/stand-ins.js';
import { isGone, isRedirect } from '../net/answers/statuses.js';
import { Client } from '../net/client/client.js';
import { ACCEPTED } from '../net/client/observe.js';
import type { NetworkSettings } from '../net/client/settings.js';
import type { Served } from '../verify/judge/compare.js';
import { answerOf, statusOf } from '../verify/judge/sides.js';
import { distanceFrom, isSameAddress, originalOf, shortfallOf, timeOf } from './captures.js';
import { DOWNLOAD } from './copies.js';
import type { Stranger } from './strangers.js';

export interface ArchiveOptions {
  /** Look dead URLs up in a web archive, which is thereby told of them. */
  archive?: boolean;
  /** Default: `https://web.archive.org/web/`. */
  archiveUrl?: string;
}

/**
 * A usable capture, or why there is none. `answer` has the original bytes, and is kept only for a
 * resource that a page loads. `times` has the capture's time by its Memento-Datetime header and by
 * its address.
 */
type Capture =
  | { address: string; times: string[]; answer?: Served; obstacle?: undefined }
  | { obstacle: string };

const WAYBACK_MACHINE = 'https://web.archive.org/web/';
/** This date precedes every capture, so asking for the nearest one gives the earliest. */
const EARLY = '19960101';
/**
 * The pause between requests. The Wayback Machine blocks clients that ask faster, or that go on
 * after a 429.
 */
const PAUSE_MS = 1000;
const PATIENCE_MS = 30_000;
const MOST_HOPS = 4;
const MOST_FAILURES = 3;

export function settleArchive({ archive, archiveUrl }: ArchiveOptions): string | undefined {
  if (!archive) return undefined;
  const url = parseUrl((archiveUrl ?? WAYBACK_MACHINE).replace(/\/?$/, '/'));
  if (url?.protocol !== 'https:' || url.username || url.search || url.hash)
    throw new UsageError(`--archive-url must be an https URL such as ${WAYBACK_MACHINE}`);
  return url.href;
}

/** Restores the site's own headers, which the archive prefixes with `x-archive-orig-`. */
const asCaptured = (answer: Answer): Answer => ({
  ...answer,
  headers: Object.fromEntries(
    Object.entries(answer.headers).map(([name, value]) => [
      name.replace(/^x-archive-orig-(?!content-|transfer-)/, ''),
      value,
    ]),
  ),
});

export class Archive {
  /** Set once no more requests are sent to the archive, with the reason in words for the report. */
  stopped?: string;
  private readonly client: Client;
  private readonly turns = new Limiter(1, 1);
  private readonly captures = new Map<string, Promise<Capture>>();
  private readonly closing = new AbortController();
  private nextRequest = 0;
  private failures = 0;

  constructor(
    private readonly prefix: string,
    private readonly settings: NetworkSettings,
    private readonly stranger: Stranger,
  ) {
    const timeout = settings.isPatient ? PATIENCE_MS : settings.timeout;
    this.client = new Client({ ...settings, retries: 0, timeout, isPatient: false });
    settings.router.trust(new URL(prefix).hostname);
  }

  /**
   * `date` is when the URL was written down, as `YYYYMMDD`. Without it, the earliest capture is
   * taken.
   */
  async find(href: string, date: string | undefined, load?: Load): Promise<Capture> {
    const key = `${load} ${date?.slice(0, 4)} ${href}`;
    if (!this.captures.has(key))
      this.captures.set(key, this.search(new URL(href), date ?? EARLY, load));
    const capture = await (this.captures.get(key) as Promise<Capture>);
    const obstacle =
      date &&
      capture.obstacle === undefined &&
      capture.times.map((time) => distanceFrom(date, time)).find(Boolean);
    return obstacle ? { obstacle } : capture;
  }

  close(): void {
    this.closing.abort();
    this.client.close();
  }

  private async search(url: URL, date: string, load: Load | undefined): Promise<Capture> {
    if (await this.isPrivate(url))
      return { obstacle: 'a private address is not told to an archive' };
    if (load && (await this.stranger.cannotReach(new URL(this.prefix))))
      return { obstacle: 'the archive is private, and a copy would publish what it holds' };
    if (!(await this.isFirmlyDead(url, load))) return { obstacle: 'it may only be down for now' };
    return this.turns.run('', () => this.follow(url, date, load));
  }

  private async isPrivate(url: URL): Promise<boolean> {
    return (
      carriesSecret(url.href) || this.stranger.lacksHeaders(url) || this.stranger.cannotReach(url)
    );
  }

  /**
   * Requests the URL again, since its verdict may be a day old, and does not tell a name that is
   * missing from DNS from a host that is down for now.
   */
  private async isFirmlyDead(url: URL, load: Load | undefined): Promise<boolean> {
    const { look } = this.stranger;
    const http = await look(url, { load, followAll: true });
    const sides = answerOf(http)
      ? [http]
      : [http, await look(twinOf(url), { load, followAll: true })];
    return sides.some((side) => {
      if (side.ending.type === 'failure') return side.ending.fault === 'dns';
      return isGone(statusOf(side)) || standInAt(side)?.is === 'parked';
    });
  }

  private async follow(url: URL, date: string, load: Load | undefined): Promise<Capture> {
    // The `id_` flag asks for the original bytes, without the archive's toolbar and rewriting.
    let address = `${this.prefix}${date}id_/${url.href}`;
    for (let hop = 0; hop < MOST_HOPS; hop++) {
      const answer = await this.ask(new URL(address), load);
      if (typeof answer === 'string') return { obstacle: answer };
      if (!isRedirect(answer.status)) return this.judge(url, address, answer, load);
      address = parseUrl(answer.headers.location ?? '', address)?.href ?? '';
      if (!isSameAddress(this.partsOf(address)?.original ?? '', url)) break;
    }
    return { obstacle: 'its capture only leads elsewhere' };
  }

  private partsOf(address: string): { time: string; original: string } | undefined {
    const [, time, original] =
      /^(\d+)(?:[a-z]{2}_)?\/(.+)$/.exec(address.slice(this.prefix.length)) ?? [];
    return address.startsWith(this.prefix) && time && original ? { time, original } : undefined;
  }

  private judge(url: URL, address: string, answer: Answer, load: Load | undefined): Capture {
    const parts = this.partsOf(address);
    if (!parts || !answer.headers['memento-datetime'])
      return {
        obstacle:
          answer.status === 404
            ? 'the archive has no capture'
            : `the archive answered ${answer.status}`,
      };
    if (answer.status !== 200) return { obstacle: `its capture is an error (${answer.status})` };
    const original = originalOf(answer) ?? parts.original;
    if (!isSameAddress(original, url))
      return { obstacle: `its capture is of another address, ${maskSecrets(original)}` };
    const time = timeOf(answer);
    if (!time) return { obstacle: 'the archive does not say when it made its capture' };
    const standIn = standInOf(asCaptured(answer), url.href);
    if (standIn)
      return {
        obstacle: `its capture is ${standIn.is === 'wall' ? 'a bot wall' : 'a parked page'}`,
      };
    if (!load && familyOf(answer) === 'script') return { obstacle: 'its capture is a script' };
    const shortfall = shortfallOf(answer, load);
    if (shortfall) return { obstacle: shortfall };
    // Some archives answer at the requested date without redirecting. A link to that date could
    // later lead to a newer capture, so the capture's exact time is written.
    const exactTime = parts.time.length === time.length ? parts.time : time;
    return {
      address: plainSpelling(`${this.prefix}${exactTime}/${parts.original}`),
      times: [time, exactTime],
      answer: load && { ...answer, url: address },
    };
  }

  /** Gives the answer, or why there is none. */
  private async ask(url: URL, load: Load | undefined): Promise<Answer | string> {
    if (this.stopped) return this.stopped;
    await sleep(Math.max(0, this.nextRequest - performance.now()), undefined, {
      signal: this.closing.signal,
    });
    // A copy will be public, so it is requested without the user's --header values.
    const headers = load ? { accept: ACCEPTED[load] } : this.settings.headersFor(url.host);
    const answer = await this.client.get(url, headers, load ? DOWNLOAD : { isStrict: true });
    this.nextRequest = performance.now() + PAUSE_MS;
    // A capture is replayed with its original status, so only an answer without Memento-Datetime
    // can be an error of the archive itself.
    const isOwn = !(answer instanceof Failure) && !answer.headers['memento-datetime'];
    const trouble =
      answer instanceof Failure
        ? answer.fault
        : isOwn && answer.status >= 429 && String(answer.status);
    this.failures = trouble ? this.failures + 1 : 0;
    if (trouble === '429') this.stopped = 'the archive asked for a pause';
    else if (this.failures >= MOST_FAILURES)
      this.stopped = `the archive does not answer (${trouble})`;
    return (
      this.stopped ?? (trouble ? `the archive did not answer (${trouble})` : (answer as Answer))
    );
  }
}
