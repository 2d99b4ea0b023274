// What a report says about tables, patches and a site's own address.

import { groupBy } from '../../base/groups.js';
import { type Finding, isSettled, type OpenedDatabase, type Report } from '../../base/model.js';
import { counted, neutralize } from '../../base/terminal.js';
import { outcomeOf } from '../../reports/wording/outcomes.js';
import { tally } from '../../reports/wording/to-do.js';
import { dialectOf } from './dump/dialect.js';
import type { Dialect } from './schema/model.js';

/** In a network's `sitemeta`, a row's label starts with the network's id. */
export const findingOfSetting = (findings: readonly Finding[], table: string, name: string): Finding | undefined =>
  findings.find((one) => one.table === table && one.row?.replace(/^\d+ /, '') === name);

export function aboutOpened({ name, server, address, tables, otherTables }: OpenedDatabase): string {
  const others = otherTables > 0 ? ` It has ${otherTables} more, outside the given prefix or schema.` : '';
  return `Opened ${name} (${server} at ${address}) and took ${counted(tables, 'table')}.${others}`;
}

export function* aboutTables({ findings, siteAddresses = [] }: Report): Generator<string> {
  const tables = groupBy(
    findings.filter(({ table }) => table),
    ({ table = '' }) => table,
  );
  if (tables.size > 0) yield 'By table\n';
  for (const [table, inTable] of tables)
    yield `  ${neutralize(`${table} `).padEnd(15)}${tally(inTable, (finding) => (isSettled(finding) ? 'meant to stay' : outcomeOf(finding) || finding.kind))}\n`;
  for (const { table, name, value } of siteAddresses) {
    const { rewritten, patched, wouldRewrite } = findingOfSetting(findings, table, name) ?? {};
    const verb = patched ? 'will be' : rewritten ? 'is now' : 'is';
    yield `${neutralize(`In ${table}, ${name} ${verb} ${value}${wouldRewrite ? ', and would change' : ''}`)}\n`;
  }
  if (findings.some(({ patched }) => patched)) yield 'The dump is as it was: its changes are in the patch.\n';
}

const CLIENTS: Record<Dialect, string> = {
  mysql: 'mariadb DATABASE <',
  // Otherwise psql prints several lines for each cell, which would bury those about skipped ones.
  postgres: 'psql -qAt -v ON_ERROR_STOP=1 DATABASE <',
  sqlite: 'sqlite3 -bail DATABASE <',
};

/** `head` is how the patch starts, and `patch` its name as the shell takes it. */
export const commandToApply = (head: string, patch: string): string => `${CLIENTS[dialectOf(head)]} ${patch}`;

export const withoutPassword = (address: string): string =>
  address.replace(/(:\/\/[^:/]*):[^/]*@/, '$1:***@').replace(/(?<=[?&](?:ssl)?password=)[^&]*/gi, '***');
