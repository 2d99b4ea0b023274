// Large pages are judged on other threads, so that this one keeps serving its sockets.

import { availableParallelism } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import type { Observation } from '../../net/answers/observation.js';
import { judge } from '../judge/judge.js';
import type { Evidence, ProvisionalJudgement } from '../judge/judgement.js';

/** Below this, handing the bodies over costs more than judging them. */
const LARGE = 64 << 10;
const MAX_WORKERS = 3;

export const sizeOf = ({ ending }: Observation): number =>
  ending.type === 'answer' ? ending.answer.body.length : 0;

interface Job {
  evidence: Evidence;
  /** Called with undefined if no worker could do the job, which then runs on the main thread. */
  resolve(judgement: ProvisionalJudgement | undefined): void;
}

export class Judges {
  private readonly workers = new Set<Worker>();
  private readonly idle: Worker[] = [];
  private readonly running = new Map<Worker, Job>();
  private readonly waiting: Job[] = [];
  private lastTurn = Promise.resolve();
  private room = Math.max(1, Math.min(MAX_WORKERS, availableParallelism() - 1));

  constructor(private readonly onDebug?: (message: string) => void) {}

  async judge(evidence: Evidence): Promise<ProvisionalJudgement> {
    if (sizeOf(evidence.http) + sizeOf(evidence.https) < LARGE) {
      // One page for each turn of the event loop. HTTP/2 sends its requests only between turns, so
      // a burst of answers that were judged at once would keep all the next requests waiting.
      this.lastTurn = this.lastTurn.then(() => nextTurn());
      await this.lastTurn;
      return judge(evidence);
    }
    const judgement = await new Promise<ProvisionalJudgement | undefined>((resolve) => {
      this.waiting.push({ evidence, resolve });
      this.advance();
    });
    return judgement ?? judge(evidence);
  }

  close(): void {
    this.waiting.length = 0;
    this.running.clear();
    for (const worker of this.workers) void worker.terminate();
  }

  /** Gives a worker one job at a time, since posting a job copies its bodies. */
  private advance(): void {
    if (this.waiting.length > 0 && this.idle.length === 0 && this.room > 0) this.start();
    if (this.workers.size === 0) for (const job of this.waiting.splice(0)) job.resolve(undefined);
    const worker = this.waiting.length > 0 ? this.idle.pop() : undefined;
    const job = worker && this.waiting.shift();
    if (!worker || !job) return;
    this.running.set(worker, job);
    worker.postMessage(job.evidence);
  }

  private start(): void {
    this.room--;
    const worker = new Worker(new URL('./judge-worker.cjs', import.meta.url), { execArgv: [] });
    const finish = (judgement: ProvisionalJudgement | undefined): void => {
      this.running.get(worker)?.resolve(judgement);
      this.running.delete(worker);
      this.advance();
    };
    worker.on('message', (judgement: ProvisionalJudgement) => {
      this.idle.push(worker);
      finish(judgement);
    });
    worker.on('error', (error) => {
      this.onDebug?.(`a worker failed, and its pages are judged here: ${error.message}`);
      this.workers.delete(worker);
      finish(undefined);
    });
    this.workers.add(worker);
    this.idle.push(worker);
  }
}
