// The statements that find, fetch and change the rows of one table. Each is short, and holds no
// lock afterwards.

import { messageOf } from '../../../base/errors.js';
import { type Engine, LostError, textOf, type Values, type Words } from '../engines/engine.js';
import type { Field, Layout } from '../layouts.js';
import { SPELLINGS } from '../patch/dialects.js';
import { guardedUpdate, targetOf } from '../patch/update.js';
import {
  bytesOf,
  type Content,
  type Datum,
  digestOf,
  type Renewal,
  type Version,
  type Versions,
} from '../patch/values.js';
import { type Column, type Dialect, findColumn, rowKeyOf, type Table } from '../schema/model.js';

export type RowKey = readonly Datum[];

export interface LiveRow {
  /** A row with no key cannot be updated. */
  key?: RowKey;
  /** One value for each of the layout's fields. */
  values: Values;
  /**
   * The indexes of the values that are given as bytes, since they are not valid in their column's
   * character set.
   */
  undecodable?: number[];
  /** Why the row has no values, if the server listed it and then did not give it. */
  fault?: string;
}

export interface Change extends Versions {
  key: RowKey;
  /** The changes of one update must all renew the same columns. */
  renewals: readonly Renewal[];
}

export const NOT_FOUND_AGAIN = 'they were deleted meanwhile, or their keys do not find them';
const MOST_LISTED = 1000;
const MOST_ROWS = 200;
const MOST_BYTES = 1 << 20;
const EXACT_NUMBER = /int\d?$|^integer$|serial$|^(?:dec|decimal|numeric)$/;
/** A value of these types is not equal to the text that it is read as, so it cannot be a key. */
const INEXACT = /^(?:float|bit)$/;
const ROW_ID: Column = {
  name: '_rowid_',
  type: { holds: 'scalar', name: 'integer' },
  isRequired: true,
};

/** Splits items into batches that are small enough, in count and in bytes, to hold in memory. */
export function* batchesOf<Item extends { size: number }>(
  items: Iterable<Item>,
): Generator<Item[]> {
  let batch: Item[] = [];
  let bytes = 0;
  for (const item of items) {
    if (batch.length === MOST_ROWS || (batch.length > 0 && bytes + item.size > MOST_BYTES)) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(item);
    bytes += item.size;
  }
  if (batch.length > 0) yield batch;
}

export const idOf = (key: RowKey): string =>
  key
    .map((part) => (part.form === 'number' ? part.text : part.form + bytesOf(part).toString('hex')))
    .join();

function keyColumnsOf(dialect: Dialect, table: Table): Column[] {
  const columns = (rowKeyOf(table) ?? []).flatMap((name) => findColumn(table.columns, name) ?? []);
  if (dialect === 'sqlite')
    return columns.length > 0 || findColumn(table.columns, ROW_ID.name) ? columns : [ROW_ID];
  return dialect === 'mysql' && columns.some(({ type }) => INEXACT.test(type.name)) ? [] : columns;
}

const mayHoldUrl = ({ column, rule }: Field): boolean =>
  rule.is !== 'unread' && column?.type.holds !== 'scalar';

/**
 * Returns the SQL for a value, and records it as a parameter unless it is a number. Calls must come
 * in the order in which the values stand in the statement.
 */
type Bind = (datum: Datum) => string;

export class LiveTable {
  readonly keys: Column[];
  private readonly table: Table;
  private readonly target: string;
  private readonly searched: Column[];
  /** For each field whose text may not decode: its index, and the SQL that then gives its bytes. */
  private readonly fallbacks: [index: number, sql: string][];

  constructor(
    private readonly engine: Engine,
    private readonly dialect: Dialect,
    readonly layout: Layout,
  ) {
    this.table = layout.table as Table;
    this.target = targetOf(dialect, layout.name, this.table);
    this.keys = keyColumnsOf(dialect, this.table);
    this.searched = layout.fields.filter(mayHoldUrl).map(({ column }) => column as Column);
    this.fallbacks = layout.fields.flatMap((field, index): [number, string][] => {
      const sql = mayHoldUrl(field) && this.undecodable(field.column as Column);
      return sql ? [[index, sql]] : [];
    });
  }

  /** The rows that have one of the words in them, a batch at a time. */
  containing(words: Words): AsyncGenerator<LiveRow[]> {
    return this.matching(
      this.searched.map((column) =>
        this.engine.contains(this.nameOf(column), column, words, this.table),
      ),
    );
  }

