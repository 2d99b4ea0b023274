// The documents folder reads formats that are mostly prose: Markdown, MDX, notebooks,
// reStructuredText and AsciiDoc. A passage goes in, and its URLs are recorded as links, images,
// text or, in code samples, literals. Start at `readMarkdown` below. The Lezer parser finds the
// code, links and raw HTML. What is left goes to the HTML reader, whose text nodes are the prose.

import { type InlineContext, type MarkdownParser, parser } from '@lezer/markdown';
import { MARKDOWN_TEXT } from '../core/escapes.js';
import { keepingLayout } from '../core/layout.js';
import { type Occurrence, type Range, rangesOf } from '../core/occurrence.js';
import { type Passage, TooDeepError } from '../core/passage.js';
import { readSample } from '../core/prose.js';
import { recordWhole } from '../core/record.js';
import { maskTemplateTags } from '../core/templates.js';
import { maskExpressions } from '../markup/components.js';
import { readFrontMatter } from './front-matter.js';

/** CommonMark §6.3: in angle brackets, or a run with no spaces whose parentheses are balanced. */
function endOfDestination(context: InlineContext, start: number): number {
  const angled = context.char(start) === 0x3c;
  let depth = 0;
  for (let at = start + Number(angled); at < context.end; at++) {
    const character = String.fromCharCode(context.char(at));
    if (character === '\\') at++;
    else if (angled) {
      if (character === '>') return at + 1;
      if (character === '<' || character === '\n') return -1;
    } else if (character === '(' && ++depth > 32) return -1;
    else if (character <= ' ' || (character === ')' && depth-- === 0)) return at;
  }
  return -1;
}

const openBrackets = new WeakMap<InlineContext, boolean[]>();

/** Replaces Lezer's link parser, whose time grows with the square of the links in a paragraph. */
function parseLink(context: InlineContext, next: number, position: number): number {
  if (next !== 0x5b && next !== 0x5d) return -1;
  const images = openBrackets.get(context) ?? [];
  openBrackets.set(context, images);
  if (next === 0x5b) {
    images.push(position > context.offset && context.char(position - 1) === 0x21);
    return -1;
  }
  const isImage = images.pop();
  if (isImage === undefined || context.char(position + 1) !== 0x28) return -1;
  const start = context.skipSpace(position + 2);
  const end = endOfDestination(context, start);
  return end > start
    ? context.addElement(context.elt(isImage ? 'ImageTarget' : 'LinkTarget', start, end))
    : -1;
}

type Dialect = 'commonmark' | 'mdx';
const grammars: Partial<Record<Dialect, MarkdownParser>> = {};

/** Made on first use, so that a run with no Markdown in it never loads Lezer. */
function grammarOf(dialect: Dialect): MarkdownParser {
  grammars[dialect] ??= parser.configure({
    remove: [
      'Emphasis',
      'Entity',
      'HardBreak',
      'Link',
      'Image',
      'LinkEnd',
      ...(dialect === 'mdx' ? ['IndentedCode'] : []),
    ],
    defineNodes: ['LinkTarget', 'ImageTarget'],
    parseInline: [{ name: 'Target', parse: parseLink }],
  });
  return grammars[dialect];
}

const CODE = new Set(['FencedCode', 'CodeBlock', 'InlineCode']);
const RAW_HTML = new Set([
  'HTMLBlock',
  'HTMLTag',
  'Comment',
  'CommentBlock',
  'ProcessingInstruction',
  'ProcessingInstructionBlock',
]);
const IMAGE_REFERENCE = /!\[([^[\]]*)\](?:\[([^[\]]+)\]|(?!\())/g;

/**
 * Matches quotes or lists nested over 100 deep, since Lezer's time grows with the square of the
 * depth. A line of nothing but marks is a horizontal rule, and does not match.
 */
const TOO_MANY_MARKERS = /^(?![-*_ ]*$)(?: {0,4}(?:>|(?:[-*+]|\d{1,9}[.)]) )){101}/m;

const normalLabel = (label = ''): string => label.trim().toLowerCase().replace(/\s+/g, ' ');

function readDestination(target: Passage, isImage: boolean, inHeading: boolean): void {
  const bare = target.text.startsWith('<') ? target.slice(1, target.text.length - 1) : target;
  const url = bare.unescape(MARKDOWN_TEXT);
  const occurrence = isImage
    ? recordWhole(url, 'passive', 'image')
    : recordWhole(url, 'hyperlink', 'link');
  if (occurrence && inHeading) occurrence.inHeading = true;
}

const SECTION_SIZE = 1 << 16;
/**
 * The text can be split at a list item or an unindented paragraph, since every open block ends
 * there except fenced code and raw HTML.
 */
const NEW_BLOCK = /\n(?=[-*+] +\S)|\n *\n(?=\S)/g;

/**
 * Parses a section at a time, since Lezer's tree takes a hundred times the memory of a list of
 * links.
 */
