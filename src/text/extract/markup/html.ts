// The markup folder reads HTML, XML and the template syntaxes that produce them. A passage goes in,
// the URLs in its attributes and text are recorded, and scripts and styles are handed to their own
// readers. Start at `readHtml`, at the end of this file. tags.ts supplies the tags,
// open-elements.ts tracks their nesting, and rules/elements.ts says what each attribute does.

import { anyApplication } from '../../../applications/list.js';
import { inAttribute, inElement } from '../../../base/facts.js';
import { anyOf, inOrder } from '../../../base/regexp.js';
import { type Element, roleOfAttribute, scriptType, useOfRole } from '../../rules/elements.js';
import { slotOfAttribute } from '../../rules/loads.js';
import { upgradesRequests } from '../../rules/policies.js';
import { readAttribute } from '../core/attributes.js';
import { readComment } from '../core/comments.js';
import type { HtmlOptions } from '../core/embedding.js';
import { HTML_ATTRIBUTE, HTML_TEXT, MARKDOWN_TEXT } from '../core/escapes.js';
import { HOLE, type Passage } from '../core/passage.js';
import { readProse, readSample } from '../core/prose.js';
import { recordWhole } from '../core/record.js';
import { readValue } from '../core/value.js';
import { OpenElements, skipPlainMarkup } from './open-elements.js';
import { type Attribute, type Tag, type TagVisitor, walkTags } from './tags.js';

