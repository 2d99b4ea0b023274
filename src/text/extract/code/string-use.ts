// How a string in code or data is used, judged from the few tokens around it.

import { anyApplication } from '../../../applications/list.js';
import { inCall, underKey } from '../../../base/facts.js';
import {
  setsAttribute,
  slotOfCall,
  takesName,
  translates,
  useInHelper,
  useOfArgument,
} from '../../rules/calls.js';
import { roleOfAttribute, roleOfName, useOfRole } from '../../rules/elements.js';
import { feedsPlayer, holdsOnlyNames, isMediaFile, meaningOfName } from '../../rules/names.js';
import { prefixesAssets, setsOwnAddress } from '../../rules/settings.js';
import type { Use } from '../../rules/uses.js';
import type { Target } from '../core/embedding.js';
import { containerOfKey } from '../core/value.js';
import { bareCallOf } from './expressions.js';
import { callOf, type Frame, isString, isWord, type Surroundings, unquoted } from './tokens.js';

const COMPARISONS = new Set([
  '==',
  '===',
  '!=',
  '!==',
  '<>',
  '=~',
  'in',
  'is',
  'eq',
  'ne',
  'contains',
  '-eq',
  '-ne',
]);
const LABELS = new Set(['case', 'when']);

/** The key or variable that the next value is given to. */
function assignedName(before: readonly string[]): string {
  const [operator, name, colon, typed] = before;
  if (operator === '=' && colon === ':' && name === 'string') return unquoted(typed);
  // `a ? b : c` has no key.
  if (operator === ':' && (colon === '?' || colon === '.')) return '';
  return operator === '=' || operator === ':' || operator === ':=' || operator === '=>'
    ? unquoted(name)
    : '';
}

/**
 * Whether an enclosing call or key makes everything in it a name, as `expect(…)` and `@context` do.
 */
function isAmongNames(frames: readonly Frame[]): boolean {
  for (const frame of frames.slice(-6).reverse()) {
    const opensBody =
      frame.bracket === '{' && (frame.before[0] === ')' || frame.before[0] === '=>');
    if (opensBody) return false;
    if (frame.target?.use === 'identifier') return true;
    const call = callOf(frame);
    if (call && useOfArgument(call)) return false;
    if (call ? takesName(call) : holdsOnlyNames(assignedName(frame.before))) return true;
  }
  return false;
}

/** The use of a URL in `node.src = …` or `node.setAttribute('src', …)`. */
function useOfProperty(
  element: string | undefined,
  property: string,
  value: string,
): Use | undefined {
  if (element === 'link' && property === 'href') return 'active';
  if (element)
    return useOfRole(
      roleOfAttribute({ name: element, attribute: () => undefined }, property.toLowerCase()),
    );
  if (property === 'src') return isMediaFile(value) ? 'passive' : 'active';
  if (property === 'poster') return 'passive';
  return property === 'action' ? 'form' : undefined;
}

