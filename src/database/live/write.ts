// Reads again the rows whose URLs are to change, and updates each cell that still holds what was read.
import { messageOf } from '../../errors.js';
import type { ReadOptions, Site } from '../../extract/core/passage.js';
import { groupBy } from '../../groups.js';
import type { Finding, Hold, Problem, RunOptions } from '../../model.js';
import { planEdits } from '../../rewrite/plan.js';
import { maskSecrets } from '../../rules/secrets.js';
import { connect } from '../engines/connect.js';
import type { Engine } from '../engines/engine.js';
import type { Layout } from '../layouts.js';
import { type Datum, updateOf } from '../patch/spelling.js';
import type { Column } from '../schema/model.js';
import { readLiveRow } from './cells.js';
import { ahead, type LiveScan, type SeenRow } from './read.js';
import { batchesOf, type Change, idOf, type LiveRow, LiveTable, type RowKey } from './table.js';
import { type Entry, SESSION, type UndoFile } from './undo.js';

export interface WriteOptions extends ReadOptions, RunOptions {
  /** With none, it is a dry run. */
  undo?: UndoFile;
  isWanted(finding: Finding): boolean;
}

interface Planned extends Change {
  column: Column;
  findings: Finding[];
}

type Keyed = SeenRow & { key: RowKey };

/** So many waits for a lock in a row mean that the whole table is locked. */
const MOST_WAITS = 2;

function hold(findings: readonly Finding[], held: Hold, heldBy?: string): void {
  for (const finding of findings) Object.assign(finding, { held }, heldBy && { heldBy });
}

/** A server may quote the row, and a row may hold anything. */
const causeOf = (error: unknown): string => maskSecrets(messageOf(error).split('\n', 1)[0] ?? '').slice(0, 200);

function plan(layout: Layout, seen: Keyed, now: LiveRow | undefined, options: WriteOptions): Planned[] {
  const { protocolRelative, isWanted } = options;
  const { text = '', cells = [] } = now ? readLiveRow(layout, now.values, { protocolRelative }) : {};
  const wanted = new Map<Site, Finding>();
  for (const { index, signature, findings } of seen.cells) {
    const cell = cells.find((one) => one.index === index && one.signature === signature);
    if (!cell) hold(findings.filter(isWanted), 'row-changed');
    else
      for (const [at, finding] of findings.entries())
        if (isWanted(finding)) wanted.set(cell.sites[at] as Site, finding);
  }
  const replacements = new Map(
    [...wanted].flatMap(([site, { replacement }]) => (replacement ? [[site, replacement]] : [])),
  );
  const sites = cells.flatMap((cell) => cell.sites);
  const { edits, held } = planEdits(text, sites, new Set(wanted.keys()), replacements);
  for (const [site, why] of held) hold([wanted.get(site) as Finding], why);
  return cells.flatMap((cell) => {
    const findings = cell.sites.flatMap((site) => (held.has(site) ? [] : (wanted.get(site) ?? [])));
    const column = layout.fields[cell.index]?.column as Column;
    return findings.length > 0 ? { key: seen.key, column, findings, from: cell.content, to: cell.edited(edits) } : [];
  });
}

class TableWriter {
  private readonly table: LiveTable;
  /** For each column that has been tried: why nothing in it can change, if so. */
  private readonly refusals = new Map<Column, string | undefined>();
  private waits = 0;

  constructor(
    private readonly engine: Engine,
    private readonly scan: LiveScan,
    private readonly layout: Layout,
    private readonly options: WriteOptions,
  ) {
    this.table = new LiveTable(engine, scan.database.dialect, layout);
  }

  async write(rows: readonly Keyed[], onDone: (count: number) => void): Promise<void> {
    const { layout, options } = this;
    for await (const [batch, now] of ahead(this.fetched(rows))) {
      options.signal?.throwIfAborted();
      const changes = batch.flatMap((seen) => plan(layout, seen, now.get(idOf(seen.key)), options));
      if (options.undo) await this.commit(changes, options.undo);
      else for (const finding of changes.flatMap(({ findings }) => findings)) finding.wouldRewrite = true;
      onDone(batch.length);
    }
  }

  private async *fetched(rows: readonly Keyed[]): AsyncGenerator<[Keyed[], Map<string, LiveRow>]> {
    for (const batch of batchesOf(rows)) {
      const now = await this.table.fetch(batch.map(({ key }) => key));
      yield [batch, new Map(now.map((row) => [idOf(row.key ?? []), row]))];
    }
  }

