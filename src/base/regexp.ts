// Builds long regular expressions from word lists and from named parts.

type Parts = Readonly<Record<string, RegExp>>;

const sourcesOf = (parts: Parts): string[] => Object.values(parts).map(({ source }) => source);

/**
 * Joins the parts into one sequence, and ignores their flags. The parts are not put in groups, so a
 * part with a top-level `|` must be built with `anyOf` or `wordOf`.
 */
export const inOrder = (parts: Parts, flags?: string): RegExp =>
  new RegExp(sourcesOf(parts).join(''), flags);

export const anyOf = (parts: Parts, flags?: string): RegExp =>
  new RegExp(`(?:${sourcesOf(parts).join('|')})`, flags);

/** Matches any one of the short patterns in `list`, which are separated by white space. */
export const wordOf = (list: string): RegExp =>
  new RegExp(`(?:${list.trim().split(/\s+/).join('|')})`);

/** Like `wordOf`, but the pattern must match the whole text. */
export const wholeWord = (list: string, flags?: string): RegExp =>
  new RegExp(`^${wordOf(list).source}$`, flags);

/** Matches a file name that has one of these extensions, in upper or lower case. */
export const withExtension = (list: string): RegExp =>
  new RegExp(`\\.${wordOf(list).source}$`, 'i');

/** Where the match of a sticky or global pattern ends, searching from `start`. It is -1 if there is none. */
export function endOfMatch(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : -1;
}