function loadOf({ before, frames, elementOf }: Surroundings, value: string): Target | undefined {
  const [previous, second, third, fourth = '', , sixth] = before;
  if (previous === 'import' || (previous === 'from' && second !== '.'))
    return { use: 'active', container: 'import' };
  if (previous === '=' && second === 'location') return { use: 'hyperlink', container: 'location' };
  if (previous === '=' && third === '.' && second) {
    const element = fourth === ')' && sixth === 'Image' ? 'img' : elementOf(fourth);
    const use = useOfProperty(element, second, value);
    if (use && use !== 'address' && use !== 'literal' && use !== 'text')
      return { use, container: { type: 'member', name: second } };
  }

  const outer = frames.at(-2);
  const frame = frames.at(-1);
  // In Ruby, a call needs no parentheses around its arguments.
  const bare = bareCallOf(before);
  const helper = bare && useInHelper(bare) ? bare : undefined;
  if (!frame || (previous !== '(' && previous !== ',' && !helper)) return undefined;
  const own = helper ?? callOf(frame);
  const call = own?.callee === 'URL' && own.argument === 0 && outer ? callOf(outer) : own;
  if (!call) return undefined;
  if (setsAttribute(call.callee) && call.argument === 1 && isString(second)) {
    const name = unquoted(second);
    const named =
      meaningOfName(name) === 'identifier'
        ? 'identifier'
        : name === 'href'
          ? 'variable'
          : undefined;
    const use = useOfProperty(elementOf(call.object), name, value) ?? named;
    // An attribute called `src` means the same in any language.
    return use && { use, container: inCall(call.callee), isSure: name === 'src' };
  }
  // `open` is taken for XMLHttpRequest's only if its first argument is a method such as "GET".
  if (
    call.callee === 'open' &&
    call.argument === 1 &&
    !/^["'`][a-z]{3,7}["'`]$|^\w*(?:method|verb|type)$/i.test(second ?? '')
  ) {
    return undefined;
  }
  const use = useOfArgument(call);
  return (
    use && {
      use,
      slot: slotOfCall(call.callee),
      container: inCall(call.callee),
      isSure: Boolean(useInHelper(call)),
    }
  );
}

/** The name of the value, or that of the list it is an item of. */
function nameOf({ before, frames }: Surroundings): string {
  const frame = frames.at(-1);
  const isItem = frame?.bracket === '[' && (before[0] === '[' || before[0] === ',');
  return assignedName(isItem ? frame.before : before);
}

/** The name of a setting, in `NAME = …`, `config['NAME'] = …` or PHP's `define('NAME', …)`. */
function settingOf(surroundings: Surroundings): string {
  const [previous, second, third, fourth] = surroundings.before;
  if (previous === ',' && fourth === 'define') return unquoted(second);
  return previous === '=' && second === ']' ? unquoted(third) : nameOf(surroundings);
}

/** The target of a value that stands here, if the place alone settles its use. */
function knownTarget(surroundings: Surroundings, value: string): Target | undefined {
  const frame = surroundings.frames.at(-1);
  if (frame?.target && (surroundings.before[0] ?? '') === frame.bracket) return frame.target;
  const setting = settingOf(surroundings);
  if (prefixesAssets(setting)) return { use: 'prefix', container: underKey(setting), isSure: true };
  // A scheme by itself is recorded only where it is loaded, as it is before the site's own host.
  if (setsOwnAddress(setting))
    return {
      use: value === 'http://' ? 'prefix' : 'literal',
      container: underKey(setting),
      isSure: true,
    };
  return loadOf(surroundings, value);
}

/**
 * Judges a string's use from the tokens before it, or before the `outer` expression that it may be
 * the value of. The use is `literal` if they say nothing.
 */
export function targetFromBefore(
  surroundings: Surroundings,
  outer: Surroundings,
  value: string,
): Target {
  const { before, frames } = surroundings;
  const [previous = ''] = before;
  const frame = frames.at(-1);
  if (COMPARISONS.has(previous) || LABELS.has(previous))
    return { use: 'identifier', container: 'comparison' };
  const known =
    knownTarget(surroundings, value) ??
    (outer === surroundings ? undefined : knownTarget(outer, value));
  if (known) return known;

  const name = nameOf(surroundings);
  // A list that is an argument belongs to its call.
  const around = frame?.bracket === '[' ? frames.at(-2) : frame;
  const call = around && callOf(around);
  const container = containerOfKey(name) ?? (call ? inCall(call.callee) : 'string');
  const isIndex =
    previous === '[' &&
    /^[\w$)\]]/.test(before[1] ?? '') &&
    !/^(?:return|of|yield|default)$/.test(before[1] ?? '');
  if (isIndex || isAmongNames(frames)) return { use: 'identifier', container };
  // Disqus files a thread under `this.page.url`.
  if (name === 'url' && before[2] === '.' && before[3] === 'page')
    return { use: 'identifier', container: 'disqus' };
  if (feedsPlayer(name || (call?.callee ?? ''), value)) return { use: 'address', container };
  return { use: roleOfName(name), container };
}

/** Settings of packages and of generators that only ever end up as links. */
const LINK_SETTING = new RegExp(
  `^(?:home_?page|project_urls|${anyApplication(({ files }) => files?.linkSettings)})$`,
  'i',
);
const listsLinks = (name: string): boolean => LINK_SETTING.test(name);

/**
 * Whether the next string is a link in a package's manifest or in the settings of its
 * documentation.
 */
export function isProjectLink({ before, frames }: Surroundings): boolean {
  const name = assignedName(before);
  const frame = frames.at(-1);
  const call = frame && callOf(frame);
  if (frames.slice(-2).some((outer) => /^[!=]=/.test(outer.before[0] ?? ''))) return false;
  if (listsLinks(name)) return true;
  if (call)
    return (
      /^(?:download_)?url$/.test(name) &&
      call.callee === 'setup' &&
      /^(?:setuptools|core)?$/.test(call.object)
    );
  return frames.slice(-2).some((outer) => listsLinks(assignedName(outer.before)));
}

/** The call or the tag of a template literal that translates the next string. */
export function translatorOf({ before, frames }: Surroundings): string | undefined {
  const [previous = ''] = before;
  if (isWord(previous) && translates(previous)) return previous;
  const frame = frames.slice(-2).findLast(({ bracket }) => bracket === '(');
  const call = frame && callOf(frame);
  // Values that are filled into the message come in an object or a list.
  const isMessage = frame === frames.at(-1) || /message/i.test(assignedName(before));
  return call && isMessage && translates(call.callee) ? `${call.callee}()` : undefined;
}

/** Whether the two tokens after a string show it to be a key or an operand. */
export function isNameFromAfter(
  previous: string,
  [next = '', second = '']: readonly string[],
): boolean {
  if (COMPARISONS.has(next) || next === '=>' || next === '=') return true;
  if (next === ':') return previous === '{' || previous === ',';
  return next === '.' && takesName({ object: '', callee: second, argument: 1 });
}
