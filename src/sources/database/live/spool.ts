// Keeps what is known of each row between reading and writing. A large database has too many rows
// for memory, so most of them wait in a temporary file. That file has keys, digests and the edited
// pieces of cells. Only its owner can open it, and it has no name once it is open.

import { randomBytes } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, UsageError } from '../../../base/errors.js';
import type { Layout } from '../layouts.js';
import type { Datum } from '../patch/values.js';
import type { SeenCell } from './cells.js';
import type { RowKey } from './table.js';

/** All that is kept of a row between reading and writing. */
export interface SeenRow {
  key?: RowKey;
  size: number;
  cells: SeenCell[];
}

/** How many rows are written at once. */
const CHUNK = 500;
/** A database with no more rows than this needs no file. */
const ROWS_IN_MEMORY = 50_000;

type Chunk = SeenRow[] | { position: number; length: number };

/** JSON turns a buffer into an object with a list of its bytes. */
const revived = (datum: Datum): Datum =>
  'data' in datum && typeof datum.data !== 'string'
    ? { ...datum, data: Buffer.from(datum.data) }
    : datum;

export class Spool {
  /** How many rows there are in all. */
  size = 0;
  private readonly chunks = new Map<Layout, Chunk[]>();
  private descriptor?: number;
  private end = 0;

  get layouts(): Layout[] {
    return [...this.chunks.keys()];
  }

  add(layout: Layout, row: SeenRow): void {
    const chunks = this.chunks.get(layout) ?? [[]];
    this.chunks.set(layout, chunks);
    const open = chunks.at(-1) as SeenRow[];
    this.size++;
    if (open.push(row) < CHUNK) return;
    if (this.size > ROWS_IN_MEMORY) this.storeAll();
    chunks.push([]);
  }

  *rowsOf(layout: Layout): Generator<SeenRow> {
    for (const chunk of this.chunks.get(layout) ?? [])
      yield* Array.isArray(chunk) ? chunk : this.load(chunk);
  }

  close(): void {
    if (this.descriptor !== undefined) closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  /** Moves the full chunks to the file. */
  private storeAll(): void {
    for (const chunks of this.chunks.values()) {
      const first = chunks.findLastIndex((chunk) => !Array.isArray(chunk)) + 1;
      for (let at = first; chunks[at]?.length === CHUNK; at++)
        chunks[at] = this.store(chunks[at] as SeenRow[]);
    }
  }

  private store(rows: readonly SeenRow[]): Chunk {
    const bytes = Buffer.from(JSON.stringify(rows));
    const position = this.end;
    try {
      if (this.descriptor === undefined) {
        const path = join(tmpdir(), `try-https-${randomBytes(8).toString('hex')}`);
        this.descriptor = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      while (this.end < position + bytes.length)
        this.end += writeSync(this.descriptor, bytes, this.end - position, undefined, this.end);
    } catch (error) {
      throw new UsageError(
        `a large database needs a temporary file in ${tmpdir()}, and nothing was changed: ${messageOf(error)}. Set TMPDIR to another folder`,
      );
    }
    return { position, length: bytes.length };
  }

  private load({ position, length }: Exclude<Chunk, SeenRow[]>): SeenRow[] {
    const bytes = Buffer.allocUnsafe(length);
    readSync(this.descriptor as number, bytes, 0, length, position);
    const rows = JSON.parse(bytes.toString()) as SeenRow[];
    for (const row of rows) row.key &&= row.key.map(revived);
    return rows;
  }
}
