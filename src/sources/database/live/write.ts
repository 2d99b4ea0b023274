// Reads again the rows whose URLs are to change, and updates each cell that still holds what was
// read.

import { countOf } from '../../../base/counts.js';
import { messageOf } from '../../../base/errors.js';
import { factsOf } from '../../../base/facts.js';
import { groupBy } from '../../../base/groups.js';
import type { Finding, Hold, Problem } from '../../../base/model.js';
import type { Occurrence } from '../../../text/extract/core/occurrence.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import type { ReadOptions } from '../../source.js';
import { connect } from '../engines/connect.js';
import { type Engine, LostError, textOf } from '../engines/engine.js';
import type { Layout } from '../layouts.js';
import { assignableTo, JSON_KEYS } from '../patch/json.js';
import { checkOf, updateOf } from '../patch/statements.js';
import { type Datum, digestOf } from '../patch/values.js';
import type { Column } from '../schema/model.js';
import { fromReading, fromUsual, type RowReading, readLiveRow } from './cells.js';
import { confirm, hold, type Keyed, type MarkedCell, TAKEN_BACK } from './confirm.js';
import { Outcomes } from './folding.js';
import { shareOut } from './overlap.js';
import type { LiveScan } from './read.js';
import { batchesOf, type Change, idOf, type LiveRow, LiveTable } from './table.js';
import { type Entry, SESSION, type UndoFile } from './undo.js';

interface LiveWriteOptions extends ReadOptions {
  /** Without an undo file, the run is a dry run. */
  undo?: UndoFile;
  isWanted(finding: Finding): boolean;
}

interface Planned extends Change {
  column: Column;
  findings: Finding[];
}

const columnsOf = ({ column, renewals }: Planned): string =>
  [column.name, ...renewals.map((renewal) => renewal.column)].join('\0');

const CONNECTIONS = 3;
/** After this many consecutive failures to get a lock, the whole table is taken to be locked. */
const MOST_WAITS = 2;

/** Shortens a server's message and masks its secrets, since it may quote any part of the row. */
const causeOf = (error: unknown): string =>
  maskSecrets(messageOf(error).split('\n', 1)[0] ?? '').slice(0, 200);

class TableWriter {
  private readonly table: LiveTable;
  /** For each column that has been tried: why the server refuses all changes to it, if it does. */
  private readonly refusals = new Map<Column, string | undefined>();
  private waits = 0;

  constructor(
    private readonly engine: Engine,
    private readonly scan: LiveScan,
    private readonly layout: Layout,
    private readonly options: LiveWriteOptions,
    /** Takes the digest of each cell's new content, if the cells are to be confirmed. */
    private readonly written?: Map<number, string>,
  ) {
    this.table = new LiveTable(engine, scan.database.dialect, layout);
  }

  async write(batch: readonly Keyed[]): Promise<void> {
    const { undo, signal } = this.options;
    signal?.throwIfAborted();
    const unusual = batch
      .filter(({ cells }) => cells.some((cell) => !this.isUsual(cell)))
      .map(({ key }) => key);
    const rows = unusual.length > 0 ? await this.table.fetch(unusual) : [];
    const now = new Map(rows.map((row) => [idOf(row.key ?? []), row]));
    const planned = batch.flatMap((seen) => this.plan(seen, now.get(idOf(seen.key))));
    if (undo)
      for (const changes of groupBy(planned, columnsOf).values()) await this.commit(changes, undo);
    else
      for (const finding of planned.flatMap(({ findings }) => findings))
        finding.wouldRewrite = true;
  }

  private isUsual(cell: MarkedCell): boolean {
    const findings = cell.findings;
    const { isWanted } = this.options;
    return cell.usual
      ? findings.every((one) => isWanted(one) && !one.replacement)
      : !findings.some(isWanted);
  }

  private plan({ key, cells }: Keyed, row: LiveRow | undefined): Planned[] {
    const reading = row && readLiveRow(this.layout, row, this.options);
    return cells.flatMap((cell) => {
      const wanted = cell.findings.filter(this.options.isWanted);
      if (wanted.length === 0) return [];
      const versions =
        cell.usual && this.isUsual(cell)
          ? { ...fromUsual(cell.digest, cell.usual), renewals: [] }
          : reading && this.versionsOf(cell, reading, row);
      if (!versions) hold(wanted, 'row-changed');
      const column = this.layout.fields[cell.index]?.column as Column;
      const findings = wanted.filter(({ held }) => !held);
      if (!versions || findings.length === 0) return [];
      const assignable = assignableTo(this.scan.database.dialect, column, versions);
      if (assignable) this.written?.set(cell.place, digestOf(assignable.to));
      else hold(findings, 'constraint', JSON_KEYS);
      return assignable
        ? { key, column, findings, renewals: versions.renewals, ...assignable }
        : [];
    });
  }

