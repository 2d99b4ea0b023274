// Decides from a schema whether the cells of a column may change. No I/O happens here.
import type { Dependence } from '../../base/model.js';
import { followsSafely, type Tolerance, toleranceOf } from './checks.js';
import { allTables, type Column, findTable, type Schema, type Table } from './schema/model.js';

export type ColumnRule =
  /** The column is not read, since the server or the application regenerates its values. */
  | { is: 'unread' }
  /** Rows are found or linked by the column's exact value. `by` names the key for the report. */
  | { is: 'key'; by: string }
  | { is: 'held'; hold: Dependence; by: string }
  | ({ is: 'free' } & Tolerance);

/** The suffixes that SQLite's modules add to a virtual table's name for its shadow tables. */
const STORAGE = /^(.*)_(?:data|idx|content|docsize|config|segments|segdir|stat|node|parent|rowid)$/;

export function isInternal(schema: Schema, name: string): boolean {
  if (schema.dialect !== 'sqlite') return false;
  const owner = STORAGE.exec(name)?.[1] ?? name;
  return (
    name.startsWith('sqlite_') ||
    [owner, name].some((one) => findTable(schema, { name: one })?.module)
  );
}

/** The table itself, followed by all the tables that it inherits from. */
function lineageOf(schema: Schema, table: Table): Table[] {
  const lineage = [table];
  for (const { parents } of lineage)
    for (const parent of parents.flatMap((name) => findTable(schema, name) ?? []))
      if (!lineage.includes(parent)) lineage.push(parent);
  return lineage;
}

/**
 * Describes the key that covers a column, in words for the report. A foreign key that names no
 * target columns needs no test: it refers to the primary key, which is found anyway.
 */
function keyOver(schema: Schema, table: Table, name: string): string | undefined {
  if (table.keys.some(({ mentions }) => mentions.includes(name))) return `a key of ${table.name}`;
  if (table.references.some(({ columns }) => columns.includes(name)))
    return `a foreign key of ${table.name}`;
  const lineage: (Table | undefined)[] = lineageOf(schema, table);
  const child = allTables(schema).find(({ references }) =>
    references.some(
      (one) => one.targets.includes(name) && lineage.includes(findTable(schema, one.table)),
    ),
  );
  return child && `a foreign key of ${child.name}`;
}

/**
 * The name of a SQLite full-text table that indexes this column. Importing a rewritten dump does
 * not rebuild such an index.
 */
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

/** Finds a generated column that a change to the column `name` could break, even indirectly. */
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
