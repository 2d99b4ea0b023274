import { createWriteStream, realpathSync, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../errors.js';
import { writeWhole } from './whole-file.js';

/**
 * Writes a report, a baseline or a copy to a path that the user gave. An existing file keeps its
 * mode, and a symbolic link is written through instead of being replaced.
 */
export async function save(path: string, pieces: Iterable<string | Uint8Array>): Promise<void> {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    // A device or a pipe cannot be replaced.
    if (stats && !stats.isFile()) await pipeline(pieces, createWriteStream(path));
    else await writeWhole(stats ? realpathSync(path) : path, pieces, { mode: stats?.mode });
  } catch (error) {
    throw new Error(`${path} cannot be written (${messageOf(error)})`, { cause: error });
  }
}
