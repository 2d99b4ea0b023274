// Keeps the server busy while this process works on what it has sent.
import { setImmediate } from 'node:timers/promises';

const AHEAD = 6;
const SLICE = 32;

/** Visits each item of each batch, while the next few batches are fetched. */
export async function visitAll<Item>(
  batches: AsyncGenerator<Item[]>,
  visit: (item: Item) => void,
): Promise<void> {
  const asked: Promise<IteratorResult<Item[]>>[] = [];
  for (;;) {
    while (asked.length < AHEAD) {
      asked.push(batches.next());
      // This only prevents an unhandled rejection. The promise is awaited below, unless an earlier
      // batch fails.
      asked.at(-1)?.catch(() => {});
    }
    const next = await asked.shift();
    if (!next || next.done) return;
    for (const [index, item] of next.value.entries()) {
      // Each exchange with the server needs a turn of the event loop.
      if (index % SLICE === 0) await setImmediate();
      visit(item);
    }
  }
}

/**
 * Each worker takes the next item when it is free. After a failure, the workers finish their
 * current items and take no more.
 */
export async function shareOut<Worker, Item>(
  workers: readonly Worker[],
  items: Generator<Item>,
  work: (worker: Worker, item: Item) => Promise<void>,
): Promise<void> {
  const results = await Promise.allSettled(
    workers.map(async (worker) => {
      for (const item of items) {
        await setImmediate();
        await work(worker, item);
      }
    }),
  );
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}
