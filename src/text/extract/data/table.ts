// CSV and TSV (RFC 4180), with whichever delimiter the spreadsheet chose.
import { mapsRedirects, namesRecord } from '../../rules/names.js';
import { DOUBLED_QUOTES, findClosingQuote } from '../core/escapes.js';
import type { Passage } from '../core/passage.js';
import { isKeyedIdentity, readValue, useOfName } from '../core/value.js';

const DELIMITERS = ['\t', ',', ';', '|'];

/** The delimiter that splits the most of the first lines into the same number of cells. */
function guessDelimiter(text: string): string {
  const declared = /^sep=(.)[\r\n]/.exec(text)?.[1];
  if (declared) return declared;
  const lines = text
    .slice(0, 20_000)
    .replace(/"[^"]*"/g, '')
    .split(/[\r\n]+/, 30)
    .filter(Boolean);
  const scores = DELIMITERS.map((delimiter) => {
    const counts = lines.map((line) => line.split(delimiter).length).filter((count) => count > 1);
    return Math.max(0, ...counts.map((count) => counts.filter((other) => other === count).length));
  });
  const best = Math.max(...scores);
  return best > 0 ? (DELIMITERS[scores.indexOf(best)] as string) : ',';
}

export function readTable(source: Passage, delimiter: string = guessDelimiter(source.text)): void {
  const passage = source.with({ content: true });
  const { text, lastHit } = passage;
  const cellEnd = new RegExp(`[\\r\\n\\u{${delimiter.charCodeAt(0).toString(16)}}]|$`, 'gu');
  let header: string[] = [];
  let row: string[] = [];
  let sawUrl = false;
  for (let at = 0; at <= lastHit; ) {
    while (text[at] === ' ') at++;
    const close = text[at] === '"' ? findClosingQuote(text, at, false) : -1;
    cellEnd.lastIndex = Math.max(at, close);
    const end = cellEnd.exec(text)?.index ?? text.length;
    const quoted = close >= 0 && text.slice(close + 1, end).trim() === '';
    const [from, to] = quoted ? [at + 1, close] : [at, end];
    if (passage.hasHit(from, to)) {
      const cell = quoted
        ? passage.slice(from, to).unescape(DOUBLED_QUOTES)
        : passage.slice(from, to);
      const use = useOfName(cell, header[row.length] ?? '');
      if (isKeyedIdentity(row.at(-1) ?? '', cell))
        readValue(cell.with({ ownPlace: true }), 'identifier', 'cell');
      else if (use === 'identifier')
        readValue(
          cell.with({ ownPlace: namesRecord(header[row.length] ?? '', true) }),
          use,
          'cell',
        );
      else
        readValue(
          mapsRedirects(header) ? cell.with({ dependent: { hold: 'beside-twin' } }) : cell,
          use === 'address' ? 'text' : use,
          'cell',
        );
      sawUrl = true;
    }
    row.push(text.slice(from, to));
    if (text[end] !== delimiter) {
      // A title or empty rows may stand above the header, which is the first full row.
      const filled = (cells: string[]): number => cells.filter(Boolean).length;
      if (!sawUrl && filled(row) > filled(header)) header = row;
      row = [];
    }
    at = end + 1;
  }
}
