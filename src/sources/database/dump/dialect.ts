// Recognizes a dump's SQL dialect from its first lines.
import { anyApplication } from '../../../applications/list.js';
import type { Dialect } from '../schema/model.js';

/** How a SQLite database's own file starts. */
export const SQLITE_MAGIC = 'SQLite format 3\0';

/**
 * The first match wins. Banners are tried first, since a row's text could match the later signs.
 */
const SIGNS: readonly (readonly [Dialect, RegExp])[] = [
  ['postgres', /^-- (?:PostgreSQL database|Adminer \S+ PostgreSQL)/m],
  ['sqlite', /^-- Adminer \S+ SQLite/m],
  [
    'mysql',
    new RegExp(
      String.raw`^(?:--|#) (?:MySQL|MariaDB|phpMyAdmin|Adminer|${anyApplication(({ files }) => files?.dumpBanner)})|^/\*M?!\d`,
      'm',
    ),
  ],
  [
    'postgres',
    /^SET (?:standard_conforming_strings|client_encoding|search_path)\b|^COPY .* FROM stdin;/im,
  ],
  ['sqlite', /^PRAGMA |^BEGIN TRANSACTION;/im],
];

/** Looks only at the start of the dump, and assumes MySQL if nothing matches. */
export function dialectOf(text: string): Dialect {
  const head = text.slice(0, 4096);
  return SIGNS.find(([, sign]) => sign.test(head))?.[0] ?? 'mysql';
}
