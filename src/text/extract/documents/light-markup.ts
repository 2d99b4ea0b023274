// Reads reStructuredText, AsciiDoc, Perl's POD and plain text. Each markup language is a table of
// the constructs that are not prose.

import { type Container, underKey } from '../../../base/facts.js';
import { anyOf } from '../../../base/regexp.js';
import { meaningOfName } from '../../rules/names.js';
import type { Use } from '../../rules/uses.js';
import { readComment, readNotes } from '../core/comments.js';
import { keepingLayout } from '../core/layout.js';
import { type Range, rangesOf } from '../core/occurrence.js';
import type { Passage, Reader } from '../core/passage.js';
import { readProse, readSample } from '../core/prose.js';
import { recordWhole } from '../core/record.js';
import { readValue, useOfName } from '../core/value.js';

/**
 * A pattern and its reader. The reader gets the group `it`, and the group `name` if there is one.
 * The text of `it` is then blanked, so that later patterns do not see it.
 */
type Construct = readonly [pattern: RegExp, read: (it: Passage, name: string) => void];

const as =
  (use: Use, container: Container): Reader =>
  (it) =>
    recordWhole(it, use, container);
const sample: Reader = (it) => readSample(it);
const html: Reader = (it) => it.readAs('html');
/** By convention, an AsciiDoc attribute that holds a link has a name starting `url-` or `uri-`. */
function named(it: Passage, name: string): void {
  readValue(
    it,
    /^ur[il]-/.test(name) && !meaningOfName(name) ? 'address' : useOfName(it, name),
    underKey(name),
  );
}

/** The lines below that are blank, or indented further than the group `indent`. */
const INDENTED_BODY = '(?:\\n(?:\\k<indent>[ \\t].*|[ \\t]*$))*';
const block = (head: string): RegExp =>
  new RegExp(`^(?<indent>[ \\t]*)${head}(?<it>.*${INDENTED_BODY})`, 'dgim');

