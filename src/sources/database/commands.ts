// Builds the parts of a printed next step that concern databases.
import type { OpenedDatabase } from '../../base/model.js';
import { quoted } from '../../base/terminal.js';
import { dialectOf } from './dump/dialect.js';
import type { Dialect } from './schema/model.js';

const CLIENTS: Record<Dialect, string> = {
  mysql: 'mariadb',
  // Otherwise psql prints several lines for each cell, which would bury those about skipped ones.
  postgres: 'psql -qAt -v ON_ERROR_STOP=1',
  sqlite: 'sqlite3 -bail',
};

/** The words that take a client to the very database that was opened. */
function wordsFor(dialect: Dialect, { name, address }: OpenedDatabase): string[] {
  if (dialect === 'sqlite') return [name];
  const database = name.replace(/^\w+:\/\/[^/]*\//, '');
  const [, host, port] =
    /^(.*)\/\.s\.PGSQL\.(\d+)$/.exec(address) ?? /^\[?([^/]*?)\]?:(\d+)$/.exec(address) ?? [];
  if (!host || !port) return [dialect === 'mysql' ? '-S' : '-h', address, database];
  return ['-h', host, dialect === 'mysql' ? '-P' : '-p', port, database];
}

/**
 * `head` is the start of the patch's text, and `patch` is its file name, quoted for the shell. If no
 * database was opened, the user has to fill in its name.
 */
export function commandToApply(head: string, patch: string, opened?: OpenedDatabase): string {
  const dialect = dialectOf(head);
  const target = opened ? wordsFor(dialect, opened).map(quoted).join(' ') : 'DATABASE';
  return `${CLIENTS[dialect]} ${target} < ${patch}`;
}

export const withoutPassword = (address: string): string =>
  address
    .replace(/(:\/\/[^:/]*):[^/]*@/, '$1:***@')
    .replace(/(?<=[?&](?:ssl)?password=)[^&]*/gi, '***');
