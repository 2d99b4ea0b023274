// Tracks the open HTML elements that change how a URL is read, without building a tree.

import { SAMPLE_ELEMENTS, VOID_ELEMENTS } from '../../rules/elements.js';
import type { Tag } from './tags.js';

export interface OpenElement {
  tag: Tag;
  /** The SVG or MathML root that this lies in. */
  foreign?: string;
  /** A browser loads nothing from in here. */
  inert: boolean;
  sample: boolean;
  /** The element's content is a message that translations are looked up by. */
  translated: boolean;
}

/** SVG and MathML elements whose children are parsed as HTML again. */
const HOLDS_HTML = new Set(['foreignobject', 'desc', 'title', 'mtext', 'annotation-xml']);
/** HTML §13.2.6.5: these end foreign content that was never closed. */
const LEAVES_FOREIGN = new Set(
  'b blockquote body br code div em embed h1 h2 h3 i img li ol p pre span table ul'.split(' '),
);

/** Besides samples, the elements that change how a URL inside them is read. */
const CONTAINERS = new Set(
  'audio guid id iframe math noembed noframes noscript picture plaintext script style svg template textarea title video xmp'.split(
    ' ',
  ),
);

/**
 * Recognises Angular's and Vue's marks for translated content. HTML's own `translate` attribute is
 * told apart by having a value.
 */
const isTranslated = (tag: Tag): boolean =>
  tag.name === 'translate' ||
  tag.name === 'trans' ||
  (/i18n|translate/.test(tag.source) &&
    (Boolean(tag.find('i18n') ?? tag.find('v-translate')) || tag.attribute('translate') === ''));

const ATTRIBUTES = `(?:[ \\t\\r\\n]+(?!i18n|(?:v-)?translate)[\\w:-]+(?:="[^"]*"|='[^']*'|=[\\w.%#/:-]+)?)*[ \\t\\r\\n]*/?>`;
const plainTag = (except: Iterable<string>): string =>
  `</[a-z][a-z\\d]*>|<(?!(?:${[...except].join('|')})\\b)[a-z][a-z\\d]*${ATTRIBUTES}`;
const NOTABLE = ['base', 'meta', 'trans', 'translate', ...CONTAINERS];
const CLOSED_PAIR = `<(code|kbd|pre|samp|svg|tt|var)${ATTRIBUTES}(?:[^<]*(?!</?\\1\\b)(?:${plainTag(NOTABLE)})){0,2000}[^<]*</\\1>`;
/** With no `<!--` and no end tag inside, where raw text ends is beyond doubt. */
const RAW_TEXT = `<(script|style|title)${ATTRIBUTES}[^<]*(?:<(?![!/])[^<]*|</(?![sStT])[^<]*){0,2000}</\\2>`;
const PLAIN_MARKUP = new RegExp(
  `(?:[^<]*(?:${plainTag([...NOTABLE, ...SAMPLE_ELEMENTS])}|${CLOSED_PAIR}|${RAW_TEXT})){0,2000}`,
  'y',
);

/**
 * Skips markup that cannot affect a later URL: well-formed tags that open no tracked element, and
 * whole samples and scripts. Call it only while no tracked element is open. Gives the offset of the
 * first token before `limit` that needs the tokenizer.
 */
export function skipPlainMarkup(text: string, from: number, limit: number): number {
  if (limit - from < 256) return from;
  PLAIN_MARKUP.lastIndex = from;
  PLAIN_MARKUP.test(text.slice(0, limit));
  return PLAIN_MARKUP.lastIndex;
}

/**
 * The elements around the current token, from the outermost one that matters. Implied end tags are
 * ignored.
 */
export class OpenElements {
  private readonly stack: OpenElement[] = [];
  private readonly counts = new Map<string, number>();

  get current(): OpenElement | undefined {
    return this.stack[this.stack.length - 1];
  }

  /** The foreign root whose rules apply to the next tag. */
  get foreign(): string | undefined {
    const { current } = this;
    return current?.foreign && !HOLDS_HTML.has(current.tag.name) ? current.foreign : undefined;
  }

  open(tag: Tag): { parent?: OpenElement; foreign?: string } {
    const { name } = tag;
    while (this.foreign && LEAVES_FOREIGN.has(name)) this.pop();
    const parent = this.current;
    const foreign = this.foreign ?? (name === 'svg' || name === 'math' ? name : undefined);
    if (foreign ? tag.selfClosing : VOID_ELEMENTS.has(name)) return { parent, foreign };
    const translated = parent?.translated || isTranslated(tag);
    if (!parent && !translated && !CONTAINERS.has(name) && !SAMPLE_ELEMENTS.has(name)) return {};
    const hides =
      name === 'noscript' || (name === 'template' && tag.attribute('shadowrootmode') === undefined);
    this.stack.push({
      tag,
      foreign,
      translated,
      inert: parent?.inert || hides,
      sample: parent?.sample || SAMPLE_ELEMENTS.has(name),
    });
    this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
    return { parent, foreign };
  }

  close(name: string): void {
    if (!this.counts.get(name)) return;
    while (this.pop() !== name);
  }

  private pop(): string {
    const name = this.stack.pop()?.tag.name ?? '';
    this.counts.set(name, (this.counts.get(name) ?? 1) - 1);
    return name;
  }
}
