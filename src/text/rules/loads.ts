// A slot is the type of resource that a place in a text expects, such as a script or an image. The
// reader that finds a URL records its slot.
import type { Load } from '../../base/model.js';
import { wholeWord } from '../../base/regexp.js';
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

const ENDINGS: readonly (readonly [Load, RegExp])[] = [
  ['script', wholeWord('m?js swf', 'i')],
  ['style', wholeWord('css', 'i')],
  ['font', wholeWord('woff2? [ot]tf eot', 'i')],
  ['image', wholeWord('a?png jpe?g gif webp avif svg bmp ico cur', 'i')],
  ['media', wholeWord('mp[34] m4[av] og[agv] wav webm flv mov aac flac opus m3u8 mpd vtt', 'i')],
];
const JSONP = /[?&](?:json|jsonp_?)?(?:callback|jsonp)=(?!https?(?::|%3a))/i;
/** A value of such a name is for people to follow, whatever it leads to. */
export const namesLink = (name: string): boolean =>
  /(?:href|link|homepage|website|download|documentation|docs)s?(?:_?url)?$/i.test(name);

/**
 * What a browser's code would load the URL as, if its ending, its query or its name shows that. `name` is
 * the key or variable that the URL is given to.
 */
export function loadByAddress(url: string, name: string): Load | 'request' | undefined {
  const ending = /^\w+:\/\/[^/?#]*\/[^?#]*\.(\w+)(?:[?#]|$)/.exec(url)?.[1] ?? '';
  const load = ENDINGS.find(([, endings]) => endings.test(ending))?.[0];
  if (namesLink(name)) return load === 'style' ? load : undefined;
  return load ?? (JSONP.test(url) || /(?:^|_)src$|Src$/.test(name) ? 'request' : undefined);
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
