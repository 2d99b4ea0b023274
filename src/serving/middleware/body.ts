// Which responses are rewritten, and what that does to their headers. Shared by the adapters.

import { readJson } from '../../text/extract/code/script.js';
import { type Reader, TooDeepError } from '../../text/extract/core/passage.js';
import { readHtml } from '../../text/extract/markup/html.js';
import { readCss } from '../../text/extract/styles/css.js';
import { applyEdits } from '../../text/rewrite/edits.js';
import type { Rewriting } from './options.js';

export interface HeaderStore {
  get(name: string): string | null | undefined;
  set(name: string, value: string): void;
  delete(name: string): void;
}

const READERS: readonly (readonly [RegExp, Reader])[] = [
  [/^\s*text\/html\b/i, readHtml],
  [/^\s*text\/css\b/i, readCss],
  [/^\s*application\/(?:[\w.-]+\+)?json\s*(?:;|$)/i, readJson],
];

/**
 * These headers describe the bytes that the app wrote, so a rewritten response drops them.
 * Accept-Ranges goes too, since the app cannot serve a range of the rewritten body.
 */
const ABOUT_ORIGINAL = [
  'content-length',
  'accept-ranges',
  'content-md5',
  'digest',
  'content-digest',
  'repr-digest',
];

/** Removes our suffix from a request's entity tags, so that the app recognises them. */
export const withoutSuffix = (tags: string, { suffix }: Rewriting): string =>
  tags.replaceAll(`${suffix}"`, '"');

/**
 * If the body is to be rewritten, adjusts the headers for that and returns the body's reader.
 * `revalidates` says that the client has cached a rewritten copy, so a 304 needs our ETag suffix.
 */
export function prepareResponse(
  status: number,
  headers: HeaderStore,
  revalidates: boolean,
  rewriting: Rewriting,
): Reader | undefined {
  const markTag = (): void => {
    const tag = headers.get('etag');
    if (tag) headers.set('etag', tag.replace(/"$/, `${rewriting.suffix}"`));
  };
  if (status === 304 && revalidates) {
    markTag();
    headers.delete('content-length');
  }
  if (status < 200 || status === 204 || status === 205 || status === 206 || status === 304)
    return undefined;
  const encoding = headers.get('content-encoding');
  if (
    (encoding && encoding !== 'identity') ||
    /\bno-transform\b/i.test(headers.get('cache-control') ?? '')
  )
    return undefined;
  if (Number(headers.get('content-length')) > rewriting.maxBytes) return undefined;
  const reader = READERS.find(([type]) => type.test(headers.get('content-type') ?? ''))?.[1];
  if (!reader) return undefined;
  markTag();
  for (const name of ABOUT_ORIGINAL) headers.delete(name);
  return reader;
}

function decodeExactly(
  bytes: Uint8Array,
  contentType: string,
): [text: string, encode: (text: string) => Uint8Array] | undefined {
  try {
    return [
      new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes),
      (text) => new TextEncoder().encode(text),
    ];
  } catch {
    // The body is not UTF-8. Only single-byte encodings are safe to edit: in one such as Shift_JIS,
    // a byte of a longer character can look like ASCII syntax, such as a backslash.
    if (!/charset="?(?:iso-8859|windows-125|latin|koi8)/i.test(contentType)) return undefined;
    const text = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
    return [text, (edited) => Uint8Array.from(edited, (character) => character.charCodeAt(0))];
  }
}

/**
 * Gives the same bytes if there is nothing to upgrade, or if they cannot be read with certainty.
 */
export function rewriteBody(
  bytes: Uint8Array,
  contentType: string,
  reader: Reader,
  { upgrade }: Rewriting,
): Uint8Array {
  const [text, encode] = /charset="?(?:utf-16|iso-2022)/i.test(contentType)
    ? []
    : (decodeExactly(bytes, contentType) ?? []);
  if (!text || !encode) return bytes;
  try {
    const { edits } = upgrade(text, reader, { singleByte: text.length === bytes.length });
    return edits.length > 0 ? encode(applyEdits(text, edits)) : bytes;
  } catch (error) {
    if (error instanceof TooDeepError) return bytes;
    throw error;
  }
}
