import { closeSync, openSync, readSync } from 'node:fs';

/** Reads up to `most` bytes from the start of a file, as Latin-1: one character for each byte. */
export function readStart(path: string, most: number): string {
  const head = Buffer.alloc(most);
  const descriptor = openSync(path, 'r');
  try {
    return head.toString('latin1', 0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}
