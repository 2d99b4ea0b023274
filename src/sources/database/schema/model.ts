// What a database says about its tables, in any dialect. Plain data, since it passes between
// threads.

export type Dialect = 'mysql' | 'postgres' | 'sqlite';

export interface TableName {
  /** MySQL's database or PostgreSQL's schema, if one is named. */
  schema?: string;
  name: string;
}

/** Tokens in lower case. A string keeps its quotes, and a name has none. */
export type Expression = string[];

export interface ColumnType {
  /**
   * `list` is an array of text, `choice` is an enumeration or an unknown type, and `scalar` can
   * hold no URL.
   */
  holds: 'text' | 'json' | 'bytes' | 'list' | 'choice' | 'scalar';
  /** The first word of the type, in lower case. */
  name: string;
  width?: number;
  /** The width counts bytes, and not characters. */
  countsBytes?: boolean;
  /** The type is a signed integer of 32 bits. */
  isSigned32?: boolean;
}

export interface Column {
  name: string;
  type: ColumnType;
  isRequired: boolean;
  generated?: Expression;
  /** MySQL's `ON UPDATE CURRENT_TIMESTAMP`. */
  followsUpdates?: boolean;
}

/**
 * Anything that keeps rows distinct or decides where they are stored: a key, a unique index, an
 * exclusion constraint or a partition key.
 */
export interface Key {
  mentions: Expression;
  /** Set only if the key is on whole columns and covers all rows, so that it can identify a row. */
  columns?: string[];
  isPrimary?: boolean;
}

interface Reference {
  columns: Expression;
  table: TableName;
  /** The referenced columns. If there are none, the reference is to that table's primary key. */
  targets: Expression;
}

export interface Table extends TableName {
  /** Empty if the table is only mentioned, and never defined. */
  columns: Column[];
  keys: Key[];
  references: Reference[];
  checks: Expression[];
  /** The triggers and rules that run when a row is written. */
  triggers: Expression[];
  /** The tables that this one inherits from, or is a partition of. */
  parents: TableName[];
  isPartitioned?: boolean;
  /** For a virtual table: what follows `USING`. */
  module?: Expression;
  /** What was not understood in the table's definition, in words for the report. */
  fault?: string;
}

export interface Schema {
  dialect: Dialect;
  /** Keyed by the table's name in lower case. Tables in several schemas may share a name. */
  tables: Map<string, Table[]>;
  /** PostgreSQL only. These views keep copies of rows until they are refreshed. */
  materializedViews: TableName[];
  /** PostgreSQL only. The rows of these tables are stored outside the database. */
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

/**
 * The columns that identify one row: the primary key, or else a unique key of NOT NULL columns.
 * Any unique key will do as a last resort.
 */
export function rowKeyOf({ keys, columns }: Table): string[] | undefined {
  const whole = keys.filter((key) => key.columns?.every((name) => findColumn(columns, name)));
  const isRequired = (key: Key): boolean =>
    Boolean(key.columns?.every((name) => findColumn(columns, name)?.isRequired));
  return (whole.find((key) => key.isPrimary) ?? whole.find(isRequired) ?? whole[0])?.columns;
}
