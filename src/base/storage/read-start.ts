import { closeSync, openSync, readSync } from 'node:fs';

/** Up to `most` bytes from the start of a file, one in each character. */
export function readStart(path: string, most: number): string {
  const head = Buffer.alloc(most);
  const descriptor = openSync(path, 'r');
  try {
    return head.toString('latin1', 0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}
