// Reads the versioned JSON files that users keep from one release to the next.
import { readFileSync } from 'node:fs';
import { codeOf, messageOf, UsageError } from '../errors.js';

interface Format<Contents> {
  /** Such as `a baseline`. */
  name: string;
  version: number;
  isValid(contents: Contents): boolean;
  /** What the user should do if the file is damaged. */
  advice?: string;
}

/**
 * Returns undefined if there is no file. A file that cannot be understood is an error, so that it
 * is never overwritten.
 */
export function readVersioned<Contents>(
  path: string,
  { name, version, isValid, advice }: Format<Contents>,
): Contents | undefined {
  let contents: Contents & { version: number };
  try {
    contents = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
    if (!(contents.version > version) && !(contents.version === version && isValid(contents)))
      throw new Error('its fields are not those of one');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new UsageError(
      `${path} cannot be read as ${name} (${messageOf(error)})${advice ? `; ${advice}` : ''}`,
    );
  }
  if (contents.version > version)
    throw new UsageError(`${path} was written by a later release of try-https; upgrade to read it`);
  return contents;
}
