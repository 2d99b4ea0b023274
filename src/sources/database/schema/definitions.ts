// `schema/` learns what a database's definitions say about its tables. The tokens of CREATE and
// ALTER statements go in, in whatever order a dump has them, and a `Schema` comes out.
//
// It looks only for what bears on changing a cell. So an unknown vendor clause is ignored, while a
// statement of an unknown shape sets the table's `fault`, which holds its rows. Start with
// `model.ts`, then read `Definitions` below.
import { addElement, type Context, checksIn, type Domain, keyOn, splitType } from './elements.js';
import {
  allTables,
  type Dialect,
  findColumn,
  findTable,
  type Schema,
  type Table,
  type TableName,
} from './model.js';
import {
  expressionOf,
  isGroup,
  type Node,
  nameOf,
  splitAtCommas,
  type Token,
  tableNameAt,
  treeOf,
  wordOf,
} from './tokens.js';
import { typeOf } from './types.js';

/**
 * The kinds of object that `CREATE` can make. The first of these words in a statement is its kind.
 */
const OBJECTS = new Set(
  'table index trigger rule domain view function procedure event type sequence schema database extension policy publication'.split(
    ' ',
  ),
);
/**
 * The actions of `ALTER TABLE` that are safe to ignore, since they add no rule about a value.
 * Ignoring a dropped rule only makes us too careful.
 */
const SAFE_ACTION =
  /^(?:owner|enable|disable|force|no|replica|cluster|set|reset|validate|auto_increment|comment|engine|drop)\b/;
const SAFE_COLUMN_CHANGE =
  / (?:set (?:default|statistics|storage|compression|not)|drop|add generated)\b/;

export class Definitions {
  private readonly schema: Schema;
  private readonly domains = new Map<string, Domain>();

  constructor(dialect: Dialect) {
    this.schema = { dialect, tables: new Map(), materializedViews: [], foreignTables: [] };
  }

  /** `inSchema` is the default schema, for a table whose name includes none. */
  take(tokens: readonly Token[], inSchema: string | undefined): void {
    const verb = wordOf(tokens[0]);
    if (verb !== 'create' && verb !== 'alter') return;
    const at = tokens.findIndex((token) => OBJECTS.has(wordOf(token)));
    const context = { dialect: this.schema.dialect, schema: inSchema, domains: this.domains };
    const lead = tokens.slice(1, at).map(wordOf);
    const nodes = treeOf(tokens.slice(at + 1));
    const object = wordOf(tokens[at]);
    const [name] = verb === 'create' ? tableNameAt(tokens, at + 1, inSchema) : [];
    if (name && object === 'view' && lead.includes('materialized'))
      this.schema.materializedViews.push(name);
    else if (name && object === 'table' && lead.includes('foreign'))
      this.schema.foreignTables.push(name);
    if (object === 'table') this.takeTable(verb, lead, nodes, tokens.slice(at + 1), context);
    else if (object === 'domain' && nodes) this.takeDomain(nodes, context);
    else if (verb === 'create' && nodes && /^(?:index|trigger|rule)$/.test(object))
      this.attach(object, lead, nodes, context);
  }

  finish(): Schema {
    const done = new Set<Table>();
    const inherit = (table: Table): void => {
      if (done.has(table)) return;
      done.add(table);
      for (const name of table.parents) {
        const parent = findTable(this.schema, name);
        if (parent) inherit(parent);
        if (parent?.columns.length) inheritFrom(parent, table);
        else table.fault ??= `it inherits from ${name.name}, which is not defined`;
      }
    };
    for (const table of allTables(this.schema)) inherit(table);
    // The schema is copied, since a sliced name would keep its whole piece of the dump in memory.
    return structuredClone(this.schema);
  }

  private table(name: TableName, isNew = false): Table {
    const found = findTable(this.schema, name);
    if (found && (!isNew || found.name === name.name)) return found;
    const table: Table = {
      ...name,
      columns: [],
      keys: [],
      references: [],
      checks: [],
      triggers: [],
      parents: [],
    };
    const key = name.name.toLowerCase();
    this.schema.tables.set(key, [...(this.schema.tables.get(key) ?? []), table]);
    return table;
  }

  private takeTable(
    verb: string,
    lead: string[],
    nodes: Node[] | undefined,
    tokens: Token[],
    context: Context,
  ): void {
    const [name, after] = tableNameAt(nodes ?? tokens, 0, context.schema);
    if (!name) return;
    const table = this.table(name, verb === 'create');
    const rest = nodes?.slice(after);
    if (!rest) table.fault = 'its brackets do not match';
    else if (verb === 'alter')
      for (const action of splitAtCommas(rest)) this.alter(table, action, context);
    else if (lead.includes('virtual')) table.module = expressionOf(rest.slice(1));
    else this.create(table, rest, context);
  }

