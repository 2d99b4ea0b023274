// Where a URL in built code was written. It may have come through a loader, a setting or a minifier since.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PositionCounter } from '../../text/extract/core/positions.js';

function textAt(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    // A module may be virtual.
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

/** The first of the files that spells the whole URL, or else its origin. */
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