/** Vue, Alpine and Angular bind an attribute to an expression, or run one. */
const BINDING = inOrder({
  start: /^/,
  binding: anyOf({
    vue: /(?:v-bind|x-bind)?:([\w:-]+)[\w.]*/,
    angular: /\[(?:attr\.)?([\w:-]+)\]/,
    handler: /(?:[vx]-|[@(*#]).*/,
  }),
  end: /$/,
});
/** AngularJS fetches the part of a page whose address this expression gives. */
const INCLUDES = /^(?:data-)?ng[-:]include$/;
const includesPart = (element: Element): boolean =>
  INCLUDES.test(element.name) || element.attribute('ng-include') !== undefined;
/** An editor's settings for a block, which must keep matching the markup that follows them. */
const BLOCK_SETTINGS = new RegExp(
  String.raw`^\s*${anyApplication(({ files }) => files?.blockComment)}\s+(?=\{)`,
);
const TRANSLATED = { dependent: { hold: 'translated', by: 'a marked element' } } as const;
const RAW_FALLBACK = new Set(['iframe', 'noembed', 'noframes']);

class HtmlReader implements TagVisitor {
  private readonly elements = new OpenElements();
  private sawBase = false;
  private upgradesRequests = false;
  /** A policy lists the hashes of inline scripts and styles, so they must not change. */
  private pinsInlineCode = false;
  /** The latest `<picture>` with a `<source>` that always applies, so its `<img>` is not loaded. */
  private pictureWithWinner?: Tag;

  constructor(
    private passage: Passage,
    private readonly options: HtmlOptions,
  ) {}

  isForeign(): boolean {
    return this.elements.foreign !== undefined;
  }

  resumeAt(offset: number): number {
    const { text } = this.passage;
    const hit = this.passage.nextHit(offset);
    if (hit > text.length) return text.length;
    return this.elements.current ? offset : skipPlainMarkup(text, offset, hit);
  }

  open(tag: Tag): void {
    const { parent, foreign } = this.elements.open(tag);
    if (tag.name === 'meta') this.notePolicy(tag);
    if (tag.name === 'source' && parent?.tag.name === 'picture' && tag.attribute('srcset')) {
      if (!tag.attribute('media') && !tag.attribute('type')) this.pictureWithWinner = parent.tag;
    }
    const isBase =
      tag.name === 'base' && !this.sawBase && !parent?.inert && tag.find('href') !== undefined;
    this.sawBase ||= isBase;
    if (!this.passage.hasHit(tag.start, tag.end)) return;

    const element: Element = {
      name: tag.name,
      parent: parent?.tag.name,
      svg: foreign === 'svg',
      outranked: parent !== undefined && parent.tag === this.pictureWithWinner,
      attribute: (name) => tag.attribute(name),
    };
    const cutOff = tag.unfinished && !this.passage.text.endsWith(HOLE);
    for (const attribute of tag.attributes) {
      if (!this.passage.hasHit(attribute.start, attribute.end)) continue;
      const name = attribute.name.toLowerCase();
      const repeated = tag.find(name)?.start !== attribute.start;
      const written = this.valueOf(attribute, Boolean(parent?.inert)).within(
        cutOff ? 'sample' : repeated && !this.options.component ? 'inert' : undefined,
      );
      const value = parent?.translated ? written.with(TRANSLATED) : written;
      if (isBase && name === 'href' && !repeated) this.noteBase(value);
      else this.readAttribute(element, name, value);
    }
  }

  close(name: string): void {
    this.elements.close(name);
  }

  text(start: number, end: number): void {
    if (!this.passage.hasHit(start, end)) return;
    const { current } = this.elements;
    const name = current?.tag.name ?? '';
    const text = this.passage.slice(start, end);
    if (current && (name === 'script' || name === 'style')) {
      const code = this.guarded(current.foreign ? text.unescape(HTML_TEXT) : text, current.inert);
      this.readCode(current.tag, this.pinned(code).inside(inElement(name)));
    } else if (RAW_FALLBACK.has(name)) {
      readHtml(text.inside(inElement(name)).within('inert'), this.options);
    } else if (current?.sample) {
      readSample(text.unescape(HTML_TEXT), name === 'textarea' ? inElement(name) : 'code');
    } else {
      const isName = name === 'guid' || name === 'id';
      const decoded = text.unescape(this.options.markdown ? MARKDOWN_TEXT : HTML_TEXT);
      if (isName) readProse(decoded, 'identifier', inElement(name));
      else readProse(current?.translated ? decoded.with(TRANSLATED) : decoded, this.options.prose);
    }
  }

  cdata(start: number, end: number): void {
    if (this.isForeign()) this.text(start, end);
    else this.comment(start, end);
  }

  comment(start: number, end: number): void {
    if (!this.passage.hasHit(start, end)) return;
    const comment = this.passage.slice(start, end);
    const block = BLOCK_SETTINGS.exec(comment.text);
    if (block)
      readValue(
        comment.slice(block[0].length).with({ content: true, inBlock: true }),
        'text',
        'block',
      );
    // A bogus comment: a declaration or an instruction meant for another parser.
    else if (!this.passage.text.endsWith('--', start))
      readSample(this.passage.slice(Math.max(0, start - 2), end), 'declaration');
    else
      readComment(
        comment
          .unescape(HTML_ATTRIBUTE)
          .within(this.options.prose === 'literal' ? 'sample' : undefined),
      );
  }

  declaration(start: number, end: number): void {
    if (this.passage.hasHit(start, end))
      readProse(this.passage.slice(start, end), 'identifier', 'doctype');
  }

  private guarded(passage: Passage, inert: boolean): Passage {
    if (this.upgradesRequests) return passage.within('inert');
    return inert && !this.options.component ? passage.within('dormant') : passage;
  }

  private pinned(code: Passage): Passage {
    return this.pinsInlineCode ? code.with({ held: 'integrity' }) : code;
  }

  private valueOf({ start, end }: Attribute, inert: boolean): Passage {
    return this.guarded(this.passage.slice(start, end).unescape(HTML_ATTRIBUTE), inert);
  }

  private notePolicy(tag: Tag): void {
    if (tag.attribute('http-equiv')?.trim().toLowerCase() !== 'content-security-policy') return;
    const policy = tag.attribute('content') ?? '';
    this.upgradesRequests ||= upgradesRequests(policy);
    this.pinsInlineCode ||= /sha(?:256|384|512)-/i.test(policy);
  }

  private noteBase(value: Passage): void {
    const base = recordWhole(value.filling('base'), 'hyperlink', inAttribute('base', 'href'));
    if (base && !base.placeholder) this.passage = this.passage.with({ base });
  }

  private readAttribute(element: Element, name: string, value: Passage): void {
    const container = inAttribute(element.name, name);
    const binding = BINDING.exec(name);
    const includes = INCLUDES.test(name) || (name === 'src' && includesPart(element));
    if (binding || includes) {
      const bound = binding?.[1] ?? binding?.[2];
      const use = bound
        ? useOfRole(roleOfAttribute(element, bound))
        : includes
          ? 'request'
          : undefined;
      const slot = slotOfAttribute(element.name, bound ?? '');
      (use ? value : value.inside(container)).readAs('script', {
        target: use && { use, slot, container },
      });
      return;
    }
    const role = roleOfAttribute(element, name);
    // Another address, or a copy with other references in it, may not have the same hash.
    const hashed = element.attribute('integrity')
      ? value.with({ limit: { hold: 'integrity' } })
      : value;
    const guarded = role === 'script' || role === 'css' ? this.pinned(value) : hashed;
    readAttribute(guarded.filling(slotOfAttribute(element.name, name)), role, container);
  }

  private readCode(tag: Tag, code: Passage): void {
    const language = tag.attribute('lang')?.toLowerCase() ?? '';
    if (tag.name === 'style') {
      if (/^(?:s[ac]ss|less|styl)/.test(language)) code.readAs('preprocessedCss');
      else code.readAs('css');
      return;
    }
    const type = scriptType({ name: 'script', attribute: (name) => tag.attribute(name) });
    if (type === 'javascript') {
      const runs = tag.find('src') === undefined && tag.find('nomodule') === undefined;
      (runs ? code : code.within('inert')).readAs('script', {
        jsx: /sx$/.test(language),
        isOnServer: () => tag.find('runat') !== undefined,
      });
    } else if (type === 'importmap') code.readAs('json', 'active');
    else if (/json$|^speculationrules$/.test(type)) code.readAs('json');
    else if (/babel|jsx|typescript/.test(type))
      code.within('dormant').readAs('script', { jsx: true });
    else if (/html|template|tmpl|handlebars/.test(type)) readHtml(code.within('dormant'));
    else readSample(code);
  }
}

export function readHtml(passage: Passage, options: HtmlOptions = {}): void {
  if (passage.hasHit()) walkTags(passage.text, new HtmlReader(passage, options));
}
