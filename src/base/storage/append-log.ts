// Files in the user's cache folder that are only ever appended to, with a checksum on each line.
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';

export const digest = (text: string): string =>
  createHash('sha256').update(text).digest('base64url').slice(0, 22);

/**
 * Formats a value as a checksummed line for an append-only file. The line feed comes first, to end
 * any line that a killed run left unfinished.
 */
export function sealed(value: object): string {
  const json = JSON.stringify(value);
  return `\n${digest(json)} ${json}`;
}

/** Parses a line that `sealed` wrote. Returns undefined if the checksum does not match. */
export function unsealed<Value>(line: string): Value | undefined {
  const json = line.slice(line.indexOf(' ') + 1);
  return line.startsWith(`${digest(json)} `) ? (JSON.parse(json) as Value) : undefined;
}

export function userCacheFolder(env: NodeJS.ProcessEnv): string {
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) return env.XDG_CACHE_HOME;
  if (process.platform === 'win32') return env.LOCALAPPDATA ?? join(homedir(), 'AppData', 'Local');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}
