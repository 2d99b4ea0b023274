// Refuses a run whose findings would not fit in memory. Otherwise V8 would end the process with a
// message of its own, perhaps halfway through writing.

import { getHeapStatistics } from 'node:v8';
import { UsageError } from '../base/errors.js';

const MEBIBYTE = 1 << 20;
/** What the heap needs besides the findings, with its space for new objects. */
const RESERVE = 96 * MEBIBYTE;
/** What a finding takes at most in any stage, if no other has its URL. */
const BYTES_FOR_FINDING = 900;
/** So many findings fit in any heap in which the program starts. */
const ALWAYS_FIT = 10_000;

let limit: number | undefined;

export function checkRoom(findings: number): void {
  if (findings <= ALWAYS_FIT) return;
  limit ??= getHeapStatistics().heap_size_limit;
  if (RESERVE + findings * BYTES_FOR_FINDING <= limit) return;
  const megabytes = Math.round(limit / MEBIBYTE);
  throw new UsageError(
    `${findings.toLocaleString('en')} findings or more do not fit in the ${megabytes} MB that Node may use, and nothing was changed. Give it more, as with NODE_OPTIONS=--max-old-space-size=${4 * megabytes}, or run on a part at a time`,
  );
}