  /** The rows that may have a digest: in a column that is named for one, or in a cell of one of these sizes. */
  withDigests(sizes: readonly number[]): AsyncGenerator<LiveRow[]> {
    return this.matching(
      this.layout.fields.flatMap((field) => {
        const column = field.column as Column;
        if (field.soundsDerived && field.rule.is !== 'unread')
          return `${this.nameOf(column)} IS NOT NULL`;
        return mayHoldUrl(field)
          ? `${this.engine.size(this.nameOf(column), column)} IN (${sizes.join(', ')})`
          : [];
      }),
    );
  }

  private async *matching(tests: readonly string[]): AsyncGenerator<LiveRow[]> {
    if (tests.length === 0) return;
    const filter = `(${tests.join(' OR ')})`;
    // A key that cannot be decoded cannot be sent back to find its row.
    const garbled = this.keys
      .flatMap((column) => this.undecodable(column) ?? [])
      .map((sql) => `${sql} IS NOT NULL`);
    const lacksKey = [
      ...this.keys.map((column) => `${this.nameOf(column)} IS NULL`),
      ...garbled,
    ].join(' OR ');
    if (lacksKey) yield* this.byKey(`NOT (${lacksKey}) AND ${filter}`);
    // SQLite lets a primary key be NULL.
    const mayBeNull = this.dialect === 'sqlite' || !this.keys.every(({ isRequired }) => isRequired);
    if (!lacksKey || mayBeNull || garbled.length > 0)
      yield* this.byPosition(lacksKey ? `(${lacksKey}) AND ${filter}` : filter);
  }

  async fetch(keys: readonly RowKey[]): Promise<LiveRow[]> {
    const rows = await this.select(
      (bind) =>
        `SELECT ${this.keyList}, ${this.valueList} FROM ${this.target} AS t WHERE ${this.isAmong(keys, bind)} ORDER BY ${this.ordered.join(', ')}`,
    );
    return rows.map((row) => ({
      key: this.keyIn(row),
      ...this.rowOf(row.slice(this.keys.length)),
    }));
  }

  /** The digests of a column's current values, keyed by `idOf` the row's key. */
  async digests(column: Column, keys: readonly RowKey[]): Promise<Map<string, string>> {
    const name = this.nameOf(column);
    // SQLite has no digest function, so the content is fetched and hashed here.
    const hashesLocally = this.dialect === 'sqlite';
    const value = hashesLocally ? this.engine.selected(name, column) : this.fingerprint(column);
    const rows = await this.select(
      (bind) =>
        `SELECT ${this.keyList}, ${value} FROM ${this.target} WHERE ${this.isAmong(keys, bind)}`,
    );
    const digest = (datum?: Datum): string =>
      hashesLocally && datum && 'data' in datum ? digestOf(datum) : textOf(datum);
    return new Map(rows.map((row) => [idOf(this.keyIn(row)), digest(row.at(-1))]));
  }

  /** Throws if the column may not be changed at all. */
  async rehearse(column: Column, renewals: readonly Renewal[]): Promise<void> {
    const names = [column.name, ...renewals.map((renewal) => renewal.column)].map(
      SPELLINGS[this.dialect].name,
    );
    const assignments = names.map((name) => `${name} = ${name}`).join(', ');
    await this.detectingLoss(
      this.engine.rehearse(`UPDATE ${this.target} SET ${assignments} WHERE 1 = 0`),
    );
  }

  /** Changes each cell that still holds what was read, and returns how many did. */
  update(column: Column, changes: readonly Change[]): Promise<number> {
    const { engine } = this;
    const name = this.nameOf(column);
    const [sql, parameters] = this.statement((bind) => {
      const each = (value: (change: Change) => string): string =>
        changes
          .map((change) => `WHEN ${this.isRow(change.key, bind)} THEN ${value(change)}`)
          .join(' ');
      const keys = changes.map(({ key }) => key);
      const values = each(({ to }) => engine.assigned?.(name, to, bind) ?? bind(to as Content));
      // `ELSE` gives the values the column's type. MySQL does not need that, and could object to
      // the column's collation.
      const otherwise = this.dialect === 'mysql' ? '' : `ELSE ${name}`;
      const also = (changes[0]?.renewals ?? []).map(({ column: other }, at) => {
        const quoted = SPELLINGS[this.dialect].name(other);
        const renewed = each(({ renewals }) => bind((renewals[at] as Renewal).to));
        return [quoted, `CASE ${renewed} ${otherwise && `ELSE ${quoted}`} END`] as const;
      });
      return guardedUpdate({
        also,
        target: this.target,
        table: this.table,
        column: name,
        value: `CASE ${values} ${otherwise} END`,
        rows: this.isAmong(keys, bind),
        guard: `${this.fingerprint(column)} = CASE ${each(({ from }) => bind(engine.fingerprintOf(from)))} END`,
      });
    });
    return this.detectingLoss(engine.change(sql, parameters));
  }

