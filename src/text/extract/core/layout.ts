// Tables and titles that are drawn with characters, as in reStructuredText and Pandoc's Markdown. Their width is their syntax.
import { countBelow } from './hits.js';
import type { Range } from './occurrence.js';
import type { Passage } from './passage.js';

const GRID_BORDER = /^\s*\+[-=:][-=:+]*\+\s*$/;
const SIMPLE_BORDER = /^[ \t]*=+(?: +=+)+[ \t]*$/gm;
const ADORNMENT = /^\s*([!-/:-@[-`{-~])\1{2,}\s*$/;

interface Tight extends Range {
  isTitle?: boolean;
  /** By how much each URL may grow. */
  room?: number;
}

/** On the safe side: any character that can be wide counts as two. */
const widthOf = (line: string): number =>
  line
    .trimEnd()
    .replace(/[\u1100-\uffff]/g, '..')
    .replaceAll('\t', '........').length;

/** Each with where its last column starts, which may be as wide as it likes. */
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

function findTight({ text, hits }: Passage, gridsOnly: boolean): Tight[] {
  const tables = gridsOnly ? [] : simpleTables(text);
  const tableEnds = tables.map(({ end }) => end);
  const lineAt = (start: number): string =>
    text.slice(start, text.indexOf('\n', start) + 1 || text.length);
  const tight: Tight[] = [];
  let end = 0;
  let gridUpTo = -1;
  let plainUpTo = -1;
  for (const hit of hits) {
    if (hit < end) continue;
    const start = text.lastIndexOf('\n', hit) + 1;
    const line = lineAt(start);
    end = start + line.length;

    // Up through the rows, to a border or to a row that has been judged.
    let row = start;
    while (row > 0 && row !== gridUpTo && row !== plainUpTo && /^\s*\|/.test(lineAt(row)))
      row = row > 1 ? text.lastIndexOf('\n', row - 2) + 1 : 0;
    const table = tables[countBelow(tableEnds, hit)];
    if (row < start && (row === gridUpTo || GRID_BORDER.test(lineAt(row)))) {
      gridUpTo = start;
      tight.push({ start, end });
      continue;
    }
    plainUpTo = start;
    if (table && table.start < start) {
      tight.push({ start, end: Math.min(end, start + table.lastColumn) });
    } else if (!gridsOnly && ADORNMENT.test(lineAt(end))) {
      const width = widthOf(line);
      const room = widthOf(lineAt(end));
      // An underline that is far too short is a rule under some text, or the end of a block.
      if (room * 2 > width)
        tight.push({
          start,
          end,
          isTitle: true,
          room: (room - width) / (line.split('://').length - 1),
        });
    }
  }
  return tight;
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
  const tight = findTight(passage, gridsOnly);
  const ends = tight.map(({ end }) => passage.locate(end));
  for (const occurrence of occurrences.slice(first)) {
    const range = tight[countBelow(ends, occurrence.start + 1)];
    if (!range || passage.locate(range.start) > occurrence.start) continue;
    if ((range.room ?? 0) < 1) occurrence.dependent = { hold: 'layout' };
    else if (range.isTitle && occurrence.use === 'text') occurrence.dependent = { hold: 'anchor' };
    else occurrence.limit = { hold: 'layout', room: range.room };
  }
}
