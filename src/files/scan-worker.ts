import { parentPort, workerData } from 'node:worker_threads';
import type { Assignment, Batch } from './pool.js';
import { scanFile } from './scan-file.js';
import type { FileEntry } from './walk.js';

const BATCH_SIZE = 100;

const { files, options, next } = workerData as Assignment;
const batch: Batch = [];
for (let index = Atomics.add(next, 0, 1); index < files.length; index = Atomics.add(next, 0, 1)) {
  const steps = scanFile(files[index] as FileEntry, options);
  let step = steps.next();
  while (!step.done) step = steps.next();
  if (batch.push([index, step.value]) === BATCH_SIZE) parentPort?.postMessage(batch.splice(0));
}
parentPort?.postMessage(batch);