  async holds(column: Column, key: RowKey, content: Version): Promise<boolean> {
    const { engine } = this;
    const fingerprint = this.fingerprint(column);
    const rows = await this.select(
      (bind) =>
        `SELECT 1 FROM ${this.target} WHERE ${this.isRow(key, bind)} AND ${fingerprint} = ${bind(engine.fingerprintOf(content))}`,
    );
    return rows.length > 0;
  }

  /**
   * Pages through the matching rows in key order. Their sizes are listed first, so that no batch is
   * larger than memory allows.
   */
  private async *byKey(filter: string): AsyncGenerator<LiveRow[]> {
    for (let last: RowKey | undefined, isFull = true; isFull; ) {
      const rows = await this.select(
        (bind) =>
          `SELECT ${this.keyList}, ${this.size} FROM ${this.target} AS t WHERE ${last ? `${this.isAfter(last, bind)} AND ` : ''}${filter} ORDER BY ${this.ordered.join(', ')} LIMIT ${MOST_LISTED}`,
      );
      const listed = rows.map((row) => ({
        key: this.keyIn(row),
        size: Number(textOf(row.at(-1))),
      }));
      for (const batch of batchesOf(listed))
        yield await this.fetchListed(batch.map(({ key }) => key));
      last = listed.at(-1)?.key;
      isFull = rows.length === MOST_LISTED;
    }
  }

  /**
   * Returns a row or a fault for each key. PostgreSQL refuses a whole batch if one cell cannot be
   * converted to UTF-8, so a refused batch is fetched again row by row.
   */
  private async fetchListed(keys: readonly RowKey[]): Promise<LiveRow[]> {
    try {
      const rows = await this.fetch(keys);
      if (rows.length >= keys.length) return rows;
      const found = new Set(rows.map(({ key = [] }) => idOf(key)));
      const missing = keys.filter((key) => !found.has(idOf(key)));
      return [...rows, ...missing.map((key) => ({ key, values: [], fault: NOT_FOUND_AGAIN }))];
    } catch (error) {
      if (error instanceof LostError || this.engine.failureOf(error) !== 'refused') throw error;
      if (keys.length === 1) return [{ key: keys[0], values: [], fault: messageOf(error) }];
      const rows: LiveRow[] = [];
      for (const key of keys) rows.push(...(await this.fetchListed([key])));
      return rows;
    }
  }

  private rowOf(selected: Values): LiveRow {
    const values = selected.slice(0, this.layout.fields.length);
    const undecodable = this.fallbacks.flatMap(([index], at) => {
      const bytes = selected[values.length + at];
      if (bytes) values[index] = bytes;
      return bytes ? index : [];
    });
    return { values, undecodable };
  }

  private undecodable(column: Column): string | undefined {
    return this.engine.undecodable?.(this.nameOf(column), column, this.table);
  }

  private async *byPosition(filter: string): AsyncGenerator<LiveRow[]> {
    const page = (list: string, count: number, offset: number): Promise<Values[]> =>
      this.rows(
        `SELECT ${list} FROM ${this.target} WHERE ${filter} LIMIT ${count} OFFSET ${offset}`,
      );
    for (let offset = 0, isFull = true; isFull; ) {
      const sizes = (await page(this.size, MOST_LISTED, offset)).map(([size]) => ({
        size: Number(textOf(size)),
      }));
      for (const { length } of batchesOf(sizes)) {
        yield (await page(this.valueList, length, offset)).map((values) => this.rowOf(values));
        offset += length;
      }
      isFull = sizes.length === MOST_LISTED;
    }
  }

  private nameOf({ name }: Column): string {
    return SPELLINGS[this.dialect].name(name);
  }

