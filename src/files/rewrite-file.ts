// Reads a scanned file again and upgrades the chosen findings. Keeping every edit since the scan would cost far more memory.
import { closeSync, fstatSync, openSync } from 'node:fs';
import type { Site } from '../extract/core/passage.js';
import { PositionCounter } from '../extract/core/positions.js';
import { codeOf, type Finding, type Hold, messageOf, type Problem } from '../model.js';
import { PatchBuilder } from '../rewrite/patch.js';
import { planEdits } from '../rewrite/plan.js';
import { editBytes } from './edit-bytes.js';
import { createFingerprint, isPinned } from './hashes.js';
import { type PartOptions, readParts } from './parts.js';
import { nameFrom } from './paths.js';
import { checkReplaceable, fileChanged, HeldError, Replacement } from './replace.js';
import type { FileScan } from './scan-file.js';
import type { FileEntry } from './walk.js';

export interface RewriteOptions extends PartOptions {
  cwd: string;
  dryRun: boolean;
  edits?: boolean;
  pins: ReadonlySet<string>;
  isWanted(finding: Finding): boolean;
  onPatch?(bytes: Uint8Array): void;
}

/** Notes on each finding how it would change, for reports that offer fixes. */
function describeEdits(wanted: ReadonlyMap<Site, Finding>, positions: PositionCounter): void {
  for (const [{ edits, lengthField }, finding] of wanted) {
    // A serialized length is shared with the other URLs in its string.
    if (finding.held || lengthField || edits.length === 0) continue;
    finding.edits = edits.map(({ start, end, text }) => {
      const column = positions.columnAt(start);
      return { line: positions.line, column, length: end - start, text };
    });
  }
}

function* rewrite(file: FileEntry, scan: FileScan, descriptor: number, options: RewriteOptions): Generator<void, void> {
  const stats = fstatSync(descriptor);
  const replacement = options.dryRun ? undefined : new Replacement(file.path, stats);
  const patch = options.onPatch && new PatchBuilder(Buffer.from(nameFrom(options.cwd, file.path)).toString('latin1'));
  const positions = options.dryRun && options.edits ? new PositionCounter() : undefined;
  const fingerprint = createFingerprint();
  let [index, changes] = [0, 0];
  try {
    for (const part of readParts(descriptor, file.name, options)) {
      const pinned = part.bytes.length === stats.size && isPinned(part.bytes, options.pins);
      const wanted = new Map<Site, Finding>();
      for (const site of part.sites) {
        const finding = scan.findings[index++];
        if (!finding || !options.isWanted(finding)) continue;
        if (pinned) finding.held = 'integrity';
        else wanted.set(site, finding);
      }
      const { edits, held } = planEdits(part.text, part.sites, new Set(wanted.keys()));
      for (const [site, hold] of held) (wanted.get(site) as Finding).held = hold;
      if (changes === 0 && edits.length > 0) checkReplaceable(file.path, stats);
      changes += edits.length;

      const edited = editBytes(part.bytes, part.text, part.encoding, edits);
      if (!edited)
        throw new HeldError('encoding', `it cannot be edited safely as ${part.encoding.name}; convert it to UTF-8`);
      positions?.startPart(part.text);
      if (positions) describeEdits(wanted, positions);
      fingerprint.update(part.bytes);
      patch?.add(part.bytes.toString('latin1'), edited.toString('latin1'));
      if (changes > 0 || part.bytes.length < stats.size) replacement?.write(edited);
      yield;
    }
    if (fingerprint.digest('hex') !== scan.fingerprint) throw fileChanged();
    if (changes > 0) replacement?.commit();
  } finally {
    replacement?.discard();
  }
  for (const piece of patch?.finish() ?? []) options.onPatch?.(Buffer.from(piece, 'latin1'));
}

function holdOf(error: unknown): Hold {
  if (error instanceof HeldError) return error.hold;
  return codeOf(error) === 'ENOENT' ? 'file-changed' : 'write-failed';
}

/** Marks each wanted finding as rewritten or held. Yields after each part. */
export function* rewriteFile(
  file: FileEntry,
  scan: FileScan,
  options: RewriteOptions,
): Generator<void, Problem | undefined> {
  let descriptor: number | undefined;
  let failure: { code: Hold; file: string; message: string } | undefined;
  try {
    descriptor = openSync(file.path, 'r');
    yield* rewrite(file, scan, descriptor, options);
  } catch (error) {
    failure = { code: holdOf(error), file: file.name, message: messageOf(error) };
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  for (const finding of scan.findings) {
    if (!options.isWanted(finding)) continue;
    if (failure) Object.assign(finding, { held: failure.code, edits: undefined });
    else if (finding.held) continue;
    else if (options.dryRun) finding.wouldRewrite = true;
    else finding.rewritten = true;
  }
  return failure;
}