const RESTRUCTURED_TEXT: readonly Construct[] = [
  [block('\\.\\. +(?:code|code-block|sourcecode|parsed-literal|doctest|testcode|math)::'), sample],
  [block('(?![ \\t]|\\.\\. )(?=.*::[ \\t]*$)(?=(?<lead>.*))\\k<lead>'), sample],
  [block('\\.\\. +raw:: +html'), html],
  [/^[ \t]*>>> (?<it>.*(?:\n[ \t]*\S.*)*)/dgm, sample],
  [/``(?=\S)(?<it>.+?(?:\n(?![ \t]*$).*?)*?)``(?!`)/dgm, sample],
  [/:(?:code|samp|literal|file|command):`(?<it>[^`]+)`/dg, sample],
  [/\.\. +(?:\|[^|\n]+\| +)?(?:image|figure):: +(?<it>\S+)/dg, as('passive', 'image')],
  [/(?:^[ \t]*(?:\.\. _[^:\n]*:|:target:|__) +)(?<it>\S+)/dgm, as('hyperlink', 'link')],
  [/<(?<it>[^<>`\s]+)>`_/dg, as('hyperlink', 'link')],
];

const ASCIIDOC: readonly Construct[] = [
  [/^(?<fence>-{4,}|\.{4,}|```)(?<it>[\w ]*\n[\s\S]*?)(?:^\k<fence> *$|(?![\s\S]))/dgm, sample],
  [/^(?<fence>\+{4,}) *(?<it>\n[\s\S]*?)(?:^\k<fence> *$|(?![\s\S]))/dgm, html],
  [/^\[(?:source|listing|literal)\b.*\n(?<it>(?: *\S.*\n?)+)/dgm, sample],
  [/(?<=^|\n *\n)[ \t]+(?![*.-]+ |\d+\. )(?<it>\S.*(?:\n *\S.*)*)/dg, sample],
  [/^\/\/(?<it>.*)/dgm, (it) => readComment(it)],
  [/^:(?<name>[\w-]+): +(?<it>.*)/dgm, named],
  [/(?<![\w`+])(?<mark>`{1,2}|\+{1,3})(?<it>[^\s`+][^`+\n]*)\k<mark>/dg, sample],
  [/\b(?:image|video|audio)::?(?<it>[^\s[:][^\s[]{0,2000})(?=\[)/dg, as('passive', 'image')],
  [/(?:\blink:|(?<![\w/=]))(?<it>(?:http|ws)s?:[^\s[]{1,2000})(?=\[)/dgi, as('hyperlink', 'link')],
  [/^={2,6} +(?<it>.*)/dgm, (it) => readProse(it.with({ dependent: { hold: 'anchor' } }))],
];

function readConstructs(passage: Passage, constructs: readonly Construct[]): void {
  const carriageReturns = rangesOf(passage.text, /\r/g);
  let rest = passage.mask(carriageReturns, passage.text.includes('\n') ? ' ' : '\n');
  for (const [pattern, read] of constructs) {
    const blanks: Range[] = [];
    for (const match of rest.text.matchAll(pattern)) {
      const [start, end] = match.indices?.groups?.it ?? [0, 0];
      if (rest.hasHit(start, end)) read(rest.slice(start, end), match.groups?.name ?? '');
      blanks.push({ start, end });
    }
    rest = rest.mask(blanks, ' ');
  }
  readProse(rest);
}

/** No construct of reStructuredText reaches past a blank line into text at the margin. */
const BEFORE_MARGIN = /\n[ \t\r]*\n(?=\S)/g;

function readBlocksWithHits(passage: Passage): void {
  const { text } = passage;
  for (let start = 0; passage.hasHit(start); ) {
    BEFORE_MARGIN.lastIndex = start;
    const end = BEFORE_MARGIN.test(text) ? BEFORE_MARGIN.lastIndex : text.length;
    if (passage.hasHit(start, end)) readConstructs(passage.slice(start, end), RESTRUCTURED_TEXT);
    start = end;
  }
}

export const readRestructuredText: Reader = (passage) => keepingLayout(passage, readBlocksWithHits);
export const readAsciiDoc: Reader = (passage) => readConstructs(passage, ASCIIDOC);

const POD: readonly Construct[] = [
  [/(?<=\n *\n)(?<it>[ \t]+(?!\w+:\/\/\S+ *$)\S.*(?:\n[ \t]+\S.*)*)/dgm, sample],
  [/\bC<+(?<it>[^>]*)/dg, sample],
];
export const readPod: Reader = (passage) => readConstructs(passage, POD);

const RESTRUCTURED_MARK = /^\.\. +(?:[\w-]+::|_)|>`_|^\S.*[^:\s]::\r?\n\r?\n[ \t]|^[ \t]*>>> /m;

/** Sphinx projects keep their pages in `.txt` files and in files with no extension too. */
export const readPlainText: Reader = (passage) =>
  RESTRUCTURED_MARK.test(passage.text)
    ? readRestructuredText(passage)
    : keepingLayout(passage, readNotes);

const CODE_LINE = anyOf({
  endOfStatement: /[{};\\]\s*$/,
  assignment: /^\s*[\w.[\]-]+\s*[:+?]?=/,
  call: /^\s*[\w.]+\(/,
  key: /^[\w./%-]+:(?:\s|$)(?!.* .* .* )/,
  substitution: /\$[({]/,
  comment: /^\s*(?:#|\/\/)/,
});
const PROSE_LINE = /(?:\p{L}+[,.]? ){5}\p{L}|^\s*[-*+] +[\p{L}`[]|^(?:={3,}|-{3,})\s*$/u;

/** Guesses from the content, for a file whose name does not show its syntax. */
export function looksLikeProse(text: string): boolean {
  const lines = text
    .slice(0, 8192)
    .split(/[\r\n]+/)
    .filter((line) => /\S/.test(line));
  const code = lines.filter((line) => CODE_LINE.test(line));
  const prose = lines.filter((line) => PROSE_LINE.test(line) && !CODE_LINE.test(line));
  return (
    !/^(?:#!|\s*[<{[]|---|FROM )/.test(text) &&
    prose.length > 2 * code.length &&
    prose.length * 4 >= lines.length
  );
}
