// The browser module finds and upgrades mixed content from inside a page. This file takes a live
// document and returns the elements that load from or submit to an http URL. Start at
// `findInsecure`, then `upgradeDom`. watch.ts reports such elements as they appear, values.ts
// upgrades URLs and data, and loading.ts loads resources over https only.
import { isIpAddress, isUntrusted, parseUrl } from '../../text/rules/urls.js';
import { type HostOptions, isListed, withSecureScheme } from './values.js';

export interface InsecureElement {
  url: string;
  kind: 'blocked' | 'autoupgraded' | 'form';
  /** Such as `img[srcset]`. */
  context: string;
  selector: string;
  element: Element;
}

/**
 * Each row has an attribute, a selector for the elements that load it, and what a browser does with
 * an http URL there. The first matching row for an attribute wins. Importing the full table from
 * text/rules would triple this module's size.
 */
const LOADS = [
  ['src', 'script,iframe,frame,embed,track,img[srcset],picture>img', 'blocked'],
  ['src', 'img,audio,video,:is(audio,video)>source,input[type=image]', 'autoupgraded'],
  ['srcset', 'img,source', 'blocked'],
  ['href', 'link[as=image],image,use', 'autoupgraded'],
  [
    'href',
    'link:is([rel~=stylesheet],[rel~=icon],[rel=manifest],[rel$=preload],[rel=prefetch])',
    'blocked',
  ],
  ['data', 'object', 'blocked'],
  ['poster', 'video', 'autoupgraded'],
  ['style', '*', 'autoupgraded'],
  ['action', 'form', 'form'],
  ['formaction', '*', 'form'],
] as const;

export const WATCHED = LOADS.map(([attribute]) => attribute);

/** Matches each URL in an attribute's value. */
const urlsIn = (attribute: string): RegExp =>
  attribute === 'srcset'
    ? /(?<=^\s*|,\s+|[wx],)[^\s,]\S*?(?=,?(?:\s|$))/g
    : attribute === 'style'
      ? /(?<=url\(\s*["']?)[^\s"')]+/gi
      : /.+/gs;

function selectorOf(element: Element): string {
  const { id, parentElement, localName } = element;
  if (id && element.ownerDocument.getElementById(id) === element) return `#${CSS.escape(id)}`;
  return parentElement
    ? `${selectorOf(parentElement)} > ${CSS.escape(localName)}:nth-child(${[...parentElement.children].indexOf(element) + 1})`
    : localName;
}

/** Remembers which attribute holds each finding's URL, without adding a public field. */
const attributes = new WeakMap<InsecureElement, string>();

/** Lists the elements in `root`, itself included, that load or submit to an http URL. */
export function findInsecure(root: ParentNode = document): InsecureElement[] {
  const found: InsecureElement[] = [];
  for (const element of [root as Element, ...root.querySelectorAll(`[${WATCHED.join('],[')}]`)]) {
    let done = '';
    for (const [attribute, elements, kind] of LOADS) {
      const value = element.getAttribute?.(attribute);
      if (!value || attribute === done || !element.matches(elements)) continue;
      done = attribute;
      for (const written of value.match(urlsIn(attribute)) ?? []) {
        const url = parseUrl(written, element.baseURI);
        // On an http page, a relative URL moves along with the page.
        if (!isUntrusted(url) || (location.protocol === 'http:' && !/^\s*http:/i.test(written)))
          continue;
        const isBlocked = kind === 'autoupgraded' && isIpAddress(url.hostname);
        const finding: InsecureElement = {
          url: url.href,
          kind: isBlocked ? 'blocked' : kind,
          context: `${element.localName}[${attribute}]`,
          selector: selectorOf(element),
          element,
        };
        attributes.set(finding, attribute);
        found.push(finding);
      }
    }
  }
  return found;
}

/** Upgrades what `findInsecure` lists, for these hosts. Gives what was upgraded. */
export function upgradeDom({
  hosts,
  root,
}: HostOptions & { root?: ParentNode }): InsecureElement[] {
  return findInsecure(root).filter((finding) => {
    const { url, element } = finding;
    if (!isListed(new URL(url), hosts)) return false;
    const attribute = attributes.get(finding) as string;
    const twin = withSecureScheme(url);
    const upgrade = (written: string): string =>
      parseUrl(written, element.baseURI)?.href === url ? twin : written;
    element.setAttribute(
      attribute,
      (element.getAttribute(attribute) as string).replace(urlsIn(attribute), upgrade),
    );
    // A blocked script does not load again when its `src` changes, and nor does a clone of it, so a
    // new element replaces it. A script that did load is left, so that it does not run twice.
    if (
      element.localName === 'script' &&
      location.protocol === 'https:' &&
      performance.getEntriesByName(twin).length === 0
    ) {
      const fresh = document.createElement('script');
      for (const { name, value } of element.attributes) fresh.setAttribute(name, value);
      fresh.nonce = (element as HTMLScriptElement).nonce;
      fresh.async = element.hasAttribute('async');
      element.replaceWith(fresh);
    }
    return true;
  });
}
