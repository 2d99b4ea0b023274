// `patch/` writes the SQL that changes a cell only while it still holds what was read. A cell's
// place and its old and new content go in, and statements come out. Live runs use them too.
//
// Start with `PatchFiles` below, which writes a dump's patch and its undo file, each whole or not
// at all. `statements.ts` and `update.ts` build the SQL, in the spellings of `dialects.ts`.

import { existsSync, readFileSync } from 'node:fs';
import type { Hold } from '../../../base/model.js';
import { PRIVATE, renameOver, WholeFile } from '../../../base/storage/whole-file.js';
import { byteLocator, isSingleByte } from '../../../text/encoding.js';
import { countBelow } from '../../../text/extract/core/hits.js';
import { decodeIn } from '../../../text/extract/core/layer.js';
import type { Edit, Occurrence } from '../../../text/extract/core/occurrence.js';
import { applyEdits, renewalsAmong } from '../../../text/rewrite/edits.js';
import type { Part } from '../../files/read/part.js';
import { HeldError } from '../../files/write/replace.js';
import type { Diversion } from '../../files/write/rewrite-file.js';
import type { Cell, Session, Value } from '../row.js';
import type { Dialect } from '../schema/model.js';
import { headOf, SPELLINGS } from './dialects.js';
import { assignableTo } from './json.js';
import { keyOf } from './keys.js';
import { checkOf, updateOf } from './statements.js';
import type { Content, Datum, Version } from './values.js';

export const undoFileOf = (path: string): string => `${path.replace(/\.sql$/i, '')}.undo.sql`;

/**
 * Keeps an earlier run's undo file under a numbered name, since it may be the only way back from a
 * patch that has been applied.
 */
function setAside(path: string, successor: string): void {
  if (!existsSync(path) || readFileSync(path).equals(readFileSync(successor))) return;
  let count = 1;
  while (existsSync(`${path}.${count}`)) count++;
  renameOver(path, `${path}.${count}`);
}

/** `written` is the value as the dump spells it, with one character for each byte. */
function contentOf({ row, index }: Pick<Cell, 'row' | 'index'>, written: string): Content {
  const { form, escapes, isBinary } = row.values[index] as Value;
  if (form === 'hex') return { form: 'bytes', data: Buffer.from(written, 'hex') };
  // A string of text was converted to the dump's character set, and goes back the same way.
  const isRaw = isBinary || row.layout.fields[index]?.column?.type.holds === 'bytes';
  return {
    form: isRaw ? 'bytes' : 'text',
    data: Buffer.from(decodeIn(escapes && { escapes }, written), 'latin1'),
  };
}

export class PatchFiles implements Diversion {
  private readonly patch: WholeFile;
  private readonly undo: WholeFile;
  private session?: string;

  constructor(
    path: string,
    private readonly dialect: Dialect,
  ) {
    // Only their owner may read these files, since they hold the database's content.
    this.patch = new WholeFile(path, PRIVATE);
    this.undo = new WholeFile(undoFileOf(path), PRIVATE);
    this.write(
      `${headOf(dialect, 'Upgrades URLs')}BEGIN;\n`,
      `${headOf(dialect, 'Takes a patch back')}BEGIN;\n`,
    );
  }

  holdOf({ cell }: Occurrence, { text }: Part): Hold | undefined {
    return cell && keyOf(cell as Cell, text) ? undefined : 'no-key';
  }

  add(
    { bytes, text, encoding }: Part,
    occurrences: readonly Occurrence[],
    edits: readonly Edit[],
  ): void {
    if (occurrences.length === 0) return;
    // In other encodings, a byte of one character can look like a backslash.
    if (encoding.name !== 'utf-8' && !isSingleByte(encoding.name))
      throw new HeldError(
        'encoding',
        `no patch can be made from a dump in ${encoding.name}; dump it again as UTF-8`,
      );
    const keys = new Map(
      occurrences.map(({ cell }) => [cell as Cell, keyOf(cell as Cell, text) ?? []]),
    );
    const ranges = [
      ...edits,
      ...[...keys].flatMap(([cell, key]) => [
        cell,
        ...key.map((at) => cell.row.values[at] as Value),
      ]),
    ];
    const locate = byteLocator(bytes, text, encoding);
    const offsets = [...new Set(ranges.flatMap(({ start, end }) => [start, end]))].sort(
      (a, b) => a - b,
    );
    const inBytes = new Map(offsets.map((offset) => [offset, locate(offset)]));
    const at = (offset: number): number => inBytes.get(offset) ?? 0;
    const written = ({ start, end }: Value | Cell): string =>
      bytes.toString('latin1', at(start), at(end));

    const starts = edits.map(({ start }) => start);
    const firsts = new Map(occurrences.map((occurrence) => [occurrence.cell, occurrence]));
    for (const [cell, indexes] of keys) {
      const { row } = cell;
      const own = edits
        .slice(countBelow(starts, cell.start), countBelow(starts, cell.end + 1))
        .map(({ start, end, text }) => ({
          start: at(start) - at(cell.start),
          end: at(end) - at(cell.start),
          text,
        }));
      const pairOf = (index: number, value: string): [string, Datum] => [
        row.layout.fields[index]?.name ?? '',
        row.values[index]?.form === 'other'
          ? { form: 'number', text: value }
          : contentOf({ row, index }, value),
      ];
      const key = indexes.map((index) => pairOf(index, written(row.values[index] as Value)));
      const renewals = renewalsAmong(firsts.get(cell) as Occurrence, edits, starts);
      const renewed = renewals.map(({ index, edit }) => pairOf(index, edit.text));
      const former = renewals.map(({ index, edit }) =>
        pairOf(index, text.slice(edit.start, edit.end)),
      );
      const address = {
        name: row.layout.name,
        table: row.layout.table,
        column: row.layout.fields[cell.index]?.name ?? '',
        key,
      };
      const before = contentOf(cell, written(cell));
      const after = contentOf(cell, applyEdits(written(cell), own));
      const versions = assignableTo(this.dialect, row.layout.fields[cell.index]?.column, {
        from: before,
        to: after,
      });
      if (!versions)
        throw new HeldError(
          'encoding',
          `a cell of ${cell.table} is not JSON as MySQL writes it; use --database`,
        );
      const step = (from: Version, to: Version, also: typeof renewed): string =>
        updateOf(this.dialect, address, from, to, row.session, also, true) +
        checkOf(this.dialect, address, to, row.session);
      this.enter(row.session);
      this.write(
        step(versions.from, versions.to, renewed),
        step(versions.to, versions.from, former),
      );
    }
  }

  commit(): void {
    this.write('COMMIT;\n');
    // The undo file is committed first, so that no patch ever exists without one.
    this.undo.commit(() => setAside(this.undo.path, this.undo.temporary));
    this.patch.commit();
  }

  discard(): void {
    this.patch.discard();
    this.undo.discard();
  }

  private enter(session: Session): void {
    const statement = SPELLINGS[this.dialect].session(session);
    if (statement !== this.session) this.write(statement);
    this.session = statement;
  }

  private write(forward: string, back = forward): void {
    this.patch.write(Buffer.from(forward, 'latin1'));
    this.undo.write(Buffer.from(back, 'latin1'));
  }
}
