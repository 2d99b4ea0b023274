// Reduces a fetched page to its main text, links and pictures, without menus and other boilerplate.

import { decodeHTML, decodeHTMLAttribute } from 'entities/decode';
import { anyOf, inOrder, wordOf } from '../../../base/regexp.js';
import { type Tag, walkTags } from '../../../text/extract/markup/tags.js';
import { lookUp, VOID_ELEMENTS } from '../../../text/rules/elements.js';
import { parseUrl } from '../../../text/rules/urls.js';
import { BREAK, LINK, PICTURE, tokensOfCode, withoutSchemes, wordsOf } from './tokens.js';

export interface Page {
  title: string;
  headings: string;
  /** The tokens of the title, followed by those of the content. */
  tokens: string[];
}

/** A menu, a footer, a sidebar or an advert. */
interface Boilerplate {
  outer?: Boilerplate;
  /**
   * True if it holds the main content after all, like a wrapper named after the sidebar beside it.
   */
  isContent?: boolean;
}

interface Place {
  name: string;
  unseen: boolean;
  main: boolean;
  article: boolean;
  heading: boolean;
  boilerplate?: Boilerplate;
  paragraph?: { length: number; place: Pick<Place, 'main' | 'boilerplate'> };
}

interface Piece {
  /** Text as written after a leading space, `BREAK`, or an address after `LINK` or `PICTURE`. */
  text: string;
  place: Place;
}

const UNSEEN = new Set(['script', 'style', 'template', 'iframe', 'title']);
const INLINE = new Set(
  'a abbr b bdi cite code del em font i img ins kbd mark q s samp small span strong sub sup time tt u var wbr'.split(
    ' ',
  ),
);
const BOILERPLATE_ROLE = /^(?:navigation|banner|contentinfo|complementary|search)$/;
const BOILERPLATE_NAME = inOrder(
  {
    start: /(?:^|\s)/,
    prefix: /(?:(?:site|page|main|top|doc)[-_]?)?/,
    name: wordOf(
      'nav(?:bar|igation|header|footer)? menu footer sidebar breadcrumbs? related(?:[-_]posts)?',
    ),
    end: /(?:\s|$)/,
  },
  'i',
);
const ADVERT_NAME = inOrder(
  {
    start: /(?:^|\s)/,
    name: wordOf('ads? adverts? advertis(?:ing|ement) adsbygoogle sponsor(?:ed)? promo banner'),
    end: /(?:[-_\s]|$)/,
  },
  'i',
);
const MAX_DEPTH = 512;
/**
 * A paragraph of this many characters, and nearly the page's longest, is content wherever it
 * stands.
 */
const LONG_PARAGRAPH = 250;
/** A page with fewer tokens may be rendered by its scripts, so those are compared too. */
const FEW_TOKENS = 30;

const PICTURES = ['src', 'srcset', 'data-src', 'data-lazy-src', 'data-original', 'poster'];
const ADDRESSES: Record<string, readonly [mark: string, attributes: readonly string[]]> = {
  a: [LINK, ['href']],
  area: [LINK, ['href']],
  form: [LINK, ['action']],
  object: [PICTURE, ['data']],
  image: [PICTURE, ['href', 'xlink:href']],
  ...Object.fromEntries(
    ['img', 'source', 'video', 'audio', 'iframe', 'frame', 'embed'].map((name) => [
      name,
      [PICTURE, PICTURES],
    ]),
  ),
};

function enter(tag: Tag, parent: Place): Place {
  const { name } = tag;
  const hasAttributes = tag.offsets.length > 0;
  const role = (hasAttributes && tag.attribute('role')?.toLowerCase()) || '';
  const names = hasAttributes ? `${tag.attribute('class') ?? ''} ${tag.attribute('id') ?? ''}` : '';
  const isMain = name === 'main' || role === 'main';
  const isWrapper = isMain || name === 'body' || name === 'html' || name === 'article';
  // Inside `<main>` or `<article>`, these elements hold content, such as a byline or a price.
  const isAround =
    (name === 'header' || name === 'aside' || name === 'footer') && !parent.main && !parent.article;
  const isBoilerplate =
    isAround ||
    name === 'nav' ||
    BOILERPLATE_ROLE.test(role) ||
    (!isWrapper && (BOILERPLATE_NAME.test(names) || ADVERT_NAME.test(names)));
  const main = parent.main || isMain;
  const boilerplate = isMain
    ? undefined
    : isBoilerplate
      ? { outer: parent.boilerplate }
      : parent.boilerplate;
  return {
    name,
    unseen: parent.unseen || (UNSEEN.has(name) && !tag.selfClosing),
    main,
    article: parent.article || name === 'article',
    heading: parent.heading || /^h[1-3]$/.test(name),
    boilerplate,
    paragraph: name === 'p' ? { length: 0, place: { main, boilerplate } } : parent.paragraph,
  };
}

