// Finds signatures and stored lengths that an edit would break, and that no reader has seen.

import { anyOf, inOrder } from '../../base/regexp.js';
import type { Occurrence } from '../extract/core/occurrence.js';

const SIGNATURE = anyOf(
  {
    xml: /<(?:\w+:)?SignatureValue[\s>]/,
    pgp: /^-----BEGIN PGP SIGNED MESSAGE-----/,
    powerShell: /^# SIG # Begin signature block/,
  },
  'm',
);

export const isSigned = (text: string): boolean =>
  (text.includes('SIG') || text.includes('SignatureValue')) && SIGNATURE.test(text);

const SIGNED_SHORTCODE = inOrder(
  {
    name: /\[([\w-]+) /,
    otherAttributes: /[^[\]]{0,200}?/,
    attribute: /\b\w*(?:sign\w*|sig|hmac|checksum)=/,
    digest: /\\*["']?[\da-f]{32}/,
  },
  'gi',
);
const LONGEST_SHORTCODE = 1 << 16;

/**
 * Finds occurrences in a signed shortcode. The page builder signs its settings and content, and
 * drops the shortcode if they change. `occurrences` must be in ascending order.
 */
export function inSignedShortcodes(
  text: string,
  occurrences: readonly Occurrence[],
): Set<Occurrence> {
  const found = new Set<Occurrence>();
  let next = 0;
  for (const { 1: name, index } of text.includes('[') ? text.matchAll(SIGNED_SHORTCODE) : []) {
    const rest = text.slice(index, index + LONGEST_SHORTCODE);
    const close = rest.indexOf(`[/${name}]`);
    const end = index + (close < 0 ? rest.search(/["']\](?!\s*[,}\]])|$/) : close);
    while ((occurrences[next]?.start ?? index) < index) next++;
    while ((occurrences[next]?.start ?? end) < end) found.add(occurrences[next++] as Occurrence);
  }
  return found;
}

const STRING_HEAD = /\bs:(\d{1,9}):(?:\\*"+|&quot;|&#0*34;)/g;
const STRING_TAIL = /(?:"|&quot;|&#0*34;);/;

/**
 * Finds occurrences inside a PHP-serialized string that no reader parsed, such as one pasted into a
 * page. Its length could not be repaired. `occurrences` must be in ascending order.
 */
export function inStraySerialized(
  text: string,
  occurrences: readonly Occurrence[],
): Set<Occurrence> {
  const open = occurrences.filter((occurrence) => !occurrence.lengthField);
  const found = new Set<Occurrence>();
  let next = 0;
  for (const head of open.length > 0 && text.includes('s:') ? text.matchAll(STRING_HEAD) : []) {
    const start = head.index + head[0].length;
    while ((open[next]?.start ?? start) < start) next++;
    const length = Number(head[1]);
    // Escapes only make a string longer than it claims to be, and multi-byte characters only
    // shorter.
    const limit = start + length * 3 + 16;
    if ((open[next]?.start ?? limit) >= limit) continue;
    let earliest = start;
    for (let left = length; left > 0 && earliest < text.length; earliest++)
      left -= text.charCodeAt(earliest) < 0x80 ? 1 : 3;
    const tail = text.slice(earliest, limit).search(STRING_TAIL);
    const end = tail < 0 ? limit : earliest + tail;
    while ((open[next]?.start ?? end) < end) found.add(open[next++] as Occurrence);
  }
  return found;
}