  private fingerprint(column: Column): string {
    const unicode = this.dialect === 'mysql' ? 'utf8mb4' : 'UTF8';
    return SPELLINGS[this.dialect].fingerprint(
      this.nameOf(column),
      column.type.holds === 'bytes' ? undefined : unicode,
    );
  }

  private get keyList(): string {
    return this.keys.map((column) => this.engine.selected(this.nameOf(column), column)).join(', ');
  }

  /**
   * Columns that can hold no URL are selected as NULL, except for the row's date, its key and exact
   * numbers. A number may label the row, or be the length of a text.
   */
  private get valueList(): string {
    const values = this.layout.fields.map((field, index) => {
      const column = field.column as Column;
      const isUsed =
        mayHoldUrl(field) ||
        index === this.layout.dateIndex ||
        this.keys.includes(column) ||
        EXACT_NUMBER.test(column.type.name);
      return isUsed ? this.engine.selected(this.nameOf(column), column) : 'NULL';
    });
    return [...values, ...this.fallbacks.map(([, sql]) => sql)].join(', ');
  }

  private get size(): string {
    const sizes = this.searched.map(
      (column) => `COALESCE(${this.engine.size(this.nameOf(column), column)}, 0)`,
    );
    return sizes.join(' + ') || '0';
  }

  /**
   * The key columns for ORDER BY. MySQL sorts an enumeration by its numbers but compares it by its
   * words, so `CONCAT` makes it sort by its words too.
   */
  private get ordered(): string[] {
    return this.keys.map((column) =>
      this.dialect === 'mysql' && column.type.holds === 'choice'
        ? `CONCAT(t.${this.nameOf(column)})`
        : `t.${this.nameOf(column)}`,
    );
  }

  /**
   * Takes the key from a selected row. Numbers stay numbers, since MySQL would compare a large
   * number with a string as floats.
   */
  private keyIn(row: Values): RowKey {
    return this.keys.map(({ type }, index): Datum => {
      const datum = row[index] ?? { form: 'number', text: 'NULL' };
      const isNumber =
        this.dialect !== 'sqlite' &&
        EXACT_NUMBER.test(type.name) &&
        /^-?[\d.]+$/.test(textOf(datum));
      if (isNumber || datum.form === 'number') return { form: 'number', text: textOf(datum) };
      // The bytes are copied, since a slice would keep its whole batch in memory.
      const { form, data } = datum;
      return {
        form,
        data: typeof data === 'string' ? data : Buffer.from(new Uint8Array(data).buffer),
      };
    });
  }

  private isRow(key: RowKey, bind: Bind): string {
    return this.keys
      .map((column, index) => `${this.nameOf(column)} = ${bind(key[index] as Datum)}`)
      .join(' AND ');
  }

  private isAmong(keys: readonly RowKey[], bind: Bind): string {
    const [only, second] = this.keys;
    if (second || !only) return `(${keys.map((key) => this.isRow(key, bind)).join(' OR ')})`;
    return `${this.nameOf(only)} IN (${keys.map(([part]) => bind(part as Datum)).join(', ')})`;
  }

  private isAfter(key: RowKey, bind: Bind, index = 0): string {
    const name = this.ordered[index];
    const part = key[index] as Datum;
    if (index === key.length - 1) return `${name} > ${bind(part)}`;
    return `${name} >= ${bind(part)} AND (${name} > ${bind(part)} OR ${this.isAfter(key, bind, index + 1)})`;
  }

  private statement(write: (bind: Bind) => string): [sql: string, parameters: Content[]] {
    const parameters: Content[] = [];
    const sql = write((datum) =>
      datum.form === 'number' ? datum.text : this.engine.placeholder(datum, parameters.push(datum)),
    );
    return [sql, parameters];
  }

  private detectingLoss<Result>(answer: Promise<Result>): Promise<Result> {
    return answer.catch((error) => {
      const isLost = this.engine.failureOf(error) === 'lost';
      throw isLost
        ? new LostError(`the connection was lost (${messageOf(error)})`, { cause: error })
        : error;
    });
  }

  private rows(sql: string, parameters?: readonly Content[]): Promise<Values[]> {
    return this.detectingLoss(this.engine.rows(sql, parameters));
  }

  private select(write: (bind: Bind) => string): Promise<Values[]> {
    return this.rows(...this.statement(write));
  }
}
