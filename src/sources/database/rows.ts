// `database/` finds and changes URLs in SQL data. `dump/` and `live/` supply rows, `schema/` and
// `rule.ts` decide which columns may change, and `patch/` writes the statements that change them.
//
// Start with `readRow` below, which dumps and live databases share. A row goes in, and its cells
// are decoded and handed to the readers. It takes a whole row, since what a cell is for can depend
// on the cells beside it.

import type { Container } from '../../base/facts.js';
import { wholeWord } from '../../base/regexp.js';
import { HEX_DIGITS } from '../../text/extract/core/escapes.js';
import { BASE64_MARKS } from '../../text/extract/core/hits.js';
import { decodeIn, type Escapes } from '../../text/extract/core/layer.js';
import type { Passage } from '../../text/extract/core/passage.js';
import {
  isKeyedIdentity,
  looksSerialized,
  readValue,
  useOfName,
} from '../../text/extract/core/value.js';
import { dateIn } from '../../text/rules/dates.js';
import { KNOWN_ROWS } from './installations.js';
import type { Field } from './layouts.js';
import { derivedFrom, isMeantAsHttp, shortTextOf } from './neighbours.js';
import { holdsLog } from './purposes.js';
import type { Cell, Row, Value } from './row.js';

export interface AddressSetting {
  table: string;
  name: string;
  value: string;
}

/** A cell that has a URL in it, and was not read as the text that it is meant to be. */
export interface Skipped {
  /** The table and the column, as in `posts.body`. */
  column: string;
  row: string;
  /** The URLs of an `undecodable` cell are listed and held. A `binary` cell's are not listed. */
  cause: 'binary' | 'undecodable';
}

const REDIRECT = { hold: 'beside-twin' } as const;
/** Matches the hex digits of `http` with no `s` after it, or of `ws:`, in either case. */
const SCHEME_IN_HEX = /[46]8[57]4[57]4[57]0(?![57]3)|[57]7[57]33a/i;
const BASE64_IN_HEX = new RegExp(
  BASE64_MARKS.map((mark) => Buffer.from(mark).toString('hex')).join('|'),
  'i',
);
const INSECURE_URL = /(?:http|ws):\\*\//i;
const BYTES_IN_HEX: Escapes = {
  ...HEX_DIGITS,
  pattern: /[\da-f]{2}/gi,
  decode: (digits) => String.fromCharCode(Number.parseInt(digits, 16)),
};
const NAME_COLUMN = /(?:name|key|path|setting|variable)$/i;
const TITLE_COLUMN = wholeWord(
  ['title name label slug', ...KNOWN_ROWS.flatMap(({ titles }) => titles ?? [])].join(' '),
  'i',
);

/**
 * Whether bytes are safe to edit: plain text or PHP's serialized data. Any other format may have
 * lengths or a checksum that we know nothing of.
 */
const isText = (text: string): boolean => looksSerialized(text) || !/[\0-\x08\x0e-\x1f]/.test(text);

/** A cell's decoded value, and the reason if it cannot be trusted as text. */
interface Decoded {
  content?: Passage;
  cause?: Skipped['cause'];
}

const binary = (text: string): Decoded | undefined =>
  INSECURE_URL.test(text) ? { cause: 'binary' } : undefined;

const undecodable = (content: Passage): Decoded => ({
  content: content.with({ held: 'encoding' }),
  cause: INSECURE_URL.test(content.text) ? 'undecodable' : undefined,
});

function decodeString(passage: Passage, value: Value, { column }: Field): Decoded | undefined {
  const { start, end, escapes, singleByte, isBinary } = value;
  if (!passage.hasHit(start, end)) return undefined;
  const written = singleByte
    ? passage.slice(start, end).with({ singleByte })
    : passage.slice(start, end);
  const content = escapes ? written.unescape(escapes) : written;
  const { text } = content;
  if (value.isUndecodable) return undecodable(content);
  if (!isBinary && column?.type.holds !== 'bytes') return { content };
  // With `bytea_output = escape`, PostgreSQL hides bytes behind a second level of backslashes.
  if (!isText(text) || (column?.type.name === 'bytea' && !isBinary && text.includes('\\')))
    return binary(text);
  return text.includes('\ufffd') && !looksSerialized(text) ? undecodable(content) : { content };
}

function decodeHex(passage: Passage, { start, end, form }: Value): Decoded | undefined {
  const digits = passage.text.slice(start, end);
  if (!SCHEME_IN_HEX.test(digits) && !BASE64_IN_HEX.test(digits)) return undefined;
  // We do not evaluate an expression such as `CONVERT(X'…' USING latin1)`.
  if (form === 'other' || digits.length % 2 === 1)
    return /687474703a/i.test(digits) ? { cause: 'binary' } : undefined;
  const written = passage.slice(start, end);
  try {
    const content = written.with({ singleByte: false }).unescape(HEX_DIGITS);
    if (!isText(content.text)) return binary(content.text);
    // The general check for serialized data that no reader has parsed cannot see through hex, so it
    // is repeated here on the decoded text.
    const isStray = !looksSerialized(content.text) && /\bs:\d+:\\*"/.test(content.text);
    return { content: isStray ? content.with({ held: 'serialized' }) : content };
  } catch (error) {
    if (!(error instanceof URIError)) throw error;
    const text = decodeIn({ escapes: BYTES_IN_HEX }, digits);
    return isText(text)
      ? undecodable(written.with({ singleByte: true }).unescape(BYTES_IN_HEX))
      : binary(text);
  }
}

