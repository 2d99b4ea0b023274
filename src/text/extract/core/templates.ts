// Reads the tags of template languages and masks them, so that the text around them can be parsed.

import { anyOf } from '../../../base/regexp.js';
import { readComment } from './comments.js';
import { countBelow } from './hits.js';
import type { PrintingTag, Range } from './occurrence.js';
import { HOLE, type Passage, type Reader } from './passage.js';
import { readSample } from './prose.js';
import { readTagArguments } from './tag-arguments.js';

interface Delimiters {
  close: string;
  /** A tag that would be longer is taken for ordinary text. */
  longest: number;
  holds: 'code' | 'comment' | 'php';
}

const TAGS: Record<string, Delimiters> = {
  '{{!--': { close: '--}}', longest: 20_000, holds: 'comment' },
  '{{--': { close: '--}}', longest: 20_000, holds: 'comment' },
  '{{/*': { close: '*/}}', longest: 20_000, holds: 'comment' },
  '{{!': { close: '}}', longest: 2000, holds: 'comment' },
  '{{{': { close: '}}}', longest: 1000, holds: 'code' },
  '{{': { close: '}}', longest: 1000, holds: 'code' },
  '{%': { close: '%}', longest: 2000, holds: 'code' },
  '{# ': { close: '#}', longest: 20_000, holds: 'comment' },
  '{!!': { close: '!!}', longest: 1000, holds: 'code' },
  '<%--': { close: '--%>', longest: 20_000, holds: 'comment' },
  '<%#': { close: '%>', longest: 20_000, holds: 'comment' },
  '<%': { close: '%>', longest: 200_000, holds: 'code' },
  '<?php': { close: '?>', longest: Number.POSITIVE_INFINITY, holds: 'php' },
  '<?=': { close: '?>', longest: Number.POSITIVE_INFINITY, holds: 'php' },
  '<? ': { close: '?>', longest: Number.POSITIVE_INFINITY, holds: 'php' },
};
const OPENING = /\{(?:\{(?:!--|--|\/\*|!|\{)?|%|# |!!)|<(?:%(?:--|#)?|\?(?:php|=|\s))/gi;

/** Jekyll's, Hexo's and Hugo's code blocks, and Liquid's comments. */
const BLOCK_OPENING = /^\{(?:%-?|\{[<%])\s*((?:highlight|codeblock|code|comment)\b[\w-]*)/;

const RAW = /^\{%-?\s*(?:end)?(?:raw|verbatim)\b/;

/** The opening of a translated block in Django, Jinja, Twig, Handlebars or Smarty. */
const TRANSLATED_BLOCK = anyOf(
  {
    django: /\{%-?\s*(?:blocktrans(?:late)?|trans)\b(?!\s*["'\w.]+\s*-?%\}(?<!trimmed\s*-?%\}))/,
    mustache: /\{\{#\s*(?:t|tr|_|i18n|trans(?:late)?)\b/,
    smarty: /\{t[ }]/,
  },
  'g',
);
const TRANSLATED_END = /\{%-?\s*end(?:block)?trans|\{\{?\/\s*(?:t|tr|_|i18n|trans(?:late)?)\s*\}/g;

/**
 * Runs `read` with the tags masked, and holds each URL in a block whose text is looked up in a
 * catalogue.
 */
export function readTemplated(passage: Passage, read: (passage: Passage) => void): void {
  const { text, scope } = passage;
  const first = scope.occurrences.length;
  const masked = maskTemplateTags(passage);
  read(masked);
  if (masked === passage && !text.includes('{/t}')) return;
  const ends: number[] = [];
  const starts: number[] = [];
  TRANSLATED_BLOCK.lastIndex = 0;
  for (
    let block = scope.occurrences.length > first && TRANSLATED_BLOCK.exec(text);
    block;
    block = TRANSLATED_BLOCK.exec(text)
  ) {
    TRANSLATED_END.lastIndex = block.index;
    if (!TRANSLATED_END.test(text)) break;
    TRANSLATED_BLOCK.lastIndex = TRANSLATED_END.lastIndex;
    starts.push(passage.locate(block.index));
    ends.push(passage.locate(TRANSLATED_END.lastIndex));
  }
  for (const occurrence of starts.length > 0 ? scope.occurrences.slice(first) : []) {
    if (countBelow(starts, occurrence.start) > countBelow(ends, occurrence.start + 1))
      occurrence.dependent = { hold: 'translated', by: 'a template tag' };
  }
}

/** A cached `indexOf`, so that many tags that are never closed cost only one search. */
function closeFinder(text: string): (close: string, from: number) => number {
  const known = new Map<string, number>();
  return (close, from) => {
    let at = known.get(close) ?? 0;
    if (at >= 0 && at < from) at = text.indexOf(close, from);
    known.set(close, at);
    return at;
  };
}

function readBlock(passage: Passage, name: string, start: number): number {
  const closing = new RegExp(
    `\\{%-?\\s*end${name}\\s*-?%\\}|\\{\\{[<%]\\s*/\\s*${name}\\s*[>%]\\}\\}`,
    'g',
  );
  closing.lastIndex = start;
  const end = closing.exec(passage.text)?.index ?? passage.text.length;
  (name === 'comment' ? readComment : readSample)(passage.slice(start, end));
  return Math.max(end, closing.lastIndex);
}

/** Collects the URLs that tags may print, so that the markup around a tag can give them a use. */
class PrintingTags {
  private readonly tags = new Map<number, PrintingTag>();
  private readonly starts: number[] = [];
  private seen: number;

  constructor(private readonly passage: Passage) {
    this.seen = passage.scope.occurrences.length;
  }

  /** Call this after each tag has been read. */
  add(start: number, end: number): void {
    const all = this.passage.scope.occurrences;
    if (all.length === this.seen) return;
    const occurrences = all
      .slice(this.seen)
      .filter(({ use, inCode }) => inCode?.isPrinted && (use === 'literal' || use === 'variable'));
    this.seen = all.length;
    if (occurrences.length === 0 || end === start) return;
    this.tags.set(this.passage.locate(start), { length: end - start, occurrences });
    this.starts.push(start);
  }

  /** Each tag counts as a hit, or readers would pass over the markup that it stands in. */
  notedIn(masked: Passage): Passage {
    if (this.tags.size === 0) return masked;
    return masked
      .with({ printing: new Map([...(masked.scope.printing ?? []), ...this.tags]) })
      .narrowedTo([...masked.hits, ...this.starts].sort((a, b) => a - b));
  }
}

interface TemplateOptions {
  /** The file is known to be PHP. Elsewhere a `<?php` that is never closed is only text. */
  php?: boolean;
  /** A tag whose content matches this is taken for ordinary text. */
  never?: RegExp;
}

export function maskTemplateTags(passage: Passage, { php, never }: TemplateOptions = {}): Passage {
  const { text, lastHit } = passage;
  const findClose = closeFinder(text);
  const masks: Range[] = [];
  const printing = new PrintingTags(passage);
  // A tag that starts after the last hit can still be part of that URL.
  const limit = lastHit + 4096;
  const searched = text.slice(0, limit);
  const openings = new RegExp(OPENING);
  /** True between `{% raw %}` and `{% endraw %}`, where a tag is printed and not run. */
  let isRaw = false;
  for (let match = openings.exec(searched); match; match = openings.exec(searched)) {
    const { close, longest, holds } = TAGS[match[0].toLowerCase().replace(/\s/, ' ')] as Delimiters;
    const start = match.index;
    const from = openings.lastIndex;
    const to = findClose(close, from);
    let end = to + close.length;
    if (!(holds === 'php' && php)) {
      if (to < 0 || to - from > longest || never?.test(text.slice(from, to))) continue;
      // In a script, `{{` may be two braces; a template expression holds no statements and no
      // markup.
      if (
        match[0] === '{{' &&
        /;\s*\S|<\/[a-z]|\{\{/i.test(text.slice(from, to).replace(/"[^"]*"|'[^']*'/g, ''))
      )
        continue;
    }

    if (holds === 'php')
      end = php
        ? passage.readAs('php', from)
        : Math.min(end, from + passage.slice(from, end).readAs('php'));
    else if (passage.hasHit(from, to)) {
      const inner = passage.slice(from, to);
      const isShortcode = match[0] === '{{' && /^[<%]/.test(inner.text);
      if (holds === 'comment') readComment(inner);
      else if (isRaw) inner.readAs('expression');
      else
        (match[0] === '{%' || isShortcode ? readTagArguments(inner, isShortcode) : inner).readAs(
          'expression',
        );
    }
    const head = text.slice(start, start + 40);
    if (match[0] === '{%' && RAW.test(head)) isRaw = !head.split('%}', 1)[0]?.includes('end');
    const block = BLOCK_OPENING.exec(head)?.[1];
    if (block) end = readBlock(passage, block, end);
    masks.push({ start, end: Math.min(end, text.length) });
    printing.add(start, isRaw ? start : end);
    openings.lastIndex = end;
  }
  return printing.notedIn(passage.mask(masks, HOLE));
}

/** Reads the code in each match of `tags`, which captures it, and masks the match. */
export function maskCode(passage: Passage, tags: RegExp, read: Reader): Passage {
  const masks: Range[] = [];
  const printing = new PrintingTags(passage);
  for (const { 0: tag, 1: code = '', index: start } of passage.text.matchAll(tags)) {
    const from = start + tag.indexOf(code);
    if (passage.hasHit(from, from + code.length)) read(passage.slice(from, from + code.length));
    masks.push({ start, end: start + tag.length });
    printing.add(start, start + tag.length);
  }
  return printing.notedIn(passage.mask(masks, HOLE));
}
