// Reads one string of a program. `placeString` notes what the tokens before it say, and
// `readString` adds what those after it say and hands the string to the right reader.

import { isA, nameOf } from '../../../base/facts.js';
import { keepsText, writesOut } from '../../rules/calls.js';
import { HTML_TAG } from '../../rules/elements.js';
import { loadByAddress, namesLink } from '../../rules/loads.js';
import { meaningOfName } from '../../rules/names.js';
import { isResolved, type Use } from '../../rules/uses.js';
import type { Target, WalkerOptions } from '../core/embedding.js';
import type { InCode } from '../core/occurrence.js';
import type { Passage } from '../core/passage.js';
import { readProse } from '../core/prose.js';
import { isOneUrl, looksLikeCss, readValue, useOfName } from '../core/value.js';
import { isInHttpBranch } from './branches.js';
import { isPrinted, type SequelReader } from './expressions.js';
import { openTagIn } from './split-tags.js';
import { isNameFromAfter, isProjectLink, targetFromBefore, translatorOf } from './string-use.js';
import { callOf, type Frame, isClosing, isString, type Surroundings } from './tokens.js';

/** A string with a URL in it, and what the tokens before it say. */
export interface PlacedString {
  value: Passage;
  previous: string;
  target: Target;
  /** The string is a link even in a language whose strings are otherwise of unknown use. */
  isLink: boolean;
  /** The string is a pattern or a doc-test, whose markup is not meant for a browser. */
  isAboutMarkup: boolean;
  /** The string is added to some output, so later statements may go on with it. */
  isWrittenOut: boolean;
  /** The string is handed on as it is, and not hashed, logged or put into a longer one. */
  isHandedOn: boolean;
  isPrinted: boolean;
  argument?: InCode['argument'];
}

