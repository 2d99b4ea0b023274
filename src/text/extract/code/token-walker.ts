// Follows a stream of tokens, and has each string read once the tokens on both sides of it are known.

import type { Target, WalkerOptions } from '../core/embedding.js';
import { checkNesting, type Passage } from '../core/passage.js';
import { outermost, SequelReader } from './expressions.js';
import { SplitTags } from './split-tags.js';
import { type PlacedString, placeString, readString } from './strings.js';
import { type Frame, isString } from './tokens.js';

/** How many tokens are remembered. */
const MEMORY = 256;
/** How many of them a string is judged by. Data has no expressions, and so needs few. */
const WINDOW = { code: 120, data: 8 };

/** Takes the tokens of any language with brackets and quotes, and reads the strings among them. */
export class TokenWalker {
  private readonly recent: string[] = [];
  private count = 0;
  /** The number of the first token since code was last skipped. */
  private first = 0;
  private readonly frames: Frame[];
  private readonly elements = new Map<string, string>();
  private readonly splitTags = new SplitTags();
  private waiting: { string: PlacedString; sequel: SequelReader }[] = [];

  constructor(private readonly options: WalkerOptions) {
    this.frames = [{ bracket: '', before: [], argument: 0, target: options.target }];
  }

  get isWaiting(): boolean {
    return this.waiting.length > 0;
  }

  /** How many tokens there have been. */
  get position(): number {
    return this.count;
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
    this.recent[this.count++ % MEMORY] = token;
  }

  /** `value` is the decoded string, and is left out when it holds no URL. */
  pushString(token: string, value?: Passage): void {
    if (this.back(1) === 'createElement' && this.back(4) === '=') {
      this.elements.set(this.back(5), token.slice(1, -1).toLowerCase());
    }
    const waiting = value && this.place(token, value);
    if (this.options.insight !== 'data') this.splitTags.push(token, this.count);
    this.push(token);
    if (waiting) this.waiting.push(waiting);
  }

  /** Forgets the tokens since a position, which were those inside a template literal. */
  rewind(position: number): void {
    // Tokens that were overwritten in the meantime are forgotten too.
    this.first = Math.min(position, Math.max(this.first, this.count - MEMORY));
    this.count = position;
  }

  /** Forgets the open brackets after code was skipped. The next token starts a statement. */
  restart(): void {
    this.finish();
    this.frames.length = 1;
    this.first = this.count;
    this.push(';');
  }

  finish(): void {
    for (const { string, sequel } of this.waiting.splice(0))
      readString(string, sequel, this.options);
  }

  private back(distance: number): string {
    const number = this.count - 1 - distance;
    return number < this.first ? '' : (this.recent[number % MEMORY] as string);
  }

  private place(token: string, value: Passage): TokenWalker['waiting'][number] {
    const { insight, joiners = ['+'] } = this.options;
    const before: string[] = [];
    const length = Math.min(this.count - this.first, WINDOW[insight === 'data' ? 'data' : 'code']);
    while (before.length < length) before.push(this.back(before.length));
    const near = {
      before,
      frames: this.frames,
      elementOf: (name: string) => this.elements.get(name),
    };
    const outer = insight === 'data' ? near : outermost(near);
    const [previous = '', second] = outer.before;
    const isJoined = isString(joiners.includes(previous) ? second : previous);
    const inTag =
      insight === 'none' ? undefined : this.splitTags.continued(value, this.count, isJoined);
    return {
      string: placeString(token, inTag ?? value, { near, outer }, this.options),
      sequel: new SequelReader(joiners, near.frames.length - outer.frames.length),
    };
  }

  private feedWaiting(token: string): void {
    for (const { sequel } of this.waiting) sequel.push(token);
    for (let next = this.waiting[0]; next; next = this.waiting[0]) {
      if (!next.sequel.isDone || next.sequel.after.length < 2) return;
      this.waiting.shift();
      readString(next.string, next.sequel, this.options);
    }
  }
}
