// Where each copy came from.
import { readVersioned } from '../../base/storage/versioned.js';

const VERSION = 1;

export interface CopyRecord {
  source: string;
  file: string;
  /** When it was downloaded, as an ISO date. */
  date: string;
  /** Of the file as it is stored, in hex. */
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
