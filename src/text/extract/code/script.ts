// The code folder reads source code. A passage goes in, and the URLs in its strings and comments
// are recorded. Start here, with JavaScript, TypeScript, JSX and JSON, which js-tokens tokenizes.
// source.ts tokenizes other languages from the table in languages.ts. Both feed token-walker.ts,
// which asks string-use.ts what each string is used for.

import jsTokens from 'js-tokens';
import type { Use } from '../../rules/uses.js';
import { readComment } from '../core/comments.js';
import type { ScriptOptions } from '../core/embedding.js';
import { BACKSLASHES } from '../core/escapes.js';
import type { Range } from '../core/occurrence.js';
import { checkNesting, HOLE, type Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { withVocabulary } from '../core/value.js';
import { JsxReader } from './jsx.js';
import { skimScript } from './skim-script.js';
import { TokenWalker } from './token-walker.js';

interface OpenTemplate {
  start: number;
  /** The `${…}` parts, with offsets from the start of the template's text. */
  holes: Range[];
  hasHit: boolean;
  /** The walker's position before the template. */
  before: number;
}

class ScriptReader {
  private readonly walker: TokenWalker;
  private readonly jsx: JsxReader;
  private readonly templates: OpenTemplate[] = [];
  /** Adjacent `//` comments are read as one, since a licence notice spans several. */
  private comment?: Range;
  private skimmedTo = 0;

  constructor(
    private readonly passage: Passage,
    private readonly options: ScriptOptions,
  ) {
    this.walker = new TokenWalker({ insight: 'script', ...options });
    this.jsx = new JsxReader(passage);
  }

  read(): void {
    for (let from: number | undefined = this.skimFrom(0); from !== undefined; )
      from = this.readFrom(from);
    this.flushComment();
    for (const { start, hasHit } of this.templates) {
      if (hasHit)
        readProse(
          this.passage.slice(start, this.passage.text.indexOf('${', start)),
          'literal',
          'string',
        );
    }
    this.jsx.finish();
    this.walker.finish();
  }

  /**
   * Gives an offset if the tokenizer must restart there: after a stretch with no hit was skipped,
   * or after it mistook a type parameter for JSX.
   */
  private readFrom(from: number): number | undefined {
    const { passage, walker, jsx } = this;
    const { lastHit } = passage;
    let end = from;
    for (const token of jsTokens(passage.text.slice(from), {
      jsx: (this.options.jsx ?? false) as true,
    })) {
      const { type, value } = token;
      const start = end;
      end += value.length;
      if (type === 'WhiteSpace' || type === 'LineTerminatorSequence') continue;
      if (type === 'SingleLineComment') {
        this.comment = { start: this.comment?.start ?? start + 2, end };
        continue;
      }
      if (this.comment) this.flushComment();
      if (
        start > lastHit &&
        !walker.isWaiting &&
        !jsx.isInTag &&
        !this.templates.some((open) => open.hasHit)
      )
        break;

      switch (token.type) {
        case 'StringLiteral':
        case 'NoSubstitutionTemplate': {
          const inner = passage.hasHit(start, end)
            ? passage.slice(start + 1, token.closed ? end - 1 : end)
            : undefined;
          walker.pushString(
            value,
            inner?.unescape(BACKSLASHES).within(token.closed ? undefined : 'sample'),
          );
          break;
        }
        case 'TemplateHead':
        case 'TemplateMiddle':
        case 'TemplateTail':
          this.templatePart(token.type, start, end);
          break;
        case 'MultiLineComment':
          if (passage.hasHit(start, end))
            readComment(passage.slice(start + 2, token.closed ? end - 2 : end));
          break;
        case 'RegularExpressionLiteral':
          if (passage.hasHit(start, end))
            readProse(
              passage.slice(start + 1, start + value.lastIndexOf('/')).unescape(BACKSLASHES),
              'identifier',
              'pattern',
            );
          // The text is kept only where it may be a test of the page's scheme.
          walker.push(/^\/\^?https?:?\//.test(value) ? value : '/ /');
          break;
        case 'JSXIdentifier':
          jsx.identifier(value);
          break;
        case 'JSXString':
          jsx.string(start + 1, token.closed ? end - 1 : end);
          break;
        case 'JSXText':
          if (passage.hasHit(start, end)) jsx.text(start, end);
          break;
        case 'JSXPunctuator':
          walker.push(
            value === '{' || value === '}' ? value : '</>',
            value === '{' ? jsx.target : undefined,
          );
          if (this.isTypeParameter(jsx.punctuator(value), end)) {
            jsx.retract();
            return end;
          }
          break;
        default: {
          walker.push(value);
          const later = value === ';' && type === 'Punctuator' ? this.skimFrom(end) : end;
          if (later > end) return later;
        }
      }
    }
    return undefined;
  }

  private skimFrom(statement: number): number {
    const { passage, walker } = this;
    if (statement < this.skimmedTo || this.templates.length > 0 || this.jsx.isOpen)
      return statement;
    const { resume, reached } = skimScript(passage, statement, this.options.jsx ?? false);
    this.skimmedTo = reached;
    if (resume > statement) walker.restart();
    return resume;
  }

  /**
   * The tokenizer takes the `<T,>` of a generic arrow function for an element, and all that follows
   * for its text.
   */
  private isTypeParameter(element: string | undefined, end: number): boolean {
    if (!element || !/^[A-Z]/.test(element)) return false;
    const { text } = this.passage;
    return text[end] === '(' && !text.slice(end, end + 2000).includes(`</${element}>`);
  }

  private templatePart(
    type: 'TemplateHead' | 'TemplateMiddle' | 'TemplateTail',
    start: number,
    end: number,
  ): void {
    const { passage, walker, templates } = this;
    if (type === 'TemplateHead') {
      checkNesting(
        templates.push({ start: start + 1, holes: [], hasHit: false, before: walker.position }),
      );
    }
    const template = templates.at(-1);
    if (!template) return;
    template.hasHit ||= passage.hasHit(start, end);
    const hole = template.holes.at(-1);
    if (hole) {
      hole.end = start + 1 - template.start;
      walker.push(')');
      walker.finish();
    }
    if (type !== 'TemplateTail') {
      template.holes.push({ start: end - 2 - template.start, end: end - template.start });
      // The mark keeps the word before the template from being taken for a callee.
      walker.push('${');
      walker.push('(');
      return;
    }
    templates.pop();
    walker.rewind(template.before);
    const inner = template.hasHit
      ? passage.slice(template.start, Math.max(end - 1, start + 1))
      : undefined;
    walker.pushString('``', inner?.mask(template.holes, HOLE).unescape(BACKSLASHES));
  }

  private flushComment(): void {
    const { comment, passage } = this;
    this.comment = undefined;
    if (comment && passage.hasHit(comment.start, comment.end))
      readComment(passage.slice(comment.start, comment.end));
  }
}

export function readScript(passage: Passage, options: ScriptOptions = {}): void {
  if (passage.hasHit()) new ScriptReader(withVocabulary(passage), options).read();
}

/** Also reads JSON with comments, JSON5 and JSON Lines. */
export function readJson(passage: Passage, valueUse?: Use): void {
  readScript(passage, { insight: 'data', valueUse });
}
