// Writes a SQL patch and its undo file, each whole or not at all.
import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { CellPlace, Edit, Range, Site } from '../../extract/core/passage.js';
import { byteLocator, isSingleByte } from '../../files/read/encoding.js';
import { crypto } from '../../files/read/hashes.js';
import type { Part } from '../../files/read/parts.js';
import { HeldError, renameOver } from '../../files/write/replace.js';
import { applyEdits } from '../../rewrite/plan.js';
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

export class PatchFiles {
  private readonly files: { path: string; temporary: string; descriptor?: number }[];

  constructor(
    path: string,
    private readonly facts: DumpFacts,
  ) {
    this.files = [path, undoFileOf(path)].map((one) => ({ path: one, temporary: `${one}.${process.pid}.tmp` }));
  }

  canFind({ cell }: Site, text: string): boolean {
    return cell !== undefined && keyOf(cell, this.facts, text) !== undefined;
  }

  /** `sites` are those that `edits` change. */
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
    for (const file of this.files) {
      fsyncSync(file.descriptor as number);
      closeSync(file.descriptor as number);
      file.descriptor = undefined;
    }
    // The way back comes first.
    for (const [index, { path, temporary }] of this.files.toReversed().entries()) {
      if (index === 0) setAside(path, temporary);
      renameOver(temporary, path);
    }
  }

  /** Safe to call after `commit`. */
  discard(): void {
    for (const { descriptor, temporary } of this.files) {
      if (descriptor !== undefined) closeSync(descriptor);
      rmSync(temporary, { force: true });
    }
  }

  private write(texts: readonly string[]): void {
    for (const [index, file] of this.files.entries()) {
      if (file.descriptor === undefined) {
        mkdirSync(dirname(file.path), { recursive: true });
        // It holds what the database holds.
        file.descriptor = openSync(file.temporary, 'w', 0o600);
        const what = index === 0 ? 'Upgrades URLs' : 'Takes a patch back';
        const note = `-- ${what}, in each cell that nobody has changed since. Written by try-https.\n`;
        writeFileSync(file.descriptor, `${note}SET NAMES utf8mb4;\nSTART TRANSACTION;\n`);
      }
      writeFileSync(file.descriptor, texts[index] ?? '');
    }
  }
}
