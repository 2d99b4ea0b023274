// The one rule over a schema: whether the cells of a column may change. No I/O happens here.
import type { Dependence } from '../../base/model.js';
import { followsSafely, type Tolerance, toleranceOf } from './checks.js';
import { allTables, type Column, findTable, type Schema, type Table } from './schema/model.js';

export type ColumnRule =
  /** Its URLs are not content: the server or the application makes them again. */
  | { is: 'unread' }
  /** Rows are found or tied together by its exact value. */
  | { is: 'key'; by: string }
  | { is: 'held'; hold: Dependence; by: string }
  | ({ is: 'free' } & Tolerance);

/** What SQLite's modules add to a virtual table's name for the tables that store it. */
const STORAGE = /^(.*)_(?:data|idx|content|docsize|config|segments|segdir|stat|node|parent|rowid)$/;

export function isInternal(schema: Schema, name: string): boolean {
  if (schema.dialect !== 'sqlite') return false;
  const owner = STORAGE.exec(name)?.[1] ?? name;
  return (
    name.startsWith('sqlite_') ||
    [owner, name].some((one) => findTable(schema, { name: one })?.module)
  );
}

function lineOf(schema: Schema, table: Table): Table[] {
  const line = [table];
  for (const { parents } of line)
    for (const parent of parents.flatMap((name) => findTable(schema, name) ?? []))
      if (!line.includes(parent)) line.push(parent);
  return line;
}

/** A foreign key to a primary key needs no word, since that is a key anyway. */
function keyOver(schema: Schema, table: Table, name: string): string | undefined {
  if (table.keys.some(({ mentions }) => mentions.includes(name))) return `a key of ${table.name}`;
  if (table.references.some(({ columns }) => columns.includes(name)))
    return `a foreign key of ${table.name}`;
  const line: (Table | undefined)[] = lineOf(schema, table);
  const child = allTables(schema).find(({ references }) =>
    references.some(
      (one) => one.targets.includes(name) && line.includes(findTable(schema, one.table)),
    ),
  );
  return child && `a foreign key of ${child.name}`;
}

/** A full-text table of SQLite's that takes its words from here. An import does not renew it. */
function indexOver(schema: Schema, table: Table, name: string): string | undefined {
  const own = table.name.toLowerCase();
  return allTables(schema).find(({ module, name: index }) => {
    if (!module) return false;
    const source =
      module[module.findIndex((token, at) => token === 'content' && module[at + 1] === '=') + 2];
    const isFed = table.triggers.some(
      (body) => body.includes(index.toLowerCase()) && body.includes(name),
    );
    return (
      isFed ||
      (source?.replaceAll("'", '') === own &&
        module.some((token) => token.replaceAll("'", '') === name))
    );
  })?.name;
}

function generatedFrom(
  schema: Schema,
  table: Table,
  name: string,
  seen: readonly string[],
): Column | undefined {
  return table.columns.find((column) => {
    const own = column.name.toLowerCase();
    if (!column.generated?.includes(name) || seen.includes(own)) return false;
    const isBound =
      keyOver(schema, table, own) || table.checks.some((check) => check.includes(own));
    return (
      isBound || !followsSafely(column, name) || generatedFrom(schema, table, own, [...seen, own])
    );
  });
}

/** `column` is missing if the table is not defined. */
export function ruleOfColumn(
  schema: Schema,
  table: Table,
  written: string,
  column: Column | undefined,
): ColumnRule {
  const name = written.toLowerCase();
  const held = (hold: Dependence, by: string): ColumnRule => ({ is: 'held', hold, by });
  if (table.fault) return held('unknown-table', table.fault);
  if (column?.generated) return { is: 'unread' };
  const key = keyOver(schema, table, name);
  if (key) return { is: 'key', by: key };
  if (column?.type.holds === 'choice') return held('constraint', `its type, ${column.type.name},`);
  const tolerances = table.checks
    .filter((check) => check.includes(name))
    .map((check) => toleranceOf(check, name));
  if (tolerances.includes(undefined)) return held('constraint', 'a check');
  const generated = generatedFrom(schema, table, name, [name]);
  if (generated) return held('constraint', `the generated column ${generated.name}`);
  const index = indexOver(schema, table, name);
  if (index) return held('derived', `the full-text index ${index}`);

  const limits: Tolerance[] = [column?.type ?? {}, ...(tolerances as Tolerance[])];
  const widths = limits.flatMap(({ width }) => width ?? []);
  return {
    is: 'free',
    width: widths.length > 0 ? Math.min(...widths) : undefined,
    countsBytes: limits.some(({ width, countsBytes }) => width !== undefined && countsBytes),
    // In an array's text, a comma or a brace of another address would split an element.
    isSchemeOnly: column?.type.holds === 'list' || limits.some(({ isSchemeOnly }) => isSchemeOnly),
  };
}
