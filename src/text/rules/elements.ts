// What each attribute of each element does with a URL. Checked against Chromium by the tests.
import { anyOf, inOrder, wordOf } from '../../base/regexp.js';
import { isMediaFile, meaningOfName } from './names.js';
import type { Use } from './uses.js';

export interface Element {
  /** In lower case, like attribute names. */
  name: string;
  parent?: string;
  /** The element is inside an `<svg>`. */
  svg?: boolean;
  /** An earlier `<source>` in the same `<picture>` always wins, so this `<img>` is not loaded. */
  outranked?: boolean;
  attribute(name: string): string | undefined;
}

/** The use of an attribute's URL, or else the syntax that its value is written in. */
export type AttributeRole =
  Use | 'srcset' | 'image-list' | 'link-list' | 'css' | 'script' | 'html' | 'refresh';
type Rule = AttributeRole | ((element: Element) => AttributeRole);

const lowered = (element: Element, name: string): string | undefined =>
  element.attribute(name)?.trim().toLowerCase();

const JAVASCRIPT_TYPE = inOrder({
  start: /^/,
  type: anyOf({
    none: /(?:)/,
    module: /module/,
    usual: /(?:text|application)\/(?:x-)?(?:java|ecma)script/,
    legacy: /text\/(?:javascript1\.[0-5]|jscript|livescript)/,
  }),
  end: /$/,
});

/** HTML §4.12.1.1, "prepare the script element". */
export function scriptType(element: Element): string {
  const language = lowered(element, 'language');
  const type = lowered(element, 'type') ?? (language ? `text/${language}` : '');
  return JAVASCRIPT_TYPE.test(type) ? 'javascript' : type;
}

function scriptSource(element: Element): AttributeRole {
  const passedOver =
    element.attribute('nomodule') !== undefined && lowered(element, 'type') !== 'module';
  return scriptType(element) === 'javascript' && !passedOver ? 'active' : 'hyperlink';
}

function imageSource(element: Element): AttributeRole {
  const srcset = element.attribute('srcset');
  // A browser uses `src` as the 1x candidate only if `srcset` has no 1x candidate and no widths.
  const replaced =
    srcset?.trim() && (/\s(?:1x|\d+w)\s*(?:,|$)/.test(srcset) || !/\s[\d.]+x/.test(srcset));
  if (replaced || element.outranked) return 'hyperlink';
  return srcset !== undefined || element.parent === 'picture' ? 'active' : 'passive';
}

const PRELOADS: Record<string, AttributeRole> = {
  image: 'passive',
  script: 'active',
  style: 'active',
  font: 'active',
  fetch: 'active',
  track: 'active',
};

function linkTarget(element: Element): AttributeRole {
  const rel = lowered(element, 'rel')?.split(/\s+/) ?? [];
  const has = (pattern: RegExp): boolean => rel.some((word) => pattern.test(word));
  if (has(/^stylesheet$/)) {
    const isCss = /^(?:text\/css\s*(?:;.*)?)?$/.test(lowered(element, 'type') ?? '');
    return isCss && element.attribute('disabled') === undefined ? 'active' : 'hyperlink';
  }
  if (has(/^modulepreload$/)) return 'active';
  if (has(/^(?:icon|manifest|prefetch)$/)) return 'accessory';
  if (has(/^preload$/)) return lookUp(PRELOADS, lowered(element, 'as') ?? '') ?? 'hyperlink';
  if (has(/^(?:profile|schema\..*|openid2?\..*|transformation)$/)) return 'identifier';
  const property = element.attribute('itemprop') ?? element.attribute('property');
  if (property !== undefined)
    return meaningOfName(property) === 'address' ? 'address' : 'identifier';
  return 'hyperlink';
}

function metaContent(element: Element): AttributeRole {
  const header = lowered(element, 'http-equiv');
  if (header) return header === 'refresh' ? 'refresh' : 'literal';
  const name =
    element.attribute('property') ??
    element.attribute('name') ??
    element.attribute('itemprop') ??
    '';
  if (/(?:description|title)$/i.test(name)) return 'text';
  return /^twitter:player/i.test(name) ? 'address' : roleOfName(name);
}

const svgOnly =
  (role: Rule): Rule =>
  (element) =>
    element.svg ? apply(role, element) : 'address';
const htmlOnly =
  (role: Rule): Rule =>
  (element) =>
    element.svg ? 'address' : apply(role, element);