  /**
   * Returns undefined if the cell has changed since the scan, or if a change to its neighbours has
   * altered how its URLs are read.
   */
  private versionsOf(
    cell: MarkedCell,
    reading: RowReading,
    row: LiveRow,
  ): ReturnType<typeof fromReading> | undefined {
    const now = row.values[cell.index];
    const occurrences = reading.occurrences.get(cell.index) ?? [];
    const findings = cell.findings;
    if (
      !now ||
      now.form === 'number' ||
      digestOf(now) !== cell.digest ||
      occurrences.length !== findings.length ||
      // A digest beside the cell may have changed since, and no longer be renewable.
      occurrences.some(
        ({ dependent }, at) =>
          dependent?.hold === 'derived' && this.options.isWanted(findings[at] as Finding),
      )
    )
      return undefined;
    const pairs = occurrences.map(
      (occurrence, at) => [occurrence, findings[at] as Finding] as const,
    );
    const wanted = new Map(pairs.filter(([, finding]) => this.options.isWanted(finding)));
    // The kind of a string in a script, or of a matcher, may have been settled after the reading.
    const isSame = (occurrence: Occurrence, finding: Finding): boolean =>
      occurrence.kind === finding.kind ||
      Boolean(occurrence.inCode?.mayLoad || factsOf(finding).matcher);
    return [...wanted].every((pair) => isSame(...pair))
      ? fromReading(reading, occurrences, row, wanted)
      : undefined;
  }

  private async commit(changes: readonly Planned[], undo: UndoFile): Promise<void> {
    const { column, renewals } = changes[0] as Planned;
    // The column is tested first. If it may not be updated, its statements must stay out of the
    // undo file, where they would stop the client with an error.
    if (!this.refusals.has(column))
      this.refusals.set(column, await this.refusalOf(this.table.rehearse(column, renewals)));
    let count: number | undefined;
    if (!this.refusals.get(column)) {
      await undo.add(changes.map((change) => this.entryOf(change)));
      count = await this.table.update(column, changes).catch(() => undefined);
    }
    if (count !== changes.length) for (const change of changes) await this.commitAlone(change);
    else
      for (const finding of changes.flatMap(({ findings }) => findings)) finding.rewritten = true;
  }

  /** Retries one change, after its batch went through only in part or not at all. */
  private async commitAlone(change: Planned): Promise<void> {
    const { column, key, from, to, findings } = change;
    const attempt = async (): Promise<void> => {
      const isDone =
        (await this.table.update(column, [change])) > 0 ||
        (await this.table.holds(column, key, to));
      if (isDone) for (const finding of findings) finding.rewritten = true;
      else if (await this.table.holds(column, key, from)) hold(findings, 'row-refused', TAKEN_BACK);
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
      if (error instanceof LostError) throw error;
      const failure = this.engine.failureOf(error);
      const isForAll = failure === 'denied' || (failure === 'busy' && ++this.waits >= MOST_WAITS);
      if (column && isForAll) this.refusals.set(column, causeOf(error));
      return causeOf(error);
    }
  }

  private entryOf({ column, key, from, to, renewals }: Planned): Entry {
    const { name, table } = this.layout;
    const parts = this.table.keys.map((one, index) => [one.name, key[index] as Datum] as const);
    const address = { name, table, column: column.name, key: parts };
    return {
      cell: [name.schema, name.name, column.name, idOf(key)].join('\0'),
      statement: updateOf(
        this.scan.database.dialect,
        address,
        to,
        from,
        SESSION,
        renewals.map((one) => [one.column, one.from]),
      ),
      check: checkOf(this.scan.database.dialect, address, from, SESSION),
    };
  }
}

