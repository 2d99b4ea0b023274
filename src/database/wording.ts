// What a report says about tables, patches and a site's own address.
import { groupBy } from '../groups.js';
import { isSettled, type Report } from '../model.js';
import { outcomeOf } from '../report/wording/outcomes.js';
import { neutralize } from '../report/wording/terminal.js';
import { tally } from '../report/wording/to-do.js';

export function* aboutTables({ findings, siteAddresses = [] }: Report): Generator<string> {
  const tables = groupBy(
    findings.filter(({ table }) => table),
    ({ table = '' }) => table,
  );
  if (tables.size > 0) yield 'By table\n';
  for (const [table, inTable] of tables)
    yield `  ${neutralize(`${table} `).padEnd(15)}${tally(inTable, (finding) => (isSettled(finding) ? 'meant to stay' : outcomeOf(finding) || finding.kind))}\n`;
  for (const { table, name, value } of siteAddresses) yield `${neutralize(`In ${table}, ${name} is now ${value}`)}\n`;
  if (findings.some(({ patched }) => patched)) yield 'The dump is as it was: its changes are in the patch.\n';
}

/** `patch` is quoted for the shell. */
export const commandToApply = ({ findings }: Report, patch: string): string | undefined =>
  findings.some(({ patched }) => patched) ? `mariadb DATABASE < ${patch}` : undefined;
