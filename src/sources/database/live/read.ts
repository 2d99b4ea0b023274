// Finds the URLs in a live database. The connection is closed afterwards, so that it does not stay
// open while the URLs are proved.

import { messageOf, UsageError } from '../../../base/errors.js';
import { groupBy } from '../../../base/groups.js';
import type { OpenedDatabase, Problem } from '../../../base/model.js';
import { BASE64_MARKS } from '../../../text/extract/core/hits.js';
import type { Occurrence } from '../../../text/extract/core/occurrence.js';
import { TooDeepError } from '../../../text/extract/core/passage.js';
import { derivationsOf } from '../../../text/rewrite/edits.js';
import { HASH_SIZES } from '../../../text/rules/digests.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import { checkRoom } from '../../room.js';
import { addFindings, emptyScan, type TextScan } from '../../scan.js';
import type { ReadOptions } from '../../source.js';
import { schemaOf } from '../dump/learner.js';
import { connect } from '../engines/connect.js';
import { type Database, placeOf } from '../engines/database.js';
import { type Engine, LostError, textOf } from '../engines/engine.js';
import { countUndecoded, type DatabaseFacts } from '../facts.js';
import { type Layout, Layouts } from '../layouts.js';
import { digestsIn } from '../neighbours.js';
import { type Content, digestOf } from '../patch/values.js';
import { aboutMaterializedViews, listed, problemsOfReading } from '../results.js';
import { allTables, type Column, type Dialect, findTable, type Table } from '../schema/model.js';
import { type DigestTables, holdShared, noteDigests } from '../shared-digests.js';
import { joinRow, readLiveRow, type SeenCell, usualChangeOf } from './cells.js';
import { type Folded, Folder } from './folding.js';
import { visitAll } from './overlap.js';
import { Spool } from './spool.js';
import { type LiveRow, LiveTable, NOT_FOUND_AGAIN } from './table.js';

