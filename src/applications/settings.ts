// Reads the settings of a site generator, for the `layoutOf` of its file.
import type { Folder, Generator } from './application.js';

/** The values of a setting at the top of a YAML, TOML, JSON or Python file. A key in JSON has quotes, and is indented. */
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

/** An exclusion in the settings may cover the folder of copies, or their type. */
export const MAY_EXCLUDE_COPIES =
  /^[^#\n]*(?:["'\s[/]copies\b[/*"',\]]*\s*(?:$|,)|\*\.(?:png|jpe?g|gif|css)\b)/m;

/** Its settings are a program, so one that mentions a path for the site or its assets is not followed. */
export const scripted =
  (settingsFile: RegExp, assets: string, paths: RegExp): Generator['layoutOf'] =>
  (folder) => {
    if (!folder.names.some((name) => settingsFile.test(name))) return undefined;
    return paths.test(textOf(folder, settingsFile))
      ? 'unknown'
      : { assets, sources: ['src', 'content', assets], addresses: [] };
  };
