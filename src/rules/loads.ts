// What a place expects to be given, from its use and its context.
import type { Load } from '../model.js';
import type { Use } from './uses.js';

const ACTIVE: readonly (readonly [context: RegExp, load: Load])[] = [
  [/^script\[|^wp_\w+_script\(/, 'script'],
  [/^link\[href|^@import$|^wp_\w+_style\(/, 'style'],
  [/^(?:img|source|image)\[/, 'image'],
  // The descriptor of `@font-face`.
  [/^src$/, 'font'],
];

/** Gives nothing for a link, a frame, a form, or a request that a script makes. */
export function loadOf(use: Use, context: string): Load | undefined {
  const place = context.slice(context.lastIndexOf(' ') + 1);
  switch (use) {
    case 'passive':
      return /^(?:audio|video|source)\[src|^Audio\(/.test(place) ? 'media' : 'image';
    case 'accessory':
      return 'image';
    case 'active':
      return ACTIVE.find(([pattern]) => pattern.test(place))?.[1];
    default:
      // A lazy loader's attribute, or a `src` that a `srcset` stands in for.
      return /^img\[(?:data-|src\])/.test(place) && use !== 'literal' && use !== 'identifier' ? 'image' : undefined;
  }
}
