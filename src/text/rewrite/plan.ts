// The rewrite folder turns decisions into changes. A text and the occurrences to upgrade or replace
// go in. Edits come out, with a hold for each occurrence that cannot be changed safely. Start at
// `planEdits` below. patch.ts writes changes as a diff, and upgrade.ts runs the whole path from
// text to edits without the network.

import { allOf } from '../../applications/list.js';
import { groupBy } from '../../base/groups.js';
import type { Hold } from '../../base/model.js';
import { inOrder } from '../../base/regexp.js';
import { markOf } from '../depend/marks.js';
import { decodeIn, encodeIn } from '../extract/core/layer.js';
import type { CellPlace, Edit, Occurrence, Wrapper } from '../extract/core/occurrence.js';
import { withoutFragment } from '../rules/urls.js';
import {
  applyEdits,
  type Change,
  derivationsOf,
  renewDigests,
  repairLengths,
  sorted,
} from './edits.js';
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
  wanted: readonly Occurrence[],
  replacements: Replacements,
): Map<Occurrence, Hold> {
  const held = new Map<Occurrence, Hold>();
  const signed = isSigned(text);
  const inSigned = inSignedShortcodes(text, wanted);
  const stray = inStraySerialized(text, wanted);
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

  if (!occurrences.some(({ base }) => base)) return held;
  // Upgrading a `<base>` upgrades every relative URL under it, so it is all of them or none.
  const free = new Set(wanted.filter((occurrence) => !held.has(occurrence)));
  const goes = (occurrence: Occurrence): boolean => free.has(occurrence);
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

/** The cells that would no longer fit their column. */
function outgrown(
  text: string,
  occurrences: readonly Occurrence[],
  edits: readonly Edit[],
): Set<CellPlace> {
  const full = new Set<CellPlace>();
  let next = 0;
  for (const [index, { cell }] of occurrences.entries()) {
    if (cell?.room === undefined || cell === occurrences[index - 1]?.cell) continue;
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

/** Gives one change for each stretch of Base64 that has URLs of `going` in it, and adds to `held`. */
function rewrap(
  going: readonly Occurrence[],
  replacements: Replacements,
  held: Map<Occurrence, Hold>,
): Change[] {
  const byWrapper = groupBy(
    going.filter(({ wrapped }) => wrapped),
    ({ wrapped }) => wrapped?.wrapper as Wrapper,
  );
  return [...byWrapper].map(([{ text, occurrences, encode, layer, start, end }, outer]) => {
    const outerOf = new Map(outer.map((one) => [one.wrapped?.occurrence as Occurrence, one]));
    const addresses = [...outerOf].flatMap(([inner, one]) =>
      replacements.has(one) ? [[inner, replacements.get(one) as string] as const] : [],
    );
    const plan = planEdits(text, occurrences, new Set(outerOf.keys()), new Map(addresses));
    for (const [inner, hold] of plan.held) held.set(outerOf.get(inner) as Occurrence, hold);
    const edit = { start, end, text: encodeIn(layer, encode(applyEdits(text, plan.edits))) };
    // Patches and reports rely on a rewrite never adding or removing a line.
    if (edit.text.split('\n').length !== encode(text).split('\n').length)
      for (const occurrence of outer) held.set(occurrence, 'layout');
    return [outer[0] as Occurrence, [edit]];
  });
}

/** `wanted` must be in the order of the text, as `occurrences` is. */
export function planEdits(
  text: string,
  occurrences: readonly Occurrence[],
  wanted: ReadonlySet<Occurrence>,
  replacements: Replacements = new Map(),
): Plan {
  if (wanted.size === 0) return { edits: [], held: new Map() };
  const all = [...wanted];
  const held = findHolds(text, occurrences, all, replacements);
  for (;;) {
    const before = held.size;
    const going = before === 0 ? all : all.filter((occurrence) => !held.has(occurrence));
    const changes: Change[] = going.some(({ wrapped }) => wrapped)
      ? rewrap(going, replacements, held)
      : [];
    for (const occurrence of going)
      if (!occurrence.wrapped)
        changes.push([occurrence, editsOf(occurrence, replacements.get(occurrence))]);
    const plain = repairLengths(text, changes);
    for (const [, own] of changes) for (const edit of own) plain.push(edit);
    const { edits, failed } = renewDigests(text, going, sorted(plain));
    const full = outgrown(text, going, edits);
    for (const occurrence of full.size + failed.size > 0 ? going : []) {
      if (occurrence.cell && full.has(occurrence.cell)) held.set(occurrence, 'column-full');
      else if (derivationsOf(occurrence).some((one) => failed.has(one)))
        held.set(occurrence, 'derived');
    }
    if (held.size === before) return { edits, held };
  }
}
