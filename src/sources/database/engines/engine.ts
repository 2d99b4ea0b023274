// What a run needs of a database server, and the phrases in which the servers differ.
import type { Content, Datum, Version } from '../patch/values.js';
import { digestOf } from '../patch/values.js';
import type { Column, Table } from '../schema/model.js';

/** `undefined` is NULL. */
export type Values = (Datum | undefined)[];

/**
 * - `denied`: a right is missing, or nothing may be written. Other rows would fare no better.
 * - `busy`: another client holds a lock.
 * - `refused`: this statement alone.
 */
export type Failure = 'lost' | 'denied' | 'busy' | 'refused';

export class LostError extends Error {}

export interface Engine {
  /** The server's name and version, such as `MariaDB 10.11.6`. */
  readonly product: string;
  /** `CREATE` and `ALTER` statements, from the catalogue. */
  definitions(): Promise<string[]>;
  /** Whether there may be triggers that `definitions` does not give. */
  hidesTriggers?(): Promise<boolean>;
  rows(sql: string, parameters?: readonly Content[]): Promise<Values[]>;
  /** Commits, and gives how many rows were found. */
  change(sql: string, parameters: readonly Content[]): Promise<number>;
  /** Throws if the statement may not be run, and does not run it. */
  rehearse(sql: string): Promise<unknown>;
  close(): Promise<void>;
  failureOf(error: unknown): Failure;

  /** `position` counts from 1. Below, `name` is a column as SQL writes it. */
  placeholder(content: Content, position: number): string;
  /** The column as `rows` should give it: text in UTF-8, and bytes as they are. */
  selected(name: string, column: Column): string;
  /** For a column that `selected` could give with characters missing: the bytes of such a cell, and otherwise NULL. */
  undecodable?(name: string, column: Column, table: Table): string | undefined;
  /** Whether it has any of these lower-case words in it, in any case. */
  contains(name: string, column: Column, words: readonly string[], table: Table): string;
  size(name: string, column: Column): string;
  /** What a cell's fingerprint is when it holds `version`. */
  fingerprintOf(version: Version): Content;
  /** What to set the column to. An engine that has this takes splices, and the others bind a whole content. */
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
