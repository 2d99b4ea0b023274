// Holds URLs in tables and titles that are drawn with characters, as in reStructuredText and
// Pandoc's Markdown. Widths are part of their syntax, so one more letter can break them.
import { countBelow } from './hits.js';
import type { Range } from './occurrence.js';
import type { Passage } from './passage.js';

const GRID_BORDER = /^\s*\+[-=:][-=:+]*\+\s*$/;
const SIMPLE_BORDER = /^[ \t]*=+(?: +=+)+[ \t]*$/gm;
const ADORNMENT = /^\s*([!-/:-@[-`{-~])\1{2,}\s*$/;

interface FixedWidth extends Range {
  isTitle?: boolean;
  /** How many characters each URL in the range may gain. */
  room?: number;
}

/** Overestimates, to be safe: any character that can be wide counts as two. */
const widthOf = (line: string): number =>
  line
    .trimEnd()
    .replace(/[\u1100-\uffff]/g, '..')
    .replaceAll('\t', '........').length;

/**
 * Finds reStructuredText's simple tables, and where the last column of each starts. That column may
 * be of any width.
 */
function simpleTables(text: string): (Range & { lastColumn: number })[] {
  const tables: (Range & { lastColumn: number })[] = [];
  let isOpen = false;
  for (const { 0: border, index } of text.includes('= =') || text.includes('=  ')
    ? text.matchAll(SIMPLE_BORDER)
    : []) {
    const last = tables.at(-1);
    const end = index + border.length;
    if (isOpen && last) last.end = end;
    else tables.push({ start: index, end, lastColumn: border.trimEnd().lastIndexOf(' ') + 1 });
    isOpen = !isOpen || /^\r?\n[ \t]*\S/.test(text.slice(end, end + 200));
  }
  return tables;
}

function findFixedWidth({ text, hits }: Passage, gridsOnly: boolean): FixedWidth[] {
  const tables = gridsOnly ? [] : simpleTables(text);
  const tableEnds = tables.map(({ end }) => end);
  const lineAt = (start: number): string =>
    text.slice(start, text.indexOf('\n', start) + 1 || text.length);
  const fixed: FixedWidth[] = [];
  let end = 0;
  let gridUpTo = -1;
  let plainUpTo = -1;
  for (const hit of hits) {
    if (hit < end) continue;
    const start = text.lastIndexOf('\n', hit) + 1;
    const line = lineAt(start);
    end = start + line.length;

    // Walk up the rows until a border, or a row already known to be inside or outside a grid.
    let row = start;
    while (row > 0 && row !== gridUpTo && row !== plainUpTo && /^\s*\|/.test(lineAt(row)))
      row = row > 1 ? text.lastIndexOf('\n', row - 2) + 1 : 0;
    const table = tables[countBelow(tableEnds, hit)];
    if (row < start && (row === gridUpTo || GRID_BORDER.test(lineAt(row)))) {
      gridUpTo = start;
      fixed.push({ start, end });
      continue;
    }
    plainUpTo = start;
    if (table && table.start < start) {
      fixed.push({ start, end: Math.min(end, start + table.lastColumn) });
    } else if (!gridsOnly && ADORNMENT.test(lineAt(end))) {
      const width = widthOf(line);
      const room = widthOf(lineAt(end));
      // An underline that is far too short is a rule under some text, or the end of a block.
      if (room * 2 > width)
        fixed.push({
          start,
          end,
          isTitle: true,
          room: (room - width) / (line.split('://').length - 1),
        });
    }
  }
  return fixed;
}

/** Runs `read`, and holds each URL that it finds where there is no room for another letter. */
export function keepingLayout(
  passage: Passage,
  read: (passage: Passage) => void,
  gridsOnly = false,
): void {
  const { occurrences } = passage.scope;
  const first = occurrences.length;
  read(passage);
  if (occurrences.length === first) return;
  const fixed = findFixedWidth(passage, gridsOnly);
  const ends = fixed.map(({ end }) => passage.locate(end));
  for (const occurrence of occurrences.slice(first)) {
    const range = fixed[countBelow(ends, occurrence.start + 1)];
    if (!range || passage.locate(range.start) > occurrence.start) continue;
    if ((range.room ?? 0) < 1) occurrence.dependent = { hold: 'layout' };
    else if (range.isTitle && occurrence.use === 'text') occurrence.dependent = { hold: 'anchor' };
    else occurrence.limit = { hold: 'layout', room: range.room };
  }
}
