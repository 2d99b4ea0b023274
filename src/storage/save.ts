import { createWriteStream, mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '../errors.js';
import { renameOver } from '../files/write/replace.js';

/** Writes a report, a baseline or a copy. An earlier one stays whole until the new one is. */
export async function save(path: string, pieces: Iterable<string | Uint8Array>): Promise<void> {
  let temporary: string | undefined;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    // A device or a pipe cannot be replaced.
    if (stats && !stats.isFile()) return await pipeline(pieces, createWriteStream(path));
    const target = stats ? realpathSync(path) : path;
    mkdirSync(dirname(target), { recursive: true });
    temporary = `${target}.${process.pid}.tmp`;
    await pipeline(pieces, createWriteStream(temporary, { mode: stats?.mode, flush: true }));
    renameOver(temporary, target);
  } catch (error) {
    if (temporary) rmSync(temporary, { force: true });
    throw new Error(`${path} cannot be written (${messageOf(error)})`, { cause: error });
  }
}
