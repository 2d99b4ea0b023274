// A worker thread that scans its share of the files for `sources/files/read/pool.ts`.

import { parentPort, workerData } from 'node:worker_threads';
import { factsOf } from '../base/facts.js';
import type { FileEntry } from '../base/storage/paths.js';
import { DUMP } from '../sources/database/dump/pieces.js';
import { type Assignment, type Batch, claims } from '../sources/files/read/pool.js';
import { scanFile } from '../sources/files/read/scan-file.js';

const BATCH_SIZE = 100;

const assignment = workerData as Assignment;
const { files, options } = assignment;
const batch: Batch = [];
for (const index of claims(assignment)) {
  const steps = scanFile(files[index] as FileEntry, DUMP, options);
  let step = steps.next();
  while (!step.done) step = steps.next();
  if (batch.push([index, step.value, step.value.findings.map(factsOf)]) === BATCH_SIZE)
    parentPort?.postMessage(batch.splice(0));
}
parentPort?.postMessage(batch);
