import { performance } from 'node:perf_hooks';

/** Fewer bytes than this do not restart the timer, so a trickling server still times out. */
const LEAST_PROGRESS = 1024;
/** No attempt lasts longer than this many time-out periods, even if it makes progress. */
const MOST_WAITS = 30;

const busyTime = (): number => performance.eventLoopUtilization().active;

/**
 * Calls back when an answer has taken too long. Time in which this thread was busy is not counted,
 * since that is no fault of the server.
 */
export class Watchdog {
  private readonly started = performance.now();
  private since = this.started;
  private busyBefore = busyTime();
  private bytes = 0;
  private timer: NodeJS.Timeout;

  constructor(
    private readonly wait: number,
    private readonly onTimeout: (detail: string) => void,
  ) {
    this.timer = setTimeout(() => this.check(), wait);
  }

  /** How many time-out periods the attempt has lasted. */
  get waits(): number {
    return (performance.now() - this.started) / this.wait;
  }

  restart(): void {
    this.since = performance.now();
    this.busyBefore = busyTime();
    this.bytes = 0;
  }

  received(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes >= LEAST_PROGRESS) this.restart();
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private check(): void {
    const left = this.wait - (performance.now() - this.since - (busyTime() - this.busyBefore));
    if (left <= 0) this.onTimeout(`no answer in ${this.wait} ms`);
    else if (this.waits >= MOST_WAITS) this.onTimeout(`not done in ${MOST_WAITS * this.wait} ms`);
    else this.timer = setTimeout(() => this.check(), Math.max(left, Math.min(this.wait, 10)));
  }
}
