// Reads a site generator's settings, for the `layoutOf` functions in this folder.
import type { Folder, Generator } from './application.js';

/**
 * The values of a top-level setting in a YAML, TOML, JSON or Python file. Only a key in double
 * quotes, as in JSON, may be indented.
 */
export function valuesOf(text: string, key: string): string[] {
  const setting = new RegExp(
    `^(?:${key}|[ \\t{]*"${key}")[ \\t]*[:=][ \\t]*(?:u?(["'])(.*?)\\1|([^#\\r\\n]*))`,
    'gim',
  );
  return [...text.matchAll(setting)].map(
    ([, , quoted, bare = '']) => quoted ?? bare.trim().replace(/^(?:null|~)$/, ''),
  );
}

export const textOf = ({ names, read }: Folder, pattern: RegExp): string =>
  names
    .filter((name) => pattern.test(name))
    .map(read)
    .join('\n');

/** Matches an exclusion in the settings that may cover the `copies` folder or its file types. */
export const MAY_EXCLUDE_COPIES =
  /^[^#\n]*(?:["'\s[/]copies\b[/*"',\]]*\s*(?:$|,)|\*\.(?:png|jpe?g|gif|css)\b)/m;

/**
 * Makes `layoutOf` for a generator whose settings are a program. We do not run the program, so the
 * layout is `unknown` if it mentions one of `paths`, which move the site or its assets.
 */
export const scripted =
  (settingsFile: RegExp, assets: string, paths: RegExp): Generator['layoutOf'] =>
  (folder) => {
    if (!folder.names.some((name) => settingsFile.test(name))) return undefined;
    return paths.test(textOf(folder, settingsFile))
      ? 'unknown'
      : { assets, sources: ['src', 'content', assets], addresses: [] };
  };
