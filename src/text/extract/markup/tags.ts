// htmlparser2's tokenizer, with its callbacks gathered into whole tags. No tree is built.
import { Tokenizer } from 'htmlparser2';
import type { Range } from '../core/occurrence.js';

export interface Attribute extends Range {
  name: string;
}

export class Tag {
  end: number;
  selfClosing = false;
  /** The text ended inside the tag. */
  unfinished = false;
  /** For each attribute, where its name starts and ends and where its value does. */
  readonly offsets: number[] = [];
  private parsed?: Map<string, Attribute>;

  constructor(
    private readonly text: string,
    /** In lower case for HTML, as written for XML. */
    readonly name: string,
    readonly start: number,
  ) {
    this.end = text.length;
  }

  get source(): string {
    return this.text.slice(this.start, this.end);
  }

  /** Every attribute as written, repeated names included. */
  get attributes(): Attribute[] {
    const attributes: Attribute[] = [];
    for (let index = 0; index < this.offsets.length; index += 4) {
      const [nameStart, nameEnd, start = 0, end = 0] = this.offsets.slice(index, index + 4);
      attributes.push({
        name: this.text.slice(nameStart, nameEnd).replaceAll('\ufffc', ''),
        start,
        end,
      });
    }
    return attributes;
  }

  /** The first attribute with this lower-case name, which is the one a browser keeps. */
  find(name: string): Attribute | undefined {
    const { offsets, text } = this;
    // Most tags have one attribute or none, and need no table.
    if (offsets.length <= 4) {
      const written =
        offsets.length > 0 ? text.slice(offsets[0], offsets[1]).replaceAll('\ufffc', '') : '';
      return written.toLowerCase() === name
        ? { name: written, start: offsets[2] as number, end: offsets[3] as number }
        : undefined;
    }
    this.parsed ??= new Map(
      this.attributes.reverse().map((attribute) => [attribute.name.toLowerCase(), attribute]),
    );
    return this.parsed.get(name);
  }

  /** The attribute's value, with its entities not decoded. */
  attribute(name: string): string | undefined {
    const found = this.find(name);
    return found && this.text.slice(found.start, found.end);
  }
}

export interface TagVisitor {
  open(tag: Tag): void;
  close(name: string): void;
  text(start: number, end: number): void;
  comment?(start: number, end: number): void;
  cdata?(start: number, end: number): void;
  /** A DOCTYPE, a DTD's declaration or a processing instruction. */
  declaration?(start: number, end: number): void;
  /** Inside SVG and MathML, `<style>` and `<title>` are ordinary elements. */
  isForeign?(): boolean;
  /**
   * Called at the `<` of each start tag, so that the visitor can skip ahead. Tokenizing goes on
   * from the offset that it gives, which may be past the end.
   */
  resumeAt?(offset: number): number;
}

/**
 * HTML §13.2.5.15 onward: after `<!--` and `<script>`, the next `</script>` does not end the
 * script.
 */
function endOfScript(text: string, start: number, firstEnd: number): number {
  if (!text.slice(start, firstEnd).includes('<!--')) return firstEnd;
  const marks = /<!(?=--)|-->|<\/?script(?=[\s/>])/gi;
  marks.lastIndex = start;
  let escapes = 0;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    if (mark[0] === '-->') escapes = 0;
    else if (mark[0] === '<!') escapes ||= 1;
    else if (mark[0][1] !== '/') escapes &&= 2;
    else if (escapes === 2) escapes = 1;
    else return mark.index;
  }
  return text.length;
}

export function walkTags(text: string, visitor: TagVisitor, xmlMode = false): void {
  let origin = 0;
  let restartAt = 0;
  let tag: Tag | undefined;
  let inScript = false;
  const nameAt = (start: number, end: number): string => {
    const name = text.slice(origin + start, origin + end);
    return xmlMode ? name : name.toLowerCase();
  };
  const finishTag = (end: number, selfClosing: boolean): void => {
    if (!tag) return;
    tag.end = origin + end + 1;
    tag.selfClosing = selfClosing;
    inScript = !xmlMode && tag.name === 'script' && !visitor.isForeign?.();
    visitor.open(tag);
    tag = undefined;
  };
  const jumpTo = (offset: number): void => {
    restartAt = offset;
    tokenizer.pause();
  };
  const ignore = (): void => {};

  const tokenizer: Tokenizer = new Tokenizer(
    { xmlMode, decodeEntities: false },
    {
      onopentagname(start, end) {
        const offset = origin + start - 1;
        const later = visitor.resumeAt?.(offset) ?? offset;
        if (later > offset) jumpTo(later);
        else tag = new Tag(text, nameAt(start, end), offset);
      },
      onattribname: (start, end) => tag?.offsets.push(origin + start, origin + end, 0, 0),
      onattribdata(start, end) {
        if (!tag) return;
        tag.offsets[tag.offsets.length - 2] = origin + start;
        tag.offsets[tag.offsets.length - 1] = origin + end;
      },
      onopentagend: (end) => finishTag(end, false),
      onselfclosingtag: (end) => finishTag(end, true),
      onclosetag(start, end) {
        if (restartAt > origin) return;
        inScript = false;
        visitor.close(nameAt(start, end));
      },
      ontext(start, end) {
        if (tag || start < 0) return;
        const trueEnd = inScript ? endOfScript(text, origin + start, origin + end) : origin + end;
        visitor.text(origin + start, trueEnd);
        if (trueEnd > origin + end) jumpTo(trueEnd);
      },
      oncomment: (start, end, tail) => visitor.comment?.(origin + start, origin + end - tail),
      oncdata: (start, end, tail) => visitor.cdata?.(origin + start, origin + end - tail),
      ondeclaration: (start, end) => visitor.declaration?.(origin + start, origin + end),
      onprocessinginstruction: (start, end) => visitor.declaration?.(origin + start, origin + end),
      onend() {
        if (!tag) return;
        tag.unfinished = true;
        visitor.open(tag);
      },
      isInForeignContext: () => visitor.isForeign?.() ?? false,
      onattribend: ignore,
      onattribentity: ignore,
      ontextentity: ignore,
    },
  );

  do {
    origin = restartAt;
    tokenizer.reset();
    tokenizer.write(text.slice(origin));
    tokenizer.end();
  } while (restartAt > origin && restartAt < text.length);
}