export interface LiveScan extends Folded {
  database: Database;
  opened: OpenedDatabase;
  learned: DatabaseFacts;
  rows: Spool;
  /** How many places have been numbered. */
  places: number;
  /** The sizes of the cells in `digests`. */
  digestSizes: Set<number>;
  mayHaveTriggers: boolean;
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

/** Whether the server can be sent only the pieces of a cell that change. */
const takesSplices = (dialect: Dialect, column: Column | undefined): boolean =>
  dialect === 'mysql'
    ? column?.type.holds !== 'json'
    : dialect === 'postgres' &&
      column?.type.holds === 'text' &&
      /^(?:text|varchar)$/.test(column.type.name);

/** Adds a cell's findings to the scan, and gives their indexes there. */
function takeFindings(scan: LiveScan, folder: Folder, found: TextScan, mayFold: boolean): number[] {
  const first = scan.findings.length;
  const [, date] = found.dates[0] ?? [];
  if (!mayFold && date !== scan.dates.at(-1)?.[1]) scan.dates.push([first, date]);
  for (const [index, ...rest] of found.digests) scan.digests.push([first + index, ...rest]);
  return found.findings.map((finding) =>
    folder.add(finding, mayFold && found.digests.length === 0),
  );
}

function takeRow(
  scan: LiveScan,
  layout: Layout,
  row: LiveRow,
  folder: Folder,
  options: ReadOptions,
): void {
  const { key, values } = row;
  const reading = readLiveRow(layout, row, options);
  countUndecoded(scan.learned.undecoded, reading.skipped);
  const { text, occurrences, setting } = reading;
  if (setting) scan.learned.settings.push(setting);
  // After a trigger, each place has to be looked at again by itself.
  const mayFold = Boolean(options.foldsPlaces) && !setting && !scan.mayHaveTriggers;
  const cells: SeenCell[] = [];
  for (const [index, own] of occurrences) {
    const found = emptyScan();
    addFindings(found, { text, occurrences: own }, scan.database.name);
    const indexes = takeFindings(scan, folder, found, mayFold);
    for (const { digest, target } of derivationsOf(own[0] as Occurrence))
      if (digest !== undefined) scan.digestSizes.add(target.end - target.start);
    if (!options.forRewrite) continue;
    const content = values[index] as Content;
    const usual = takesSplices(scan.database.dialect, layout.fields[index]?.column)
      ? usualChangeOf(reading, own, content)
      : undefined;
    cells.push({ index, indexes, place: scan.places, digest: digestOf(content), usual });
    scan.places += indexes.length;
  }
  if (cells.length > 0) scan.rows.add(layout, { key, size: text.length, cells });
  checkRoom(scan.findings.length);
}

/** Holds the cells whose digests stand in another table too. */
async function findSharedDigests(
  tables: readonly LiveTable[],
  scan: LiveScan,
  { signal }: ReadOptions,
): Promise<void> {
  const wanted = new Set(scan.digests.map(([, digest]) => digest));
  const owners = new Set(
    scan.digests.map(([index, , isInCell]) => (isInCell ? '' : scan.findings[index]?.table)),
  );
  const sizes = [...new Set([...scan.digestSizes, ...HASH_SIZES])];
  const found: DigestTables = new Map();
  for (const table of wanted.size > 0 ? tables : []) {
    const { name } = table.layout.name;
    // A digest is expected in its own table, if that is where all of them have their column.
    if (owners.size === 1 && owners.has(name)) continue;
    await visitAll(table.withDigests(sizes), (row) => {
      signal?.throwIfAborted();
      if (row.fault) return;
      const joined = joinRow(table.layout, row);
      noteDigests(
        found,
        digestsIn(joined, joined.row).filter((digest) => wanted.has(digest)),
        name,
      );
    });
  }
  holdShared(scan, found);
}

/** The shortest part of each way in which Base64 spells `http`. */
const BASE64_WORDS = [...new Set(BASE64_MARKS.map((mark) => mark.slice(0, 5)))];

async function readTable(table: LiveTable, scan: LiveScan, options: ReadOptions): Promise<void> {
  const { protocolRelative, signal } = options;
  const { layout } = table;
  const words = {
    anyCase: ['http', 'ws:', ...(protocolRelative ? ['/'] : [])],
    exact: BASE64_WORDS,
  };
  const folder = new Folder(scan.findings);
  let tooDeep = 0;
  const faulty: LiveRow[] = [];
  await visitAll(table.containing(words), (row) => {
    signal?.throwIfAborted();
    if (row.fault) return void faulty.push(row);
    try {
      takeRow(scan, layout, row, folder, options);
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
  rows: Spool,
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
    rows,
    places: 0,
    unfolded: new Map(),
    digestSizes: new Set(),
    mayHaveTriggers:
      allTables(schema).some(({ triggers }) => triggers.length > 0) ||
      Boolean(await engine.hidesTriggers?.()),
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
  const read: LiveTable[] = [];
  for (const [index, table] of tables.entries()) {
    const names = table.columns.map(({ name }) => name);
    const unread = (cause: string): unknown =>
      scan.problems.push({
        code: 'unreadable',
        message: `${name}: ${table.name} was not read: ${cause}`,
      });
    try {
      if (names.length === 0) unread('the server does not show its columns to this user');
      else {
        const live = new LiveTable(
          engine,
          database.dialect,
          layouts.of(table, names, names.length),
        );
        await readTable(live, scan, options);
        read.push(live);
      }
    } catch (error) {
      if (options.signal?.aborted || error instanceof LostError || error instanceof UsageError)
        throw error;
      unread(messageOf(error));
    }
    options.onProgress?.({ stage: 'scan', done: index + 1, total: tables.length });
  }
  await findSharedDigests(read, scan, options);
  scan.problems.push(...problemsOfReading(name, scan));
  return scan;
}

export async function readLive(database: Database, options: ReadOptions): Promise<LiveScan> {
  options.onDebug?.(`reading ${database.name}`);
  const engine = await connect(database);
  const rows = new Spool();
  try {
    return await readAll(engine, database, rows, options);
  } catch (error) {
    rows.close();
    if (error instanceof UsageError || options.signal?.aborted) throw error;
    throw new UsageError(
      `${database.name} could not be read, and nothing was changed: ${messageOf(error)}`,
    );
  } finally {
    await engine.close();
  }
}
