// This folder is the HTTP client that the rest of the program uses. A URL and the settings go in,
// and an `Answer` or a `Failure` comes out. `Client` limits the requests in flight, retries with
// back-off, and stops asking an origin that has failed for good. observe.ts follows redirects on
// top of it, and settings.ts checks the options. Start at `Client.get`. From there, ../routes
// decides where to connect, ../wire sends the request, and ../answers describes the result.

import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Limiter } from '../../../base/concurrency.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { type Answer, Failure, type Fault } from '../answers/observation.js';
import { standInByHeaders } from '../answers/stand-ins.js';
import { isPassingStatus } from '../answers/statuses.js';
import type { BodyOptions } from '../wire/body.js';
import { StaleConnection } from '../wire/connection.js';
import type { Request } from '../wire/request.js';
import { Transport } from '../wire/transport.js';
import type { NetworkSettings } from './settings.js';

const FIRST_BACKOFF_MS = 250;
const MAX_PAUSE_MS = 30_000;
/**
 * The time-out is multiplied by these on the first attempt and after one time-out, and by
 * `MOST_PATIENCE` after more. A time-out that the user has set does not grow.
 */
const PATIENCE = [1, 3];
const MOST_PATIENCE = 6;
/** After this many refusals in a row, an origin's other URLs are left for a later run. */
const MOST_REFUSALS = 10;
const FEWEST_AT_ONCE = 8;
const PASSING_FAULTS: ReadonlySet<Fault> = new Set([
  'timeout',
  'network',
  'refused',
  'broken',
  'unreadable',
  'no-tls',
]);

function retryAfter({ headers }: Answer): number {
  const value = headers['retry-after']?.trim() ?? '';
  return (/^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now()) || 0;
}

export class Client {
  private readonly transport: Transport;
  private readonly limiter: Limiter;
  private readonly closing = new AbortController();
  private readonly answered = new Set<string>();
  private readonly givenUp = new Map<string, Failure>();
  private readonly pausedUntil = new Map<string, number>();
  private readonly refusals = new Map<string, number>();
  private nextEasing = 0;

  constructor(private readonly settings: NetworkSettings) {
    this.transport = new Transport(settings.authorities);
    this.limiter = new Limiter(settings.concurrency, settings.perHost);
    setMaxListeners(0, this.closing.signal);
  }

  get reached(): boolean {
    return this.transport.reached;
  }

  /**
   * Sends a GET, with retries, and follows no redirect. A network failure is returned rather than
   * thrown; the promise rejects once the client is closed.
   */
  async get(
    url: URL,
    headers: Record<string, string>,
    reading: BodyOptions = {},
  ): Promise<Answer | Failure> {
    let timeouts = 0;
    for (let attempt = 0; ; attempt++) {
      const wait =
        this.settings.timeout *
        (this.settings.isPatient ? (PATIENCE[timeouts] ?? MOST_PATIENCE) : 1);
      const result = await this.attempt({ url, headers, reading, wait });
      if (result === this.givenUp.get(url.origin)) return result;
      const failed = result instanceof Failure;
      if (failed && result.fault === 'timeout') timeouts++;
      const passing = failed ? PASSING_FAULTS.has(result.fault) : isPassingStatus(result.status);
      if (!passing || attempt >= this.settings.retries) {
        if (failed && result.beforeConnecting && !this.answered.has(url.origin))
          this.givenUp.set(url.origin, result);
        return result;
      }
      await this.wait(
        Math.min(MAX_PAUSE_MS, FIRST_BACKOFF_MS * 2 ** attempt * (1 + Math.random() / 2)),
      );
    }
  }

  close(): void {
    this.closing.abort();
    this.transport.close();
  }

  private wait(milliseconds: number): Promise<void> {
    return sleep(milliseconds, undefined, { signal: this.closing.signal });
  }

  /**
   * The time limit starts only when a slot is free, and a host that asked for a pause holds no slot
   * meanwhile.
   */
  private async attempt(request: Omit<Request, 'route'>): Promise<Answer | Failure> {
    const { url } = request;
    const pause = (): number => (this.pausedUntil.get(url.origin) ?? 0) - Date.now();
    for (;;) {
      try {
        const known = this.givenUp.get(url.origin);
        if (known) return known;
        const route = await this.settings.router.route(url);
        if (pause() > 0) await this.wait(pause());
        const answer = await this.limiter.run(url.hostname, async () => {
          this.closing.signal.throwIfAborted();
          if (pause() > 0 || this.givenUp.has(url.origin)) return undefined;
          return this.onAnswer(url, await this.transport.get({ ...request, route }));
        });
        if (answer) return answer;
      } catch (error) {
        this.closing.signal.throwIfAborted();
        if (!(error instanceof Failure)) throw error;
        if (error instanceof StaleConnection) continue;
        if (error.fault === 'timeout') this.easeOff();
        this.settings.onDebug?.(`GET ${maskSecrets(url.href)}: ${error.fault} ${error.detail}`);
        return error;
      }
    }
  }

  /**
   * Halves the number of requests in flight. A time-out among many slow transfers means that our
   * own bandwidth is used up, and is not the host's fault.
   */
  private easeOff(): void {
    if (performance.now() < this.nextEasing || this.transport.slowTransfers < FEWEST_AT_ONCE)
      return;
    this.nextEasing = performance.now() + this.settings.timeout;
    this.limiter.inAll = Math.min(
      this.limiter.inAll,
      Math.max(FEWEST_AT_ONCE, Math.floor(this.limiter.inAll / 2)),
    );
    this.settings.onDebug?.(
      `the line seems full; going on with ${this.limiter.inAll} requests at once`,
    );
  }

  private onAnswer(url: URL, answer: Answer): Answer {
    if (
      this.limiter.inAll < this.settings.concurrency &&
      this.transport.slowTransfers < FEWEST_AT_ONCE
    )
      this.limiter.inAll++;
    this.settings.onDebug?.(`GET ${maskSecrets(url.href)}: ${answer.status}`);
    this.answered.add(url.origin);
    this.trackRefusals(url.origin, answer);
    return answer;
  }

  /**
   * Pauses or gives up an origin that refuses requests. Refusals are counted by origin rather than
   * by host, since a host that refuses on https often still redirects on http, and that redirect is
   * enough for a verdict.
   */
  private trackRefusals(origin: string, answer: Answer): void {
    const asksToWait =
      answer.status === 429 || (answer.status === 503 && 'retry-after' in answer.headers);
    const wall = answer.status === 200 ? undefined : standInByHeaders(answer);
    const count = asksToWait || wall?.is === 'wall' ? (this.refusals.get(origin) ?? 0) + 1 : 0;
    if (count === 0) this.refusals.delete(origin);
    else this.refusals.set(origin, count);
    const pause = asksToWait ? retryAfter(answer) || FIRST_BACKOFF_MS * Math.ceil(count / 3) : 0;
    const cause =
      (pause > MAX_PAUSE_MS && `asked to wait ${Math.round(pause / 1000)} s`) ||
      (count >= MOST_REFUSALS && `${wall?.by ?? 'it'} refused ${MOST_REFUSALS} requests in a row`);
    if (cause) this.givenUp.set(origin, new Failure('rate-limited', cause));
    else if (pause > 0) this.pausedUntil.set(origin, Date.now() + pause);
  }
}