  private async commit(changes: readonly Planned[], undo: UndoFile): Promise<void> {
    for (const [column, group] of groupBy(changes, (change) => change.column)) {
      // Otherwise the undo file would hold statements that stop the client.
      if (!this.refusals.has(column)) this.refusals.set(column, await this.refusalOf(this.table.rehearse(column)));
      if (!this.refusals.get(column)) {
        await undo.add(group.map((change) => this.entryOf(change)));
        const count = await this.table.update(column, group).catch((error) => this.rethrowIfLost(error));
        if (count === group.length) {
          for (const finding of group.flatMap(({ findings }) => findings)) finding.rewritten = true;
          continue;
        }
      }
      for (const change of group) await this.commitAlone(change);
    }
  }

  /** After a batch that went through only in part, or not at all. */
  private async commitAlone(change: Planned): Promise<void> {
    const { column, key, to, findings } = change;
    const attempt = async (): Promise<void> => {
      const isDone = (await this.table.update(column, [change])) > 0 || (await this.table.holds(column, key, to));
      if (isDone) for (const finding of findings) finding.rewritten = true;
      else hold(findings, 'row-changed');
      this.waits = 0;
    };
    const refusal = this.refusals.get(column) ?? (await this.refusalOf(attempt(), column));
    if (refusal) hold(findings, 'row-refused', refusal);
  }

  private async refusalOf(attempt: Promise<void>, column?: Column): Promise<string | undefined> {
    try {
      await attempt;
      return undefined;
    } catch (error) {
      this.rethrowIfLost(error);
      const failure = this.engine.failureOf(error);
      const isForAll = failure === 'denied' || (failure === 'busy' && ++this.waits >= MOST_WAITS);
      if (column && isForAll) this.refusals.set(column, causeOf(error));
      return causeOf(error);
    }
  }

  private rethrowIfLost(error: unknown): undefined {
    if (this.engine.failureOf(error) === 'lost') throw error;
  }

  private entryOf({ column, key, from, to }: Planned): Entry {
    const { name, table } = this.layout;
    const parts = this.table.keys.map((one, index) => [one.name, key[index] as Datum] as const);
    const address = { name, table, column: column.name, key: parts };
    return {
      cell: [name.schema, name.name, column.name, idOf(key)].join('\0'),
      statement: updateOf(this.scan.database.dialect, address, to, from, SESSION),
    };
  }
}

async function writeAll(scan: LiveScan, options: WriteOptions): Promise<void> {
  const wantedIn = ({ cells }: SeenRow): Finding[] =>
    cells.flatMap(({ findings }) => findings.filter(options.isWanted));
  for (const row of [...scan.rows.values()].flat()) if (!row.key) hold(wantedIn(row), 'no-key');
  const work = [...scan.rows]
    .map(([layout, rows]) => [layout, rows.filter((row) => row.key && wantedIn(row).length > 0) as Keyed[]] as const)
    .filter(([, rows]) => rows.length > 0);
  const total = work.reduce((sum, [, rows]) => sum + rows.length, 0);
  if (total === 0) return;
  let done = 0;
  const engine = await connect(scan.database);
  try {
    for (const [layout, rows] of work) {
      await new TableWriter(engine, scan, layout, options).write(rows, (count) => {
        done += count;
        options.onProgress?.({ stage: 'rewrite', done, total });
      });
    }
  } catch (error) {
    const isLost = !options.signal?.aborted && engine.failureOf(error) === 'lost';
    throw isLost ? new Error(`the connection was lost (${messageOf(error)})`, { cause: error }) : error;
  } finally {
    await engine.close();
  }
}

/** Marks each wanted finding as rewritten or held. */
export async function writeLive(scan: LiveScan, options: WriteOptions): Promise<Problem[]> {
  const wanted = scan.findings.filter(options.isWanted);
  const problems: Problem[] = [];
  const report = (code: Hold, message: string): unknown =>
    problems.push({ code, message: `${scan.database.name}: ${message}` });
  try {
    await writeAll(scan, options);
  } catch (error) {
    options.signal?.throwIfAborted();
    hold(
      wanted.filter(({ rewritten, wouldRewrite, held }) => !rewritten && !wouldRewrite && !held),
      'write-failed',
    );
    report('write-failed', `${messageOf(error)}. The same command goes on from here`);
  }
  const left = wanted.filter(({ held }) => held === 'row-changed' || held === 'row-refused');
  for (const group of groupBy(left, ({ table, held }) => `${held} ${table}`).values()) {
    const { table, held, heldBy } = group[0] as Finding;
    const rows = [...new Set(group.map(({ row }) => row))];
    const which = `${rows[0]}${rows.length > 1 ? ` and ${rows.length - 1} more` : ''}`;
    if (held === 'row-changed') report(held, `rows of ${table} changed meanwhile, and were left (${which}). Run again`);
    else report('row-refused', `the server refused to change rows of ${table} (${which}): ${heldBy}`);
  }
  return problems;
}
