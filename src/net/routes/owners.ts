import { createRequire } from 'node:module';
import { parseUrl } from '../../rules/urls.js';

let suffixes: typeof import('tldts') | undefined;

/** Whether two URLs have one owner, as far as their names tell. */
export function isSameSite(a: string, b: string): boolean {
  const [hostA = '', hostB = ''] = [a, b].map((href) => parseUrl(href.replace(/^blob:/, ''))?.hostname);
  if (hostA === hostB) return true;
  // The list of public suffixes takes a while to load, and a site with one host does not need it.
  suffixes ??= createRequire(import.meta.url)('tldts') as typeof import('tldts');
  const [siteA, siteB] = [hostA, hostB].map((host) => suffixes?.getDomain(host, { allowPrivateDomains: true }) ?? host);
  return siteA === siteB;
}
