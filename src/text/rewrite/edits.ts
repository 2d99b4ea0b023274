// Applies edits to a text, and gives the further edits that keep its lengths and digests true.

import { countBelow } from '../extract/core/hits.js';
import { decodeIn, encodeIn } from '../extract/core/layer.js';
import type { Derivation, Edit, LengthField, Occurrence } from '../extract/core/occurrence.js';

export type Change = readonly [occurrence: Occurrence, edits: Edit[]];

/** Edits are mostly in order already, and checking that costs less than a sort. */
export const sorted = (edits: Edit[]): Edit[] =>
  edits.every((edit, at) => edit.start >= (edits[at - 1]?.start ?? 0))
    ? edits
    : edits.toSorted((a, b) => a.start - b.start);

/** The edited form of a stretch of the text. `edits` must be in order, and inside that stretch. */
export function applyEdits(
  text: string,
  edits: readonly Edit[],
  start = 0,
  end: number = text.length,
): string {
  let result = '';
  let copied = start;
  for (const edit of edits) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied, end);
}

const bytesIn = (text: string): number =>
  /[^\0-\x7f]/.test(text) ? new TextEncoder().encode(text).length : text.length;

/**
 * Gives the edits that correct the lengths of PHP-serialized strings. Inner strings come first,
 * since a length may gain a digit, which lengthens the strings around it in turn.
 */
export function repairLengths(text: string, changes: readonly Change[]): Edit[] {
  if (!changes.some(([{ lengthField }]) => lengthField)) return [];
  const growth = new Map<LengthField, number>();
  const grow = (innermost: LengthField | undefined, edit: Edit): void => {
    for (let field = innermost; field; field = field.outer) {
      const [before = '', after = ''] = [text.slice(edit.start, edit.end), edit.text].map(
        (written) => decodeIn(field?.layer, written),
      );
      const bytesBefore = field.singleByte ? before.length : bytesIn(before);
      growth.set(field, (growth.get(field) ?? 0) + after.length - bytesBefore);
    }
  };
  for (const [occurrence, edits] of changes) {
    for (const edit of edits) grow(occurrence.lengthField, edit);
  }
  const innerFirst = [...growth.keys()].sort((a, b) => b.start - a.start);
  return innerFirst.map((field) => {
    const edit = {
      start: field.start,
      end: field.end,
      text: encodeIn(field.layer, String(field.length + (growth.get(field) ?? 0))),
    };
    grow(field.outer, edit);
    return edit;
  });
}

/** An occurrence's derivations, innermost first. */
export function derivationsOf({ derivation }: Occurrence): Derivation[] {
  const all: Derivation[] = [];
  for (let next = derivation; next; next = next.outer) all.push(next);
  return all;
}

/**
 * Adds the edits that renew the changed occurrences' digests, and names those that cannot be
 * renewed. Inner digests come first, since they are part of what an outer one is made from.
 */
export function renewDigests(
  text: string,
  changed: readonly Occurrence[],
  given: Edit[],
): { edits: Edit[]; failed: Set<Derivation> } {
  const byDepth: Set<Derivation>[] = [];
  for (const occurrence of changed.filter(({ derivation }) => derivation))
    for (const [depth, derivation] of derivationsOf(occurrence).reverse().entries())
      byDepth[depth] = (byDepth[depth] ?? new Set()).add(derivation);
  const failed = new Set<Derivation>();
  let edits = given;
  for (const derivations of byDepth.reverse()) {
    const starts = edits.map(({ start }) => start);
    const renewals = [...derivations].flatMap((derivation) => {
      const { source, layer, target } = derivation;
      const inside = edits.slice(
        countBelow(starts, source.start),
        countBelow(starts, source.end + 1),
      );
      const value = derivation.renew(
        decodeIn(layer, applyEdits(text, inside, source.start, source.end)),
      );
      if (value === undefined) failed.add(derivation);
      return value === undefined
        ? []
        : { ...target, text: encodeIn(derivation.targetLayer, value) };
    });
    edits = sorted([...edits, ...renewals]);
  }
  return { edits, failed };
}

/** The edits that renew other cells of an occurrence's row. `starts` are the offsets of all `edits`. */
export const renewalsAmong = (
  occurrence: Occurrence,
  edits: readonly Edit[],
  starts: readonly number[],
): { index: number; edit: Edit }[] =>
  derivationsOf(occurrence).flatMap(({ neighbour, target }) => {
    const edit = edits[countBelow(starts, target.start)];
    return neighbour !== undefined && edit?.start === target.start
      ? { index: neighbour, edit }
      : [];
  });
