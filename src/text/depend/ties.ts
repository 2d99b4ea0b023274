// Keeps a matcher, such as the origin of a message or the value in a selector, together with the
// URLs that it matches. If only one side changed, the page would break with no error.

import { type Container, isA, type Matcher, nameOf } from '../../base/facts.js';
import { groupBy } from '../../base/groups.js';
import { isMixed, type Kind } from '../../base/model.js';
import { setsAttribute } from '../rules/calls.js';
import { loadByAddress } from '../rules/loads.js';

/** What is needed of a finding or an occurrence to tie it. */
export interface Tieable {
  url: string;
  kind: Kind;
  path: readonly Container[];
  matcher?: Matcher;
  /** It is a string of unknown use in a browser's code. */
  mayLoad?: boolean;
}

export interface Tie<Item> {
  /** Matchers that are alike, as when a script names one origin in many places. */
  matchers: Item[];
  matched: Item[];
}

const hostIn = (url: string): string => url.split(/[/?#]/, 3)[2] ?? '';

/** Whether the URL is a frame's or a window's, or may be one for all that the code shows. */
function mayBeFrame({ url, kind, path, mayLoad }: Tieable): boolean {
  const place = path.at(-1);
  if (isA(place, 'attribute')) return /^i?frame$/.test(place.owner);
  if (loadByAddress(url, '')) return false;
  if (mayLoad || (isA(place, 'call') && place.name === 'open' && kind === 'link')) return true;
  if (kind !== 'blocked') return false;
  return isA(place, 'call')
    ? setsAttribute(place.name)
    : isA(place, 'member') || /src$/i.test(nameOf(place ?? 'text'));
}

/** Whether the URL stands in the kind of place that the matcher looks at. */
function isInReach({ by, element, attribute }: Matcher, item: Tieable): boolean {
  const { kind, path } = item;
  const place = path.at(-1);
  if (by === 'origin') return mayBeFrame(item);
  // A string of unknown use may still turn out to be a load.
  const loads = isMixed(kind) || Boolean(item.mayLoad);
  if (!attribute) return loads;
  if (isA(place, 'attribute'))
    return place.name === attribute && (!element || place.owner === element) && kind !== 'literal';
  // Markdown and scripts make elements too.
  if (place === 'link') return attribute === 'href' && (element ?? 'a') === 'a';
  if (place === 'image') return attribute === 'src' && (element ?? 'img') === 'img';
  return attribute === 'src' && loads;
}

function patternOf({ by }: Matcher, url: string): RegExp {
  const written =
    by === 'origin' ? `${url.split(/[/?#]/, 3).join('/')}/` : url.replace(/\{.*/, '*');
  const parts = written.split(/\*+/).map((part) => part.replace(/\W/g, '\\$&'));
  return new RegExp(`^${parts.join('.*')}${by === 'whole' ? '$' : ''}`);
}

/** Finds the matchers among the items that match some other item. */
export function tiesAmong<Item>(
  items: readonly Item[],
  view: (item: Item) => Tieable,
): Tie<Item>[] {
  const matchers = groupBy(
    items.filter((item) => view(item).matcher),
    (item) => JSON.stringify([view(item).url, view(item).matcher]),
  );
  if (matchers.size === 0) return [];
  const others = items.filter((item) => {
    const { matcher, kind } = view(item);
    return !matcher && kind !== 'identifier' && kind !== 'local' && kind !== 'text';
  });
  const byHost = groupBy(others, (item) => hostIn(view(item).url));
  const byUrl = groupBy(others, (item) => view(item).url);
  return [...matchers.values()].flatMap((alike) => {
    const { url, matcher } = view(alike[0] as Item) as Tieable & { matcher: Matcher };
    const host = hostIn(url);
    const pattern = patternOf(matcher, url);
    // A pattern with no host of its own would tie every URL, and so says nothing about any.
    const near = /^[*{]*$/.test(host)
      ? []
      : /[*{]/.test(host)
        ? others
        : ((matcher.by === 'whole' ? byUrl.get(url) : byHost.get(host)) ?? []);
    const matched = near.filter(
      (item) => pattern.test(view(item).url) && isInReach(matcher, view(item)),
    );
    return matched.length > 0 ? { matchers: alike, matched } : [];
  });
}

/** Why an item must stay: `matcher` ties it to `blocker`, which may be that matcher itself. */
export interface Blockage<Item> {
  matcher: Item;
  blocker: Item;
}

/**
 * Gives the items that could change by themselves, but are tied to one that cannot. One item may
 * be in several ties, so this goes on until no more are found.
 */
export function stuckAmong<Item>(
  ties: readonly Tie<Item>[],
  blocks: (item: Item) => boolean,
): Map<Item, Blockage<Item>> {
  const stuck = new Map<Item, Blockage<Item>>();
  const open = new Set(ties);
  for (let size = -1; size !== open.size; ) {
    size = open.size;
    for (const tie of open) {
      const all = [...tie.matchers, ...tie.matched];
      const first = all.find(blocks) ?? all.find((item) => stuck.has(item));
      if (!first) continue;
      open.delete(tie);
      const matcher = tie.matchers.includes(first) ? first : (tie.matchers[0] as Item);
      const blockage = { matcher, blocker: stuck.get(first)?.blocker ?? first };
      for (const item of all) if (!blocks(item) && !stuck.has(item)) stuck.set(item, blockage);
    }
  }
  return stuck;
}
