import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 40;

/** File work is synchronous, which is several times faster. This lets signals and messages in between steps. */
export class Pace {
  private due = performance.now() + SLICE_MS;

  constructor(private readonly signal?: AbortSignal) {}

  async run<Result>(steps: Generator<void, Result>): Promise<Result> {
    this.signal?.throwIfAborted();
    for (;;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (performance.now() < this.due) continue;
      await setImmediate();
      this.due = performance.now() + SLICE_MS;
      if (!this.signal?.aborted) continue;
      // Runs the generator's clean-up.
      steps.return(undefined as never);
      this.signal.throwIfAborted();
    }
  }
}