const RULES: Record<string, Rule> = {
  // Disqus counts the comments of the thread that is filed under this URL.
  'a href': (element) =>
    element.attribute('href')?.endsWith('#disqus_thread') ? 'identifier' : 'hyperlink',
  'a ping': 'link-list',
  'area href': 'hyperlink',
  'area ping': 'link-list',
  'audio src': 'passive',
  'base href': 'hyperlink',
  'body background': 'passive',
  'button formaction': 'form',
  'embed src': 'active',
  'feimage href': svgOnly('passive'),
  'form action': 'form',
  'frame src': 'active',
  'head profile': 'identifier',
  'iframe src': (element) => (element.attribute('srcdoc') === undefined ? 'active' : 'hyperlink'),
  'iframe srcdoc': 'html',
  'image href': svgOnly('passive'),
  'image src': htmlOnly(imageSource),
  'img src': imageSource,
  'img srcset': 'srcset',
  'input formaction': 'form',
  'input src': (element) => (lowered(element, 'type') === 'image' ? 'passive' : 'hyperlink'),
  'link href': linkTarget,
  'link imagesrcset': 'image-list',
  'meta content': metaContent,
  'object classid': 'identifier',
  'object data': 'active',
  'param value': (element) =>
    /^(?:movie|src|url)$/.test(lowered(element, 'name') ?? '') ? 'address' : 'literal',
  'script href': svgOnly(scriptSource),
  'script src': htmlOnly(scriptSource),
  'source src': (element) =>
    element.parent === 'video' || element.parent === 'audio' ? 'passive' : 'hyperlink',
  'source srcset': 'srcset',
  'table background': 'passive',
  'tbody background': 'passive',
  'td background': 'passive',
  'tfoot background': 'passive',
  'th background': 'passive',
  'thead background': 'passive',
  'tr background': 'passive',
  'track src': 'active',
  'use href': svgOnly('passive'),
  'video poster': 'passive',
  'video src': 'passive',

  '* style': 'css',
  '* fill': 'css',
  '* stroke': 'css',
  '* filter': 'css',
  '* mask': 'css',
  '* clip-path': 'css',
  '* data-srcset': 'link-list',
  '* data-lazy-srcset': 'link-list',
  '* data-original': 'address',
  '* data-original-set': 'link-list',
  '* data-original-src': 'address',
  '* data-orig-file': 'address',
  '* data-bg': 'address',
  '* background': 'address',
  '* cite': 'address',
  '* longdesc': 'address',
  '* lowsrc': 'address',
  '* pluginspage': 'address',
  '* to': 'address',
  '* alt': 'text',
  '* title': 'text',
  '* aria-label': 'text',
  '* name': 'identifier',
  '* requiredfeatures': 'identifier',
  '* requiredextensions': 'identifier',
};

/** Looks only at own properties, since a key that came from a file may well be `constructor`. */
export const lookUp = <Value>(table: Record<string, Value>, key: string): Value | undefined =>
  Object.hasOwn(table, key) ? table[key] : undefined;

const apply = (rule: Rule, element: Element): AttributeRole =>
  typeof rule === 'function' ? rule(element) : rule;

export function roleOfName(name: string): Use {
  const meaning = meaningOfName(name);
  return meaning === 'address' || meaning === 'identifier' ? meaning : 'literal';
}

const THREAD = inOrder(
  {
    start: /(?:^|\s)(?:vue-|ngx?-)?/,
    service:
      wordOf(`(?:fb|facebook)[:_-]?(?:like|comments) disqus discussion-?embed comment-?(?:count|embed)
      cusdis commento hyvor-?talk isso-thread`),
  },
  'i',
);

/**
 * Whether a component or template tag of this name shows likes or comments. Those are stored under
 * the exact URL, so changing it would lose them.
 */
export const showsThread = (name: string): boolean =>
  THREAD.test(name) || /^(?:Comments|Like)$|^comments\b/.test(name);

export function roleOfAttribute(element: Element, attribute: string): AttributeRole {
  // SVG, AngularJS and Thymeleaf have their own spellings of these attributes.
  const name = attribute.replace(
    /^(?:xlink:|(?:data-)?ng-|th:)(?=(?:href|src|srcset|action)$)/,
    '',
  );
  const rule = lookUp(RULES, `${element.name} ${name}`) ?? lookUp(RULES, `* ${name}`);
  if (rule) return apply(rule, element);
  if (/^on[a-z]+$/.test(name)) return 'script';
  if (
    showsThread(element.name) ||
    THREAD.test(`${element.attribute('class')} ${element.attribute('id')}`)
  )
    return 'identifier';
  if (name.startsWith('data-') && !meaningOfName(name)) {
    if (/^data-.*(?:src|bg)-?set$/.test(name)) return 'link-list';
    // Each lazy loader, gallery and player has attributes of its own.
    if (/lazy|background|-bg(?:-|$)|-src-/.test(name) || isMediaFile(element.attribute(name) ?? ''))
      return 'address';
  }
  return roleOfName(name);
}

/** The use of a URL that an expression gives as the attribute's value. */
export function useOfRole(role: AttributeRole): Use | undefined {
  switch (role) {
    case 'srcset':
    case 'image-list':
    case 'link-list':
    case 'css':
    case 'script':
    case 'html':
    case 'refresh':
      return undefined;
    default:
      return role;
  }
}

/**
 * Matches the start of an HTML element that can load or link, or that only pages have. Names that
 * other XML has too, such as `link` and `source`, count only with an attribute of HTML's.
 */
export const HTML_TAG = anyOf(
  {
    element: inOrder({
      open: /</,
      name: wordOf(
        'a area audio base div embed form frame html iframe img object script span video',
      ),
      end: /(?=[\s>\ufffc])/,
    }),
    withAttribute:
      /<(?:link|source|input|meta|param|body|table|td)\s[^<>]*\b(?:rel|src|content|value|background)=/,
    withStyle: /<style\b|<\w+\s[^<>]*\bstyle=/,
  },
  'i',
);

export const VOID_ELEMENTS: ReadonlySet<string> = new Set(
  'area base basefont bgsound br col embed frame hr image img input keygen link meta param source track wbr'.split(
    ' ',
  ),
);

/** Elements whose text is a code sample or the value of a form field. */
export const SAMPLE_ELEMENTS: ReadonlySet<string> = new Set(
  'code kbd listing plaintext pre samp textarea tt var xmp'.split(' '),
);
