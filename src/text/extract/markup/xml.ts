// XML in general, and SVG, feeds, sitemaps and WordPress exports in particular.

import { allOf } from '../../../applications/list.js';
import { inAttribute, inElement } from '../../../base/facts.js';
import { inOrder } from '../../../base/regexp.js';
import { roleOfAttribute, SAMPLE_ELEMENTS } from '../../rules/elements.js';
import { slotOfAttribute } from '../../rules/loads.js';
import { meaningOfName } from '../../rules/names.js';
import { readAttribute } from '../core/attributes.js';
import { readComment } from '../core/comments.js';
import { XML_TEXT } from '../core/escapes.js';
import { checkNesting, type Passage } from '../core/passage.js';
import { readProse, readSample } from '../core/prose.js';
import { recordUrl } from '../core/record.js';
import { isKeyedIdentity, readValue, useOfName, withVocabulary } from '../core/value.js';
import { type Tag, type TagVisitor, walkTags } from './tags.js';

interface OpenElement {
  name: string;
  /** The name without its prefix, in lower case. */
  local: string;
  /** Set inside SVG or XHTML, where attributes mean what they do in a page. */
  page?: 'svg' | 'html';
  /** True inside a feed or an export, whose text is content. */
  content: boolean;
  /** True inside RDF, a signature, a licence or a schema's fixed value, which must not change. */
  verbatim: boolean;
  sample: boolean;
  /**
   * True for a feed's item that has no id. Feed readers then identify it by its link or its
   * enclosure.
   */
  isUnnamedItem: boolean;
  /** True inside a catalogue of translations, in XLIFF or in Qt's format. */
  catalogue: boolean;
}

const CONTENT_ROOTS = new Set(['rss', 'feed', 'urlset', 'sitemapindex', 'opml']);
const VERBATIM = new Set(['rdf', 'signature', 'enumeration', 'catalog', 'license', 'licence']);
const PROSE = new Set(
  'p para simpara title desc description summary text tspan documentation comment note'.split(' '),
);
const SAMPLES = new Set([
  ...SAMPLE_ELEMENTS,
  'programlisting',
  'screen',
  'literal',
  'literallayout',
  'userinput',
]);
/**
 * The `href` or `url` of these elements is looked up in XML catalogues, or fetched by a parser that
 * may not speak TLS.
 */
const RESOLVED_BY_PARSER = new Set(['import', 'include', 'redefine']);

