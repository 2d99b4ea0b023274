// What well-known functions do with a URL that is passed to them.

import type { Helper } from '../../applications/application.js';
import { allOf } from '../../applications/list.js';
import { anyOf, inOrder, wholeWord, wordOf } from '../../base/regexp.js';
import { lookUp } from './elements.js';
import type { Slot } from './loads.js';
import { wordsOf } from './names.js';
import type { Use } from './uses.js';

/**
 * Keyed by `object.method` or by the bare name, then by the argument's position; `*` is any
 * position.
 */
const LOADERS: Record<string, Use> = {
  'fetch 0': 'request',
  'Request 0': 'request',
  'EventSource 0': 'request',
  'WebSocket 0': 'request',
  'sendBeacon 0': 'request',
  'open 1': 'request',
  'axios 0': 'request',
  'import 0': 'active',
  'importScripts *': 'active',
  'Worker 0': 'active',
  'SharedWorker 0': 'active',
  'serviceWorker.register 0': 'active',
  'addModule 0': 'active',
  'getScript 0': 'active',
  'Audio 0': 'passive',
  'tileLayer 0': 'passive',
  'window.open 0': 'hyperlink',
  'location.assign 0': 'hyperlink',
  'location.replace 0': 'hyperlink',
};

/**
 * The helper functions of known applications. Their names are distinctive enough to be trusted in
 * any language, which `fetch` and `open` are not.
 */
const HELPERS = new Map(
  allOf(({ helpers }) => helpers).flatMap((helpers) => Object.entries(helpers)),
);
const USE_OF: Record<Helper['takes'], Use> = {
  script: 'active',
  style: 'active',
  image: 'passive',
  media: 'passive',
  icon: 'accessory',
  link: 'hyperlink',
};
const HTTP_CLIENT = inOrder({
  start: /^/,
  client: wordOf(String.raw`\$ jQuery axios \$http ky`),
  dot: /\./,
  method: wordOf('ajax get getJSON jsonp post put patch delete head'),
  end: /$/,
});

export interface Call {
  object: string;
  callee: string;
  argument: number;
}

export function useInHelper({ callee, argument }: Call): Use | undefined {
  const helper = HELPERS.get(callee);
  return helper && (helper.argument ?? argument) === argument ? USE_OF[helper.takes] : undefined;
}

export const setsAttribute = (callee: string): boolean =>
  /^(?:(?:set|add|write|merge)_?attribute|attr|prop)$/i.test(callee);

/** What kind of file a call expects, where its use does not already say so. */
export function slotOfCall(callee: string): Slot | undefined {
  const takes = callee === 'Audio' ? 'media' : HELPERS.get(callee)?.takes;
  return takes === 'script' || takes === 'style' || takes === 'media' ? takes : undefined;
}

export function useOfArgument(call: Call): Use | undefined {
  const { object, callee, argument } = call;
  if (argument === 0 && HTTP_CLIENT.test(`${object}.${callee}`)) return 'request';
  return (
    lookUp(LOADERS, `${object}.${callee} ${argument}`) ??
    lookUp(LOADERS, `${callee} ${argument}`) ??
    lookUp(LOADERS, `${callee} *`) ??
    useInHelper(call)
  );
}

const COMPARES = wholeWord(
  String.raw`(?:starts|ends)_?with includes? contains (?:last)?_?index_?(?:of)? r?find search match(?:es|all)?
    test split regexp? compile (?:locale)?compare(?:to)? equals?(?:ignorecase)? eql? is
    has(?:prefix|suffix|ownproperty)? trim(?:prefix|suffix) removeprefix (?:deep|not)?(?:strict)?equal
    to(?:not)?(?:be|equal|strictequal|contain|match|have)\w* assert\w* expect queryselector(?:all)?
    closest str(?:i|r|ri)?pos stri?str strn?(?:case)?cmp str_(?:contains|starts_with|ends_with) preg_\w+
    in_array array_key_exists isset`,
  'i',
);
const NAMES_A_NAMESPACE = anyOf({
  domMethod: /[a-z]NS$/,
  byName: /namespace/,
  others: wholeWord('createDocument(?:Type)? hasFeature lookupPrefix QName setFeature'),
});
const REPLACES = /^(?:replace(?:all)?|str_i?replace|g?sub)$/i;

export const comparesText = (callee: string): boolean =>
  (COMPARES.test(callee) || REPLACES.test(callee)) && !/^(?:assert|expect|to[A-Z])/.test(callee);

/**
 * Whether the call searches for this argument, compares it or uses it as a namespace. Changing such
 * an argument changes what the code does.
 */
export const takesName = (call: Call): boolean =>
  !useOfArgument(call) &&
  (COMPARES.test(call.callee) ||
    NAMES_A_NAMESPACE.test(call.callee.replace('Namespace', 'namespace')) ||
    (call.argument === 0 && REPLACES.test(call.callee)));

/** Every word of such a function's name is one of these: `esc_url`, `htmlspecialchars`, `Html.Raw`. */
const ESCAPES =
  wholeWord(`[eh] esc escape html htmlspecialchars htmlentities xml attr attribute raw safe clean sanitize
  [lr]?trim strip freeze to s string str url asset path content resolve trust as resource s?printf format`);
/** These give their last argument if a setting is missing. */
const FALLS_BACK = wholeWord(
  'default get fetch getenv env config setting getProperty get_option get_theme_mod apply_filters',
);

/** Whether the call's result is this argument, or starts with it, once it stands in a page. */
export function passesOn({ callee, argument }: Call): boolean {
  if (FALLS_BACK.test(callee)) return argument === 1 || callee === 'default';
  const words = wordsOf(callee);
  return argument === 0 && words.length > 0 && words.every((word) => ESCAPES.test(word));
}

const ABOUT_TEXT =
  /encode|btoa|md5|sha\d|hash|digest|^sign|^(?:log|warn|info|debug|alert)$|error$/i;
const TAKES_KEY = /^(?:[gs]et|delete|(?:[gs]et|remove)Item)$/;

/** Whether the call takes the argument as text to show, encode or look up, and not to load. */
export const keepsText = ({ callee, argument }: Call): boolean =>
  ABOUT_TEXT.test(callee) || (argument === 0 && TAKES_KEY.test(callee));

/** Whether the function adds its argument to some output. */
export const writesOut = (callee: string): boolean =>
  /^(?:append\w*|f?write\w*|f?print\w*|puts|echo|push)$/i.test(callee);

const TRANSLATES =
  wholeWord(String.raw`N?_{1,2}(?:e|x|ex|nx?|n_noop|nx_noop|[a-df-z])? [a-z]?[np]{0,2}_?gettext(?:_lazy|_noop)?
    (?:lazy|u)_?[np]{0,2}gettext esc_(?:html|attr)_[_ex] \$?t[cn]? tr trans(?:late|Choice|_choice)?
    i18n[a-z]{0,2} qsTr NSLocalizedString (?:define|format)Messages? formatPlural msg [ns]_`);

/** Whether the function, like gettext, looks up a translation by the text that it is given. */
export const translates = (callee: string): boolean => TRANSLATES.test(callee);
