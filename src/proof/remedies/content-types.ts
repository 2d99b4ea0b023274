// Finds a download's file type from its bytes, since its Content-Type and its name may be wrong.

import type { Load } from '../../base/model.js';
import { inOrder } from '../../base/regexp.js';
import { familyOf } from '../net/answers/families.js';
import type { Answer } from '../net/answers/observation.js';

const SVG = inOrder(
  {
    byteOrderMark: /^(?:\xef\xbb\xbf)?\s*/,
    declaration: /(?:<\?xml[^>]*>\s*)?/,
    commentsAndDoctype: /(?:<!--(?:(?!-->).)*-->\s*|<!DOCTYPE svg(?:[^>[]|\[[^\]]*\])*>\s*)*/,
    root: /<svg[\s>]/,
  },
  's',
);

/** File signatures, based on the MIME Sniffing Standard §6. The first match wins. */
const SIGNATURES: readonly (readonly [load: Load, extension: string, start: RegExp])[] = [
  ['image', 'png', /^\x89PNG\r\n\x1a\n/],
  ['image', 'jpg', /^\xff\xd8\xff/],
  ['image', 'gif', /^GIF8[79]a/],
  ['image', 'webp', /^RIFF.{4}WEBP/s],
  ['image', 'avif', /^.{4}ftypavi[fs]/s],
  ['image', 'ico', /^\0\0[\x01\x02]\0/],
  ['image', 'bmp', /^BM.{4}\0{4}/s],
  ['image', 'svg', SVG],
  ['font', 'woff2', /^wOF2/],
  ['font', 'woff', /^wOFF/],
  ['font', 'otf', /^OTTO/],
  ['font', 'ttf', /^(?:\0\x01\0\0|true)\0/],
  ['font', 'eot', /^.{34}LP/s],
  ['media', 'm4a', /^.{4}ftypM4A/s],
  ['media', 'mp4', /^.{4}ftyp(?!hei|mif)/s],
  ['media', 'webm', /^\x1aE\xdf\xa3/],
  ['media', 'ogg', /^OggS/],
  ['media', 'wav', /^RIFF.{4}WAVE/s],
  ['media', 'flac', /^fLaC/],
  ['media', 'mp3', /^(?:ID3|\xff[\xe2-\xe7\xf2-\xf7\xfa-\xff])/],
];

/** Gives nothing unless the answer is of the type that its place expects. */
export function extensionOf(answer: Answer, expected: Load): string | undefined {
  const head = answer.body.toString('latin1', 0, 4096);
  if (expected !== 'style' && expected !== 'script')
    return SIGNATURES.find(([load, , start]) => load === expected && start.test(head))?.[1];
  // Code has no signature. It must be text that is no markup, and be sent as a browser would take
  // it.
  if (/^(?:\xef\xbb\xbf)?\s*<(?!!--\s)|[\0-\x08]/.test(head)) return undefined;
  if (expected === 'style') return familyOf(answer) === 'style' ? 'css' : undefined;
  return /^(?:script|text|binary)$/.test(familyOf(answer)) ? 'js' : undefined;
}
