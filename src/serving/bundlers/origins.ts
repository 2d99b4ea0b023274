// Finds the source file in which a URL of the built code was written. The URL may have passed
// through a loader, a setting or a minifier on its way.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PositionCounter } from '../../text/extract/core/positions.js';

function textAt(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // A virtual module has no file on disk.
    return '';
  }
}

export const stemOf = (url: string): string => url.replace(/[{$#].*/s, '');

export const settingsIn = (folder: string): string[] =>
  readdirSync(folder)
    .flatMap((name) =>
      /^\.env(?:\.production)?(?:\.local)?$/.test(name) ? join(folder, name) : [],
    )
    .sort()
    .reverse();

export const isAsOnDisk = (path: string, text: string): boolean =>
  [text, ''].includes(textAt(path));

/**
 * Finds the first file that contains the URL, up to any placeholder or fragment. Failing that,
 * finds the first that contains its scheme and host.
 */
export function originOf(
  url: string,
  paths: readonly string[],
): { path: string; place: string } | undefined {
  const stem = stemOf(url);
  for (const spelling of [stem, stem.split('/', 3).join('/')]) {
    for (const path of paths) {
      const text = textAt(path);
      const at = text.indexOf(spelling);
      if (at < 0) continue;
      const positions = new PositionCounter();
      positions.startPart(text);
      const column = positions.columnAt(at);
      return { path, place: `${path}:${positions.line}:${column}` };
    }
  }
  return undefined;
}
