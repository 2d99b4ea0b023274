// Jupyter notebooks. A Markdown cell is a document; code and its outputs are samples.
import { findUnescaped, JOINED_STRINGS } from '../core/escapes.js';
import type { Range } from '../core/occurrence.js';
import { checkNesting, type Passage } from '../core/passage.js';
import { readSample } from '../core/prose.js';
import { readMarkdown } from './markdown.js';

interface Cell {
  key: string;
  isMarkdown: boolean;
  /** From inside the first string of its source to inside the last. */
  source?: Range;
}

function markdownSources(text: string): Range[] {
  const sources: Range[] = [];
  const open: Cell[] = [];
  const marks = /["{}]/g;
  const colon = /\s*:/y;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    const cell = open.at(-1);
    if (mark[0] === '{') checkNesting(open.push({ key: '', isMarkdown: false }));
    else if (mark[0] === '}') {
      if (open.pop()?.isMarkdown && cell?.source && cell.source.start > (sources.at(-1)?.end ?? 0))
        sources.push(cell.source);
    } else {
      const start = marks.lastIndex;
      const end = findUnescaped(text, '"', start);
      if (end < 0 || !cell) break;
      marks.lastIndex = colon.lastIndex = end + 1;
      if (colon.test(text)) cell.key = text.slice(start, end);
      else if (cell.key === 'cell_type') cell.isMarkdown = text.slice(start, end) === 'markdown';
      else if (cell.key === 'source') cell.source = { start: cell.source?.start ?? start, end };
    }
  }
  return sources;
}

export function readNotebook(passage: Passage): void {
  const sources = markdownSources(passage.text);
  for (const { start, end } of sources) {
    if (passage.hasHit(start, end))
      readMarkdown(passage.slice(start, end).unescape(JOINED_STRINGS).inside('cell'));
  }
  readSample(passage.mask(sources, ' '));
}
