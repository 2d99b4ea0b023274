// What reading a dump or a live database reveals besides its URLs.
import type { AddressSetting, Skipped } from './rows.js';
import type { Schema } from './schema/model.js';
import type { DigestTables } from './shared-digests.js';

export interface Undecoded extends Skipped {
  count: number;
}

/** Counts skipped cells by column and cause. The first cell of each group is kept as an example. */
export function countUndecoded(undecoded: Map<string, Undecoded>, cells: readonly Skipped[]): void {
  for (const cell of cells) {
    const key = `${cell.cause} ${cell.column}`;
    // The cell is copied, since a sliced string would keep its piece of the dump in memory.
    const entry = undecoded.get(key) ?? { ...structuredClone(cell), count: 0 };
    entry.count++;
    undecoded.set(key, entry);
  }
}

/** This is plain data, since it passes between threads. */
export interface DatabaseFacts {
  schema: Schema;
  databases: string[];
  /** The tables that have rows but no definition. */
  undefinedTables: string[];
  settings: AddressSetting[];
  /** The cells that were not read as text, by their column and the reason. */
  undecoded: Map<string, Undecoded>;
  /** In a dump: the tables in which the digests stand that would be renewed. */
  digestTables?: DigestTables;
  /** A quote or a bracket of the dump is never closed. */
  isCutShort?: boolean;
}
