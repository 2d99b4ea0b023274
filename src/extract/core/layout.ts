// Tables and titles that are drawn with characters, as in reStructuredText and Pandoc's Markdown. Their width is their syntax.
import { countBelow } from './hits.js';
import type { Passage, Range } from './passage.js';

const GRID_BORDER = /^\s*\+[-=:][-=:+]*\+\s*$/;
const SIMPLE_BORDER = /^\s*=+(?: +=+)+\s*$/;
const ADORNMENT = /^\s*([!-/:-@[-`{-~])\1{2,}\s*$/;

interface Tight extends Range {
  what: string;
}

/** On the safe side: any character that can be wide counts as two. */
const widthOf = (line: string): number =>
  line
    .trimEnd()
    .replace(/[\u1100-\uffff]/g, '..')
    .replaceAll('\t', '........').length;

function findTight(text: string, gridsOnly: boolean): Tight[] {
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const tight: Tight[] = [];
  let [start, inGrid, lastColumn] = [0, false, 0];
  for (const [index, line] of lines.entries()) {
    const next = lines[index + 1] ?? '';
    const end = start + line.length;
    inGrid = GRID_BORDER.test(line) || (inGrid && /^\s*[|+]/.test(line));
    if (inGrid) tight.push({ start, end, what: 'table' });
    else if (gridsOnly) lastColumn = 0;
    else if (SIMPLE_BORDER.test(line))
      lastColumn = lastColumn > 0 && !/\S/.test(next) ? 0 : line.trimEnd().lastIndexOf(' ') + 1;
    // The last column of a simple table may be as wide as it likes.
    else if (lastColumn > 0)
      tight.push({
        start,
        end: Math.min(end, start + Math.max(0, lastColumn - (widthOf(line) - line.trimEnd().length))),
        what: 'table',
      });
    else if (ADORNMENT.test(next) && widthOf(line) + (line.match(/:\/\//g)?.length ?? 0) > widthOf(next)) {
      // An underline that is far too short is a rule under some text, or the end of a block.
      if (widthOf(next) * 2 > widthOf(line)) tight.push({ start, end, what: 'title' });
    }
    start = end;
  }
  return tight;
}

/** Runs `read`, and holds each URL that it finds where there is no room for another letter. */
export function keepingLayout(passage: Passage, read: (passage: Passage) => void, gridsOnly = false): void {
  const { sites } = passage.scope;
  const first = sites.length;
  read(passage);
  if (sites.length === first || !(gridsOnly ? /\+[-=:]/ : /([!-/:-@[-`{-~])\1\1/).test(passage.text)) return;
  const tight = findTight(passage.text, gridsOnly);
  const ends = tight.map(({ end }) => passage.locate(end));
  for (const site of sites.slice(first)) {
    const range = tight[countBelow(ends, site.start + 1)];
    if (range && passage.locate(range.start) <= site.start) site.dependent = { hold: 'layout', by: range.what };
  }
}
