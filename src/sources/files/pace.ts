import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 40;

/**
 * Files are read and written synchronously, which is several times faster. This class pauses
 * between the steps of that work, so that signals and messages are still handled.
 */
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
      // Ending the generator runs its `finally` blocks, which close the open file.
      steps.return(undefined as never);
      this.signal.throwIfAborted();
    }
  }
}