function addressesIn(tag: Tag): string[] {
  if (tag.offsets.length === 0) return [];
  const [mark, attributes = []] = lookUp(ADDRESSES, tag.name) ?? [];
  const written = attributes.flatMap((name) => {
    const value = tag.attribute(name);
    return (
      (name === 'srcset'
        ? value?.split(/,\s+/).map((candidate) => candidate.trim().split(/\s/, 1)[0])
        : value) ?? []
    );
  });
  const background = /url\(\s*(?:["']|&quot;)?(.+?)(?:["']|&quot;)?\s*\)/.exec(
    tag.attribute('style') ?? '',
  )?.[1];
  return [
    ...written.map((address) => `${mark}${address}`),
    ...(background ? [PICTURE + background] : []),
  ];
}

function piecesOf(html: string): {
  title: string;
  base: string;
  pieces: Piece[];
  scripts: string[];
} {
  const page = { title: '', base: '', pieces: [] as Piece[], scripts: [] as string[] };
  const root: Place = { name: '', unseen: false, main: false, article: false, heading: false };
  const stack: Place[] = [];
  const endBlock = (name: string, place: Place): unknown =>
    !INLINE.has(name) &&
    page.pieces.at(-1)?.text !== BREAK &&
    page.pieces.push({ text: BREAK, place });
  walkTags(html, {
    open(tag) {
      // Paragraphs and items are often left open.
      if (/^(?:p|li|dd|dt|td|tr|option)$/.test(tag.name) && stack.at(-1)?.name === tag.name)
        stack.pop();
      const parent = stack.at(-1) ?? root;
      const place = enter(tag, parent);
      if (tag.name === 'base') page.base ||= tag.attribute('href') ?? '';
      else if (tag.name === 'script')
        page.scripts.push(tag.attribute('src')?.split('?', 1)[0] ?? '');
      else if (!parent.unseen) {
        endBlock(tag.name, parent);
        for (const text of addressesIn(tag)) page.pieces.push({ text, place });
      }
      if (!VOID_ELEMENTS.has(tag.name) && !tag.selfClosing && stack.length < MAX_DEPTH)
        stack.push(place);
    },
    close(name) {
      const index = stack.findLastIndex((place) => place.name === name);
      if (index < 0) return;
      if (!stack[index]?.unseen) endBlock(name, stack[index] as Place);
      stack.length = index;
    },
    text(start, end) {
      const place = stack.at(-1) ?? root;
      const text = html.slice(start, end);
      if (place.name === 'title' && !stack.some(({ name }) => name === 'svg'))
        page.title ||= decodeHTML(text);
      else if (place.name === 'script') page.scripts.push(text);
      else if (!place.unseen && /\S/.test(text)) {
        page.pieces.push({ text: ` ${text}`, place });
        if (place.paragraph) place.paragraph.length += text.length;
      }
    },
  });
  return page;
}

function contentOf(pieces: readonly Piece[]): readonly Piece[] {
  const paragraphs = [...new Set(pieces.flatMap(({ place }) => place.paragraph ?? []))];
  const longest = paragraphs.reduce((most, { length }) => Math.max(most, length), 0);
  const long = paragraphs.filter(({ length }) => length >= Math.max(LONG_PARAGRAPH, longest * 0.6));
  for (const { place } of long)
    for (let around = place.boilerplate; around; around = around.outer) around.isContent = true;

  const lengthOf = (some: readonly Piece[]): number =>
    some.reduce((sum, { text }) => sum + (text[0] === ' ' ? text.length : 0), 0);
  const content = pieces.filter(({ place }) => !place.boilerplate || place.boilerplate.isContent);
  const main = content.filter(({ place }) => place.main);
  if (long.every(({ place }) => place.main) && lengthOf(main) * 5 > lengthOf(content)) return main;
  // If almost no text is left, the content was mistaken for boilerplate, so everything is kept.
  return lengthOf(content) * 10 > lengthOf(pieces) ? content : pieces;
}

/** The words of a page's title, and those of its main text. */
export function wordsOfPage(html: string): { title: string; words: string[] } {
  const { title, pieces } = piecesOf(html);
  const texts = contentOf(pieces).flatMap(({ text }) => (text[0] === ' ' ? text : []));
  return { title: wordsOf(title).join(' '), words: wordsOf(decodeHTML(texts.join(''))) };
}

/** `address` is the page's own URL, against which its links are resolved. */
export function readPage(html: string, address: string): Page {
  const { title, base: ownBase, pieces, scripts } = piecesOf(html);
  const content = contentOf(pieces);
  const base = (parseUrl(ownBase, address)?.href ?? address).replace(/^https:/, 'http:');
  const tokens = [...wordsOf(title), BREAK];
  for (const { text } of content) {
    if (text[0] === ' ')
      for (const word of wordsOf(text.includes('&') ? decodeHTML(text) : text)) tokens.push(word);
    else if (text !== BREAK) {
      const written = withoutSchemes(decodeHTMLAttribute(text.slice(1)).trim()).replace(
        /^((?:http:)?\/\/[^/]*):443\b/,
        '$1',
      );
      tokens.push(
        text.charAt(0) + (parseUrl(written, base)?.href ?? written).replace(/^http:/, ''),
      );
    } else if (tokens.at(-1) !== BREAK) tokens.push(BREAK);
  }
  const headings = content
    .filter(({ text, place }) => place.heading && text[0] === ' ')
    .map(({ text }) => text);
  return {
    title: wordsOf(title).join(' '),
    headings: wordsOf(headings.join('')).join(' '),
    tokens: tokens.length < FEW_TOKENS ? [...tokens, ...tokensOfCode(scripts.join(';'))] : tokens,
  };
}

/**
 * Matches comments, and the tags that carry per-request values such as CSRF tokens. Scripts, styles
 * and text areas are matched so that their content is kept whole, and only a nonce is removed.
 */
const UNREAD = anyOf(
  {
    comment: /<!--.*?-->/,
    meta: /<meta\s[^>]*>/,
    hiddenField: /<input\s(?=[^>]*\btype=["']?hidden)[^>]*>/,
    code: /(<(?:script|style|textarea))\b([^>]*)(>.*?<\/(?:script|style|textarea))/,
  },
  'gis',
);

const withoutUnread = (html: string): string =>
  html.replace(UNREAD, (_, open?: string, attributes?: string, rest?: string) =>
    open ? `${open}${attributes?.replace(/\snonce=\S+/i, '')}${rest}` : '',
  );

/** How far two byte strings agree, from their starts or from their ends. */
function commonLength(a: Buffer, b: Buffer, most: number, fromEnd: boolean): number {
  let length = 0;
  for (let step = 1 << 16; step >= 1; step >>= 2) {
    const part = (bytes: Buffer): Buffer =>
      fromEnd
        ? bytes.subarray(bytes.length - length - step, bytes.length - length)
        : bytes.subarray(length, length + step);
    while (length + step <= most && part(a).equals(part(b))) length += step;
  }
  return length;
}

/**
 * A shortcut that needs no tokenizer: whether two pages differ only in URL schemes and in markup
 * that visitors do not see. Their common ending is skipped.
 */
export function differOnlyInUnread(a: Buffer, b: Buffer): boolean {
  const shortest = Math.min(a.length, b.length);
  const tail = commonLength(a, b, shortest - commonLength(a, b, shortest, false), true);
  // 4 KiB of the common ending is kept, to complete the tag or comment with the last difference.
  const [headA, headB] = [a, b].map((bytes) =>
    bytes.toString('latin1', 0, bytes.length - Math.max(0, tail - 4096)),
  );
  return withoutSchemes(withoutUnread(headA ?? '')) === withoutSchemes(withoutUnread(headB ?? ''));
}
