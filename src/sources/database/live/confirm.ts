// Checks the changed cells once more, since a server counts a row as updated even if a trigger puts
// the old value back.

import { groupBy } from '../../../base/groups.js';
import type { Finding, Hold } from '../../../base/model.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import type { ReadOptions } from '../../source.js';
import type { Column } from '../schema/model.js';
import { readLiveRow, type SeenCell } from './cells.js';
import type { SeenRow } from './spool.js';
import { idOf, type LiveTable, type RowKey } from './table.js';

/** A cell with a finding for each of its URLs. */
export type MarkedCell = SeenCell & { findings: Finding[] };
export type Keyed = Omit<SeenRow, 'cells'> & { key: RowKey; cells: MarkedCell[] };

export const TAKEN_BACK = 'a trigger, a rule or another client kept the old value';

export function hold(findings: readonly Finding[], held: Hold, heldBy?: string): void {
  for (const finding of findings) Object.assign(finding, { held }, heldBy && { heldBy });
}

/**
 * The findings marked as rewritten whose URL is still in the cell. `urls` are the cell's URLs now.
 * A URL may also be there on purpose, so only the surplus counts.
 */
function stillThere(findings: readonly Finding[], urls: readonly string[]): Finding[] {
  const now = groupBy(urls, maskSecrets);
  return [...groupBy(findings, ({ url }) => url)].flatMap(([url, alike]) => {
    const rewritten = alike.filter((finding) => finding.rewritten);
    const surplus = (now.get(url)?.length ?? 0) - (alike.length - rewritten.length);
    return rewritten.slice(0, Math.max(0, surplus));
  });
}

/** Clears `rewritten` on each finding whose URL is still in its cell. `written` has the digest of each cell's new content, by its place. */
export async function confirm(
  table: LiveTable,
  batch: readonly Keyed[],
  written: ReadonlyMap<number, string>,
  options: ReadOptions,
): Promise<void> {
  options.signal?.throwIfAborted();
  const changed = batch.flatMap(({ key, cells }) =>
    cells
      .filter((cell) => cell.findings.some(({ rewritten }) => rewritten))
      .map((cell) => ({ key, cell })),
  );
  for (const [index, cells] of groupBy(changed, ({ cell }) => cell.index)) {
    const keys = cells.map(({ key }) => key);
    const digests = await table.digests(table.layout.fields[index]?.column as Column, keys);
    for (const { key, cell } of cells) {
      const digest = digests.get(idOf(key));
      if (digest === written.get(cell.place)) continue;
      const [row] = await table.fetch([key]);
      const occurrences =
        (row && readLiveRow(table.layout, row, options).occurrences.get(index)) ?? [];
      const urls = occurrences.map(({ url }) => url);
      const left = stillThere(cell.findings, urls);
      for (const finding of left) finding.rewritten = false;
      if (digest === cell.digest) hold(left, 'row-refused', TAKEN_BACK);
      else hold(left, 'row-changed');
    }
  }
}
