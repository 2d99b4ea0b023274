// gettext's catalogues. A translation is found by its `msgid`, and tools check that it has the same
// links.
import { underKey } from '../../../base/facts.js';
import { anyOf, inOrder } from '../../../base/regexp.js';
import { readComment } from '../core/comments.js';
import { JOINED_STRINGS } from '../core/escapes.js';
import type { Range } from '../core/occurrence.js';
import type { Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';

/** Obsolete and previous messages are kept behind `#~` and `#|`. */
const ENTRY = anyOf(
  {
    message: inOrder({
      obsolete: /^(?:#[~|]+ *)?/,
      keyword: /(msg\w+(?:\[\d+\])?)[ \t]+/,
      strings: /"(.*(?:(?:\r\n?|\n)[ \t]*(?:#[~|]+ *)?".*)*)"/,
    }),
    comment: /^#(.*)/,
  },
  'dgm',
);

export function readCatalogue(passage: Passage): void {
  const read: Range[] = [];
  let origins: string[] = [];
  for (const { 0: whole, 1: keyword, index, indices } of passage.text.matchAll(ENTRY)) {
    const [start, end] = indices?.[keyword ? 2 : 3] ?? [0, 0];
    read.push({ start: index, end: index + whole.length });
    if (!keyword) {
      if (whole.startsWith('#:'))
        origins.push(...(whole.slice(2).match(/(?<!\S)\S+?(?=(?::\d+)?(?!\S))/g) ?? []));
      if (passage.hasHit(start, end)) readComment(passage.slice(start, end));
      continue;
    }
    const text = passage.slice(start, end).unescape(JOINED_STRINGS);
    const message =
      keyword.startsWith('msgid') && !whole.startsWith('#')
        ? { text: text.text, origins }
        : undefined;
    if (keyword.startsWith('msgstr')) origins = [];
    if (text.hasHit())
      readProse(
        text.with({ dependent: { hold: 'translated', by: keyword, message } }),
        'text',
        underKey(keyword),
      );
  }
  readProse(passage.mask(read, ' '), 'literal', 'string');
}
