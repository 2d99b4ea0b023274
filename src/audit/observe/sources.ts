// Runs the file readers over what a site served.

import { readScript } from '../../extract/code/script.js';
import { type Reader, type Site, TooDeepError } from '../../extract/core/passage.js';
import { readHtml } from '../../extract/markup/html.js';
import { extract } from '../../extract/sites.js';
import { readCss } from '../../extract/styles/css.js';
import { withoutFragment } from '../../rules/urls.js';
import type { Written } from './interpret.js';

/** By the protocol's name for the type. */
export const READERS: Record<string, Reader> = { Document: readHtml, Stylesheet: readCss, Script: readScript };

export function sitesIn(text: string, reader: Reader, protocolRelative = false): Site[] {
  try {
    return extract(text, reader, { protocolRelative });
  } catch (error) {
    if (error instanceof TooDeepError) return [];
    throw error;
  }
}

export function writtenIn(text: string, reader: Reader, source: string): Written[] {
  return sitesIn(text, reader, true).map(({ url, kind, use, slot, context, start, placeholder }) => ({
    url: placeholder ? url.replace(/[{$%].*/s, '') : withoutFragment(url),
    kind,
    source,
    schemeless: /^[\\/]/.test(text.charAt(start)),
    isLoaded: kind !== 'text' && kind !== 'identifier' && slot !== 'reference',
    isPrefix: placeholder || use === 'variable' || (use === 'literal' && context !== 'code'),
  }));
}
