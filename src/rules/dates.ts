// When content was written, as `YYYYMMDD`.

const IN_NAME = /(?:^|\D)((?:19|20)\d\d)[-/](0[1-9]|1[0-2])[-/](?:([0-3]\d)(?!\d))?/;
const IN_FRONT_MATTER = /^:?(?:date|published|pubDate|created)\s*[:=]\s*["']?(\d{4}-\d\d-\d\d)/im;
const HEAD = 2048;

export const DATE_COLUMN = /^(?:(?:post_|comment_|pub_)?date|(?:created|published)(?:_at|_on)?)$/i;

/** From a date as ISO writes it, a path with one in it, or a Unix time. */
export function dateIn(text: string): string | undefined {
  const written = /^\d{9,10}$/.test(text) ? new Date(Number(text) * 1000).toISOString() : text;
  const [, year, month, day = '15'] = IN_NAME.exec(written) ?? [];
  return year && year + month + day;
}

export const dateOfFile = (name: string, text: string): string | undefined =>
  dateIn(IN_FRONT_MATTER.exec(text.slice(0, HEAD))?.[1] ?? name);
