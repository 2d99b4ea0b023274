// Puts a configuration's text together.

export type Lines = string | false | undefined | readonly Lines[];

export interface Configuration {
  /** What the owner must check by hand. These open the output, and go to stderr too. */
  cautions: string[];
  body: string[];
}

/** Flattens nested lines, and drops `false` and `undefined`. */
export function lines(...parts: Lines[]): string[] {
  return parts.flatMap((part) => (typeof part === 'string' ? [part] : part ? lines(...part) : []));
}

export const indented = (unit: string, ...parts: Lines[]): string[] =>
  lines(...parts).map((line) => line && unit + line);

/**
 * Writes a comment safely, since the text may include a user's file name. Apache continues a line
 * after a backslash, and Caddy expands `{$NAME}` even in a comment.
 */
export const comment = (text: string): string =>
  `# ${text.replace(/[\p{C}\u2028\u2029\\{}]/gu, '?')}`;

export const textOf = ({ cautions, body }: Configuration): string =>
  lines(
    cautions.map((caution) => comment(`CHECK: ${caution}`)),
    cautions.length > 0 && '',
    body,
    '',
  ).join('\n');
