// Words the notes and problems that a report gives about a dump or a live database.

import { asFollowUp } from '../../base/facts.js';
import {
  type Finding,
  findingOfSetting,
  type Problem,
  type SiteAddress,
} from '../../base/model.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import type { DatabaseFacts, Undecoded } from './facts.js';
import { installationsIn, KNOWN } from './installations.js';
import { SPELLINGS } from './patch/dialects.js';
import { allTables, type Schema, type TableName } from './schema/model.js';

interface Read {
  findings: readonly Finding[];
  learned?: DatabaseFacts;
}

const WRONG_CHARACTER_SET =
  "is not in its tables' character set, so some serialized lengths are off. Do not import it. Dump again with --default-character-set=latin1 if the tables are latin1, and otherwise with utf8mb4";

const MOST_NAMES = 8;

export function listed(names: readonly (string | undefined)[]): string {
  const distinct = [...new Set(names)];
  const rest = distinct.length - MOST_NAMES;
  return distinct.slice(0, MOST_NAMES).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

function aboutUndecoded(file: string, { column, row, cause, count }: Undecoded): Problem {
  const cells = `${count === 1 ? 'one cell' : `${count} cells`} of ${column}${row && ` (first in the row ${maskSecrets(row)})`}`;
  return cause === 'binary'
    ? {
        code: 'binary',
        message: `${file}: the http URLs in ${cells} were not read, since they stand in binary data`,
      }
    : {
        code: 'database-note',
        message: `${file}: the http URLs in ${cells} stay, since the text around them cannot be decoded. Change them through the application`,
      };
}

/** Reports what was skipped while a dump or a live database was read. */
export function problemsOfReading(file: string, { findings, learned }: Read): Problem[] {
  const problems = [...(learned?.undecoded.values() ?? [])].map((cells) =>
    aboutUndecoded(file, cells),
  );
  // A script in another dialect may only seem to be cut short, so the note is given only if the
  // file has URLs.
  if (learned?.isCutShort && findings.length > 0)
    problems.push({
      code: 'database-note',
      message: `${file} ends inside a string, a comment or a row, so its last part was not read as rows. If it is a dump that was cut short, dump again`,
    });
  return problems;
}

export function aboutMaterializedViews(file: string, { materializedViews }: Schema): Problem[] {
  const quoted = (part: string): string =>
    /^[a-z_][a-z\d_]*$/.test(part) ? part : SPELLINGS.postgres.name(part);
  const refresh = ({ schema = 'public', name }: TableName): string =>
    `REFRESH MATERIALIZED VIEW ${quoted(schema)}.${quoted(name)};`;
  const message = `${file}: materialized views are not read, and keep their old URLs. After a change or an undo, run: ${materializedViews.map(refresh).join(' ')}`;
  return materializedViews.length > 0 ? [{ code: 'database-note', message }] : [];
}

/**
 * `updates` says that the rows are changed by UPDATE statements, which run triggers, and not by
 * importing a rewritten dump.
 */
export function problemsAfterRewrite(
  file: string,
  { findings, learned }: Read,
  updates: boolean,
): Problem[] {
  if (!learned) return [];
  const tablesWhere = (test: (finding: Finding) => unknown): string[] => [
    ...new Set(findings.filter(test).flatMap(({ table }) => table ?? [])),
  ];
  const changed = tablesWhere(({ rewritten, wouldRewrite }) => rewritten || wouldRewrite);
  const unknown = tablesWhere(({ held }) => held === 'unknown-table');
  const blind = changed.filter((table) => learned.undefinedTables.includes(table));
  const triggered = allTables(learned.schema).filter(
    ({ name, triggers }) =>
      changed.includes(name) && triggers.some((one) => one.includes('update')),
  );
  const installed = installationsIn(learned.schema).map(({ application }) => application);
  const applications = KNOWN.filter(
    (one) =>
      installed.includes(one) ||
      (one.rowSign && findings.some(({ row = '' }) => one.rowSign?.test(row))),
  );
  const problems: (Problem | false)[] = [
    findings.some(({ held, line }) => held === 'character-set' && line) && {
      code: 'character-set',
      message: `${file} ${WRONG_CHARACTER_SET}`,
    },
    unknown.length > 0 && {
      code: 'unknown-table',
      message: `${file}: the rows of ${listed(unknown)} stay, since the definition is not understood`,
    },
    blind.length > 0 && {
      code: 'no-schema',
      message: `${file} does not define ${listed(blind)}, so keys, checks and widths were not seen. A dump with its definitions is safer`,
    },
    updates &&
      triggered.length > 0 && {
        code: 'database-note',
        message: `${file}: an update runs the triggers of ${listed(triggered.map(({ name }) => name))}. The undo does not take back what they do`,
      },
    ...applications.map(
      ({ name, address, afterwards }): Problem | false =>
        changed.length > 0 &&
        asFollowUp({
          code: 'database-note',
          message: address
            ? `${name}'s own address is set by ${address}. Once the database has changed, ${afterwards}`
            : `${name} is installed. Once the database has changed, ${afterwards}`,
        }),
    ),
  ];
  return problems.filter((problem) => problem !== false);
}

export const siteAddressesIn = (file: string, { findings, learned }: Read): SiteAddress[] =>
  (learned?.settings ?? []).map(({ table, name, value }) => {
    const finding = findingOfSetting(findings, table, name);
    const now = finding?.rewritten
      ? (finding.replacement ?? value.replace(/^http:(\/\/[^/]*?)(?::80\b)?(?=\/|$)/, 'https:$1'))
      : value;
    return { file, table, name, value: maskSecrets(now) };
  });
