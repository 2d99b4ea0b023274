// The entry point of the worker threads that judges.ts starts.
import { parentPort } from 'node:worker_threads';
import { judge } from '../judge/judge.js';
import type { Evidence } from '../judge/judgement.js';

parentPort?.on('message', (evidence: Evidence) => {
  const { http, https, againHttp, againHttps, ranges = [] } = evidence;
  // A Buffer arrives from another thread as a plain Uint8Array, so it is wrapped again.
  for (const side of [http, https, againHttp, againHttps, ...ranges.flat()]) {
    const answer = side?.ending.type === 'answer' ? side.ending.answer : undefined;
    if (answer)
      answer.body = Buffer.from(answer.body.buffer, answer.body.byteOffset, answer.body.length);
  }
  parentPort?.postMessage(judge(evidence));
});
