// Follows a stream of tokens, and reads each string once the tokens on both sides of it are known.

import { isA, nameOf } from '../../../base/facts.js';
import { isResolved, type Use } from '../../rules/uses.js';
import type { Target, WalkerOptions } from '../core/embedding.js';
import { checkNesting, type Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { readValue, useOfName } from '../core/value.js';
import {
  type Frame,
  isContinued,
  isNameFromAfter,
  isProjectLink,
  targetFromBefore,
  translatorOf,
} from './string-use.js';

/** A string with a URL in it, which is read once the two tokens after it have arrived. */
interface WaitingString {
  value: Passage;
  previous: string;
  target: Target;
  /** The string is a link even in a language whose strings are otherwise of unknown use. */
  isLink: boolean;
  after: string[];
}

const WINDOW = 8;
const REDIRECT = /^Location: *(?=http:)/i;

/**
 * After these, a string is a type, a condition or the input of a method, and not the value itself.
 */
const isWholeValue = ([next = '']: readonly string[]): boolean =>
  !['|', '?', '&&', '['].includes(next);

/** Takes the tokens of any language with brackets and quotes, and reads the strings among them. */
export class TokenWalker {
  private readonly recent: string[] = new Array(WINDOW).fill('');
  private count = 0;
  private readonly frames: Frame[];
  private readonly elements = new Map<string, string>();
  private waiting: WaitingString[] = [];

  constructor(private readonly options: WalkerOptions) {
    this.frames = [{ bracket: '', before: [], argument: 0, target: options.target }];
  }

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** Takes any token but a comment or white space. */
  push(token: string, target?: Target): void {
    if (this.waiting.length > 0) this.feedWaiting(token);
    switch (token) {
      case '(':
      case '[':
      case '{': {
        const before = [this.back(0), this.back(1), this.back(2), this.back(3)];
        checkNesting(this.frames.push({ bracket: token, before, argument: 0, target }));
        break;
      }
      case ')':
      case ']':
      case '}':
        if (this.frames.length > 1) this.frames.pop();
        break;
      case ',':
        (this.frames[this.frames.length - 1] as Frame).argument++;
        break;
      case 'Image':
      case 'Audio':
        if (this.back(0) === 'new' && this.back(1) === '=') this.elements.set(this.back(2), 'img');
        break;
    }
    this.recent[this.count++ % WINDOW] = token;
  }

  /** `value` is the decoded string, and is left out when it holds no URL. */
  pushString(token: string, value?: Passage): void {
    if (this.back(1) === 'createElement' && this.back(4) === '=') {
      this.elements.set(this.back(5), token.slice(1, -1).toLowerCase());
    }
    if (!value) {
      this.push(token);
      return;
    }
    const before = this.snapshot();
    const surroundings = {
      before,
      frames: this.frames,
      elementOf: (name: string) => this.elements.get(name),
    };
    const target = targetFromBefore(surroundings, value.text);
    const by = translatorOf(surroundings);
    const isLink =
      (this.options.insight === 'none' || this.options.insight === 'markup') &&
      target.use !== 'identifier' &&
      isProjectLink(surroundings);
    this.push(token);
    const string = by ? value.with({ dependent: { hold: 'translated', by } }) : value;
    this.waiting.push({ value: string, previous: before[0] ?? '', target, isLink, after: [] });
  }

  /** The latest tokens, nearest first. */
  snapshot(): string[] {
    return this.recent.map((_, distance) => this.back(distance));
  }

  /** Forgets the tokens since a snapshot, which were those inside a template literal. */
  rewind(snapshot: readonly string[]): void {
    for (const token of snapshot.toReversed()) this.recent[this.count++ % WINDOW] = token;
  }

  /** Forgets the open brackets after code was skipped. The next token starts a statement. */
  restart(): void {
    this.finish();
    this.frames.length = 1;
  }

  finish(): void {
    for (const string of this.waiting.splice(0)) this.read(string);
  }

  private back(distance: number): string {
    return this.recent[(this.count + WINDOW - 1 - distance) % WINDOW] as string;
  }

  private feedWaiting(token: string): void {
    for (const string of this.waiting) string.after.push(token);
    if (this.waiting[0]?.after.length === 2) this.read(this.waiting.shift() as WaitingString);
  }

  private read({ value, previous, target, isLink, after }: WaitingString): void {
    const { insight, joiners = ['+'], valueUse } = this.options;
    const string = (isContinued(after, joiners) ? value.openEnded() : value).filling(target.slot);
    const { container } = target;
    if (isNameFromAfter(previous, after)) {
      readProse(string, 'identifier', after[0] === ':' || after[0] === '=>' ? 'key' : 'comparison');
    } else if (isLink && isWholeValue(after)) {
      readValue(string, 'variable', container);
    } else if (target.isSure) {
      readValue(string, target.use, container);
    } else if (insight === 'template' && REDIRECT.test(string.text)) {
      readValue(
        string.slice(REDIRECT.exec(string.text)?.[0].length ?? 0),
        'hyperlink',
        'Location header',
      );
    } else if (insight === 'none') {
      readProse(string, target.use === 'identifier' ? 'identifier' : 'literal', container);
    } else if (insight === 'data') {
      const use = target.use === 'literal' ? useOfName(string, nameOf(container)) : target.use;
      const reader = string.scope.readerOfKey?.get(nameOf(container));
      if (reader) reader(string.inside(container));
      else readValue(string, valueUse ?? use, container);
    } else {
      readValue(string, this.useInCode(target, previous, after), container);
    }
  }

  private useInCode({ use, container }: Target, previous: string, after: readonly string[]): Use {
    const isScript = this.options.insight === 'script';
    // Only a one-word key counts. A longer one, such as `specUrl`, as often holds a constant of
    // some protocol.
    const isPlainKey = isA(container, 'key') && /^[a-z]+$/.test(container.name);
    const isSetting = this.options.insight === 'template' && previous === '=>' && isPlainKey;
    if (use === 'address')
      return (isScript || isSetting) && isWholeValue(after) ? 'variable' : 'literal';
    // Outside a browser, `fetch` and `open` may be anything.
    return isResolved(use) && !isScript ? 'literal' : use;
  }
}
