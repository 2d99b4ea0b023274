// The entry point `try-https/stream`.
import { basename } from 'node:path';
import { Transform } from 'node:stream';
import { UsageError } from './base/errors.js';
import { DUMP } from './sources/database/dump/pieces.js';
import { Project } from './sources/files/find/project.js';
import { editBytes } from './sources/files/write/edit-bytes.js';
import { markOf } from './text/depend/marks.js';
import {
  decode,
  detectEncoding,
  isSingleByte,
  looksBinary,
  wideEncoding,
} from './text/encoding.js';
import { TooDeepError } from './text/extract/core/passage.js';
import { readerFor } from './text/extract/file-types.js';
import { createUpgrader, type UpgradeOptions } from './text/rewrite/upgrade.js';

export type { UpgradeOptions };

const MAX_BYTES = 128 << 20;

/**
 * A stream that upgrades the URLs of one file, for hosts that are listed or were proved earlier. It
 * has the form of a Browserify transform. How a URL is used depends on text that may be far away,
 * so the output comes only when the input has ended.
 */
export function upgradeStream(filename: string, options: UpgradeOptions): Transform {
  if (typeof filename !== 'string')
    throw new UsageError('the stream needs a file name, such as page.html, to know the syntax');
  if (!options?.hosts && !options?.report)
    throw new UsageError('the stream needs hosts or a report, or it could upgrade nothing');
  const upgrade = createUpgrader(options);
  const chunks: Buffer[] = [];
  let size = 0;

  const upgraded = (bytes: Buffer): Buffer => {
    if (!wideEncoding(bytes) && (looksBinary(bytes) || bytes.includes(0))) return bytes;
    const encoding = detectEncoding(bytes);
    const text = decode(bytes, encoding);
    const { role } = new Project(process.cwd()).roleOf(filename, markOf(text));
    const { edits } = upgrade(text, readerFor(basename(filename), DUMP.readers), {
      singleByte: isSingleByte(encoding.name),
      role,
    });
    return editBytes(bytes, text, encoding, edits) ?? bytes;
  };

  return new Transform({
    transform(chunk: Buffer, _encoding, done): void {
      size += chunk.length;
      chunks.push(chunk);
      done(
        size > MAX_BYTES
          ? new Error(`${filename} is over the limit of 128 MiB; use the command`)
          : null,
      );
    },
    flush(done): void {
      try {
        done(null, upgraded(Buffer.concat(chunks)));
      } catch (error) {
        done(
          error instanceof TooDeepError
            ? new Error(`${filename}: ${error.message}`)
            : (error as Error),
        );
      }
    },
  });
}

// Browserify calls the result of `require`, so that must be the function itself. Node gives
// `require` the export that is named "module.exports".
const callable = Object.assign(upgradeStream, { upgradeStream, default: upgradeStream });

export { callable as 'module.exports' };
export default upgradeStream;
