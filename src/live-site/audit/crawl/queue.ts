// Shares the pages of an audit among machines through BullMQ. Workers only audit: the crawl itself
// stays with the process that started it, which asks for each page once and so reports it once,
// however often it had to be tried.
import type * as BullMQ from 'bullmq';
import { codeOf, messageOf, UsageError } from '../../../base/errors.js';
import { digest } from '../../../base/storage/append-log.js';
import { parseUrl } from '../../../text/rules/urls.js';
import { createAuditor } from '../observe/auditors.js';
import type { AuditSettings } from '../settings.js';
import type { Auditor, Visit } from '../visit.js';

/**
 * The name of the queue. Raise its version when `Task` or `Visit` changes in another way than by a
 * new field that may be missing.
 */
const FORMAT = 'try-https-v1';
/** This many waiting pages keep a few hundred tabs busy. */
const PAGES_IN_QUEUE = 500;
/** A killed worker's pages are handed out again within about twice this. */
const LOCK_MS = 5000;

interface Task {
  url: string;
  /** The hosts that the audit was started on, which may be private. */
  trusted: string[];
  usesBrowser: boolean;
  remembers?: boolean;
}

interface Redis {
  bullmq: typeof BullMQ;
  connection: { url: string };
  queue: BullMQ.Queue<Task, Visit>;
}

async function openQueue(url: string, settings: AuditSettings): Promise<Redis> {
  const address = parseUrl(url);
  if (!address || !/^rediss?:$/.test(address.protocol))
    throw new UsageError('the queue must be a redis:// or rediss:// URL');
  const bullmq = await import('bullmq').catch((error: unknown) => {
    throw codeOf(error).endsWith('MODULE_NOT_FOUND')
      ? new UsageError('a queue needs BullMQ; run `npm install bullmq`')
      : error;
  });
  // A server that is not there at the start is an error. One that goes away later is waited for.
  const trial = new bullmq.Queue(FORMAT, { connection: { url, retryStrategy: () => null } });
  let cause: unknown;
  trial.on('error', (error) => {
    cause ??= error;
  });
  await trial.getJobCounts('waiting').then(
    () => trial.close(),
    async (error: unknown) => {
      await trial.close().catch(() => {});
      throw new UsageError(
        `Redis at ${address.host} cannot be used: ${messageOf(cause ?? error) || codeOf(cause)}`,
      );
    },
  );
  const queue = new bullmq.Queue<Task, Visit>(FORMAT, { connection: { url } });
  queue.on('error', (error) => settings.onDebug?.(`queue: ${error.message}`));
  return { bullmq, connection: { url }, queue };
}

/** Gives a function that stops the worker. */
async function startWorker(
  { bullmq, connection }: Redis,
  settings: AuditSettings,
  onFatal: (error: unknown) => void,
): Promise<() => Promise<void>> {
  const own = await createAuditor(settings);
  let other: Promise<Auditor> | undefined;
  const work = async ({ data }: BullMQ.Job<Task>): Promise<Visit> => {
    for (const hostname of data.trusted) settings.router.trust(hostname);
    if (data.usesBrowser !== settings.usesBrowser)
      other ??= createAuditor({ ...settings, usesBrowser: data.usesBrowser });
    const auditor =
      data.usesBrowser === settings.usesBrowser ? own : await (other as Promise<Auditor>);
    const visit = await auditor.visit(data.url, data.remembers === true).catch((error: unknown) => {
      onFatal(error);
      throw error;
    });
    // Stopping the worker closes its tabs, and the error from that must not be put down to the
    // page.
    settings.signal?.throwIfAborted();
    settings.onDebug?.(`worked on ${data.url.split('?', 1)[0]}`);
    return visit;
  };
  const timing = { lockDuration: LOCK_MS, stalledInterval: LOCK_MS, maxStalledCount: 3 };
  const worker = new bullmq.Worker<Task, Visit>(FORMAT, work, {
    connection,
    concurrency: own.capacity,
    ...timing,
  });
  worker.on('error', (error) => settings.onDebug?.(`queue: ${error.message}`));
  return async () => {
    await worker.close(true);
    await Promise.all([own.close(), other?.then((auditor) => auditor.close()).catch(() => {})]);
  };
}

/** Audits pages from the queue until the signal is aborted. */
export async function work(
  url: string,
  settings: AuditSettings,
  onReady: () => void,
): Promise<void> {
  const redis = await openQueue(url, settings);
  let stop: (() => Promise<void>) | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      settings.signal?.addEventListener('abort', () => resolve());
      startWorker(redis, settings, reject).then((stopWorker) => {
        stop = stopWorker;
        onReady();
      }, reject);
    });
  } finally {
    await stop?.();
    await redis.queue.close();
  }
}

/**
 * Makes an auditor that sends pages through the queue. This process runs a worker too, so the audit
 * ends even if no other worker joins. `identity` lets a resumed audit find its tasks again.
 */
export async function createQueueAuditor(
  url: string,
  settings: AuditSettings,
  identity: string,
  trusted: string[],
): Promise<Auditor> {
  const redis = await openQueue(url, settings);
  const { bullmq, connection, queue } = redis;
  const waiting = new Map<
    string,
    { task: Task; resolve(visit: Visit): void; reject(error: unknown): void }
  >();
  const stop = await startWorker(redis, settings, (error) => {
    for (const { reject } of waiting.values()) reject(error);
  }).catch(async (error: unknown) => {
    await queue.close();
    throw error;
  });

  const events = new bullmq.QueueEvents(FORMAT, { connection });
  events.on('error', (error) => settings.onDebug?.(`queue: ${error.message}`));
  const keep = { age: 86_400 };
  const add = (jobId: string, task: Task): Promise<unknown> =>
    queue.add('page', task, { jobId, attempts: 3, removeOnComplete: keep, removeOnFail: keep });
  const collect = async (id: string): Promise<void> => {
    const job = waiting.has(id) ? await queue.getJob(id) : undefined;
    const waiter = waiting.get(id);
    if (job?.finishedOn) waiter?.resolve(job.returnvalue ?? { error: job.failedReason });
    // The job is gone, as when Redis has lost its data, so it is added again.
    else if (waiter && !job) await add(id, waiter.task);
  };
  const check = (id: string): void =>
    void collect(id).catch((error: unknown) => settings.onDebug?.(`queue: ${messageOf(error)}`));
  events.on('completed', ({ jobId }) => check(jobId)).on('failed', ({ jobId }) => check(jobId));
  // Events are lost while the connection is down, and a task may have ended before a resumed audit
  // asked for it.
  const sweep = setInterval(() => [...waiting.keys()].forEach(check), LOCK_MS);
  await events.waitUntilReady();

  return {
    capacity: PAGES_IN_QUEUE,
    async visit(page, remembers) {
      const jobId = `page-${digest(identity + page)}`;
      const task = { url: page, trusted, usesBrowser: settings.usesBrowser, remembers };
      const result = new Promise<Visit>((resolve, reject) =>
        waiting.set(jobId, { task, resolve, reject }),
      );
      const [visit] = await Promise.all([result, add(jobId, task)]);
      waiting.delete(jobId);
      await queue.remove(jobId);
      return visit;
    },
    async close() {
      clearInterval(sweep);
      await stop();
      await Promise.allSettled([...waiting.keys()].map((id) => queue.remove(id)));
      await Promise.all([events.close(), queue.close()]);
    },
  };
}
