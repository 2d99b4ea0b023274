// Handles `-` as a path. Standard input is saved to a temporary file, so that it is read exactly as
// a file would be, however large it is.
import { createReadStream, createWriteStream, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { UsageError } from '../base/errors.js';
import type { Report } from '../base/model.js';

export interface Input {
  paths: string[];
  cwd?: string;
}

/** With `filter`, the input is written to stdout afterwards, with the changes that `run` made. */
export async function throughStandardInput(
  paths: readonly string[],
  filename: string | undefined,
  filter: boolean,
  run: (input: Input) => Promise<Report>,
): Promise<Report> {
  if (paths.length > 1) throw new UsageError('- reads standard input, and goes with no other path');
  if (!filename)
    throw new UsageError('- needs --stdin-filename, such as page.html, to know the syntax');
  const cwd = mkdtempSync(join(tmpdir(), 'try-https-'));
  try {
    const inner = relative('.', resolve(filename))
      .split(sep)
      .filter((part) => part !== '..')
      .join('/');
    if (!inner) throw new UsageError(`--stdin-filename must name a file, not ${filename}`);
    const path = join(cwd, inner);
    mkdirSync(dirname(path), { recursive: true });
    await pipeline(process.stdin, createWriteStream(path));
    const report = await run({ paths: [path], cwd });
    for (const item of [...report.findings, ...report.problems]) item.file &&= filename;
    if (filter) await pipeline(createReadStream(path), process.stdout, { end: false });
    return report;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
