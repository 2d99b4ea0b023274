// Where each copy came from.
import { readFileSync } from 'node:fs';
import { codeOf, messageOf, UsageError } from '../model.js';

const VERSION = 1;

export interface CopyRecord {
  source: string;
  file: string;
  /** When it was downloaded, as an ISO date. */
  date: string;
  /** Of the file as it is stored, in hex. */
  sha256: string;
}

/** One that cannot be understood is an error, so that it is never overwritten. */
export function readManifest(path: string): CopyRecord[] {
  let contents: { version: number; copies: CopyRecord[] };
  try {
    contents = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
    if (!(contents.version > VERSION) && !(contents.version === VERSION && Array.isArray(contents.copies)))
      throw new Error('its fields are not those of one');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw new UsageError(
      `${path} cannot be read as a list of copies (${messageOf(error)}); move it away or name another folder`,
    );
  }
  if (contents.version > VERSION)
    throw new UsageError(`${path} was written by a later release of try-https; upgrade to read it`);
  return contents.copies;
}

export const formatManifest = (copies: readonly CopyRecord[]): string =>
  `${JSON.stringify({ version: VERSION, copies }, null, 2)}\n`;
