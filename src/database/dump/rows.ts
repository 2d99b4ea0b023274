// One row of a dump. What a cell is for can depend on the cells beside it.

import { HEX_DIGITS } from '../../extract/core/escapes.js';
import { decodeIn, type Escapes, type Passage, type Range, type Value } from '../../extract/core/passage.js';
import { isKeyedIdentity, looksSerialized, readValue, useOfName } from '../../extract/core/value.js';
import { wholeWord } from '../../regexp.js';
import { mapsRedirects } from '../../rules/names.js';
import type { Column } from './statements.js';

export interface Cell extends Column, Range, Pick<Value, 'form'> {
  /** For a string. */
  escapes?: Escapes;
}

export interface Setting {
  table: string;
  name: string;
  value: string;
}

const REDIRECT = { hold: 'beside-twin' } as const;
const HTTP_IN_HEX = /687474703a/i;
const NAME_COLUMN = /(?:name|key|path|setting|variable)$/i;
const TITLE_COLUMN = wholeWord(
  'option_name meta_key post_title title name label slug user_login comment_author link_name',
  'i',
);

/** Any other format may have lengths or a checksum that we know nothing of. */
const isText = (text: string): boolean => looksSerialized(text) || !/[\0-\x08\x0e-\x1f]/.test(text);

/** The decoded value, if it has a URL in it. */
function contentOf(passage: Passage, { start, end, form, escapes }: Cell): Passage | undefined {
  if (form === 'string')
    return passage.hasHit(start, end) && escapes ? passage.slice(start, end).unescape(escapes) : undefined;
  if (form !== 'hex' || (end - start) % 2 === 1 || !HTTP_IN_HEX.test(passage.text.slice(start, end))) return undefined;
  try {
    const value = passage.slice(start, end).with({ singleByte: false }).unescape(HEX_DIGITS);
    // The check for serialized data that no reader has parsed cannot see through hex.
    const isStray = !looksSerialized(value.text) && /\bs:\d+:\\*"/.test(value.text);
    return isText(value.text) ? (isStray ? value.with({ held: 'serialized' }) : value) : undefined;
  } catch (error) {
    if (error instanceof URIError) return undefined;
    throw error;
  }
}

function shortTextOf({ text }: Passage, cell: Cell | undefined): string {
  if (!cell || cell.form === 'hex') return '';
  return decodeIn(
    cell.escapes && { escapes: cell.escapes },
    text.slice(cell.start, Math.min(cell.end, cell.start + 200)),
  );
}

/** An option's name, a post's id and title, or a key with the id of what it belongs to. */
function labelOf(passage: Passage, cells: readonly Cell[]): string {
  const isUnnamed = cells[0]?.column === undefined;
  const title = isUnnamed
    ? cells.find(({ form }) => form === 'string')
    : cells.find(({ column }) => TITLE_COLUMN.test(column ?? ''));
  const name = shortTextOf(passage, title).slice(0, 60);
  const id = shortTextOf(passage, /meta$/i.test(cells[0]?.table ?? '') ? cells[1] : cells[0]);
  const shown = isUnnamed && !/^[\w.-]+$/.test(name) ? '' : name;
  return /options$/i.test(cells[0]?.table ?? '') && shown
    ? shown
    : `${/^[\w-]{1,40}$/.test(id) ? id : ''} ${shown}`.trim();
}

function readCell(value: Passage, { table, column, isKey, width }: Cell, name: string): void {
  const context = column ? `${table}.${column}` : table;
  // With no column names, any lone URL in a post's row may be its guid.
  const mayBeGuid = column === undefined && /posts$/i.test(table) && /^\S+$/.test(value.text);
  if (isKey || mayBeGuid || isKeyedIdentity(name, value)) {
    readValue(value.with({ ownPlace: true }), 'identifier', context);
    return;
  }
  const named = useOfName(value, column ?? '');
  // Each upgrade adds a letter.
  const overflows = width !== undefined && value.text.length + value.hits.length > width;
  const limit =
    width === undefined
      ? undefined
      : ({ hold: 'column-full', room: (width - value.text.length) / value.hits.length } as const);
  readValue(value.with(overflows ? { held: 'column-full' } : { limit }), named === 'address' ? 'text' : named, context);
}

/** WordPress's two settings for its own address. */
export function siteSettingIn(passage: Passage, cells: readonly Cell[]): Setting | undefined {
  const table = cells[0]?.table ?? '';
  const at = /options$/i.test(table)
    ? cells.findIndex((cell) => /^(?:home|siteurl)$/.test(shortTextOf(passage, cell)))
    : -1;
  return at < 0
    ? undefined
    : { table, name: shortTextOf(passage, cells[at]), value: shortTextOf(passage, cells[at + 1]) };
}

export function readRow(passage: Passage, cells: readonly Cell[]): void {
  const contents = cells.map((cell) => contentOf(passage, cell));
  if (!contents.some(Boolean)) return;
  const { table } = cells[0] as Cell;
  const label = labelOf(passage, cells);
  const row = cells.map(
    ({ start, end, column, form, escapes }): Value => ({ start, end, column, form, layer: escapes && { escapes } }),
  );
  const dependent = mapsRedirects([table, ...cells.map(({ column }) => column ?? '')]) ? REDIRECT : undefined;
  for (const [index, content] of contents.entries()) {
    const previous = cells[index - 1];
    const name = previous && NAME_COLUMN.test(previous.column ?? 'name') ? shortTextOf(passage, previous) : '';
    if (content)
      readCell(
        content.with({ dependent, cell: { table, label, value: row[index] as Value, row } }),
        cells[index] as Cell,
        name,
      );
  }
}
