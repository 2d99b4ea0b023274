// Queues tasks, limits how many run at once, and stops waiting when a signal aborts.

interface Link<Item> {
  item: Item;
  next?: Link<Item>;
}

/** A linked list, because `shift` on a long array copies all the remaining items. */
export class Queue<Item> {
  private first?: Link<Item>;
  private last?: Link<Item>;

  get isEmpty(): boolean {
    return !this.first;
  }

  push(item: Item): void {
    const link = { item };
    if (this.first && this.last) this.last.next = link;
    else this.first = link;
    this.last = link;
  }

  shift(): Item | undefined {
    const { first } = this;
    this.first = first?.next;
    return first?.item;
  }
}

interface Lane {
  waiting: Queue<() => void>;
  running: number;
  /** Whether this lane is in the queue of lanes that may start a task. */
  ready: boolean;
}

/**
 * Runs tasks under a limit for each key and an overall limit. Keys take turns, so a slow key does
 * not hold up the others.
 */
export class Limiter {
  private readonly lanes = new Map<string, Lane>();
  private readonly ready = new Queue<Lane>();
  private running = 0;

  constructor(
    /** The overall limit, which may be changed while tasks are running. */
    public inAll: number,
    private readonly perKey: number,
  ) {}

  async run<Result>(key: string, task: () => Promise<Result>): Promise<Result> {
    const lane = this.lanes.get(key) ?? { waiting: new Queue(), running: 0, ready: false };
    this.lanes.set(key, lane);
    await new Promise<void>((start) => {
      lane.waiting.push(start);
      this.advance(lane);
    });
    try {
      return await task();
    } finally {
      this.running--;
      if (--lane.running === 0 && lane.waiting.isEmpty) this.lanes.delete(key);
      this.advance(lane);
    }
  }

  private offer(lane: Lane): void {
    if (lane.ready || lane.waiting.isEmpty || lane.running >= this.perKey) return;
    lane.ready = true;
    this.ready.push(lane);
  }

  private advance(changed: Lane): void {
    this.offer(changed);
    while (this.running < this.inAll) {
      const lane = this.ready.shift();
      if (!lane) return;
      lane.ready = false;
      lane.running++;
      this.running++;
      lane.waiting.shift()?.();
      this.offer(lane);
    }
  }
}

export function untilAborted<Result>(
  work: Promise<Result>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}
