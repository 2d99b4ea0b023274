// What a place expects to be given. The reader that finds a URL records its slot.
import type { Load } from '../../base/model.js';
import { lookUp } from './elements.js';
import type { Use } from './uses.js';

export type Slot =
  | Load
  /** One of several pictures to choose from, or one in SVG. */
  | 'candidate'
  | 'frame'
  | 'base'
  /** It leads away from the page, or only speaks of it. */
  | 'reference';

/** By element and attribute, or by element alone. */
const SLOTS: Record<string, Slot> = {
  'a href': 'reference',
  'area href': 'reference',
  'audio src': 'media',
  'base href': 'base',
  frame: 'frame',
  iframe: 'frame',
  image: 'candidate',
  'img src': 'image',
  'img srcset': 'candidate',
  'link href': 'style',
  meta: 'reference',
  script: 'script',
  'source src': 'media',
  'source srcset': 'candidate',
  'video src': 'media',
};

export function slotOfAttribute(element: string, attribute: string): Slot | undefined {
  // Each lazy loader has attributes of its own.
  if (element === 'img' && attribute.startsWith('data-')) return 'image';
  return lookUp(SLOTS, `${element} ${attribute}`) ?? lookUp(SLOTS, element);
}

/** Gives nothing for a link, a frame, a form, or a request that a script makes. */
export function loadOf({ use, slot }: { use: Use; slot?: Slot }): Load | undefined {
  switch (use) {
    case 'passive':
      return slot === 'media' ? slot : 'image';
    case 'accessory':
      return 'image';
    case 'active':
      if (slot === 'candidate') return 'image';
      return slot === 'script' || slot === 'style' || slot === 'image' || slot === 'font'
        ? slot
        : undefined;
    case 'literal':
    case 'identifier':
      return undefined;
    default:
      // A lazy loader's attribute, or a `src` that a `srcset` stands in for.
      return slot === 'image' ? slot : undefined;
  }
}
