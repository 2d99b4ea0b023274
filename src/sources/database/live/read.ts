// Finds the URLs in a live database. The connection is closed afterwards, so that it does not stay
// open while the URLs are proved.

import { messageOf, UsageError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import type { OpenedDatabase, Problem } from '../../../base/model.js';
import { TooDeepError } from '../../../text/extract/core/passage.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { addFindings, emptyScan, type TextScan } from '../../scan.js';
import type { ReadOptions } from '../../source.js';
import { schemaOf } from '../dump/learner.js';
import { connect } from '../engines/connect.js';
import { type Database, placeOf } from '../engines/database.js';
import { type Engine, LostError, textOf } from '../engines/engine.js';
import { countUndecoded, type DatabaseFacts } from '../facts.js';
import { type Layout, Layouts } from '../layouts.js';
import { type Content, digestOf } from '../patch/values.js';
import { aboutMaterializedViews, listed, problemsOfReading } from '../results.js';
import { allTables, findTable, type Table } from '../schema/model.js';
import { readLiveRow, type SeenCell, usualChangeOf } from './cells.js';
import { visitAll } from './overlap.js';
import { type LiveRow, LiveTable, NOT_FOUND_AGAIN, type RowKey } from './table.js';

/** All that is kept of a row between reading and writing. */
export interface SeenRow {
  key?: RowKey;
  size: number;
  cells: SeenCell[];
}

export interface LiveScan extends TextScan {
  database: Database;
  opened: OpenedDatabase;
  learned: DatabaseFacts;
  rows: Map<Layout, SeenRow[]>;
  problems: Problem[];
}

/**
 * Selects the site's tables, since other sites may share the database. A prefix that only adds a
 * number, such as `wp_2_`, belongs to the same multisite network and is kept.
 */
function tablesOfSite(
  all: readonly Table[],
  { prefix, schema }: Database,
  { installations }: Layouts,
): Table[] {
  const tables = all.filter((table) => schema === undefined || table.schema === schema);
  if (prefix === undefined) return tables;
  const others = installations
    .map((one) => one.prefix)
    .filter((other) => other.length > prefix.length && !/^\d+_$/.test(other.slice(prefix.length)));
  return tables.filter(
    ({ name }) => name.startsWith(prefix) && !others.some((other) => name.startsWith(other)),
  );
}

function takeRow(scan: LiveScan, layout: Layout, row: LiveRow, options: ReadOptions): SeenRow {
  const { key, values } = row;
  const reading = readLiveRow(layout, row, options);
  countUndecoded(scan.learned.undecoded, reading.skipped);
  const { text, occurrences, setting } = reading;
  if (setting) scan.learned.settings.push(setting);
  const cells = [...occurrences].map(([index, own]): SeenCell => {
    const first = scan.findings.length;
    addFindings(scan, { text, occurrences: own }, scan.database.name);
    const content = values[index] as Content;
    const takesSplices =
      options.forRewrite &&
      scan.database.dialect === 'mysql' &&
      layout.fields[index]?.column?.type.holds !== 'json';
    const usual = takesSplices ? usualChangeOf(reading, own, content) : undefined;
    return { index, first, count: own.length, digest: digestOf(content), usual };
  });
  return { key, size: text.length, cells };
}

async function readTable(
  engine: Engine,
  scan: LiveScan,
  layout: Layout,
  options: ReadOptions,
): Promise<void> {
  const { protocolRelative, signal } = options;
  const words = ['http', 'ws:', ...(protocolRelative ? ['/'] : [])];
  const seen: SeenRow[] = [];
  scan.rows.set(layout, seen);
  let tooDeep = 0;
  const faulty: LiveRow[] = [];
  await visitAll(new LiveTable(engine, scan.database.dialect, layout).containing(words), (row) => {
    signal?.throwIfAborted();
    if (row.fault) return void faulty.push(row);
    try {
      const taken = takeRow(scan, layout, row, options);
      if (taken.cells.length > 0) seen.push(taken);
    } catch (error) {
      if (!(error instanceof TooDeepError)) throw error;
      tooDeep++;
    }
  });
  const message = `${scan.database.name}: in ${layout.name.name}, rows nest too deeply to be read: ${tooDeep}`;
  if (tooDeep > 0) scan.problems.push({ code: 'too-deep', message });
  for (const [fault, rows] of groupBy(faulty, ({ fault }) => fault))
    scan.problems.push({
      code: fault === NOT_FOUND_AGAIN ? 'database-note' : 'unreadable',
      message: `${scan.database.name}: rows of ${layout.name.name} were not read (${listed(rows.map(({ key = [] }) => maskSecrets(key.map(textOf).join(' '))))}): ${fault}`,
    });
}

async function readAll(
  engine: Engine,
  database: Database,
  options: ReadOptions,
): Promise<LiveScan> {
  const layouts = new Layouts(schemaOf(await engine.definitions(), database.dialect));
  const { schema } = layouts;
  const { name } = database;
  const isForeign = (table: Table): boolean =>
    schema.foreignTables.some((one) => findTable(schema, one) === table);
  const all = allTables(schema).filter(
    (table) => !table.isPartitioned && !table.module && !isForeign(table),
  );
  const tables = tablesOfSite(all, database, layouts);
  const scan: LiveScan = {
    ...emptyScan(),
    isText: true,
    mark: 'dump',
    database,
    opened: {
      name,
      server: engine.product,
      address: placeOf(database),
      tables: tables.length,
      otherTables: all.length - tables.length,
    },
    learned: { schema, databases: [], undefinedTables: [], settings: [], undecoded: new Map() },
    rows: new Map(),
    problems: aboutMaterializedViews(name, schema),
  };
  if (schema.foreignTables.length > 0)
    scan.problems.push({
      code: 'database-note',
      message: `${name}: foreign tables are not read, since their rows are kept elsewhere: ${listed(schema.foreignTables.map((one) => one.name))}`,
    });
  const which = `${database.schema ? ` in the schema ${database.schema}` : ''}${database.prefix ? ` whose name starts with ${database.prefix}` : ''}`;
  if (tables.length === 0)
    throw new UsageError(`${name} has no table${which} that this user can see`);
  for (const [index, table] of tables.entries()) {
    const names = table.columns.map(({ name }) => name);
    const unread = (cause: string): unknown =>
      scan.problems.push({
        code: 'unreadable',
        message: `${name}: ${table.name} was not read: ${cause}`,
      });
    try {
      if (names.length === 0) unread('the server does not show its columns to this user');
      else await readTable(engine, scan, layouts.of(table, names, names.length), options);
    } catch (error) {
      if (options.signal?.aborted || error instanceof LostError) throw error;
      unread(messageOf(error));
    }
    options.onProgress?.({ stage: 'scan', done: index + 1, total: tables.length });
  }
  scan.problems.push(...problemsOfReading(name, scan));
  return scan;
}

export async function readLive(database: Database, options: ReadOptions): Promise<LiveScan> {
  options.onDebug?.(`reading ${database.name}`);
  const engine = await connect(database);
  try {
    return await readAll(engine, database, options);
  } catch (error) {
    if (error instanceof UsageError || options.signal?.aborted) throw error;
    throw new UsageError(
      `${database.name} could not be read, and nothing was changed: ${messageOf(error)}`,
    );
  } finally {
    await engine.close();
  }
}
