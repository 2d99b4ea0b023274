// The rewrite folder turns decisions into changes. A text and the occurrences to upgrade or replace
// go in. Edits come out, with a hold for each occurrence that cannot be changed safely. Start at
// `planEdits` below. patch.ts writes changes as a diff, and upgrade.ts runs the whole path from
// text to edits without the network.

import { allOf } from '../../applications/list.js';
import type { Hold } from '../../base/model.js';
import { inOrder } from '../../base/regexp.js';
import { markOf } from '../depend/marks.js';
import { decodeIn, encodeIn } from '../extract/core/layer.js';
import type { CellPlace, Edit, LengthField, Occurrence } from '../extract/core/occurrence.js';
import { withoutFragment } from '../rules/urls.js';
import { inSignedShortcodes, inStraySerialized, isSigned } from './guards.js';

interface Plan {
  /** The edits are in ascending order and never overlap. */
  edits: Edit[];
  /** The wanted occurrences that must be left unchanged, each with its reason. */
  held: Map<Occurrence, Hold>;
}

/** Maps an occurrence to the address that replaces it, encoded by `plainSpelling`. */
type Replacements = ReadonlyMap<Occurrence, string>;

/**
 * Under a `<base>` or `xml:base` with a host, a root-relative path may lead to another site. The
 * text is searched because an https base is not among the occurrences.
 */
const BASE_WITH_HOST = inOrder(
  {
    attribute: /(?:\bbase\s[^>]{0,200}?href|xml:base)\s*=/,
    quote: /[\s\\"']*(?:&quot;)?/,
    host: /(?:https?:)?\\?\/\\?\//,
  },
  'i',
);

/**
 * A feed is read on other sites, so it needs absolute URLs. An application's export may have the
 * form of a feed, but is imported back into the site.
 */
const isFeed = (text: string): boolean =>
  markOf(text) === 'feed' &&
  !allOf(({ files }) => files?.exportMark).some((mark) => text.includes(mark));

function editsOf(occurrence: Occurrence, address: string | undefined): Edit[] {
  if (address === undefined) return occurrence.edits;
  const end = occurrence.addressEnd ?? occurrence.end;
  return [
    {
      start: occurrence.start,
      end,
      text: encodeIn(occurrence.layer, end < occurrence.end ? withoutFragment(address) : address),
    },
  ];
}

function holdOfReplacement(
  occurrence: Occurrence,
  address: string,
  needsWholeUrl: boolean,
): Hold | undefined {
  if (occurrence.base || occurrence.slot === 'base' || (needsWholeUrl && address.startsWith('/')))
    return 'base';
  const [edit] = editsOf(occurrence, address) as [Edit];
  const { hold, room = Number.NEGATIVE_INFINITY } = occurrence.limit ?? {};
  return edit.text.length - (edit.end - edit.start) > room ? hold : undefined;
}

function findHolds(
  text: string,
  occurrences: readonly Occurrence[],
  wanted: ReadonlySet<Occurrence>,
  replacements: Replacements,
): Map<Occurrence, Hold> {
  const held = new Map<Occurrence, Hold>();
  const signed = isSigned(text);
  const inSigned = inSignedShortcodes(text, [...wanted]);
  const stray = inStraySerialized(text, [...wanted]);
  for (const occurrence of wanted) {
    const hold =
      signed || inSigned.has(occurrence)
        ? 'signed'
        : (occurrence.held ?? (stray.has(occurrence) ? 'serialized' : undefined));
    if (hold) held.set(occurrence, hold);
  }
  const needsWholeUrl = replacements.size > 0 && (BASE_WITH_HOST.test(text) || isFeed(text));
  for (const [occurrence, address] of replacements) {
    const hold = held.get(occurrence) ?? holdOfReplacement(occurrence, address, needsWholeUrl);
    if (hold) held.set(occurrence, hold);
  }

  // Upgrading a `<base>` upgrades every relative URL under it, so it is all of them or none.
  const goes = (occurrence: Occurrence): boolean => wanted.has(occurrence) && !held.has(occurrence);
  const stuck = new Set(
    occurrences
      .filter((occurrence) => occurrence.base && !(goes(occurrence) && goes(occurrence.base)))
      .map((occurrence) => occurrence.base),
  );
  for (const occurrence of wanted) {
    if (!held.has(occurrence) && stuck.has(occurrence.base ?? occurrence))
      held.set(occurrence, 'base');
  }
  return held;
}

const bytesIn = (text: string): number =>
  /[^\0-\x7f]/.test(text) ? new TextEncoder().encode(text).length : text.length;

/**
 * Gives the edits that correct the lengths of PHP-serialized strings. Inner strings come first,
 * since a length may gain a digit, which lengthens the strings around it in turn.
 */
function repairLengths(text: string, changes: readonly (readonly [Occurrence, Edit[]])[]): Edit[] {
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

/** The cells that would no longer fit their column. */
function outgrown(
  text: string,
  occurrences: readonly Occurrence[],
  edits: readonly Edit[],
): Set<CellPlace> {
  const full = new Set<CellPlace>();
  let next = 0;
  for (const cell of new Set(occurrences.map((occurrence) => occurrence.cell))) {
    if (cell?.room === undefined) continue;
    let growth = 0;
    for (let edit = edits[next]; edit && edit.start <= cell.end; edit = edits[++next]) {
      if (edit.start < cell.start) continue;
      growth +=
        decodeIn(cell.layer, edit.text).length -
        decodeIn(cell.layer, text.slice(edit.start, edit.end)).length;
    }
    if (growth > Math.max(0, cell.room)) full.add(cell);
  }
  return full;
}

/** `wanted` must be in the order of the text, as `occurrences` is. */
export function planEdits(
  text: string,
  occurrences: readonly Occurrence[],
  wanted: ReadonlySet<Occurrence>,
  replacements: Replacements = new Map(),
): Plan {
  if (wanted.size === 0) return { edits: [], held: new Map() };
  const held = findHolds(text, occurrences, wanted, replacements);
  for (;;) {
    const going = [...wanted].filter((occurrence) => !held.has(occurrence));
    const changes = going.map(
      (occurrence) => [occurrence, editsOf(occurrence, replacements.get(occurrence))] as const,
    );
    const edits = [...changes.flatMap(([, own]) => own), ...repairLengths(text, changes)].sort(
      (a, b) => a.start - b.start,
    );
    const full = outgrown(text, going, edits);
    if (full.size === 0) return { edits, held };
    for (const occurrence of going)
      if (occurrence.cell && full.has(occurrence.cell)) held.set(occurrence, 'column-full');
  }
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  let result = '';
  let copied = 0;
  for (const edit of edits) {
    result += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return result + text.slice(copied);
}
