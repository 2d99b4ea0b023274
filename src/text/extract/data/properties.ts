// Java's properties files. They hold an application's messages as well as its settings, and a
// message may be HTML.

import { underKey } from '../../../base/facts.js';
import { HTML_TAG } from '../../rules/elements.js';
import { LANGUAGES } from '../code/languages.js';
import { readCode } from '../code/source.js';
import { BACKSLASHES } from '../core/escapes.js';
import type { Passage } from '../core/passage.js';

/** Captures a key and its value, which goes on after a line that ends in a backslash. */
const ENTRY = /^[ \t]*([\w.-]+)[ \t]*[=:]((?:.*\\\r?\n)*.*)/gm;

export function readProperties(passage: Passage): void {
  for (const { 0: entry, 1: key = '', 2: value = '', index } of passage.text.matchAll(ENTRY)) {
    const end = index + entry.length;
    if (!passage.hasHit(index, end) || !HTML_TAG.test(value)) continue;
    const message = passage.slice(end - value.length, end).unescape(BACKSLASHES);
    message.inside(underKey(key)).readAs('html', { prose: 'literal' });
  }
  // A URL that is found twice keeps its first reading.
  readCode(passage, LANGUAGES.ini);
}
