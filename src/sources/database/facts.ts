import type { AddressSetting, Skipped } from './rows.js';
import type { Schema } from './schema/model.js';

export interface Undecoded extends Skipped {
  count: number;
}

/** The first cell of each column gives the example. */
export function countUndecoded(
  { undecoded }: Pick<DatabaseFacts, 'undecoded'>,
  cells: readonly Skipped[],
): void {
  for (const cell of cells) {
    const key = `${cell.cause} ${cell.column}`;
    // A copy, since a slice would keep its piece of the dump in memory.
    const entry = undecoded.get(key) ?? { ...structuredClone(cell), count: 0 };
    entry.count++;
    undecoded.set(key, entry);
  }
}

/** What reading a dump or a live database showed, besides its URLs. Plain data. */
export interface DatabaseFacts {
  schema: Schema;
  databases: string[];
  /** Those that have rows, and no definition. */
  undefinedTables: string[];
  settings: AddressSetting[];
  /** The cells that were not read as text, by their column and the reason. */
  undecoded: Map<string, Undecoded>;
  /** A quote or a bracket of the dump is never closed. */
  isCutShort?: boolean;
}