/** Returns undefined if the cell is not to be read, or cannot have a URL in it. */
function decodeCell(passage: Passage, value: Value, field: Field): Decoded | undefined {
  if (field.rule.is === 'unread') return undefined;
  if (value.form === 'string') return decodeString(passage, value, field);
  return value.end - value.start < 'ws://'.length * 2 ? undefined : decodeHex(passage, value);
}

/**
 * Labels a row for the report: by an option's name, by a post's id and title, or by a key and the
 * id of the record that it belongs to.
 */
function labelOf(passage: Passage, { layout: { fields, name: table }, values }: Row): string {
  const isUnnamed = fields[0]?.name === undefined;
  const title = isUnnamed
    ? values.find(({ form }) => form === 'string')
    : values[fields.findIndex(({ name }) => TITLE_COLUMN.test(name ?? ''))];
  const name = shortTextOf(passage, title).slice(0, 60);
  const id = shortTextOf(
    passage,
    values[KNOWN_ROWS.some(({ attached }) => attached?.test(table.name)) ? 1 : 0],
  );
  const shown = isUnnamed && !/^[\w.-]+$/.test(name) ? '' : name;
  return KNOWN_ROWS.some(({ titled }) => titled?.test(table.name)) && shown
    ? shown
    : `${/^[\w-]{1,40}$/.test(id) ? id : ''} ${shown}`.trim();
}

function readCell(passage: Passage, content: Passage, cell: Cell): void {
  const { layout, values } = cell.row;
  const { name: column, rule, redirect } = layout.fields[cell.index] as Field;
  const container: Container = column
    ? { type: 'column', owner: cell.table, name: column }
    : { type: 'table', name: cell.table };
  const previous = layout.fields[cell.index - 1];
  const setting =
    previous && NAME_COLUMN.test(previous.name ?? 'name')
      ? shortTextOf(passage, values[cell.index - 1])
      : '';
  // With no column names, any lone URL in the row may be its identifier, such as a post's guid.
  const mayBeIdentifier =
    column === undefined && layout.hasIdentifier && /^\S+$/.test(content.text);
  if (rule.is === 'key' || mayBeIdentifier || isKeyedIdentity(setting, content)) {
    if (rule.is === 'key') cell.key = rule.by;
    readValue(content.with({ cell, ownPlace: true }), 'identifier', container);
    return;
  }
  const derived = rule.is === 'free' ? derivedFrom(passage, content, cell) : {};
  if (rule.is === 'free' && rule.width !== undefined)
    cell.room =
      rule.width -
      (rule.countsBytes && !content.scope.singleByte
        ? Buffer.byteLength(content.text)
        : content.text.length);
  const value = content.with({
    cell,
    readerOfKey: layout.readers,
    limit: rule.is === 'free' && rule.isSchemeOnly ? { hold: 'constraint' } : undefined,
    dependent:
      rule.is === 'held'
        ? { hold: rule.hold, by: rule.by }
        : holdsLog(setting)
          ? { hold: 'history', by: setting }
          : (derived.dependent ?? (isMeantAsHttp(passage, content, cell) ? REDIRECT : undefined)),
    derivation: derived.derivation,
  });
  const named = useOfName(value, column ?? '');
  const reader = layout.readers?.get(column ?? '');
  if (reader) reader(value.inside(container));
  else if (redirect === 'target') readValue(value, 'address', container);
  else readValue(value, named === 'address' ? 'text' : named, container);
}

const addressSettingsOf = (table: string): RegExp | undefined =>
  KNOWN_ROWS.find(({ addressSettings }) => addressSettings.table.test(table))?.addressSettings.name;

/** The setting for the site's own address, if this row is one. */
export function siteSettingIn(
  passage: Passage,
  { layout, values }: Row,
): AddressSetting | undefined {
  const table = layout.name.name;
  const names = addressSettingsOf(table);
  const at = names ? values.findIndex((value) => names.test(shortTextOf(passage, value))) : -1;
  if (at < 0) return undefined;
  return structuredClone({
    table,
    name: shortTextOf(passage, values[at]),
    value: shortTextOf(passage, values[at + 1]),
  });
}

/** Reads the URLs in each cell of a row. Returns the cells that could not be read as text. */
export function readRow(passage: Passage, row: Row): Skipped[] {
  const skipped: Skipped[] = [];
  const { layout, values } = row;
  let label: string | undefined;
  for (const [index, value] of values.entries()) {
    const field = layout.fields[index] as Field;
    const decoded = decodeCell(passage, value, field);
    if (!decoded) continue;
    const { content, cause } = decoded;
    label ??= labelOf(passage, row);
    if (cause)
      skipped.push({
        column: `${layout.name.name}.${field.name ?? `column ${index + 1}`}`,
        row: label,
        cause,
      });
    if (!content) continue;
    const { start, end } = value;
    const date =
      layout.dateIndex < 0 ? undefined : dateIn(shortTextOf(passage, values[layout.dateIndex]));
    readCell(passage, content, {
      table: layout.name.name,
      label,
      date,
      start,
      end,
      layer: content.layer,
      row,
      index,
    });
  }
  return skipped;
}
