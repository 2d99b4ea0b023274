// Reads URLs in the attributes and text of JSX elements.

import { inAttribute } from '../../../base/facts.js';
import { type Element, roleOfAttribute, SAMPLE_ELEMENTS, useOfRole } from '../../rules/elements.js';
import { slotOfAttribute } from '../../rules/loads.js';
import { readAttribute } from '../core/attributes.js';
import type { Target } from '../core/embedding.js';
import { HTML_ATTRIBUTE, HTML_TEXT } from '../core/escapes.js';
import type { Range } from '../core/occurrence.js';
import { checkNesting, type Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';

interface JsxTag {
  name: string;
  closing: boolean;
  attribute: string;
  values: Map<string, Range>;
  /** The token before this one inside the tag. */
  previous: string;
}

/** Follows the JSX tokens of a script. Tags may nest through attribute expressions. */
export class JsxReader {
  private readonly tags: JsxTag[] = [];
  private readonly open: string[] = [];

  constructor(private readonly passage: Passage) {}

  get isInTag(): boolean {
    return this.tags.length > 0;
  }

  get isOpen(): boolean {
    return this.isInTag || this.open.length > 0;
  }

  /** The attribute that an expression starting here is the value of, if any. */
  get target(): Target | undefined {
    const tag = this.tags.at(-1);
    if (tag?.previous !== '=') return undefined;
    const use = useOfRole(roleOfAttribute(this.elementOf(tag), tag.attribute));
    return (
      use && {
        use,
        slot: slotOfAttribute(tag.name, tag.attribute),
        container: inAttribute(tag.name, tag.attribute),
      }
    );
  }

  identifier(name: string): void {
    const tag = this.tags.at(-1);
    if (!tag) return;
    const continues = tag.previous === ':' || tag.previous === '.';
    if (!tag.name) tag.name = name;
    else if (continues && !tag.attribute) tag.name += tag.previous + name;
    else
      tag.attribute = (
        continues ? `${tag.attribute}:${name}` : name.replace(/^xlinkH/, 'xlink:h')
      ).toLowerCase();
    tag.previous = name;
  }

  string(start: number, end: number): void {
    const tag = this.tags.at(-1);
    if (!tag) return;
    tag.values.set(tag.attribute, { start, end });
    tag.previous = '"';
  }

  /** Gives the name of an element that `>` has just opened. */
  punctuator(mark: string): string | undefined {
    if (mark === '<') {
      checkNesting(
        this.tags.push({
          name: '',
          closing: false,
          attribute: '',
          values: new Map(),
          previous: mark,
        }),
      );
      return undefined;
    }
    const tag = this.tags.at(-1);
    if (!tag) return undefined;
    if (mark !== '>') {
      tag.closing ||= mark === '/' && tag.previous === '<';
      tag.previous = mark;
      return undefined;
    }
    this.tags.pop();
    this.readAttributes(tag);
    if (tag.closing) this.open.pop();
    if (tag.closing || tag.previous === '/') return undefined;
    checkNesting(this.open.push(tag.name));
    return tag.name;
  }

  /** Forgets the element that was just opened, which turned out to be a type parameter. */
  retract(): void {
    this.open.pop();
  }

  text(start: number, end: number): void {
    const text = this.scoped.slice(start, end).unescape(HTML_TEXT);
    // A quoted URL here may be code that was mistaken for the text of an element.
    const isCode =
      this.open.some((name) => SAMPLE_ELEMENTS.has(name.toLowerCase())) ||
      /["'](?:http|ws):/i.test(text.text);
    readProse(text, isCode ? 'literal' : 'text', isCode ? 'code' : 'text');
  }

  finish(): void {
    for (const tag of this.tags.splice(0)) this.readAttributes(tag);
  }

  private get scoped(): Passage {
    const by = this.open.find((name) => /^Trans(?:late)?$/.test(name));
    return by
      ? this.passage.with({ dependent: { hold: 'translated', by: `<${by}>` } })
      : this.passage;
  }

  private elementOf({ name, values }: JsxTag): Element {
    const attribute = (wanted: string): string | undefined => {
      const range = values.get(wanted);
      return range && this.passage.text.slice(range.start, range.end);
    };
    return { name, parent: this.open.at(-1), svg: this.open.includes('svg'), attribute };
  }

  private readAttributes(tag: JsxTag): void {
    for (const [name, { start, end }] of tag.values) {
      if (!this.passage.hasHit(start, end)) continue;
      const value = this.scoped.slice(start, end).unescape(HTML_ATTRIBUTE);
      const role = name.startsWith('xmlns')
        ? 'identifier'
        : roleOfAttribute(this.elementOf(tag), name);
      readAttribute(
        value.filling(slotOfAttribute(tag.name, name)),
        role,
        inAttribute(tag.name, name),
      );
    }
  }
}
