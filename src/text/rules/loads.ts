// A slot is the type of resource that a place in a text expects, such as a script or an image. The
// reader that finds a URL records its slot.
import type { Load } from '../../base/model.js';
import { lookUp } from './elements.js';
import type { Use } from './uses.js';

export type Slot =
  | Load
  /** An image in a `srcset`, or an SVG `<image>`. */
  | 'candidate'
  | 'frame'
  | 'base'
  /** A link away from the page, or metadata about the page. Nothing is loaded. */
  | 'reference';

/** Keyed by element and attribute, or by element alone. */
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

/**
 * The type of resource that a page loads from the URL. Undefined for a link, a frame, a form, or a
 * request that a script makes.
 */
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
      // The URL is still an image if it is in a lazy loader's attribute, or in a `src` that a
      // `srcset` overrides.
      return slot === 'image' ? slot : undefined;
  }
}
