// From the sites that may be upgraded to the edits that do it.

import { allOf } from '../../applications/list.js';
import type { Hold } from '../../base/model.js';
import { inOrder } from '../../base/regexp.js';
import { markOf } from '../depend/marks.js';
import { decodeIn, encodeIn } from '../extract/core/layer.js';
import type { CellPlace, Edit, LengthField, Site } from '../extract/core/site.js';
import { withoutFragment } from '../rules/urls.js';
import { inSignedShortcodes, inStraySerialized, isSigned } from './guards.js';

export interface Plan {
  /** Ascending, and never overlapping. */
  edits: Edit[];
  /** The wanted sites that stay after all. */
  held: Map<Site, Hold>;
}

/** From a site to the address that takes its place, in plain spelling. */
export type Replacements = ReadonlyMap<Site, string>;

/** Under it, a path from the root may lead to another site. An https one is no site, so the text is searched. */
const BASE_WITH_HOST = inOrder(
  {
    attribute: /(?:\bbase\s[^>]{0,200}?href|xml:base)\s*=/,
    quote: /[\s\\"']*(?:&quot;)?/,
    host: /(?:https?:)?\\?\/\\?\//,
  },
  'i',
);

/** A feed is read on other sites. An application's export may be one in form alone, and goes back into the site. */
const isFeed = (text: string): boolean =>
  markOf(text) === 'feed' && !allOf(({ files }) => files?.exportMark).some((mark) => text.includes(mark));

function editsOf(site: Site, address: string | undefined): Edit[] {
  if (address === undefined) return site.edits;
  const end = site.addressEnd ?? site.end;
  return [{ start: site.start, end, text: encodeIn(site.layer, end < site.end ? withoutFragment(address) : address) }];
}

function holdOfReplacement(site: Site, address: string, needsWholeUrl: boolean): Hold | undefined {
  if (site.base || site.slot === 'base' || (needsWholeUrl && address.startsWith('/'))) return 'base';
  const [edit] = editsOf(site, address) as [Edit];
  const { hold, room = Number.NEGATIVE_INFINITY } = site.limit ?? {};
  return edit.text.length - (edit.end - edit.start) > room ? hold : undefined;
}

function findHolds(
  text: string,
  sites: readonly Site[],
  wanted: ReadonlySet<Site>,
  replacements: Replacements,
): Map<Site, Hold> {
  const held = new Map<Site, Hold>();
  const signed = isSigned(text);
  const inSigned = inSignedShortcodes(text, [...wanted]);
  const stray = inStraySerialized(text, [...wanted]);
  for (const site of wanted) {
    const hold = signed || inSigned.has(site) ? 'signed' : (site.held ?? (stray.has(site) ? 'serialized' : undefined));
    if (hold) held.set(site, hold);
  }
  const needsWholeUrl = replacements.size > 0 && (BASE_WITH_HOST.test(text) || isFeed(text));
  for (const [site, address] of replacements) {
    const hold = held.get(site) ?? holdOfReplacement(site, address, needsWholeUrl);
    if (hold) held.set(site, hold);
  }

  // Upgrading a `<base>` upgrades every relative URL under it, so it is all of them or none.
  const goes = (site: Site): boolean => wanted.has(site) && !held.has(site);
  const stuck = new Set(sites.filter((site) => site.base && !(goes(site) && goes(site.base))).map((site) => site.base));
  for (const site of wanted) {
    if (!held.has(site) && stuck.has(site.base ?? site)) held.set(site, 'base');
  }
  return held;
}

const bytesIn = (text: string): number =>
  /[^\0-\x7f]/.test(text) ? new TextEncoder().encode(text).length : text.length;

/** A longer string may need one more digit, which lengthens the strings around it in turn. */
function repairLengths(text: string, changes: readonly (readonly [Site, Edit[]])[]): Edit[] {
  const growth = new Map<LengthField, number>();
  const grow = (innermost: LengthField | undefined, edit: Edit): void => {
    for (let field = innermost; field; field = field.outer) {
      const [before = '', after = ''] = [text.slice(edit.start, edit.end), edit.text].map((written) =>
        decodeIn(field?.layer, written),
      );
      const bytesBefore = field.singleByte ? before.length : bytesIn(before);
      growth.set(field, (growth.get(field) ?? 0) + after.length - bytesBefore);
    }
  };
  for (const [site, edits] of changes) {
    for (const edit of edits) grow(site.lengthField, edit);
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
function outgrown(text: string, sites: readonly Site[], edits: readonly Edit[]): Set<CellPlace> {
  const full = new Set<CellPlace>();
  let next = 0;
  for (const cell of new Set(sites.map((site) => site.cell))) {
    if (cell?.room === undefined) continue;
    let growth = 0;
    for (let edit = edits[next]; edit && edit.start <= cell.end; edit = edits[++next]) {
      if (edit.start < cell.start) continue;
      growth += decodeIn(cell.layer, edit.text).length - decodeIn(cell.layer, text.slice(edit.start, edit.end)).length;
    }
    if (growth > Math.max(0, cell.room)) full.add(cell);
  }
  return full;
}

/** `wanted` must be in the order of the text, as `sites` is. */
export function planEdits(
  text: string,
  sites: readonly Site[],
  wanted: ReadonlySet<Site>,
  replacements: Replacements = new Map(),
): Plan {
  if (wanted.size === 0) return { edits: [], held: new Map() };
  const held = findHolds(text, sites, wanted, replacements);
  for (;;) {
    const going = [...wanted].filter((site) => !held.has(site));
    const changes = going.map((site) => [site, editsOf(site, replacements.get(site))] as const);
    const edits = [...changes.flatMap(([, own]) => own), ...repairLengths(text, changes)].sort(
      (a, b) => a.start - b.start,
    );
    const full = outgrown(text, going, edits);
    if (full.size === 0) return { edits, held };
    for (const site of going) if (site.cell && full.has(site.cell)) held.set(site, 'column-full');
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
