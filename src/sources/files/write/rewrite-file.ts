// `write/` puts edits into files. A scanned file goes in with its decided findings, and comes out
// replaced, or as a diff or a SQL patch. The file is read again, since keeping every edit from the
// scan would cost far more memory.
//
// Start with `rewriteFile` below. `edit-bytes.ts` makes the edits, and `replace.ts` saves them.

import { closeSync, fstatSync, openSync } from 'node:fs';
import { codeOf, messageOf } from '../../../base/errors.js';
import type { Finding, Hold, Problem } from '../../../base/model.js';
import { nameFrom } from '../../../base/storage/paths.js';
import type { Edit, Occurrence } from '../../../text/extract/core/occurrence.js';
import { PositionCounter } from '../../../text/extract/core/positions.js';
import { PatchBuilder } from '../../../text/rewrite/patch.js';
import { planEdits } from '../../../text/rewrite/plan.js';
import type { WriteOptions } from '../../source.js';
import { createFingerprint, isPinned } from '../read/hashes.js';
import type { FileFormat, Part } from '../read/part.js';
import { readParts } from '../read/parts.js';
import type { FileScan } from '../read/scan-file.js';
import { editBytes } from './edit-bytes.js';
import { checkReplaceable, fileChanged, HeldError, Replacement } from './replace.js';

/** Receives a file's changes in place of the file itself, as a SQL patch does for a dump. */
export interface Diversion {
  /** The hold for an occurrence whose change cannot be diverted, or undefined if it can be. */
  holdOf(occurrence: Occurrence, part: Part): Hold | undefined;
  /** `occurrences` are those that `edits` change. */
  add(part: Part, occurrences: readonly Occurrence[], edits: readonly Edit[]): void;
  commit(): void;
  /** Safe to call after `commit`. */
  discard(): void;
}

interface RewriteOptions extends WriteOptions {
  diversion?: Diversion;
  pins: ReadonlySet<string>;
}

/** Notes on each finding how it would change, for reports that offer fixes. */
function describeEdits(wanted: ReadonlyMap<Occurrence, Finding>, positions: PositionCounter): void {
  for (const [{ edits, lengthField, derivation }, finding] of wanted) {
    // A length or a digest covers all the URLs of its text, so none of them can be edited alone.
    if (finding.held || finding.replacement || lengthField || derivation || edits.length === 0)
      continue;
    finding.edits = edits.map(({ start, end, text }) => {
      const column = positions.columnAt(start);
      return { line: positions.line, column, length: end - start, text };
    });
  }
}

function* rewrite<Learned>(
  scan: FileScan<Learned>,
  format: FileFormat<Learned>,
  options: RewriteOptions,
): Generator<void, void> {
  const { file } = scan;
  let descriptor: number | undefined = openSync(file.path, 'r');
  const stats = fstatSync(descriptor);
  const { diversion } = options;
  const replacement = options.dryRun || diversion ? undefined : new Replacement(file.path, stats);
  let patch: PatchBuilder | undefined;
  const positions = options.dryRun && options.edits ? new PositionCounter() : undefined;
  const fingerprint = createFingerprint();
  let index = 0;
  let changes = 0;
  try {
    for (const part of readParts(descriptor, file, format, options, scan.learned)) {
      // `git apply` cannot reach into a compressed file, so there would be no way back.
      if (options.reversesPatch && part.isPacked)
        throw new HeldError(
          'write-failed',
          'no patch can take back a change to a compressed file; unpack it, or rewrite it with `try-https fix`',
        );
      const pinned = !part.isPiece && isPinned(part.bytes, options.pins);
      const wanted = new Map<Occurrence, Finding>();
      for (const occurrence of part.occurrences) {
        const finding = scan.findings[index++];
        if (!finding || !options.isWanted(finding)) continue;
        const hold = pinned ? 'integrity' : diversion?.holdOf(occurrence, part);
        if (hold) finding.held = hold;
        else wanted.set(occurrence, finding);
      }
      const replacements = new Map(
        [...wanted].flatMap(([occurrence, { replacement: address }]) =>
          address ? [[occurrence, address]] : [],
        ),
      );
      const { edits, held } = planEdits(
        part.text,
        part.occurrences,
        new Set(wanted.keys()),
        replacements,
      );
      for (const [occurrence, hold] of held) (wanted.get(occurrence) as Finding).held = hold;
      if (changes === 0 && edits.length > 0 && !diversion) checkReplaceable(file.path, stats);
      changes += edits.length;

      const edited = editBytes(part.bytes, part.text, part.encoding, edits);
      if (!edited)
        throw new HeldError(
          'encoding',
          `it cannot be edited safely as ${part.encoding.name}; convert it to UTF-8`,
        );
      positions?.startPart(part.text);
      if (positions && !part.isPacked) describeEdits(wanted, positions);
      fingerprint.update(part.bytes);
      if (options.onPatch) {
        const name = nameFrom(options.cwd, file.path);
        patch ??= new PatchBuilder(
          Buffer.from(part.isPacked ? name.replace(/\.gz$/i, '') : name).toString('latin1'),
        );
        const [from, to] = options.reversesPatch ? [edited, part.bytes] : [part.bytes, edited];
        patch.add(from.toString('latin1'), to.toString('latin1'));
      }
      if (!options.dryRun)
        diversion?.add(
          part,
          [...wanted.keys()].filter((occurrence) => !held.has(occurrence)),
          edits,
        );
      if (changes > 0 || part.isPiece) replacement?.write(edited, part.isPacked);
      yield;
    }
    closeSync(descriptor);
    descriptor = undefined;
    if (fingerprint.digest('hex') !== scan.fingerprint) throw fileChanged();
    if (changes > 0) replacement?.commit();
    if (!options.dryRun) diversion?.commit();
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
    replacement?.discard();
    diversion?.discard();
  }
  for (const piece of patch?.finish() ?? []) options.onPatch?.(Buffer.from(piece, 'latin1'));
}

function holdOf(error: unknown): Hold {
  if (error instanceof HeldError) return error.hold;
  return codeOf(error) === 'ENOENT' ? 'file-changed' : 'write-failed';
}

/** Marks each wanted finding as rewritten or held. Yields after each part. */
export function* rewriteFile<Learned>(
  scan: FileScan<Learned>,
  format: FileFormat<Learned>,
  options: RewriteOptions,
): Generator<void, Problem | undefined> {
  let failure: { code: Hold; file: string; message: string } | undefined;
  try {
    yield* rewrite(scan, format, options);
  } catch (error) {
    failure = { code: holdOf(error), file: scan.file.name, message: messageOf(error) };
  }
  for (const finding of scan.findings) {
    if (!options.isWanted(finding)) continue;
    if (failure) Object.assign(finding, { held: failure.code, edits: undefined });
    else if (finding.held) continue;
    else if (options.dryRun) finding.wouldRewrite = true;
    else Object.assign(finding, { rewritten: true }, options.diversion && { patched: true });
  }
  return failure;
}
