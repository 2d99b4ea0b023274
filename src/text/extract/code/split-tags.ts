// A program may write one tag as several strings, as in `"<iframe width='4' " + "src='http://…'>"`.
// This keeps the start of such a tag, so that a later string can be read as the rest of it.

import { HTML_TAG } from '../../rules/elements.js';
import { HOLE, type Passage } from '../core/passage.js';
import { unquoted } from './tokens.js';

const LONGEST_START = 1000;
/** How many tokens may stand between two strings of one tag. */
const WIDEST_GAP = 16;
const STARTS_VALUE = /=\s*["']?$/;
const HAS_ATTRIBUTE = /^[^<>]*?(?:^|[\s"'])[\w-]+\s*=\s*["']?(?:http|ws):/i;

/** The HTML tag that is still open at the end of the text, or ''. */
export function openTagIn(text: string): string {
  const tag = text.slice(Math.max(0, text.lastIndexOf('<')));
  return !tag.includes('>') && HTML_TAG.test(tag) ? tag : '';
}

export class SplitTags {
  private start = '';
  /** The number of the token that `start` ends with. */
  private last = 0;

  /** Takes each string with its quotes, and its number among all tokens. */
  push(token: string, number: number): void {
    const start = this.startAt(number);
    if (!start && !token.includes('<')) return;
    // The URLs of earlier strings have been read already.
    const text = unquoted(token)
      .slice(-LONGEST_START)
      .replace(/\\(["'])|"(")(?=\S)|(?<=[^=])"(")/g, '$1$2$3')
      .replace(/(?:http|ws):/gi, HOLE);
    this.start = openTagIn(start + (number - this.last > 2 ? HOLE : '') + text);
    this.last = number;
  }

  /**
   * Gives the string with the start of its tag before it, if it goes on with one. `isJoined` says
   * that nothing is put between it and the string before.
   */
  continued(value: Passage, number: number, isJoined: boolean): Passage | undefined {
    const start = this.startAt(number);
    if (!start) return undefined;
    if (isJoined && STARTS_VALUE.test(start)) return value.precededBy(start);
    return HAS_ATTRIBUTE.test(value.text) ? value.precededBy(start + HOLE) : undefined;
  }

  private startAt(number: number): string {
    if (number - this.last > WIDEST_GAP || this.start.length > LONGEST_START) this.start = '';
    return this.start;
  }
}
