// Long regular expressions, put together from lists and from parts that have names.

type Parts = Readonly<Record<string, RegExp>>;

const sourcesOf = (parts: Parts): string[] => Object.values(parts).map(({ source }) => source);

/** The flags of the parts do not count, and one that has a `|` at its top must be an `anyOf` or a `wordOf`. */
export const inOrder = (parts: Parts, flags?: string): RegExp =>
  new RegExp(sourcesOf(parts).join(''), flags);

export const anyOf = (parts: Parts, flags?: string): RegExp =>
  new RegExp(`(?:${sourcesOf(parts).join('|')})`, flags);

/** Any one of a list of short patterns, with spaces between them. */
export const wordOf = (list: string): RegExp =>
  new RegExp(`(?:${list.trim().split(/\s+/).join('|')})`);

/** A text that is just one of the list. */
export const wholeWord = (list: string, flags?: string): RegExp =>
  new RegExp(`^${wordOf(list).source}$`, flags);

/** A name with one of these extensions, in any case. */
export const withExtension = (list: string): RegExp =>
  new RegExp(`\\.${wordOf(list).source}$`, 'i');
