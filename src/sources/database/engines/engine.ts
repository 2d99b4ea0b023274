// `engines/` hides the differences between MySQL, PostgreSQL and SQLite. A `Database` goes into
// `connect.ts`, and an `Engine` comes out, which runs statements and supplies the fragments of SQL
// in which the servers differ.
//
// Start with `Engine` below. `mysql.ts`, `postgres.ts` and `sqlite.ts` implement it.
import { type Content, type Datum, digestOf, type Version } from '../patch/values.js';
import type { Column, Table } from '../schema/model.js';

/** The values of one row, with `undefined` for NULL. */
export type Values = (Datum | undefined)[];

/**
 * Why a statement failed:
 * - `lost`: the connection or the database can no longer be used.
 * - `denied`: a privilege is missing, or nothing may be written. Other rows would fail too.
 * - `busy`: another client holds a lock.
 * - `refused`: only this statement was rejected, and others may succeed.
 */
export type Failure = 'lost' | 'denied' | 'busy' | 'refused';

/** What a cell is searched for. No word has a character that is special in SQL or in a pattern. */
export interface Words {
  /** These are in lower case, and count in any case. */
  anyCase: readonly string[];
  exact: readonly string[];
}

export class LostError extends Error {}

export interface Engine {
  /** The server's name and version, such as `MariaDB 10.11.6`. */
  readonly product: string;
  /** `CREATE` and `ALTER` statements, from the catalogue. */
  definitions(): Promise<string[]>;
  /** Whether there may be triggers that `definitions` does not give. */
  hidesTriggers?(): Promise<boolean>;
  rows(sql: string, parameters?: readonly Content[]): Promise<Values[]>;
  /** Runs and commits an UPDATE, and returns how many rows it matched. */
  change(sql: string, parameters: readonly Content[]): Promise<number>;
  /** Checks a statement without running it. Throws if the server would not permit it. */
  rehearse(sql: string): Promise<unknown>;
  close(): Promise<void>;
  failureOf(error: unknown): Failure;

  /** The SQL for a bound parameter. `position` counts from 1. */
  placeholder(content: Content, position: number): string;
  /**
   * The SQL that selects a column for `rows`: text in UTF-8, and bytes as they are. Here and below,
   * `name` is the column's quoted name.
   */
  selected(name: string, column: Column): string;
  /**
   * For a column whose conversion in `selected` could lose characters: SQL that gives the raw bytes
   * of an affected cell, and NULL for any other cell.
   */
  undecodable?(name: string, column: Column, table: Table): string | undefined;
  /** The SQL test that the column contains any of the words. It may pass other cells too. */
  contains(name: string, column: Column, words: Words, table: Table): string;
  size(name: string, column: Column): string;
  /** The value to compare a cell's fingerprint with, to test that the cell holds `version`. */
  fingerprintOf(version: Version): Content;
  /**
   * The SQL for the column's new value. An engine that has this method accepts splices, while the
   * others are given the cell's whole content.
   */
  assigned?(name: string, version: Version, bind: (content: Content) => string): string;
}

export const LOCK_WAIT_SECONDS = 10;
export const CONNECT_WAIT_MS = 15_000;

export const digestAsText = (version: Version): Content => ({
  form: 'text',
  data: digestOf(version),
});

export const toDriver = ({ data }: Content): string | Buffer => data;

export function fromDriver(value: unknown): Content | undefined {
  if (value === null) return undefined;
  return Buffer.isBuffer(value)
    ? { form: 'bytes', data: value }
    : { form: 'text', data: String(value) };
}

export const textOf = (value: Datum | undefined): string =>
  value?.form === 'number' ? value.text : String(value?.data ?? '');