const ID_OR_END = /<(guid|id)\b[^>]*(?<!\/)>\s*(?!<\/)\S|<\/?(?:item|entry)[\s>]/g;
const KEY_BEFORE = inOrder(
  {
    opening: /(?:key|name)>(?:<!\[CDATA\[)?/,
    key: /([^<>\]]+)/,
    closing: /(?:\]\]>)?<\/[\w:]+>/,
    nextOpening: /\s*<[\w:]+>\s*(?:<!\[CDATA\[)?$/,
  },
  'i',
);

/** XSLT, JSP documents and Facelets write such elements with no `<html>` around them. */
const loadsAsInPage = (tag: Tag): boolean =>
  /^(?:img|iframe|embed)$/.test(tag.name) ||
  (tag.name === 'script' &&
    (tag.find('src') ?? tag.find('type')) !== undefined &&
    !tag.find('language')) ||
  (tag.name === 'link' && tag.attribute('rel') === 'stylesheet');

class XmlReader implements TagVisitor {
  private readonly stack: OpenElement[] = [];

  constructor(private readonly passage: Passage) {}

  resumeAt(offset: number): number {
    return offset > this.passage.lastHit ? this.passage.text.length : offset;
  }

  open(tag: Tag): void {
    const parent = this.stack.at(-1);
    const local = tag.name.slice(tag.name.indexOf(':') + 1).toLowerCase();
    const element: OpenElement = {
      name: tag.name,
      local,
      page:
        local === 'svg'
          ? 'svg'
          : /^(?:html|foreignobject|div)$/.test(local)
            ? 'html'
            : (parent?.page ?? (loadsAsInPage(tag) ? 'html' : undefined)),
      content: parent?.content || CONTENT_ROOTS.has(local),
      verbatim: parent?.verbatim || VERBATIM.has(local),
      sample: parent?.sample || SAMPLES.has(local),
      isUnnamedItem:
        Boolean(parent?.content) && /^(?:item|entry)$/.test(tag.name) && !this.hasId(tag),
      catalogue: parent?.catalogue || local === 'xliff' || tag.name === 'TS',
    };
    if (!tag.selfClosing) checkNesting(this.stack.push(element));
    if (!this.passage.hasHit(tag.start, tag.end)) return;

    const inPage = {
      name: local,
      parent: parent?.local,
      svg: element.page === 'svg',
      attribute: (name: string) => tag.attribute(name),
    };
    for (const { name, start, end } of tag.attributes) {
      if (!this.passage.hasHit(start, end)) continue;
      const value = this.scoped(element, start, end).unescape(XML_TEXT);
      const container = inAttribute(tag.name, name);
      if (RESOLVED_BY_PARSER.has(local) || /^(?:test|select|match|fixed)$/.test(name))
        readProse(value, 'identifier', container);
      else if (this.isItemKey(element, parent, name))
        readValue(value.with({ ownPlace: true }), 'identifier', container);
      else if (element.page)
        readAttribute(
          value.filling(slotOfAttribute(local, name)),
          roleOfAttribute(inPage, name.toLowerCase()),
          container,
        );
      else readValue(value, useOfName(value.with({ content: false }), name), container);
    }
  }

  close(name: string): void {
    // Broken files are common; a close tag that matches nothing near is passed over.
    const near = this.stack.slice(-8);
    const index = near.findLastIndex(
      (element) => element.name.toLowerCase() === name.toLowerCase(),
    );
    if (index >= 0) this.stack.length -= near.length - index;
  }

  text(start: number, end: number): void {
    this.readText(start, end, true);
  }

  cdata(start: number, end: number): void {
    this.readText(start, end, false);
  }

  comment(start: number, end: number): void {
    if (this.passage.hasHit(start, end)) readComment(this.passage.slice(start, end));
  }

  declaration(start: number, end: number): void {
    if (!this.passage.hasHit(start, end)) return;
    const declaration = this.passage.slice(start, end).unescape(XML_TEXT);
    const [lead, , href] =
      /^xml-stylesheet\b.*?\bhref\s*=\s*(["'])(.*?)(?=\1)/s.exec(declaration.text) ?? [];
    if (lead && href)
      recordUrl(declaration, lead.length - href.length, lead.length, 'active', 'xml-stylesheet');
    else readProse(declaration, 'identifier', 'doctype');
  }

  private hasId({ end }: Tag): boolean {
    ID_OR_END.lastIndex = end;
    return ID_OR_END.exec(this.passage.text)?.[1] !== undefined;
  }

  private isItemKey(
    { name }: OpenElement,
    parent: OpenElement | undefined,
    attribute = '',
  ): boolean {
    return (
      Boolean(parent?.isUnnamedItem) &&
      /^(?:link (?:href)?|enclosure url)$/.test(`${name} ${attribute}`)
    );
  }

  /** The text of the element just before this one, if its name ends in `key` or `name`. */
  private keyBefore(start: number): string {
    return KEY_BEFORE.exec(this.passage.text.slice(Math.max(0, start - 240), start))?.[1] ?? '';
  }

  private scoped(element: OpenElement, start: number, end: number): Passage {
    const value = this.passage.slice(start, end).within(element.verbatim ? 'verbatim' : undefined);
    return element.content ? value.with({ content: true }) : value;
  }

  private readText(start: number, end: number, hasEntities: boolean): void {
    if (!this.passage.hasHit(start, end)) return;
    const element = this.stack.at(-1);
    if (!element) {
      readSample(this.passage.slice(start, end), 'text');
      return;
    }
    const raw = this.scoped(element, start, end);
    const text = hasEntities ? raw.unescape(XML_TEXT) : raw;
    const { name, local, page, sample } = element;
    const container = inElement(name);
    // A value that is split over several CDATA sections cannot have its lengths repaired.
    const split = !hasEntities && this.passage.text.endsWith(']]><![CDATA[', start);
    if (element.catalogue) {
      const message = this.stack.some((open) => open.local === 'source')
        ? { text: text.text, origins: [] }
        : undefined;
      readProse(
        text.with({ dependent: { hold: 'translated', by: name, message } }),
        'text',
        container,
      );
    } else if (
      this.isItemKey(element, this.stack.at(-2)) ||
      isKeyedIdentity(this.keyBefore(start), text)
    )
      readValue(text.with({ ownPlace: true }), 'identifier', container);
    else if (page && local === 'style') text.inside(container).readAs('css');
    else if (page && local === 'script') text.inside(container).readAs('script');
    else if (sample) readSample(text);
    else if (page === 'html' || (PROSE.has(local) && !meaningOfName(name)))
      readValue(text, 'text', container);
    else
      readValue(
        split && /s:\d+:"/.test(text.text) ? text.with({ held: 'serialized' }) : text,
        useOfName(text, name),
        container,
      );
  }
}

export function readXml(passage: Passage): void {
  if (!passage.hasHit()) return;
  const head = passage.text.slice(0, 4096);
  const isExport = allOf(({ files }) => files?.exportMark).some((mark) => head.includes(mark));
  const document = isExport ? passage.asStored().with({ content: false }) : passage;
  walkTags(passage.text, new XmlReader(withVocabulary(document)), true);
}