const REDIRECT = /^Location: *(?=http:)/i;
const PATTERN = /\.[*+]|\[\^|\\[dsw.]/;
const HTTP_BRANCH = { dependent: { hold: 'http-branch' } } as const;

/**
 * After these, a string is a type, a condition or the input of a method, and not the value itself.
 */
const isWholeValue = ([next = '']: readonly string[]): boolean =>
  !['|', '?', '&&', '['].includes(next);

function argumentOf({ before: [previous], frames }: Surroundings): InCode['argument'] {
  const frame = frames.at(-1) as Frame;
  if (frame.bracket !== '(' || (previous !== '(' && previous !== ',')) return undefined;
  const callee = callOf(frame)?.callee;
  return callee || isClosing(frame.before[0]) ? { callee, index: frame.argument } : undefined;
}

/** `outer` is where the largest expression stands whose value may start with the string. */
export function placeString(
  token: string,
  text: Passage,
  { near, outer }: { near: Surroundings; outer: Surroundings },
  { insight, joiners = ['+'] }: WalkerOptions,
): PlacedString {
  const [previous = ''] = near.before;
  const target = targetFromBefore(near, outer, text.text);
  const by = translatorOf(near);
  let value = by ? text.with({ dependent: { hold: 'translated', by } }) : text;
  if (insight !== 'data' && isInHttpBranch(near.before))
    value = value.within('inert').with(by ? {} : HTTP_BRANCH);
  const call = callOf(outer.frames.at(-1) as Frame);
  const [lead = ''] = outer.before;
  return {
    value,
    previous,
    target,
    isLink:
      (insight === 'none' || insight === 'markup') &&
      target.use !== 'identifier' &&
      isProjectLink(near),
    isAboutMarkup: text.text.includes('\n') ? /^\s*>>> /m.test(text.text) : PATTERN.test(token),
    isWrittenOut: /^[+.]=$/.test(lead) || writesOut(call?.callee ?? lead),
    isHandedOn: !joiners.includes(lead) && lead !== '+=' && !(call && keepsText(call)),
    isPrinted: isPrinted(outer),
    argument: argumentOf(outer),
  };
}

function useInCode(
  { target: { use, container }, previous }: PlacedString,
  after: readonly string[],
  { insight, isOnServer }: WalkerOptions,
): Use {
  const isScript = insight === 'script';
  // Only a one-word key counts. A longer one, such as `specUrl`, as often holds a constant of
  // some protocol.
  const isPlainKey = isA(container, 'key') && /^[a-z]+$/.test(container.name);
  const isSetting = insight === 'template' && previous === '=>' && isPlainKey;
  if (use === 'address')
    return (isScript || isSetting) && isWholeValue(after) ? 'variable' : 'literal';
  // Outside JavaScript, `fetch` and `open` may be anything.
  if (isResolved(use) && !isScript) return 'literal';
  // What a server requests is no mixed content.
  return use === 'request' && isOnServer?.() ? 'variable' : use;
}

function readByUse(
  value: Passage,
  string: PlacedString,
  after: readonly string[],
  options: WalkerOptions,
): void {
  const { insight, valueUse } = options;
  const { target } = string;
  const { container } = target;
  const redirect = insight === 'template' && REDIRECT.exec(value.text);
  if (isNameFromAfter(string.previous, after)) {
    readProse(value, 'identifier', after[0] === ':' || after[0] === '=>' ? 'key' : 'comparison');
  } else if (string.isLink && isWholeValue(after)) {
    readValue(value, 'variable', container);
  } else if (target.isSure) {
    readValue(value, target.use, container);
  } else if (redirect) {
    readValue(value.slice(redirect[0].length), 'hyperlink', 'Location header');
  } else if (insight === 'data') {
    const use = target.use === 'literal' ? useOfName(value, nameOf(container)) : target.use;
    const reader = value.scope.readerOfKey?.get(nameOf(container));
    if (reader) reader(value.inside(container));
    else readValue(value, valueUse ?? use, container);
  } else if (insight === 'none' || insight === 'markup') {
    if (insight === 'markup' && isForBrowser(value, string))
      readValue(value, useInCode(string, after, options), container);
    // This also finds what the HTML reader passed over, if the string is only partly markup.
    readProse(value, target.use === 'identifier' ? 'identifier' : 'literal', container);
  } else {
    readValue(value, useInCode(string, after, options), container);
  }
}

const isForBrowser = ({ text }: Passage, { isAboutMarkup }: PlacedString): boolean =>
  !isAboutMarkup && (HTML_TAG.test(text) || looksLikeCss(text));

/** What is known of a string that is one URL, for the stages that look further than its tokens. */
function inCodeOf(
  { value, target, ...string }: PlacedString,
  { appended, isTransformed, after }: SequelReader,
  { insight, isOnServer }: WalkerOptions,
): InCode {
  const name = nameOf(target.container);
  const isInBrowser = insight === 'script' && !value.scope.enclosure && !isOnServer?.();
  const looksLike = isInBrowser ? loadByAddress(value.text.trim() + appended, name) : undefined;
  const mayLoad =
    isInBrowser &&
    (looksLike !== undefined || !namesLink(name)) &&
    string.isHandedOn &&
    !isTransformed &&
    isWholeValue(after) &&
    meaningOfName(name) !== 'deliberate';
  return {
    isInBrowser,
    mayLoad,
    looksLike: mayLoad ? looksLike : undefined,
    isPrinted: string.isPrinted && !isTransformed,
    argument: string.argument,
  };
}

export function readString(
  string: PlacedString,
  sequel: SequelReader,
  options: WalkerOptions,
): void {
  const { value, target } = string;
  const { after } = sequel;
  const isOpen =
    sequel.isContinued ||
    ((string.isWrittenOut || isString(after[0])) && openTagIn(value.text) !== '');
  const { occurrences } = value.scope;
  const count = occurrences.length;
  readByUse((isOpen ? value.openEnded() : value).filling(target.slot), string, after, options);
  const occurrence = occurrences[count];
  if (!occurrence || options.insight === 'data' || !isOneUrl(value.text)) return;
  occurrence.inCode = inCodeOf(string, sequel, options);
  // A host from pieces is known by the strings that follow, whatever code stands between them.
  if (/^\w+:\/\/[^/]*\{…\}$/.test(occurrence.url) && !occurrence.url.slice(0, -3).includes('{'))
    occurrence.url = occurrence.url.slice(0, -'{…}'.length) + (sequel.appended || '{…}');
}
