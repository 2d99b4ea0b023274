// What the files that judge a string by the tokens around it share. A token is its own source
// text, so a string still has its quotes. Lists named `before` have the nearest token first.

import type { Call } from '../../rules/calls.js';
import type { Target } from '../core/embedding.js';

/** An open bracket. */
export interface Frame {
  bracket: string;
  /** The tokens before the bracket. */
  before: readonly string[];
  argument: number;
  /** What a string that fills the whole bracket is for, as in JSX's `src={…}`. */
  target?: Target;
}

/** Where a string stands. */
export interface Surroundings {
  before: readonly string[];
  /** The brackets that are open around the string, outermost first. */
  frames: readonly Frame[];
  /** The element that a variable is known to hold. */
  elementOf(variable: string): string | undefined;
}

export const isWord = (token = ''): boolean => /^[\p{L}_$@]/u.test(token);
export const isString = (token = ''): boolean => /^["'`]/.test(token);
export const unquoted = (token = ''): string => (isString(token) ? token.slice(1, -1) : token);
export const isOpening = (token = ''): boolean => token === '(' || token === '[' || token === '{';
export const isClosing = (token = ''): boolean => token === ')' || token === ']' || token === '}';
export const isDot = (token = ''): boolean => /^(?:\??\.|->|::)$/.test(token);

export function callOf({
  bracket,
  before: [callee = '', dot, object = ''],
  argument,
}: Frame): Call | undefined {
  return bracket === '(' && isWord(callee)
    ? { callee, object: isDot(dot) ? object : '', argument }
    : undefined;
}

/**
 * Goes back from `from`, passing over whatever is in brackets. Gives the index of the first token
 * that `isWanted`, of a bracket that is still open, or of the end of the list.
 */
export function searchBack(
  before: readonly string[],
  from: number,
  isWanted: (token: string, at: number) => boolean = () => false,
): number {
  let depth = 0;
  for (let at = from; at < before.length; at++) {
    const token = before[at] as string;
    if (depth === 0 && (isOpening(token) || isWanted(token, at))) return at;
    depth += Number(isClosing(token)) - Number(isOpening(token));
  }
  return before.length;
}
