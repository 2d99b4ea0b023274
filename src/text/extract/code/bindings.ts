// Finds the name that a string is given to, and the places where that name is used. This goes by
// the text alone, since the name may be set in one syntax and used in another.

import { anyOf, inOrder } from '../../../base/regexp.js';
import type { InCode, Range } from '../core/occurrence.js';

/** A variable, a key or a parameter that holds a string. */
export interface Binding {
  name: string;
  isKey: boolean;
  isExported: boolean;
  /** Where the string is given to the name. */
  definition: Range;
  /** The stretches of text in which the name may mean this string, widest first. */
  reaches: (() => Range)[];
}

export interface NameUse extends Range {
  /** The name stands in a text, as in `${name}`, and not in an expression. */
  isPrinted: boolean;
}

const MOST_USES = 20;

const IN_CODE = anyOf(
  {
    bracket: /[{}]/,
    string: /"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'/,
    comment: /\/\/.*|\/\*[\s\S]*?\*\//,
    pattern: /(?<=[(,=:]\s{0,2})\/(?:[^/\\\n]|\\.)+\//,
  },
  'g',
);

/** The offset of the brace that closes the block in which the statement at `from` stands. */
function endOfBlock(text: string, from: number): number {
  let depth = 0;
  IN_CODE.lastIndex = from;
  for (let match = IN_CODE.exec(text); match; match = IN_CODE.exec(text)) {
    if (match[0] === '{') depth++;
    else if (match[0] === '}' && depth-- === 0) return match.index;
  }
  return text.length;
}

/** Captures the name before a value: a variable, a key, or the first argument of PHP's `define`. */
const NAMING = inOrder(
  {
    name: /(?<![\w$])(\$?[a-z_]\w*)["']?\s*/,
    type: /(?::\s*string\s*)?/,
    operator: /(=>|=(?!=)|:|(?<=define\(\s*["']\w+["']\s*),)\s*/,
    alternative: /(?:(?<==\s*)(?:[^;,\n={]|[!=]==?){1,60}(?:\|\||\?\?|\?(?:[^;,\n?]*:)?)\s*)?/,
    quote: /@?["'`]?$/,
  },
  'i',
);

/** The variable or key that the string at `start` is given to. */
export function variableAt(text: string, start: number): Binding | undefined {
  const from = Math.max(0, start - 120);
  const before = text.slice(from, start);
  if (!/[=>:,|?]\s*@?["'`]?$/.test(before.slice(-8))) return undefined;
  const match = NAMING.exec(before);
  const [, name, operator] = match ?? [];
  const index = match?.index ?? 0;
  const lead = before.slice(0, index);
  // An attribute is no variable.
  if (!name || /<[a-z][^<>?%]*$/i.test(lead)) return undefined;
  const definition = { start: from + index, end: start };
  const whole = (): Range => ({ start: 0, end: text.length });
  const block = (): Range => ({ start: definition.start, end: endOfBlock(text, definition.start) });
  return {
    name,
    isKey: operator === ':' || operator === '=>' || lead.endsWith('.'),
    isExported: /\bexport +\w+ +$/.test(lead),
    definition,
    reaches: /\b(?:var|let|const) +$/.test(lead) ? [whole, block] : [whole],
  };
}

const PARAMETERS = String.raw`\(([^()]{1,300})\)\s*(?::[^{};=()]{1,40})?(?:=>\s*)?\{`;
const ANY_FUNCTION = new RegExp(PARAMETERS, 'g');
/** Matches what follows the body of a function that is called at once, up to the argument in hand. */
const CALLED_AT_ONCE = /^\}\s*\)?\s*(\.call\s*)?\([^;]*$/;
const FURTHEST_FUNCTION = 8000;

function bindingOf(text: string, head: RegExpExecArray, index: number): Binding | undefined {
  const parameter = head[1]?.split(',')[index] ?? '';
  const name = (/\$\w+/.exec(parameter) ?? /^\s*([\w$]+)/.exec(parameter))?.at(-1);
  const start = head.index + head[0].length;
  if (!name) return undefined;
  return {
    name,
    isKey: false,
    isExported: false,
    definition: { start: head.index, end: start },
    reaches: [() => ({ start, end: endOfBlock(text, start) })],
  };
}

/** The parameter that the string at `start` is passed as, if the text defines the function once. */
export function parameterAt(
  text: string,
  start: number,
  { callee, index }: NonNullable<InCode['argument']>,
): Binding | undefined {
  if (callee && callee !== 'call') {
    const name = callee.replaceAll('$', '\\$&');
    const named = `(?<![\\w$])${name}\\s*(?:[=:]\\s*(?:async\\s*)?(?:function\\s*[\\w$]*\\s*)?)?`;
    const [head, other] = text.matchAll(new RegExp(named + PARAMETERS, 'g'));
    return head && !other ? bindingOf(text, head, index) : undefined;
  }
  const from = Math.max(0, start - FURTHEST_FUNCTION);
  const near = text.slice(from, start);
  for (const head of [...near.matchAll(ANY_FUNCTION)].reverse()) {
    const call = CALLED_AT_ONCE.exec(near.slice(endOfBlock(near, head.index + head[0].length)));
    head.index += from;
    // The first argument of `call` is `this`.
    if (call) return bindingOf(text, head, call[1] ? index - 1 : index);
  }
  return undefined;
}

const OWNER = /(?<![\w$.])[\w$]+(?:\.[\w$]+)*(?:\.|->|\[["'])$/;
/** Matches before a word that is part of a longer name, or a member of some other object. */
const IN_OTHER_NAME = /(?:[\w$]|\w-|->|(?<!\.\.)\.)$/;
const IN_COMMENT = /(?:\s\/\/ |(?:^|\n)[ \t]*\/\/|\n\s*\/?\*+ )[^\n;]*$/;
const PRINTED = anyOf({
  script: /[$#]\{ *$/,
  template: /\{\{-? *$/,
  php: /<\?(?:=|php +echo) *$/,
  inString: /\{(?=$)/,
});
const PRINTED_END = /^ *(?:-?\}\}|\}|;? *\?>)/;
/** A name that is joined to a string on each side is printed between them. */
const JOINED = /(["']) *[.+] *$/;
const JOINED_END = /^ *[.+] *(["'])/;
const STARTS_ATTRIBUTE = /=\\?["']\{?$/;

/** If a use only prints the name's value, gives the delimiters around it, such as `${` and `}`. */
function printingAround(before: string, after: string, name: string): [string, string] | undefined {
  const left = JOINED.exec(before);
  const right = JOINED_END.exec(after);
  if (left && right && left[1] === right[1]) return [left[0], right[0]];
  const opening = PRINTED.exec(before)?.[0];
  const closing = PRINTED_END.exec(after)?.[0];
  const inAttribute = STARTS_ATTRIBUTE.test(before);
  if (opening && closing && (opening !== '{' || name.startsWith('$') || inAttribute))
    return [opening, closing];
  return name.startsWith('$') && inAttribute ? ['', ''] : undefined;
}

function useAt(text: string, at: number, { name, isKey }: Binding): NameUse | undefined {
  const before = text.slice(Math.max(0, at - 60), at);
  const isOther = name.startsWith('$') ? /[\w$]$/.test(before) : IN_OTHER_NAME.test(before);
  const owner = isKey ? OWNER.exec(before)?.[0] : isOther ? undefined : '';
  if (owner === undefined) return undefined;
  const start = at - owner.length;
  const end = at + name.length + (isKey && /\[["']$/.test(before) ? 2 : 0);
  if (IN_COMMENT.test(text.slice(Math.max(0, start - 200), start))) return undefined;
  const around = printingAround(
    text.slice(Math.max(0, start - 20), start),
    text.slice(end, end + 10),
    name,
  );
  const [opening, closing] = around ?? ['', ''];
  return { start: start - opening.length, end: end + closing.length, isPrinted: Boolean(around) };
}

/** Whether the name is declared again here, so that its later uses may mean something else. */
const isShadowed = (text: string, { start, end }: Range): boolean =>
  /\b(?:var|let|const) +$/.test(text.slice(Math.max(0, start - 8), start))
    ? /^\s*=/.test(text.slice(end, end + 8))
    : /^\s*(?:,[\w$\s,]*)?\)\s*(?:=>|\{)/.test(text.slice(end, end + 80)) &&
      !/(?:if|while)\s*\($/.test(text.slice(start - 8, start));

/** Whether the name is only declared or given a value here, as `url` is in `{ url: url }` at first. */
const isTarget = (text: string, { start, end }: Range): boolean =>
  /^\s*=(?![=>])/.test(text.slice(end, end + 8)) ||
  /\b(?:var|let) +$/.test(text.slice(Math.max(0, start - 8), start)) ||
  (/^\s*:/.test(text.slice(end, end + 8)) &&
    /[{,]\s*$/.test(text.slice(Math.max(0, start - 40), start)));

/** Whether more is appended to the name's value here. */
export const isAppendedTo = (text: string, { end }: Range): boolean =>
  /^\s*[+.]=/.test(text.slice(end, end + 8));

function usesWithin(text: string, binding: Binding, reach: Range): NameUse[] | undefined {
  const { name, definition } = binding;
  const word = new RegExp(`(?<![\\w$])${name.replaceAll('$', '\\$&')}(?![\\w$]|-[a-zA-Z])`, 'g');
  const uses: NameUse[] = [];
  let count = 0;
  for (const { index } of text.slice(reach.start, reach.end).matchAll(word)) {
    const at = reach.start + index;
    if (++count > 4 * MOST_USES) return undefined;
    const use =
      at >= definition.start && at < definition.end ? undefined : useAt(text, at, binding);
    if (use && isShadowed(text, use)) return undefined;
    if (use && !isTarget(text, use)) uses.push(use);
  }
  return uses.length > MOST_USES ? undefined : uses;
}

/** The places where the name's value is used. There are none if they cannot be told for sure. */
export function usesOf(text: string, binding: Binding): NameUse[] {
  for (const reach of binding.reaches) {
    const uses = usesWithin(text, binding, reach());
    if (uses) return uses;
  }
  return [];
}
