// Helpers that upgrade a URL, load it only from listed hosts, and never fall back to http.
import { isUntrusted } from '../../text/rules/urls.js';
import { type HostOptions, isListed, withSecureScheme } from './values.js';

function secureUrl(address: string | URL, hosts: readonly string[]): string {
  const asked = new URL(address, globalThis.document?.baseURI);
  const url = isUntrusted(asked) ? new URL(withSecureScheme(asked.href)) : asked;
  if (/^https?:$/.test(url.protocol) && isListed(url, hosts)) return url.href;
  throw new TypeError(`${url.protocol}//${url.host} is not among the allowed hosts`);
}

/**
 * Fetches over https. A redirect is an error, since a script cannot see where it leads until it has
 * been followed.
 */
export async function secureFetch(
  url: string | URL,
  { hosts, ...init }: HostOptions & Omit<RequestInit, 'redirect'>,
): Promise<Response> {
  return fetch(secureUrl(url, hosts), { ...init, redirect: 'error' });
}

export interface LoadOptions extends HostOptions {
  as: 'script' | 'style' | 'image';
  /** Attributes to set on the element, such as `integrity` or `type`. */
  attributes?: Record<string, string>;
}

/** Resolves with the element once it has loaded. A script or a style sheet is added to the head. */
export function loadSecure(
  address: string | URL,
  { as, hosts, attributes = {} }: LoadOptions,
): Promise<HTMLElement> {
  return new Promise((resolve, reject) => {
    const url = secureUrl(address, hosts);
    const name = { script: 'script', style: 'link', image: 'img' }[as];
    if (!name) throw new TypeError('`as` must be script, style or image');
    const element = document.createElement(name);
    const source = as === 'style' ? { rel: 'stylesheet', href: url } : { src: url };
    for (const [key, value] of Object.entries({ ...attributes, ...source }))
      element.setAttribute(key, value);
    element.onload = () => resolve(element);
    element.onerror = () => {
      element.remove();
      reject(new Error(`${url} did not load`));
    };
    if (as !== 'image') document.head.append(element);
  });
}
