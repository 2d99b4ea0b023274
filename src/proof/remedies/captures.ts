// Whether an archive's capture is the thing that a page meant: of that address, of that time, and
// whole.

import type { Load } from '../../base/model.js';
import { parseUrl, withoutWww } from '../../text/rules/urls.js';
import { familyOf } from '../net/answers/families.js';
import type { Answer } from '../net/answers/observation.js';
import { extensionOf } from './content-types.js';
import { hasItsEnd } from './wholeness.js';

/**
 * RFC 3986 §6.2.2: an escape is the same in either case, and the same as the unreserved character
 * that it spells.
 */
const withPlainEscapes = (text: string): string =>
  text.replace(/%([\da-f]{2})/gi, (written, hex: string) => {
    const character = String.fromCharCode(Number.parseInt(hex, 16));
    return /[\w.~-]/.test(character) ? character : written.toUpperCase();
  });

/**
 * An archive treats addresses as one if they differ in letter case or in parts of the query, but a
 * server does not. So only the scheme, `www.` and a trailing slash may differ.
 */
export function isSameAddress(original: string, wanted: URL): boolean {
  const identityOf = ({ host, pathname, search }: URL): string =>
    withoutWww(host).replace(/:443$/, '') + withPlainEscapes(pathname.replace(/\/$/, '') + search);
  const captured = parseUrl(original.replace(/^(?:https?:\/+)?/i, 'http://'));
  return captured !== undefined && identityOf(captured) === identityOf(wanted);
}

/** RFC 7089 §2.2.1: a capture names the address that it was made of. */
export const originalOf = ({ headers }: Answer): string | undefined =>
  /<([^>]*)>[^<]*?;\s*rel="?(?:[\w-]+ )*original\b/i.exec(headers.link ?? '')?.[1];

/** When the capture was made, as `YYYYMMDDhhmmss`. */
export function timeOf({ headers }: Answer): string | undefined {
  const time = new Date(headers['memento-datetime'] ?? '');
  return Number.isNaN(time.getTime())
    ? undefined
    : time.toISOString().replace(/\D/g, '').slice(0, 14);
}

/** Over a longer time, a page is likely to be rewritten or its domain to change hands. */
const MOST_YEARS_APART = 3;

/**
 * Returns an obstacle if the capture is too far in time from the text that links to it. Both dates
 * begin with `YYYYMM`.
 */
export function distanceFrom(written: string, captured: string): string | undefined {
  const monthsOf = (time: string): number =>
    Number(time.slice(0, 4)) * 12 + Number(time.slice(4, 6));
  return Math.abs(monthsOf(captured) - monthsOf(written)) > MOST_YEARS_APART * 12
    ? `its nearest capture is from ${captured.slice(0, 4)}, over ${MOST_YEARS_APART} years from this text of ${written.slice(0, 4)}`
    : undefined;
}

/**
 * The lengths that the site announced when it was captured. They are ignored if the content was
 * compressed, since our body is decompressed.
 */
function announcedLengths({ headers }: Answer): number[] {
  const named = (pattern: RegExp): string[] =>
    Object.entries(headers).flatMap(([name, value = '']) => (pattern.test(name) ? value : []));
  const isCompressed = named(/^x-archive-orig-.*content-encoding$/).some(
    (coding) => coding !== 'identity',
  );
  const lengths = [
    ...named(/^x-archive-orig-.*content-?length$/),
    ...named(/^(?:x-archive-orig-)?content-range$/).map((range) => range.split('/')[1]),
  ];
  return isCompressed ? [] : lengths.map(Number).filter((length) => length > 0);
}

/** Whether the body ends as its format requires, or undefined if the format has no marked end. */
function endsAsItsFormat(answer: Answer): boolean | undefined {
  const { body } = answer;
  if (body.toString('latin1', 0, 5) === '%PDF-') return body.includes('%%EOF', -1024);
  if (familyOf(answer) === 'page') {
    const html = body.toString('latin1');
    return /<html[\s>]/i.test(html) ? /<\/(?:html|body|frameset)\s*>/i.test(html) : undefined;
  }
  const extension =
    extensionOf(answer, 'image') ?? extensionOf(answer, 'font') ?? extensionOf(answer, 'media');
  return extension === undefined ? undefined : hasItsEnd(body, extension);
}

const CUT_SHORT = 'its capture was cut short';

/**
 * Returns an obstacle if the capture may be incomplete. An archive sends what it has with a
 * Content-Length of its own, so a complete reply does not prove a complete capture.
 */
export function shortfallOf(answer: Answer, load: Load | undefined): string | undefined {
  const { headers, body, truncated } = answer;
  const isMarked =
    /\b299\b|truncat/i.test(headers.warning ?? '') ||
    Object.keys(headers).some((name) => name.endsWith('-truncated'));
  // Of a large file only the start is read here.
  const size = truncated
    ? Number(headers['content-length'] ?? Number.POSITIVE_INFINITY)
    : body.length;
  const announced = announcedLengths(answer);
  if (isMarked || size === 0 || announced.some((length) => length > size)) return CUT_SHORT;
  if (truncated) return undefined;

  const hasAnnouncedSize = announced.includes(size);
  const ends = endsAsItsFormat(answer);
  // HTML may leave out its end tags, so a page of the announced size is accepted without them.
  if (ends === false && !(hasAnnouncedSize && familyOf(answer) === 'page')) return CUT_SHORT;
  return load && !ends && !hasAnnouncedSize ? 'nothing shows that its capture is whole' : undefined;
}
