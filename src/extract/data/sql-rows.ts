// One row of a dump. What a cell is for can depend on the cells beside it.
import { mapsRedirects } from '../../rules/names.js';
import type { Passage } from '../core/passage.js';
import { isKeyedIdentity, readValue, useOfName } from '../core/value.js';
import type { Column } from './sql-statements.js';

export interface Cell extends Column {
  /** As written, without its quotes. */
  raw: string;
  /** Decoded. Only for a string with a hit in it. */
  value?: Passage;
}

function readCell(value: Passage, { table, column, isKey, width }: Cell, previous: string, isRedirect: boolean): void {
  const context = column ? `${table}.${column}` : table;
  // With no column names, any lone URL in a post's row may be its guid.
  const mayBeGuid = column === undefined && /posts$/i.test(table) && /^\S+$/.test(value.text);
  if (isKey || mayBeGuid || isKeyedIdentity(previous, value)) {
    readValue(value.with({ ownPlace: true }), 'identifier', context);
    return;
  }
  const named = useOfName(value, column ?? '');
  const use = named === 'identifier' ? named : isRedirect ? 'literal' : named === 'address' ? 'text' : named;
  // Each upgrade adds a letter.
  const overflows = width !== undefined && value.text.length + value.hits.length > width;
  readValue(overflows ? value.with({ held: 'column-full' }) : value, use, context);
}

export function readRow(cells: readonly Cell[]): void {
  if (!cells.some(({ value }) => value)) return;
  const isRedirect = mapsRedirects([cells[0]?.table ?? '', ...cells.map(({ column }) => column ?? '')]);
  for (const [index, cell] of cells.entries()) {
    const previous = cells[index - 1];
    const isName =
      previous && (previous.column === undefined || /(?:name|key|path|setting|variable)$/i.test(previous.column));
    if (cell.value) readCell(cell.value, cell, isName ? previous.raw : '', isRedirect);
  }
}
