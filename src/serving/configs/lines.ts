// Puts a configuration's text together.

export type Lines = string | false | undefined | readonly Lines[];

export interface Configuration {
  /** What it cannot keep by itself. These open the output, and go to stderr too. */
  cautions: string[];
  body: string[];
}

/** Joins nested lines, leaving out those that are not there. */
export function lines(...parts: Lines[]): string[] {
  return parts.flatMap((part) => (typeof part === 'string' ? [part] : part ? lines(...part) : []));
}

export const indented = (unit: string, ...parts: Lines[]): string[] =>
  lines(...parts).map((line) => line && unit + line);

/** It may name a user's file. Apache goes on after a backslash, and Caddy fills in `{$NAME}` even here. */
export const comment = (text: string): string =>
  `# ${text.replace(/[\p{C}\u2028\u2029\\{}]/gu, '?')}`;

export const textOf = ({ cautions, body }: Configuration): string =>
  lines(
    cautions.map((caution) => comment(`CHECK: ${caution}`)),
    cautions.length > 0 && '',
    body,
    '',
  ).join('\n');
