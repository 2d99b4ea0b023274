// Translates Apache's regular expressions into a form that nginx and Caddy accept.
import { literal, type Test } from '../rules.js';

/** The requests that pass all the tests. If `isExact` is false, that may be more than was meant. */
export interface Scope {
  tests: Test[];
  isExact: boolean;
}

export const EVERYTHING: Scope = { tests: [], isExact: true };
export const UNKNOWN: Scope = { tests: [], isExact: false };

/** Requests that a directive keeps from visitors, or may keep from them. */
export interface Closure {
  scope: Scope;
  line: number;
  /**
   * Why they are closed, as the rest of a sentence about the line, such as "leads visitors
   * elsewhere". It is undefined if Apache simply refuses them.
   */
  reason?: string;
  /** The directive works only through mod_php, so with php-fpm even Apache needs a rule for it. */
  isOfScripts?: boolean;
}

const ESCAPE = /\\(?:x[\da-fA-F]{2}|.)/.source;
const CLASS = /\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]/.source;
const GROUP = /\((?:\?(?:<?[=!]|i?:|i\)))?/.source;
const REPEAT = /(?:[*+?]|\{\d{1,3}(?:,\d{0,3})?\})[?+]?/.source;
const TOKEN = new RegExp(`(${ESCAPE})|(${CLASS})|(${GROUP})|(${REPEAT})|.`, 'gsu');
const SHARED_ESCAPE = /^\\(?:[dDwWsSbB]|x[\da-fA-F]{2})$/;
const LOOKAROUND = /^\(\?<?[=!]/;

/** Compiles a pattern, turning `(?i)` into JavaScript's `i` flag. Throws if it is malformed. */
export const compile = (pattern: string): RegExp =>
  new RegExp(
    pattern.replaceAll('(?i)', '').replaceAll('(?i:', '(?:'),
    pattern.includes('(?i') ? 'i' : '',
  );

function spell([token, escaped, set, , repeat]: RegExpMatchArray): string | undefined {
  if (escaped)
    return SHARED_ESCAPE.test(token)
      ? token
      : /\w/.test(token)
        ? undefined
        : literal(token.slice(1));
  if (set) return token.replace(/\\?([`{}"])|\\./g, (all, mark) => (mark ? literal(mark) : all));
  if (repeat) return /.\+$/.test(token) ? undefined : token;
  return /^[().|^$]/.test(token) ? token : literal(token);
}

/**
 * Splits a pattern into its top-level alternatives, each a list of tokens spelled so that any
 * server accepts them. Returns undefined if a token is not understood.
 */
function alternativesOf(
  pattern: string,
  hasLookarounds: boolean,
): { all: string[][]; isExact: boolean } | undefined {
  const all: string[][] = [[]];
  let isExact = true;
  let depth = 0;
  /**
   * The depth at which the lookaround being dropped began. Dropping a lookaround can only make a
   * pattern match more.
   */
  let skipsFrom: number | undefined;
  for (const match of pattern.matchAll(TOKEN)) {
    const [token, , , group] = match;
    if (!hasLookarounds && LOOKAROUND.test(token)) skipsFrom ??= depth;
    depth += group && !group.endsWith(')') ? 1 : token === ')' ? -1 : 0;
    if (skipsFrom !== undefined) {
      isExact = false;
      if (depth === skipsFrom) skipsFrom = undefined;
      continue;
    }
    const spelled = spell(match);
    if (spelled === undefined) return undefined;
    if (token === '|' && depth === 0) all.push([]);
    else all.at(-1)?.push(spelled);
  }
  return { all, isExact };
}

/**
 * A rewrite rule sees only the part of the path below its folder, and the other servers see the
 * whole path.
 */
function below(folder: string, tokens: readonly string[]): { pattern: string; isExact: boolean } {
  const start = `^${literal(folder)}`;
  const lastAnchor = tokens.lastIndexOf('^');
  const pattern = tokens.map((token) => (token === '^' ? start : token)).join('');
  if (tokens.some((token) => token.startsWith('(?<'))) return { pattern: start, isExact: false };
  if (lastAnchor === -1) return { pattern: `${start}[\\s\\S]*${pattern}`, isExact: true };
  return { pattern, isExact: lastAnchor === 0 };
}

/** Translates one test. With `folder`, its pattern is meant for the path below that folder. */
export function scopeOf(written: Test, hasLookarounds: boolean, folder?: string): Scope {
  const [, flags = '', body = ''] = /^((?:\(\?i\))*)(.*)/s.exec(written.pattern) ?? [];
  const alternatives = alternativesOf(body, hasLookarounds);
  if (!alternatives) return UNKNOWN;
  const parts = alternatives.all.map((tokens) =>
    folder === undefined ? { pattern: tokens.join(''), isExact: true } : below(folder, tokens),
  );
  const pattern = flags + parts.map((part) => part.pattern).join('|');
  const isExact = alternatives.isExact && parts.every((part) => part.isExact);
  try {
    compile(flags + alternatives.all.map((tokens) => tokens.join('')).join('|'));
  } catch {
    return UNKNOWN;
  }
  // A pattern that has grown wider would, when negated, cover less than was meant.
  return isExact || !written.negated ? { tests: [{ ...written, pattern }], isExact } : UNKNOWN;
}

/** Turns the shell wildcards that `<Files>` takes into a regular expression. */
export const patternOfWildcards = (name: string): string =>
  `^${name.replace(/\[!?([^\]]+)\]|./gsu, (token, set) => {
    if (set) return `[${token[1] === '!' ? '^' : ''}${set}]`;
    return token === '*' ? '.*' : token === '?' ? '.' : literal(token);
  })}$`;

export const within = (...scopes: Scope[]): Scope => ({
  tests: scopes.flatMap(({ tests }) => tests),
  isExact: scopes.every(({ isExact }) => isExact),
});
