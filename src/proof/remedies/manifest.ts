// Reads and writes the manifest in the folder of copies, which records where each copy came from.
import { readVersioned } from '../../base/storage/versioned.js';

const VERSION = 1;

export interface CopyRecord {
  source: string;
  file: string;
  /** When it was downloaded, as an ISO date. */
  date: string;
  /** The hash of the file as it is stored, in hex. */
  sha256: string;
}

export const readManifest = (path: string): CopyRecord[] =>
  readVersioned<{ copies: CopyRecord[] }>(path, {
    name: 'a list of copies',
    version: VERSION,
    isValid: ({ copies }) => Array.isArray(copies),
    advice: 'move it away or name another folder',
  })?.copies ?? [];

export const formatManifest = (copies: readonly CopyRecord[]): string =>
  `${JSON.stringify({ version: VERSION, copies }, null, 2)}\n`;
