// Writes a SQL patch and its undo file, each whole or not at all.

import { existsSync, readFileSync } from 'node:fs';
import type { CellPlace, Edit, Range, Site } from '../../extract/core/passage.js';
import { byteLocator, isSingleByte } from '../../files/read/encoding.js';
import { crypto } from '../../files/read/hashes.js';
import type { Part } from '../../files/read/part.js';
import { HeldError } from '../../files/write/replace.js';
import type { Diversion } from '../../files/write/rewrite-file.js';
import type { Hold } from '../../model.js';
import { applyEdits } from '../../rewrite/plan.js';
import { PRIVATE, renameOver, WholeFile } from '../../storage/whole-file.js';
import type { DumpFacts } from '../dump/reader.js';
import { type Digests, keyOf, statementsFor } from './statements.js';

const DIGESTS: Digests = {
  hex: (bytes) => Buffer.from(bytes, 'latin1').toString('hex'),
  sha256: (hex) => crypto().createHash('sha256').update(hex, 'hex').digest('hex'),
};

export const undoFileOf = (path: string): string => `${path.replace(/\.sql$/i, '')}.undo.sql`;

/** An undo file from an earlier run may be the only way back from a patch that has been applied. */
function setAside(path: string, successor: string): void {
  if (!existsSync(path) || readFileSync(path).equals(readFileSync(successor))) return;
  let count = 1;
  while (existsSync(`${path}.${count}`)) count++;
  renameOver(path, `${path}.${count}`);
}

export class PatchFiles implements Diversion {
  private readonly patch: WholeFile;
  private readonly undo: WholeFile;

  constructor(
    path: string,
    private readonly facts: DumpFacts,
  ) {
    // They hold what the database holds.
    [this.patch, this.undo] = [new WholeFile(path, PRIVATE), new WholeFile(undoFileOf(path), PRIVATE)];
    const head = (what: string): string =>
      `-- ${what}, in each cell that nobody has changed since. Written by try-https.\nSET NAMES utf8mb4;\nSTART TRANSACTION;\n`;
    this.write([head('Upgrades URLs'), head('Takes a patch back')]);
  }

  holdOf({ cell }: Site, { text }: Part): Hold | undefined {
    return cell && keyOf(cell, this.facts, text) ? undefined : 'no-key';
  }

  add({ bytes, text, encoding }: Part, sites: readonly Site[], edits: readonly Edit[]): void {
    if (sites.length === 0) return;
    // In other encodings, a byte of one character can look like a backslash.
    if (encoding.name !== 'utf-8' && !isSingleByte(encoding.name))
      throw new HeldError('encoding', `no patch can be made from a dump in ${encoding.name}; dump it again as utf8mb4`);
    const cells = new Map(sites.map(({ cell }) => [cell?.value, cell as CellPlace]));
    const keys = new Map([...cells.values()].map((cell) => [cell, keyOf(cell, this.facts, text) ?? []]));
    const ranges = [...edits, ...[...keys].flatMap(([{ value }, key]) => [value, ...key])];
    const locate = byteLocator(bytes, text, encoding);
    const offsets = [...new Set(ranges.flatMap(({ start, end }) => [start, end]))].sort((a, b) => a - b);
    const inBytes = new Map(offsets.map((offset) => [offset, locate(offset)]));
    const at = (offset: number): number => inBytes.get(offset) ?? 0;
    const written = ({ start, end }: Range): string => bytes.toString('latin1', at(start), at(end));

    let next = 0;
    for (const [cell, key] of keys) {
      const { value } = cell;
      const own: Edit[] = [];
      for (let edit = edits[next]; edit && edit.start <= value.end; edit = edits[++next])
        own.push({ start: at(edit.start) - at(value.start), end: at(edit.end) - at(value.start), text: edit.text });
      this.write(statementsFor({ cell, key, changed: applyEdits(written(value), own) }, written, this.facts, DIGESTS));
    }
  }

  commit(): void {
    this.write(['COMMIT;\n', 'COMMIT;\n']);
    // The way back comes first.
    this.undo.commit(() => setAside(this.undo.path, this.undo.temporary));
    this.patch.commit();
  }

  discard(): void {
    this.patch.discard();
    this.undo.discard();
  }

  private write([forward, back]: readonly [string, string]): void {
    this.patch.write(forward);
    this.undo.write(back);
  }
}
