// What a report says about a database, its tables and the site's own address in it.

import { groupBy } from '../../base/groups.js';
import { findingOfSetting, isSettled, type OpenedDatabase, type Report } from '../../base/model.js';
import { counted, neutralize } from '../../base/terminal.js';
import { outcomeOf } from './outcomes.js';
import { tally } from './to-do.js';

export function aboutOpened({
  name,
  server,
  address,
  tables,
  otherTables,
}: OpenedDatabase): string {
  const others =
    otherTables > 0 ? ` It has ${otherTables} more, outside the given prefix or schema.` : '';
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
  if (findings.some(({ patched }) => patched))
    yield 'The dump is as it was: its changes are in the patch.\n';
}
