// What a run needs of a database server, and the phrases in which the servers differ.
import { type Content, type Datum, sha256 } from '../patch/spelling.js';
import type { Column, Table } from '../schema/model.js';

/** `undefined` is NULL. */
export type Values = (Datum | undefined)[];

/**
 * - `denied`: a right is missing, or nothing may be written. Other rows would fare no better.
 * - `busy`: another client holds a lock.
 * - `refused`: this statement alone.
 */
export type Failure = 'lost' | 'denied' | 'busy' | 'refused';

export interface Engine {
  /** `CREATE` and `ALTER` statements, from the catalogue. */
  definitions(): Promise<string[]>;
  rows(sql: string, parameters?: readonly Content[]): Promise<Values[]>;
  /** Commits, and gives how many rows were found. */
  change(sql: string, parameters: readonly Content[]): Promise<number>;
  close(): Promise<void>;
  failureOf(error: unknown): Failure;

  /** `position` counts from 1. Below, `name` is a column as SQL writes it. */
  placeholder(content: Content, position: number): string;
  /** The column as `rows` should give it: text in UTF-8, and bytes as they are. */
  selected(name: string, column: Column, table: Table): string;
  /** Whether it has any of these lower-case words in it, in any case. */
  contains(name: string, column: Column, words: readonly string[]): string;
  size(name: string, column: Column): string;
  /** What is equal to `fingerprintOf` a content only while the column holds just that. */
  fingerprint(name: string, column: Column): string;
  fingerprintOf(content: Content): Content;
}

export const LOCK_WAIT_SECONDS = 10;
export const CONNECT_WAIT_MS = 15_000;

export const digestOf = ({ bytes }: Content): Content => ({ form: 'text', bytes: Buffer.from(sha256(bytes)) });

/** For drivers that take and give strings for text, and buffers for bytes. */
export const toDriver = ({ form, bytes }: Content): string | Buffer => (form === 'text' ? bytes.toString() : bytes);

export function fromDriver(value: unknown): Datum | undefined {
  if (value === null) return undefined;
  return Buffer.isBuffer(value) ? { form: 'bytes', bytes: value } : { form: 'text', bytes: Buffer.from(String(value)) };
}

export const textOf = (datum: Datum | undefined): string =>
  datum?.form === 'number' ? datum.text : (datum?.bytes.toString() ?? '');