  private create(table: Table, nodes: readonly Node[], context: Context): void {
    const before = JSON.stringify(table.columns);
    const [first, second] = nodes;
    table.columns = [];
    if (isGroup(first))
      for (const element of splitAtCommas(first)) addElement(table, element, context);
    else if (wordOf(first) === 'partition' && wordOf(second) === 'of')
      this.addParents(table, [nodes.slice(2)], context);
    else table.fault = 'its columns are not listed';
    if (before !== '[]' && before !== JSON.stringify(table.columns))
      table.fault = 'it is defined twice';

    for (const [index, node] of nodes.entries()) {
      const word = wordOf(node);
      const next = nodes[index + 1];
      if (word === 'inherits' && isGroup(next))
        this.addParents(table, splitAtCommas(next), context);
      if (/^(?:sub)?partition$/.test(word) && wordOf(next) === 'by') {
        table.keys.push({ mentions: expressionOf(nodes.slice(index).find(isGroup) ?? []) });
        table.isPartitioned = context.dialect === 'postgres';
      }
      if (index > 0 && isGroup(node)) table.checks.push(...checksIn(node));
      if (word === 'select') table.fault = 'it is made from a query';
    }
  }

  private addParents(table: Table, names: readonly Node[][], { schema }: Context): void {
    table.parents.push(...names.flatMap((nodes) => tableNameAt(nodes, 0, schema)[0] ?? []));
  }

  private alter(table: Table, action: readonly Node[], context: Context): void {
    const words = action.map(wordOf).join(' ');
    const [verb] = words.split(' ');
    const rest = action.slice(wordOf(action[1]) === 'column' ? 2 : 1);
    if (verb === 'add' || verb === 'modify') {
      const isColumnOfUnknown = table.columns.length === 0;
      addElement(table, rest, context);
      // A column added to an undefined table must not make the table count as defined.
      if (isColumnOfUnknown) table.columns = [];
    } else if (words.startsWith('attach partition')) {
      const [child] = tableNameAt(action, 2, context.schema);
      if (child) this.table(child).parents.push({ schema: table.schema, name: table.name });
    } else if (verb === 'inherit') {
      this.addParents(table, [rest], context);
    } else if (verb === 'alter' ? !SAFE_COLUMN_CHANGE.test(words) : !SAFE_ACTION.test(words)) {
      table.fault = `ALTER TABLE … ${verb?.toUpperCase()} is not followed`;
    }
  }

  private attach(
    object: string,
    lead: readonly string[],
    nodes: readonly Node[],
    { schema }: Context,
  ): void {
    const before = nodes.findIndex((node) => wordOf(node) === (object === 'rule' ? 'to' : 'on'));
    const [name, after] = tableNameAt(nodes, before + 1, schema);
    if (before < 0 || !name) return;
    const rest = nodes.slice(after);
    if (object !== 'index') this.table(name).triggers.push(expressionOf(nodes));
    else if (lead.includes('unique'))
      this.table(name).keys.push(keyOn(rest.find(isGroup) ?? [], rest));
  }

  private takeDomain(nodes: readonly Node[], { dialect }: Context): void {
    const [name, after] = tableNameAt(nodes, 0);
    const key = name?.name.toLowerCase() ?? '';
    const checks = checksIn(nodes);
    const known = this.domains.get(key);
    if (known) {
      // Either the domain is altered, or another schema has a domain of the same name. A column may
      // already use it, so its type is changed in place to one that is held.
      known.checks.push(...checks);
      if (checks.length > 0 || wordOf(nodes[after]) === 'as')
        Object.assign(known.type, { holds: 'choice', name: key });
      return;
    }
    const type = typeOf(
      splitType(nodes.slice(wordOf(nodes[after]) === 'as' ? after + 1 : after))[0],
      dialect,
    );
    const base = nameOf(nodes[after]) === undefined ? undefined : this.domains.get(type.name);
    this.domains.set(key, {
      type: base?.type ?? type,
      checks: [...(base?.checks ?? []), ...checks],
    });
  }
}

function inheritFrom(parent: Table, table: Table): void {
  const own = table.columns;
  const inherited = parent.columns.map((column) => findColumn(own, column.name) ?? column);
  // A partition that was attached lists all its columns, in an order of its own.
  if (!inherited.every((column) => own.includes(column)))
    table.columns = [...new Set([...inherited, ...own])];
  // A parent's key is unique among the rows of a partition, but not among those of a table that
  // merely inherits from it.
  table.keys.push(
    ...parent.keys.map((key) => (parent.isPartitioned ? key : { mentions: key.mentions })),
  );
  table.references.push(...parent.references);
  table.checks.push(...parent.checks);
  if (parent.isPartitioned) table.triggers.push(...parent.triggers);
  table.fault ??= parent.fault;
}
