// `read/` turns files into findings. A file's path goes in, and a `FileScan` comes out.
//
// Start with `scanFile` below. `parts.ts` decodes a file and runs its reader, `byte-hits.ts` rules
// out files with no hit before they are decoded, and `pool.ts` shares files among threads.
import { closeSync, openSync } from 'node:fs';
import { codeOf, messageOf } from '../../../base/errors.js';
import type { Problem } from '../../../base/model.js';
import type { FileEntry } from '../../../base/storage/paths.js';
import { isBoilerplate, markOf } from '../../../text/depend/marks.js';
import { TooDeepError } from '../../../text/extract/core/passage.js';
import { PositionCounter } from '../../../text/extract/core/positions.js';
import { dateOfFile } from '../../../text/rules/dates.js';
import { addFindings, emptyScan, intern, type TextScan } from '../../scan.js';
import type { ReadOptions } from '../../source.js';
import { DamagedError, TooLargeError } from './bytes.js';
import { createFingerprint, findPins } from './hashes.js';
import type { FileFormat } from './part.js';
import { ArchiveError, BinaryError, readParts } from './parts.js';

export interface FileScan<Learned = unknown> extends TextScan {
  file: FileEntry;
  learned?: Learned;
  /** The Subresource Integrity hashes that appear in this file. */
  pins: string[];
  /** A hash of the content, by which a rewrite checks that the file has not changed since. */
  fingerprint?: string;
  problem?: Problem;
}

function problemOf(error: unknown, file: string): Problem {
  if (error instanceof TooLargeError) return { code: 'too-large', file, message: error.message };
  if (error instanceof ArchiveError) return { code: 'archive', file, message: error.message };
  if (error instanceof DamagedError) return { code: 'unreadable', file, message: error.message };
  if (error instanceof BinaryError) return { code: 'binary', file, message: error.message };
  if (error instanceof TooDeepError) return { code: 'too-deep', file, message: error.message };
  if (!codeOf(error)) throw new Error(`${file}: ${messageOf(error)}`, { cause: error });
  return { code: 'unreadable', file, message: messageOf(error) };
}

/** Yields after each part, so that the caller can attend to other things during a long dump. */
export function* scanFile<Learned>(
  file: FileEntry,
  format: FileFormat<Learned>,
  options: ReadOptions,
): Generator<void, FileScan<Learned>> {
  const { name, path } = file;
  const scan: FileScan<Learned> = Object.assign(emptyScan(), { file, pins: [] });
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const positions = new PositionCounter();
    const hash = options.forRewrite ? createFingerprint() : undefined;
    for (const part of readParts(descriptor, file, format, options)) {
      if (part.isPiece && part.bytes.length === 0 && !part.learned) {
        yield;
        continue;
      }
      if (!scan.isText && (part.isPiece || !part.occurrences.every(isBoilerplate)))
        scan.mark = markOf(part.text);
      if (!scan.isText && hash && part.occurrences.length > 0)
        scan.dates.push([0, dateOfFile(name, part.text)]);
      scan.isText = true;
      scan.learned = part.learned;
      positions.startPart(part.text);
      addFindings(scan, part, name, positions);
      if (hash) {
        hash.update(part.bytes);
        for (const pin of findPins(part)) scan.pins.push(intern(pin));
      }
      yield;
    }
    scan.fingerprint = hash?.digest('hex');
    return scan;
  } catch (error) {
    return { ...emptyScan(), file, pins: [], problem: problemOf(error, name) };
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
