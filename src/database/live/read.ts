// Finds the URLs in a live database. The connection is closed afterwards, so nothing is held while they are proved.
import { messageOf, UsageError } from '../../errors.js';
import { type ReadOptions, TooDeepError } from '../../extract/core/passage.js';
import { addFindings, emptyScan, type FileScan } from '../../files/read/scan-file.js';
import type { Finding, Problem, RunOptions } from '../../model.js';
import { schemaOf } from '../dump/learner.js';
import { connect } from '../engines/connect.js';
import type { Database } from '../engines/database.js';
import type { Engine } from '../engines/engine.js';
import type { DatabaseFacts } from '../facts.js';
import { type Layout, Layouts } from '../layouts.js';
import { allTables, type Table } from '../schema/model.js';
import { readLiveRow } from './cells.js';
import { type LiveRow, LiveTable, type RowKey } from './table.js';

/** All that is kept of a row between reading and writing. */
export interface SeenRow {
  key?: RowKey;
  size: number;
  cells: { index: number; signature: string; findings: Finding[] }[];
}

export interface LiveScan extends FileScan {
  database: Database;
  dump: DatabaseFacts;
  rows: Map<Layout, SeenRow[]>;
  problems: Problem[];
}

/** Other sites may keep their tables in the same database. A network's sites have a number after its prefix. */
function tablesOfSite({ prefix }: Database, { schema, installations }: Layouts): Table[] {
  const tables = allTables(schema).filter(({ isPartitioned, module }) => !isPartitioned && !module);
  if (prefix === undefined) return tables;
  const others = installations
    .map((one) => one.prefix)
    .filter((other) => other.length > prefix.length && !/^\d+_$/.test(other.slice(prefix.length)));
  return tables.filter(({ name }) => name.startsWith(prefix) && !others.some((other) => name.startsWith(other)));
}

function takeRow(scan: LiveScan, layout: Layout, { key, values }: LiveRow, options: ReadOptions): SeenRow {
  const { text, cells, setting } = readLiveRow(layout, values, options);
  if (setting) scan.dump.settings.push(setting);
  const seen = cells.map(({ index, signature, sites }) => {
    addFindings(scan, { text, sites }, scan.database.name);
    return { index, signature, findings: scan.findings.slice(-sites.length) };
  });
  return { key, size: text.length, cells: seen };
}

/** Asks for the next batch before the caller works on this one, so that the server works meanwhile. */
export async function* ahead<Item>(items: AsyncGenerator<Item>): AsyncGenerator<Item> {
  for (let next = items.next(); ; ) {
    const { done, value } = await next;
    if (done) return;
    next = items.next();
    // It is awaited above, unless the caller stops.
    next.catch(() => {});
    await new Promise(setImmediate);
    yield value;
  }
}

async function readTable(
  engine: Engine,
  scan: LiveScan,
  layout: Layout,
  options: ReadOptions & RunOptions,
): Promise<void> {
  const { protocolRelative, signal } = options;
  const words = ['http', 'ws:', ...(protocolRelative ? ['/'] : [])];
  const seen: SeenRow[] = [];
  scan.rows.set(layout, seen);
  let tooDeep = 0;
  for await (const rows of ahead(new LiveTable(engine, scan.database.dialect, layout).containing(words))) {
    signal?.throwIfAborted();
    for (const row of rows) {
      try {
        const taken = takeRow(scan, layout, row, { protocolRelative });
        if (taken.cells.length > 0) seen.push(taken);
      } catch (error) {
        if (!(error instanceof TooDeepError)) throw error;
        tooDeep++;
      }
    }
  }
  const message = `${scan.database.name}: in ${layout.name.name}, rows nest too deeply to be read: ${tooDeep}`;
  if (tooDeep > 0) scan.problems.push({ code: 'too-deep', message });
}

async function readAll(engine: Engine, database: Database, options: ReadOptions & RunOptions): Promise<LiveScan> {
  const layouts = new Layouts(schemaOf(await engine.definitions(), database.dialect));
  const dump = { schema: layouts.schema, databases: [], undefinedTables: [], settings: [] };
  const scan: LiveScan = { ...emptyScan(), isText: true, mark: 'dump', database, dump, rows: new Map(), problems: [] };
  const tables = tablesOfSite(database, layouts);
  const which = database.prefix ? ` whose name starts with ${database.prefix}` : '';
  if (tables.length === 0) throw new UsageError(`${database.name} has no table${which} that this user can see`);
  for (const [index, table] of tables.entries()) {
    const names = table.columns.map(({ name }) => name);
    const unread = (cause: string): unknown =>
      scan.problems.push({ code: 'unreadable', message: `${database.name}: ${table.name} was not read: ${cause}` });
    try {
      if (names.length === 0) unread('the server does not show its columns to this user');
      else await readTable(engine, scan, layouts.of(table, names, names.length), options);
    } catch (error) {
      if (options.signal?.aborted || engine.failureOf(error) === 'lost') throw error;
      unread(messageOf(error));
    }
    options.onProgress?.({ stage: 'scan', done: index + 1, total: tables.length });
  }
  return scan;
}

export async function readLive(database: Database, options: ReadOptions & RunOptions): Promise<LiveScan> {
  options.onDebug?.(`reading ${database.name}`);
  const engine = await connect(database);
  try {
    return await readAll(engine, database, options);
  } catch (error) {
    if (error instanceof UsageError || options.signal?.aborted) throw error;
    const what = engine.failureOf(error) === 'lost' ? 'the connection was lost' : 'it cannot be read';
    throw new UsageError(`${database.name}: ${what} (${messageOf(error)}). Nothing was changed`, { cause: error });
  } finally {
    await engine.close();
  }
}
