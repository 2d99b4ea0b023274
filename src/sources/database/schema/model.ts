// What a database says about its tables, in any dialect. Plain data, since it passes between threads.

export type Dialect = 'mysql' | 'postgres' | 'sqlite';

export interface TableName {
  /** MySQL's database or PostgreSQL's schema, if one is named. */
  schema?: string;
  name: string;
}

/** Tokens in lower case. A string keeps its quotes, and a name has none. */
export type Expression = string[];

export interface ColumnType {
  /** `list` is an array of text, `choice` an enumeration or a type that is not known, and `scalar` can hold no URL. */
  holds: 'text' | 'json' | 'bytes' | 'list' | 'choice' | 'scalar';
  /** Its first word, in lower case. */
  name: string;
  width?: number;
  /** The width counts bytes, and not characters. */
  countsBytes?: boolean;
}

export interface Column {
  name: string;
  type: ColumnType;
  isRequired: boolean;
  generated?: Expression;
  /** MySQL's `ON UPDATE CURRENT_TIMESTAMP`. */
  followsUpdates?: boolean;
}

/** Whatever keeps rows apart or places them: a key, a unique index, an exclusion, a partitioning. */
export interface Key {
  mentions: Expression;
  /** If it is on whole columns of all rows, and so finds one. */
  columns?: string[];
  isPrimary?: boolean;
}

export interface Reference {
  columns: Expression;
  table: TableName;
  /** With none, it is that table's primary key. */
  targets: Expression;
}

export interface Table extends TableName {
  /** Empty if it is only ever spoken of, and not defined. */
  columns: Column[];
  keys: Key[];
  references: Reference[];
  checks: Expression[];
  /** What runs when a row is written. */
  triggers: Expression[];
  /** Those that it inherits from, or is a partition of. */
  parents: TableName[];
  isPartitioned?: boolean;
  /** For a virtual table: what follows `USING`. */
  module?: Expression;
  /** What was not understood in its definition. */
  fault?: string;
}

export interface Schema {
  dialect: Dialect;
  /** By name in lower case. */
  tables: Map<string, Table[]>;
  /** PostgreSQL's. They keep copies of rows until they are refreshed. */
  materializedViews: TableName[];
  /** PostgreSQL's. Their rows are kept somewhere else. */
  foreignTables: TableName[];
}

export const allTables = ({ tables }: Schema): Table[] => [...tables.values()].flat();

/** A dump may name a table's schema in one statement and not in the next. */
export function findTable({ tables }: Schema, { schema, name }: TableName): Table | undefined {
  const alike = tables.get(name.toLowerCase()) ?? [];
  const exact = alike.filter((table) => table.name === name);
  const named = exact.length > 0 ? exact : alike;
  const inSchema = named.find((table) => table.schema === schema);
  return inSchema ?? (named.length === 1 && !(schema && named[0]?.schema) ? named[0] : undefined);
}

export const findColumn = (columns: readonly Column[], name: string): Column | undefined =>
  columns.find((one) => one.name === name) ??
  columns.find((one) => one.name.toLowerCase() === name.toLowerCase());

/** The columns that find one row. */
export function rowKeyOf({ keys, columns }: Table, mayBeNull = false): string[] | undefined {
  const whole = keys.filter((key) => key.columns?.every((name) => findColumn(columns, name)));
  const isRequired = (key: Key): boolean =>
    Boolean(key.columns?.every((name) => findColumn(columns, name)?.isRequired));
  return (
    whole.find((key) => key.isPrimary) ??
    whole.find(isRequired) ??
    (mayBeNull ? whole[0] : undefined)
  )?.columns;
}