/** The rows of a table that have something to change. Those that no key finds are held on the way. */
function* wantedRows(
  scan: LiveScan,
  layout: Layout,
  outcomes: Outcomes,
  { isWanted }: LiveWriteOptions,
): Generator<Keyed> {
  for (const { key, size, cells: seen } of scan.rows.rowsOf(layout)) {
    if (
      !seen.some(({ indexes, place }) =>
        indexes.some((index, at) => isWanted(outcomes.peek(index, place + at))),
      )
    )
      continue;
    const cells = seen.map((cell) => ({
      ...cell,
      findings: cell.indexes.map((index, at) => outcomes.lend(index, cell.place + at)),
    }));
    if (key) yield { key, size, cells };
    else {
      hold(
        cells.flatMap(({ findings }) => findings.filter(isWanted)),
        'no-key',
      );
      settle(outcomes, { key: [], size, cells });
    }
  }
}

function settle(outcomes: Outcomes, { key, cells }: Keyed): void {
  const label = (): string => maskSecrets(key.map(textOf).join(' '));
  for (const { findings } of cells) for (const finding of findings) outcomes.settle(finding, label);
}

async function writeAll(
  scan: LiveScan,
  outcomes: Outcomes,
  options: LiveWriteOptions,
): Promise<void> {
  let total = 0;
  for (const finding of scan.findings) if (options.isWanted(finding)) total += countOf(finding);
  if (total === 0) return;
  let done = 0;
  const written = options.undo && scan.mayHaveTriggers ? new Map<number, string>() : undefined;
  const batches = (layout: Layout): Generator<Keyed[]> =>
    batchesOf(wantedRows(scan, layout, outcomes, options));
  const engine = await connect(scan.database);
  // Further connections only add speed, so it is no error if the server refuses them.
  const further = Array.from(
    { length: scan.database.dialect === 'sqlite' ? 0 : CONNECTIONS - 1 },
    () => connect(scan.database),
  );
  const engines = [
    engine,
    ...(await Promise.allSettled(further)).flatMap((one) =>
      one.status === 'fulfilled' ? one.value : [],
    ),
  ];
  try {
    for (const layout of scan.rows.layouts) {
      const writers = engines.map((one) => new TableWriter(one, scan, layout, options, written));
      await shareOut(writers, batches(layout), async (writer, batch) => {
        await writer.write(batch).finally(() => {
          for (const row of batch) settle(outcomes, row);
        });
        for (const { cells } of batch)
          for (const { findings } of cells) done += findings.filter(options.isWanted).length;
        options.onProgress?.({ stage: 'rewrite', done, total });
      });
    }
    if (!written) return;
    // The cells are confirmed only now, since a later table's trigger can change an earlier table.
    for (const layout of scan.rows.layouts) {
      const tables = engines.map((one) => new LiveTable(one, scan.database.dialect, layout));
      await shareOut(tables, batches(layout), (table, batch) =>
        confirm(table, batch, written, options),
      );
    }
  } finally {
    await Promise.all(engines.map((one) => one.close()));
  }
}

/** Marks each wanted finding as rewritten or held. */
export async function writeLive(scan: LiveScan, options: LiveWriteOptions): Promise<Problem[]> {
  const outcomes = new Outcomes(scan);
  const problems: Problem[] = [];
  const report = (code: Hold, message: string): unknown =>
    problems.push({ code, message: `${scan.database.name}: ${message}` });
  try {
    await writeAll(scan, outcomes, options).finally(() => outcomes.finish());
  } catch (error) {
    options.signal?.throwIfAborted();
    hold(
      scan.findings.filter(
        (one) => options.isWanted(one) && !one.rewritten && !one.wouldRewrite && !one.held,
      ),
      'write-failed',
    );
    report('write-failed', `${messageOf(error)}. The same command goes on from here`);
  }
  const left = scan.findings.filter(({ held }) => held === 'row-changed' || held === 'row-refused');
  for (const group of groupBy(left, ({ table, held }) => `${held} ${table}`).values()) {
    const { table, held, heldBy } = group[0] as Finding;
    const rows = [...new Set(group.map(({ row }) => row))];
    const which = `${rows[0]}${rows.length > 1 ? ` and ${rows.length - 1} more` : ''}`;
    if (held === 'row-changed')
      report(held, `rows of ${table} changed meanwhile, and were left (${which}). Run again`);
    else
      report('row-refused', `the server refused to change rows of ${table} (${which}): ${heldBy}`);
  }
  return problems;
}
