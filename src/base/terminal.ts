// Text from files and servers must not be able to move the cursor, set colours or reorder a line.

const CONTROLS = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** Replaces control characters with `\uXXXX` escapes, which are valid in JSON too. */
export const neutralize = (text: string): string =>
  text.replace(CONTROLS, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const json = (value: unknown): string => neutralize(JSON.stringify(value));

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
export type Style = keyof typeof CODES;
export type Paint = (style: Style, text: string) => string;

export function painter(isTerminal: boolean, env: NodeJS.ProcessEnv): Paint {
  const forced = env.FORCE_COLOR === undefined ? undefined : env.FORCE_COLOR !== '0';
  const coloured = !env.NO_COLOR && (forced ?? (isTerminal && env.TERM !== 'dumb'));
  return (style, text) => (coloured ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text);
}

/**
 * Adds thousands separators. `toLocaleString` is avoided, since its first call takes longer than a
 * small scan.
 */
export const grouped = (count: number): string => String(count).replace(/\B(?=(?:\d{3})+$)/g, ',');

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${grouped(count)} ${count === 1 ? one : many}`;

/** Quotes a word for the user's shell, if it needs that. */
export function quoted(word: string): string {
  if (process.platform === 'win32')
    return /^[\w./:=@+\\-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
  return /^[\w./:=@%+,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
