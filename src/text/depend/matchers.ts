// Recognises a URL that is not an address itself, but picks out other URLs: the origin of a
// message, the value in a selector, a prefix that is searched for, or an entry of an allow-list.
// ties.ts then keeps it together with the URLs that it matches.

import { isA, type Matcher, nameOf } from '../../base/facts.js';
import { isMixed } from '../../base/model.js';
import { anyOf } from '../../base/regexp.js';
import type { Occurrence } from '../extract/core/occurrence.js';
import { comparesText } from '../rules/calls.js';
import { wordsOf } from '../rules/names.js';

const REACH = 200;
/** How far from a matcher its https form is looked for. */
const TWIN_REACH = 2000;

/** Captures the element, the attribute and the operator of `iframe[src^="`. */
const SELECTOR =
  /([\w-]*)(?:[.#][\w-]+|\[[^\]]*\]|:not\()*\[\s*(src|href|action|data|poster|data-[\w-]+)\s*(?:([\^*])=\s*\\*["']?|[$~|]?=\s*\\*["'])$/;
const SENDS_MESSAGE = /(?:postMessage\s*\([^;]*,|targetOrigin["']?\s*[:=])\s*["'`]$/;
/** These capture what a string is compared with, when that comes before or after the string. */
const SUBJECT_BEFORE = anyOf({
  operator: /([\w$.()[\]"',\s]{1,60}?)\s*(?:[!=]==?|\bcontains)\s*["'`]$/,
  method: /([\w$.()[\]"']{1,60})\.\w+\(\s*["'`/]\^?$/,
});
const SUBJECT_AFTER =
  /^["'`]\s*[!=]==?\s*([\w$.()"']{1,60})|^[^\s/]*\/\w*\.test\(([\w$.()"']{1,60})/;
/** The address that a visitor asked for or came from is not among those that the files hold. */
const OF_THE_VISITOR = /\blocation\b|referr?er|document\.URL|request|\buri\b/i;
const LISTS = /^(?:allow|allowed|allowlist|whitelist|whitelisted|safelist|trusted|permissions)$/;
/** A list of those who may call the site says nothing about what the site loads. */
const OF_CALLERS = /^(?:cors|csrf|referr?ers?|redirects?|callbacks?)$/;

function comparisonOf(before: string, after: string, isWhole: boolean): Matcher | undefined {
  const match = SUBJECT_BEFORE.exec(before.slice(-80)) ?? SUBJECT_AFTER.exec(after);
  const subject = match?.slice(1).join('') ?? '';
  if (OF_THE_VISITOR.test(subject)) return undefined;
  const part = /\b(origin|src|href)\b["')]*(?:\.\w+\([\d,\s]*\))*$/.exec(subject)?.[1];
  if (part === 'origin') return { by: 'origin', follows: true };
  const by = isWhole && !/slice|substr/.test(subject) ? 'whole' : 'start';
  return { by, attribute: part, follows: part !== undefined };
}

function matcherAt(text: string, occurrence: Occurrence): Matcher | undefined {
  const { start, end, use, path, inCode, url } = occurrence;
  const container = path.at(-1) ?? 'text';
  const before = text.slice(Math.max(0, start - REACH), start);
  const selector =
    /=\s*\\*["']?$/.test(before.slice(-8)) &&
    /\[[^\]]*$/.test(before.slice(-40)) &&
    SELECTOR.exec(before.slice(-80));
  if (selector && container !== 'code' && container !== 'text') {
    const [, element, attribute, operator] = selector;
    return {
      by: operator ? 'start' : 'whole',
      element: element || undefined,
      attribute,
      follows: true,
    };
  }
  if (inCode?.isInBrowser && SENDS_MESSAGE.test(before)) return { by: 'origin', follows: true };
  const isSearch =
    container === 'pattern' || (isA(container, 'call') && comparesText(container.name));
  if (use === 'identifier' && (isSearch || container === 'comparison'))
    return comparisonOf(before, text.slice(end, end + REACH), !isSearch);
  if (container === 'key' && inCode?.isInBrowser) return { by: 'whole', follows: false };
  if (use === 'identifier') return undefined;
  const words = typeof container === 'string' ? [] : wordsOf(nameOf(container));
  if (words.some((word) => OF_CALLERS.test(word))) return undefined;
  if (words.some((word) => /^origins?$/.test(word)) && !isA(container, 'attribute'))
    return { by: 'origin', follows: false };
  if (inCode?.isCompared || words.some((word) => LISTS.test(word) || word === 'origin'))
    return { by: 'start', follows: false };
  // In a browser, an address with no path and no known use is most often the origin of a frame.
  return inCode?.isInBrowser && /^\w+:\/\/[^/]*\/$/.test(url) && use !== 'hyperlink'
    ? { by: 'origin', follows: false }
    : undefined;
}

/** Whether the code matches the https form too, so that it works whichever a URL has. */
function takesBoth(text: string, { start, end }: Occurrence): boolean {
  const twin = text.slice(start, end + 1).replace(':', 's:');
  const near = text.slice(Math.max(0, start - TWIN_REACH), end + TWIN_REACH);
  return near
    .split(twin)
    .slice(0, -1)
    .some((lead) => !/\s(?:href|src)=\\?["']?$/.test(lead.slice(-8)));
}

/** What the URL matches, if it is there to pick out other URLs. */
export function matcherOf(text: string, occurrence: Occurrence): Matcher | undefined {
  const { kind, use, path } = occurrence;
  if (isMixed(kind) || kind === 'local' || use === 'text' || use === 'hyperlink') return undefined;
  if (path[0] === 'namespace' || path[0] === 'doctype' || path.includes('comment'))
    return undefined;
  const matcher = matcherAt(text, occurrence);
  return matcher && !takesBoth(text, occurrence) ? matcher : undefined;
}