function* nodesOf(text: string, grammar: MarkdownParser): Generator<Range & { name: string }> {
  for (let origin = 0, size = SECTION_SIZE; origin < text.length; ) {
    NEW_BLOCK.lastIndex = origin + size;
    const limit = NEW_BLOCK.test(text) ? NEW_BLOCK.lastIndex : text.length;
    const tree = grammar.parse(text.slice(origin, limit));
    const last = tree.topNode.lastChild?.name ?? '';
    if (limit < text.length && (last === 'FencedCode' || RAW_HTML.has(last))) {
      size *= 2;
      continue;
    }
    for (const node = tree.cursor(); node.next(); )
      yield { name: node.name, start: origin + node.from, end: origin + node.to };
    origin = limit;
    size = SECTION_SIZE;
  }
}

const HEADING = /^(?:ATX|Setext)Heading/;
const IN_ANCHOR = { dependent: { hold: 'anchor' } } as const;

/** A heading's anchor is made from its text, so changing a URL in it would break links to it. */
function readHeading(heading: Passage): void {
  const { occurrences } = heading.scope;
  const first = occurrences.length;
  heading.readAs('html', { markdown: true });
  for (const occurrence of occurrences.slice(first))
    if (occurrence.use === 'text') occurrence.dependent = IN_ANCHOR.dependent;
    else occurrence.inHeading = true;
}

/** Reads code, link targets and headings, and gives the document with those blanked. */
function readStructure(passage: Passage, dialect: Dialect, inTags: Occurrence[] = []): Passage {
  // Lezer knows only line feeds. A space before one changes nothing that matters here.
  const text = passage.text.replace(/\r\n?/g, (end) => (end.length === 2 ? ' \n' : '\n'));
  if (TOO_MANY_MARKERS.test(text))
    throw new TooDeepError('quotes or lists nest more than 100 deep');
  const imageLabels = new Set(
    [...text.matchAll(IMAGE_REFERENCE)].map(([, alt, label]) => normalLabel(label ?? alt)),
  );
  const blanks: Range[] = [];
  const headings: Range[] = [];
  let label = '';
  let covered = 0;
  let nextAngle = text.indexOf('<');
  /** Outside raw HTML, `<` is only a character. */
  const blankAnglesUpTo = (limit: number): void => {
    for (; nextAngle >= 0 && nextAngle < limit; nextAngle = text.indexOf('<', nextAngle + 1)) {
      if (nextAngle >= covered && dialect !== 'mdx')
        blanks.push({ start: nextAngle, end: nextAngle + 1 });
    }
  };

  for (const { name, start, end } of nodesOf(text, grammarOf(dialect))) {
    if (start < covered) continue;
    if (
      HEADING.test(name) &&
      passage.hasHit(start, end) &&
      !/\{:? *#[\w-]+/.test(text.slice(start, end + 3))
    )
      headings.push({ start, end });
    if (name === 'LinkLabel') label = normalLabel(text.slice(start + 1, end - 1));
    const isTarget =
      name === 'URL' || name === 'LinkTarget' || name === 'ImageTarget' || name === 'Autolink';
    if (!isTarget && !CODE.has(name) && !RAW_HTML.has(name)) continue;
    blankAnglesUpTo(start);
    covered = end;
    if (RAW_HTML.has(name)) continue;
    blanks.push({ start, end });
    // Template tags were read before the code was located, so URLs in tags that turn out to be
    // inside code become literals now.
    while (inTags[0] && inTags[0].start < passage.locate(end)) {
      const occurrence = inTags.shift() as Occurrence;
      if (
        CODE.has(name) &&
        occurrence.start >= passage.locate(start) &&
        occurrence.kind !== 'identifier' &&
        occurrence.kind !== 'local'
      ) {
        occurrence.kind = 'literal';
        occurrence.use = 'literal';
      }
    }
    if (!passage.hasHit(start, end)) continue;
    const isImage = name === 'ImageTarget' || (name === 'URL' && imageLabels.has(label));
    const inHeading = start < (headings.at(-1)?.end ?? 0);
    const isShown = name === 'Autolink' && inHeading;
    if (isTarget)
      readDestination(
        isShown ? passage.slice(start, end).with(IN_ANCHOR) : passage.slice(start, end),
        isImage,
        inHeading,
      );
    else readSample(passage.slice(start, end));
  }
  blankAnglesUpTo(text.length);
  const rest = passage.mask(blanks, ' ');
  for (const { start, end } of headings) readHeading(rest.slice(start, end));
  return rest.mask(headings, ' ');
}

export function readMarkdown(passage: Passage): void {
  // A template tag that reached over a backtick or a blank line would hide where code starts or
  // ends.
  const { occurrences } = passage.scope;
  const source = readFrontMatter(passage);
  const first = occurrences.length;
  const body = maskTemplateTags(source, { never: /`|~~~|\n\s*\n/ });
  const inTags = occurrences.slice(first).sort((a, b) => a.start - b.start);
  if (body.hasHit() || inTags.length > 0)
    keepingLayout(
      body,
      (text) => readStructure(text, 'commonmark', inTags).readAs('html', { markdown: true }),
      true,
    );
}

export function readMdx(passage: Passage): void {
  const body = readStructure(readFrontMatter(passage), 'mdx');
  const modules = rangesOf(body.text, /^(?:import|export)\s(?:.+(?:\r\n|[\r\n])?)+/gm);
  for (const { start, end } of modules) body.slice(start, end).readAs('script', { jsx: true });
  maskExpressions(body.mask(modules, ' ')).readAs('html', { markdown: true, component: true });
}
