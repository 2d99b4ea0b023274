// Works out when content was written, as `YYYYMMDD`.

const IN_NAME = /(?:^|\D)((?:19|20)\d\d)[-/_.](0[1-9]|1[0-2])[-/_.](?:([0-3]\d)(?!\d))?/;
const COMPACT = /(?:^|\/)((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:\d{6})?(?:[-_./]|$)/;
const YEAR_FOLDER = /(?:^|\/)(199\d|20[0-2]\d)\//;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const IN_WORDS = new RegExp(
  `\\b(${MONTHS.join('|')})[a-z]*\\.?,? (?:\\d\\d?\\w{0,2},? )?((?:19|20)\\d\\d)\\b`,
  'i',
);
const IN_FRONT_MATTER =
  /^[ \t]*(?:#\+|\.\. |[:"])?(?:date|published|pub(?:lish)?_?Date|created(?:_at)?)"?\s*[:=](.*)/gim;
const IN_META =
  /<meta\s(?=[^>]*["'=](?:article:published_time|datePublished|(?:dc\.)?date)["'\s])[^>]*content=([^>]*)/gi;
const HEAD = 2048;

export const DATE_COLUMN =
  /^(?:(?:post_|comment_|pub_)?date|(?:created|published)(?:_?at|_?on)?)$/i;

/**
 * Accepts a numeric date with the year first, a date in English words, a path that contains a date,
 * or a Unix time. A missing day or month is taken as the middle of the month or year.
 */
export function dateIn(text: string): string | undefined {
  const written = /^\d{9,10}$/.test(text) ? new Date(Number(text) * 1000).toISOString() : text;
  const [, year, month, day = '15'] = IN_NAME.exec(written) ?? COMPACT.exec(written) ?? [];
  if (year) return year + month + day;
  const [, monthName, yearAfter] = IN_WORDS.exec(written) ?? [];
  if (monthName)
    return `${yearAfter}${String(MONTHS.indexOf(monthName.toLowerCase()) + 1).padStart(2, '0')}15`;
  const [, folder] = YEAR_FOLDER.exec(written) ?? [];
  return folder && `${folder}0701`;
}

/**
 * Tries the front matter, then `<meta>` tags, then the file's name. A line such as
 * `published: true` has no date, so the search goes on past it.
 */
export function dateOfFile(name: string, text: string): string | undefined {
  const head = text.slice(0, HEAD);
  const stated = [...head.matchAll(IN_FRONT_MATTER), ...head.matchAll(IN_META)].map(
    ([, value = '']) => value.trim(),
  );
  return [...stated, name].map(dateIn).find(Boolean);
}
