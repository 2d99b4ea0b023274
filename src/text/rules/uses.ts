// The rules folder is what we know about URLs, mostly as tables: what an element, call or key does
// with a URL, which URLs are identifiers, and what hosts, headers and file names mean. Names and
// URLs go in, plain answers come out, and nothing does I/O. Start here: a reader gives each URL a
// `Use`, and `classify` turns that into the kind that is reported. Then read elements.ts, calls.ts
// and names.ts, which decide the use.
import type { Kind } from '../../base/model.js';
import { CORE_NAMESPACES, isWellKnownName } from './identifiers.js';
import { isIpAddress, isLoopback } from './urls.js';

export type Use =
  /** Loaded as a script, style, font, frame or other content that browsers block. */
  | 'active'
  /**
   * Blocked like active content, but the page works without it: an icon, a manifest, a prefetch.
   */
  | 'accessory'
  /** Requested by a script, and blocked like active content. The server may refuse a plain GET. */
  | 'request'
  /** Loaded as an image, audio or video. */
  | 'passive'
  /** A setting that an application puts before the paths of its scripts, styles and pictures. */
  | 'prefix'
  | 'form'
  | 'hyperlink'
  /** A value in data whose name says that it is an address. */
  | 'address'
  /** Like `address`, but in code, where another line may compare the value. */
  | 'variable'
  | 'text'
  | 'literal'
  | 'identifier';

/** Surroundings that can override the use of every URL in them. See `useWithin`. */
export type Enclosure =
  /** A browser loads nothing from here until a script or a setting makes it, as in `<template>`. */
  | 'dormant'
  /** A browser loads nothing from here as it is written. */
  | 'inert'
  | 'comment'
  /** A code sample, or code that is not understood well enough to be changed. */
  | 'sample'
  /** Text that must stay word for word, or whose URLs are all names. */
  | 'verbatim';

const RESOLVED: ReadonlySet<Use> = new Set([
  'active',
  'accessory',
  'request',
  'passive',
  'form',
  'hyperlink',
]);

/**
 * Whether a browser itself resolves the URL, and so forgives `http:/a.test` and applies `<base>`.
 */
export const isResolved = (use: Use): boolean => RESOLVED.has(use);

export function useWithin(enclosure: Enclosure | undefined, use: Use): Use {
  if (use === 'identifier') return use;
  switch (enclosure) {
    case undefined:
      return use;
    case 'dormant':
    case 'inert':
      return isResolved(use) || use === 'prefix' ? 'hyperlink' : use;
    case 'comment':
      return use === 'literal' ? use : 'text';
    case 'sample':
      return 'literal';
    case 'verbatim':
      return 'identifier';
  }
}

export function classify(href: string, hostname: string, use: Use): Kind {
  if (use === 'identifier' || CORE_NAMESPACES.includes(href)) return 'identifier';
  if (isLoopback(hostname)) return 'local';
  // A hyperlink to a vocabulary or a licence is only a way to read about it.
  if (!isResolved(use) && isWellKnownName(href)) return 'identifier';
  switch (use) {
    case 'active':
    case 'accessory':
    case 'request':
    case 'prefix':
      return 'blocked';
    case 'passive':
      // Mixed Content §4.1: a request to an IP address is not upgraded.
      return isIpAddress(hostname) ? 'blocked' : 'autoupgraded';
    case 'hyperlink':
    case 'address':
    case 'variable':
      return 'link';
    case 'form':
    case 'text':
    case 'literal':
      return use;
  }
}
