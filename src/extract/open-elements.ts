import { SAMPLE_ELEMENTS, VOID_ELEMENTS } from '../rules/elements.js';
import type { Tag } from './tags.js';

export interface OpenElement {
  tag: Tag;
  /** The SVG or MathML root that this lies in. */
  foreign?: string;
  /** A browser loads nothing from in here. */
  inert: boolean;
  sample: boolean;
}

const HOLDS_HTML = new Set(['foreignobject', 'desc', 'title', 'mtext', 'annotation-xml']);
/** HTML §13.2.6.5: these end foreign content that was never closed. */
const LEAVES_FOREIGN = new Set(
  'b blockquote body br code div em embed h1 h2 h3 i img li ol p pre span table ul'.split(' '),
);

/** The elements around the current token. Implied end tags are ignored: they do not change how a URL is used. */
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
    const hides = name === 'noscript' || (name === 'template' && tag.attribute('shadowrootmode') === undefined);
    this.stack.push({
      tag,
      foreign,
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
