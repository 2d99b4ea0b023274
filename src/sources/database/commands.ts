// Builds the parts of a printed next step that concern databases.
import { dialectOf } from './dump/dialect.js';
import type { Dialect } from './schema/model.js';

const CLIENTS: Record<Dialect, string> = {
  mysql: 'mariadb DATABASE <',
  // Otherwise psql prints several lines for each cell, which would bury those about skipped ones.
  postgres: 'psql -qAt -v ON_ERROR_STOP=1 DATABASE <',
  sqlite: 'sqlite3 -bail DATABASE <',
};

/** `head` is the start of the patch's text, and `patch` is its file name, quoted for the shell. */
export const commandToApply = (head: string, patch: string): string =>
  `${CLIENTS[dialectOf(head)]} ${patch}`;

export const withoutPassword = (address: string): string =>
  address
    .replace(/(:\/\/[^:/]*):[^/]*@/, '$1:***@')
    .replace(/(?<=[?&](?:ssl)?password=)[^&]*/gi, '***');
