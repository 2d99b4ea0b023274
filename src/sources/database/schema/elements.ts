// Parses the columns and constraints that a table's definition lists.
import type { Column, ColumnType, Dialect, Expression, Key, Table } from './model.js';
import {
  expressionOf,
  isGroup,
  type Node,
  nameOf,
  splitAtCommas,
  tableNameAt,
  wordOf,
} from './tokens.js';
import { typeOf } from './types.js';

/** A PostgreSQL domain: a type with checks of its own, which refer to the column as `value`. */
export interface Domain {
  type: ColumnType;
  checks: Expression[];
}

export interface Context {
  dialect: Dialect;
  /** The default schema, for a table whose name includes none. */
  schema?: string;
  domains: ReadonlyMap<string, Domain>;
}

const CONSTRAINTS = new Set(['constraint', 'primary', 'unique', 'foreign', 'check']);
/**
 * Words that start an index or a period in MySQL, but may be a column's name in other dialects.
 * They are skipped, since the server maintains such indexes and they forbid no value.
 */
const MYSQL_INDEXES = new Set(['key', 'index', 'fulltext', 'spatial', 'period']);
const AFTER_TYPE = new Set([
  ...CONSTRAINTS,
  'not',
  'null',
  'default',
  'references',
  'generated',
  'as',
  'collate',
  'comment',
]);

/**
 * `columns` is what stands in the key's brackets. A `WHERE` in `rest` makes it a partial index,
 * which covers only some rows.
 */
export function keyOn(columns: readonly Node[], rest: readonly Node[] = []): Key {
  const items = splitAtCommas(columns);
  // A number in brackets is the length of a prefix, as in `url(191)`. Anything else in brackets
  // makes the item a function call.
  const isWhole = (item: Node[]): boolean =>
    nameOf(item[0]) !== undefined &&
    item
      .slice(1)
      .every((node) => (isGroup(node) ? /^\d+$/.test(wordOf(node[0])) : node.type !== 'mark'));
  const where = rest.findIndex((node) => wordOf(node) === 'where');
  const names =
    where < 0 && items.every(isWhole) ? items.map(([first]) => nameOf(first) as string) : undefined;
  return {
    mentions: [
      ...(names?.map((name) => name.toLowerCase()) ?? expressionOf(columns)),
      ...expressionOf(where < 0 ? [] : rest.slice(where)),
    ],
    columns: names,
  };
}

export const checksIn = (nodes: readonly Node[]): Expression[] =>
  nodes.flatMap((node, index) =>
    isGroup(node) && wordOf(nodes[index - 1]) === 'check' ? [expressionOf(node)] : [],
  );

/**
 * Adds the constraints of the column `own`, or of the table if there is none. `nodes` may hold
 * several, since SQLite needs no comma between them.
 */
function addConstraints(
  table: Table,
  nodes: readonly Node[],
  { schema }: Context,
  own?: Node[],
): void {
  let referring = own;
  table.checks.push(...checksIn(nodes));
  for (const [index, node] of nodes.entries()) {
    const word = wordOf(node);
    const rest = nodes.slice(index + 1);
    const columns = own ?? rest.find(isGroup) ?? [];
    const isBareKey =
      own && word === 'key' && !/^(?:primary|unique|foreign)$/.test(wordOf(nodes[index - 1]));
    if (word === 'primary' || word === 'unique' || isBareKey) {
      table.keys.push({ ...keyOn(columns), isPrimary: word !== 'unique' });
      if (columns.length === 0) table.fault = 'a key names no column';
    } else if (word === 'exclude' && !own) {
      table.keys.push({ mentions: expressionOf(rest) });
    } else if (word === 'foreign') {
      referring = columns;
    } else if (word === 'references') {
      const [target, after] = tableNameAt(nodes, index + 1, schema);
      const targets = nodes[after];
      if (target && referring)
        table.references.push({
          columns: expressionOf(referring),
          table: target,
          targets: isGroup(targets) ? expressionOf(targets) : [],
        });
    }
  }
}

export function splitType(nodes: readonly Node[]): [type: Node[], attributes: Node[]] {
  const end = nodes.findIndex((node) => AFTER_TYPE.has(wordOf(node)) || wordOf(node) === 'key');
  return end < 0 ? [[...nodes], []] : [nodes.slice(0, end), nodes.slice(end)];
}

function addColumn(table: Table, name: string, nodes: readonly Node[], context: Context): void {
  const [written, attributes] = splitType(nodes);
  const declared = typeOf(written, context.dialect);
  const domain = written.some((node) => wordOf(node) === '[')
    ? undefined
    : context.domains.get(declared.name);
  const words = ` ${nodes.map(wordOf).join(' ')} `;
  const generated = attributes.find(
    (node, index) => isGroup(node) && wordOf(attributes[index - 1]) === 'as',
  );
  const column: Column = {
    name,
    type: domain?.type ?? declared,
    isRequired: / not null | primary /.test(words),
    generated: isGroup(generated) ? expressionOf(generated) : undefined,
    followsUpdates: / on update (?:current_timestamp|now|localtime\w*) /.test(words),
  };
  if (written.length === 0 && context.dialect !== 'sqlite') table.fault = `${name} has no type`;
  const earlier = table.columns.findIndex((one) => one.name === name);
  table.columns[earlier < 0 ? table.columns.length : earlier] = column;
  for (const check of domain?.checks ?? [])
    table.checks.push(check.map((token) => (token === 'value' ? name.toLowerCase() : token)));
  const own: Node[] = [{ type: 'name', text: name }];
  addConstraints(table, attributes, context, own);
  if (context.dialect === 'mysql' && declared.name === 'serial') {
    table.keys.push(keyOn(own));
    column.isRequired = true;
  }
}

/** Adds one column or constraint to a table. A column that exists already is redefined. */
export function addElement(table: Table, nodes: readonly Node[], context: Context): void {
  const [first, second] = nodes;
  const word = wordOf(first);
  const name = nameOf(first);
  const isExclusion = word === 'exclude' && (isGroup(second) || wordOf(second) === 'using');
  if (CONSTRAINTS.has(word) || isExclusion) addConstraints(table, nodes, context);
  else if (context.dialect === 'mysql' && MYSQL_INDEXES.has(word) && nodes.some(isGroup)) return;
  else if (name === undefined || word === 'like')
    table.fault = 'it lists something that is no column and no constraint';
  else addColumn(table, name, nodes.slice(1), context);
}
