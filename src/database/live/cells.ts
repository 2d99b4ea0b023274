// The URLs in one row of a live database, and its cells as they would be after some edits. No I/O happens here.
import { isUtf8 } from 'node:buffer';
import type { Edit, ReadOptions, Site } from '../../extract/core/passage.js';
import { extract } from '../../extract/sites.js';
import { groupBy } from '../../groups.js';
import { applyEdits } from '../../rewrite/plan.js';
import type { Values } from '../engines/engine.js';
import type { Layout } from '../layouts.js';
import { type Content, sha256 } from '../patch/spelling.js';
import { type Cell, readRow, type Setting, siteSettingIn, type Value } from '../rows.js';

export interface CellReading {
  /** Among the layout's fields. */
  index: number;
  sites: Site[];
  content: Content;
  /** Changes if the cell does, or what its neighbours say about it. */
  signature: string;
  /** `edits` are those of the whole row. */
  edited(edits: readonly Edit[]): Content;
}

export interface RowReading {
  /** All its values, one after the other. */
  text: string;
  cells: CellReading[];
  setting?: Setting;
}

/** What is near a URL ends at a blank line. */
const BETWEEN_CELLS = '\n\n';

export function readLiveRow(layout: Layout, data: Values, options: ReadOptions): RowReading {
  const encodings = data.map((datum) => (datum && 'bytes' in datum && !isUtf8(datum.bytes) ? 'latin1' : 'utf8'));
  let text = '';
  const values = data.map((datum, index): Value => {
    const start = text.length;
    text += (datum?.form === 'number' ? datum.text : (datum?.bytes.toString(encodings[index]) ?? '')) + BETWEEN_CELLS;
    return {
      start,
      end: text.length - BETWEEN_CELLS.length,
      form: datum && datum.form !== 'number' ? 'string' : 'other',
      isBinary: datum?.form === 'bytes',
      singleByte: encodings[index] === 'latin1',
    };
  });

  const row = { layout, values, session: {} };
  let setting: Setting | undefined;
  const read = (): Site[] =>
    extract(
      text,
      (passage) => {
        setting = siteSettingIn(passage, row);
        readRow(passage.with({ content: true }), row);
      },
      options,
    ).filter(({ cell }) => cell);
  const indexOf = ({ cell }: Site): number => (cell as Cell).index;
  let sites = read();
  // An application that speaks latin1 to the server has counted one byte for each character that we are given.
  const miscounted = sites.filter(({ held }) => held === 'character-set');
  for (const site of miscounted) (values[indexOf(site)] as Value).singleByte = true;
  if (miscounted.length > 0) sites = read();

  const cells = [...groupBy(sites, indexOf)].map(([index, own]): CellReading => {
    const [{ start, end }, content] = [values[index] as Value, data[index] as Content];
    const uses = own.map(({ kind, dependent }) => kind + (dependent?.hold ?? ''));
    return {
      index,
      sites: own,
      content,
      signature: sha256(Buffer.from(sha256(content.bytes) + uses.join())),
      edited(edits) {
        const inside = edits.filter((edit) => edit.start >= start && edit.end <= end);
        const after = applyEdits(text.slice(0, end), inside).slice(start);
        return { form: content.form, bytes: Buffer.from(after, encodings[index]) };
      },
    };
  });
  return { text, cells, setting };
}
