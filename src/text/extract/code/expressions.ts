// Finds the expression whose value a string may become. In `img.src = escape(own || "http://…")`
// the string is given to `img.src`, although neither of its neighbours says so.

import { type Call, passesOn } from '../../rules/calls.js';
import {
  callOf,
  type Frame,
  isClosing,
  isDot,
  isOpening,
  isString,
  isWord,
  type Surroundings,
  searchBack,
  unquoted,
} from './tokens.js';

const PRINTS = new Set(['echo', 'print']);
const ENDS_EXPRESSION = new Set([...PRINTS, ...', ; = => := += .= } return'.split(' '), '']);
/** What follows one of these is the value if what precedes it is not. */
const ALTERNATIVES = new Set(['||', '??', 'or', '?', 'else']);

/** Whether the colon at `at` is that of `a ? b : c`, and not one after a key. */
const isElse = (before: readonly string[], at: number): boolean =>
  before[at] === ':' &&
  before[searchBack(before, at + 1, (token) => token === '?' || ENDS_EXPRESSION.has(token))] ===
    '?';

/** The index of the token before the expression that `from` is in. */
export const startOfExpression = (before: readonly string[], from: number): number =>
  searchBack(
    before,
    from,
    (token, at) => ENDS_EXPRESSION.has(token) || (token === ':' && !isElse(before, at)),
  );

/** Liquid, Django and Smarty write a fallback as `value | default: "…"`. */
const isFallbackFilter = (before: readonly string[], at: number): boolean =>
  before[at] === ':' && before[at + 1] === 'default' && before[at + 2] === '|';

/** The index of the token before the frame, if the frame hands on the value that is in it. */
function leave(frame: Frame, before: readonly string[], at: number): number | undefined {
  if (frame.bracket !== '(' || isClosing(frame.before[0])) return undefined;
  const call = callOf(frame);
  if (!call || ENDS_EXPRESSION.has(call.callee) || ALTERNATIVES.has(call.callee))
    return before[at] === '(' ? at + 1 : undefined;
  if (!passesOn(call)) return undefined;
  let next = searchBack(before, at) + 2;
  while (isDot(before[next]) && isWord(before[next + 1])) next += 2;
  return before[next] === '|' ? startOfExpression(before, next) : next;
}

/** Gives the surroundings of the largest expression whose value may start with the string. */
export function outermost(surroundings: Surroundings): Surroundings {
  const { before, frames } = surroundings;
  let depth = frames.length;
  let at = 0;
  for (;;) {
    const token = before[at] ?? '';
    if (isFallbackFilter(before, at)) at = startOfExpression(before, at + 2);
    else if (ALTERNATIVES.has(token) || isElse(before, at)) at = startOfExpression(before, at + 1);
    else {
      const next =
        token === '(' || token === ',' ? leave(frames[depth - 1] as Frame, before, at) : undefined;
      if (next === undefined) break;
      at = next;
      depth--;
    }
  }
  return at === 0
    ? surroundings
    : { ...surroundings, before: before.slice(at), frames: frames.slice(0, depth) };
}

/** Whether a template tag prints the expression. The tag may open with a mark, as in `<%=`. */
export const isPrinted = ({ before }: Surroundings): boolean =>
  PRINTS.has(before[0] ?? '') || (/^(?:==?|[-:~])?$/.test(before[0] ?? '') && !before[1]);

/** The call that the next value is an argument of, if it has no parentheses: `link_to "a", "…"`. */
export function bareCallOf(before: readonly string[]): Call | undefined {
  if (isWord(before[0])) return { object: '', callee: before[0] as string, argument: 0 };
  if (before[0] !== ',') return undefined;
  let argument = 0;
  const at = searchBack(before, 0, (token, index) => {
    if (token === ',') argument++;
    const next = before[index - 1];
    return token === ';' || (isWord(token) && (isWord(next) || isString(next)));
  });
  return isWord(before[at]) ? { object: '', callee: before[at] as string, argument } : undefined;
}

/** What becomes of a string in the rest of its expression. */
export interface Sequel {
  /** More is appended to the string. */
  isContinued: boolean;
  /** A method or a filter makes something else of it, such as a hash. */
  isTransformed: boolean;
  /** The strings that are appended, with `{…}` for each piece that is not a string. */
  appended: string;
}

const APPENDS = /^(?:concat|format|formatted|append)$/;
const MOST_TOKENS = 80;

/** Takes the tokens after a string, until it is known what becomes of the string. */
export class SequelReader implements Sequel {
  isContinued = false;
  isTransformed = false;
  appended = '';
  isDone = false;
  /** The first two tokens. */
  readonly after: string[] = [];
  private count = 0;
  private depth = 0;
  private previous = '';
  /** `other` is an alternative to the string or a further argument, which is passed over. */
  private place: 'end' | 'piece' | 'other' = 'end';

  constructor(
    /** The language's operators for appending. */
    private readonly joiners: readonly string[],
    /** How many of the brackets around the string belong to its expression. */
    private brackets: number,
  ) {}

  push(token: string): void {
    if (this.after.length < 2) this.after.push(token);
    if (!this.isDone) this.take(token);
    this.previous = token;
    if (this.isDone || ++this.count < MOST_TOKENS) return;
    this.isContinued = true;
    this.isDone = true;
  }

  private take(token: string): void {
    if (this.depth > 0 || isOpening(token)) {
      this.depth += Number(isOpening(token)) - Number(isClosing(token));
    } else if (isClosing(token)) {
      this.isDone = this.brackets-- === 0;
      this.place = 'end';
    } else if (token === ';' || (token === ',' && this.brackets === 0)) {
      this.isDone = true;
    } else if (this.place === 'end') {
      this.atEnd(token);
    } else if (this.place === 'piece') {
      this.inPiece(token);
    }
  }

  private atEnd(token: string): void {
    if (this.previous === '|' || (this.previous === '.' && !this.joiners.includes('.'))) {
      if (APPENDS.test(token)) this.isContinued = true;
      else this.isTransformed ||= !passesOn({ object: '', callee: token, argument: 0 });
    } else if (this.joiners.includes(token)) {
      this.isContinued = true;
      this.place = 'piece';
    } else if (token !== '|' && token !== '.') {
      this.passOver();
    }
  }

  private inPiece(token: string): void {
    const isJoined = this.joiners.includes(this.previous);
    if (isJoined && isString(token)) this.appended += unquoted(token);
    else if (isJoined) this.appended += '{…}';
    else if (!this.joiners.includes(token) && !isDot(token) && !isDot(this.previous))
      this.passOver();
  }

  private passOver(): void {
    this.place = 'other';
    this.isDone = this.brackets === 0;
  }
}
