// Tells whether two hosts belong to one site, by their registrable domain (Public Suffix List).
import { createRequire } from 'node:module';
import { parseUrl } from '../../../text/rules/urls.js';

let suffixes: typeof import('tldts') | undefined;

export function registeredDomainOf(hostname: string): string {
  // The list of public suffixes takes a while to load, and a name of two labels does not need it.
  if (hostname.indexOf('.') === hostname.lastIndexOf('.')) return hostname;
  suffixes ??= createRequire(import.meta.url)('tldts') as typeof import('tldts');
  return suffixes.getDomain(hostname, { allowPrivateDomains: true }) ?? hostname;
}

/** Whether two URLs have one owner, as far as their names tell. */
export function isSameSite(a: string, b: string): boolean {
  const [hostA = '', hostB = ''] = [a, b].map(
    (href) => parseUrl(href.replace(/^blob:/, ''))?.hostname,
  );
  if (hostA === hostB) return true;
  return registeredDomainOf(hostA) === registeredDomainOf(hostB);
}
