// Shares the files between this thread and worker threads. Each takes the next unclaimed file.

import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { type FindingFacts, withFacts } from '../../../base/facts.js';
import type { FileEntry } from '../../../base/storage/paths.js';
import type { ReadOptions } from '../../source.js';
import { Pace } from '../pace.js';
import type { FileFormat } from './part.js';
import { type FileScan, scanFile } from './scan-file.js';

/** A worker takes about as long to start and warm up as this many files take to scan. */
const FILES_PER_WORKER = 1000;
const MAX_WORKERS = 3;

/**
 * The objects made for one file are short-lived, and a small young generation stays in the
 * processor's cache.
 */
const resourceLimits = { maxYoungGenerationSizeMb: 12 };

export interface Assignment {
  files: readonly FileEntry[];
  options: ReadOptions;
  /** Three shared counters of claimed files: in all, from the front, and from the back. */
  taken: Int32Array;
  fromBack: boolean;
}

/**
 * Claims files one by one, and yields their indexes. Neighbouring files tend to be of one type, so
 * threads that start from opposite ends each have fewer readers to warm up.
 */
export function* claims({ files, taken, fromBack }: Assignment): Generator<number> {
  while (Atomics.add(taken, 0, 1) < files.length) {
    yield fromBack ? files.length - 1 - Atomics.add(taken, 2, 1) : Atomics.add(taken, 1, 1);
  }
}

/** A finding loses its facts when it is copied from a worker, so they are sent separately. */
export type Batch = [index: number, scan: FileScan, facts: FindingFacts[]][];

/** The workers run `jobs/scan-worker.ts`, which must read with the same format. */
export async function scanFiles<Learned>(
  files: readonly FileEntry[],
  format: FileFormat<Learned>,
  run: ReadOptions,
): Promise<FileScan<Learned>[]> {
  // Only plain data can be handed to a worker.
  const options = {
    protocolRelative: run.protocolRelative,
    encoding: run.encoding,
    forRewrite: run.forRewrite,
  };
  const scans: (FileScan | undefined)[] = new Array(files.length).fill(undefined);
  let done = 0;
  let wake = (): void => {};
  const store = (index: number, scan: FileScan): void => {
    scans[index] = scan;
    run.onProgress?.({ stage: 'scan', done: ++done, total: files.length });
  };

  const assignment: Assignment = {
    files,
    options,
    taken: new Int32Array(new SharedArrayBuffer(12)),
    fromBack: false,
  };
  const count = Math.min(
    MAX_WORKERS,
    availableParallelism() - 1,
    Math.floor(files.length / FILES_PER_WORKER),
  );
  const workers = new Set<Worker>();
  for (let started = 0; started < count; started++) {
    const workerData = { ...assignment, fromBack: started % 2 === 0 };
    const worker = new Worker(new URL('./scan-worker.cjs', import.meta.url), {
      workerData,
      execArgv: [],
      resourceLimits,
    });
    workers.add(worker);
    worker.on('message', (batch: Batch) => {
      for (const [index, scan, facts] of batch) {
        for (const [at, finding] of scan.findings.entries())
          withFacts(finding, facts[at] as FindingFacts);
        store(index, scan);
      }
      wake();
    });
    worker.on('error', (error) =>
      run.onDebug?.(`a worker failed, and its files are read here: ${error.message}`),
    );
    worker.on('exit', () => {
      workers.delete(worker);
      wake();
    });
  }

  const pace = new Pace(run.signal);
  const scanHere = async (index: number): Promise<void> =>
    store(index, await pace.run(scanFile(files[index] as FileEntry, format, options)));
  try {
    for (const index of claims(assignment)) await scanHere(index);
    while (done < files.length && workers.size > 0) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
      run.signal?.throwIfAborted();
    }
    for (const [index, scan] of scans.entries()) if (!scan) await scanHere(index);
  } finally {
    for (const worker of workers) void worker.terminate();
  }
  return scans as FileScan<Learned>[];
}
