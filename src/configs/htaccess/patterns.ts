// Apache's regular expressions, written again so that another server can take them.
import { literal, type Test } from '../rules.js';

/** Some requests. Where `isExact` is off, the tests let through more requests than were meant. */
export interface Scope {
  tests: Test[];
  isExact: boolean;
}

export const UNKNOWN: Scope = { tests: [], isExact: false };

const ESCAPE = /\\(?:x[\da-fA-F]{2}|.)/.source;
const CLASS = /\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]/.source;
const GROUP = /\((?:\?(?:<?[=!]|i?:|i\)))?/.source;
const REPEAT = /(?:[*+?]|\{\d{1,3}(?:,\d{0,3})?\})[?+]?/.source;
const TOKEN = new RegExp(`(${ESCAPE})|(${CLASS})|(${GROUP})|(${REPEAT})|.`, 'gsu');
const SHARED_ESCAPE = /^\\(?:[dDwWsSbB]|x[\da-fA-F]{2})$/;
const LOOKAROUND = /^\(\?<?[=!]/;

/** Without the flags that JavaScript cannot take inside a pattern. Throws if it is malformed. */
export const compile = (pattern: string): RegExp =>
  new RegExp(pattern.replaceAll('(?i)', '').replaceAll('(?i:', '(?:'), pattern.includes('(?i') ? 'i' : '');

function spell([token, escaped, set, , repeat]: RegExpMatchArray, start: string): string | undefined {
  if (escaped) return SHARED_ESCAPE.test(token) ? token : /\w/.test(token) ? undefined : literal(token.slice(1));
  if (set) return token.replace(/\\?([`{}"])|\\./g, (all, mark) => (mark ? literal(mark) : all));
  if (repeat) return /.\+$/.test(token) ? undefined : token;
  if (token === '^') return `^${literal(start)}`;
  return /^[().|$]/.test(token) ? token : literal(token);
}

/** `start` is what comes before the text that Apache would match, such as a rewrite rule's folder. */
export function scopeOf(written: Test, hasLookarounds: boolean, start = ''): Scope {
  let [pattern, skipped, isExact] = ['', 0, true];
  for (const match of written.pattern.matchAll(TOKEN)) {
    const [token, , , group] = match;
    // With no lookaround, a pattern only matches more.
    if (skipped > 0 || (!hasLookarounds && LOOKAROUND.test(token))) {
      skipped += group && !group.endsWith(')') ? 1 : token === ')' ? -1 : 0;
      isExact = false;
      continue;
    }
    const spelled = spell(match, start);
    if (spelled === undefined) return UNKNOWN;
    pattern += spelled;
  }
  try {
    compile(pattern);
  } catch {
    return UNKNOWN;
  }
  return isExact || !written.negated ? { tests: [{ ...written, pattern }], isExact } : UNKNOWN;
}

/** For `<Files>`, which takes a shell's wildcards. */
export const patternOfWildcards = (name: string): string =>
  `^${name.replace(/\[!?([^\]]+)\]|./gsu, (token, set) => {
    if (set) return `[${token[1] === '!' ? '^' : ''}${set}]`;
    return token === '*' ? '.*' : token === '?' ? '.' : literal(token);
  })}$`;

export const within = (...scopes: Scope[]): Scope => ({
  tests: scopes.flatMap(({ tests }) => tests),
  isExact: scopes.every(({ isExact }) => isExact),
});
