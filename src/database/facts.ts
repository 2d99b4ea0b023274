import type { Setting } from './rows.js';
import type { Schema } from './schema/model.js';

/** What reading a dump or a live database showed, besides its URLs. Plain data. */
export interface DatabaseFacts {
  schema: Schema;
  databases: string[];
  /** Those that have rows, and no definition. */
  undefinedTables: string[];
  settings: Setting[];
}
