// The response headers that bear on upgrades.
import { inOrder } from '../../base/regexp.js';

export interface Hsts {
  maxAge: number;
  includeSubDomains: boolean;
  preload: boolean;
}

/**
 * RFC 6797 §6.1. A header with a repeated directive or no valid `max-age` is ignored whole. Of
 * several headers joined by commas, only the first counts.
 */
export function parseHsts(header: string | undefined): Hsts | undefined {
  const directives = new Map<string, string | undefined>();
  for (const part of (header?.split(',', 1)[0] ?? '').split(';')) {
    if (part.trim() === '') continue;
    const [, name, quoted, bare] =
      /^\s*([\w!#$%&'*+.^`|~-]+)\s*(?:=\s*(?:"([^"]*)"|([^\s"]+))\s*)?$/.exec(part) ?? [];
    if (!name || directives.has(name.toLowerCase())) return undefined;
    directives.set(name.toLowerCase(), quoted ?? bare);
  }
  const maxAge = directives.get('max-age') ?? '';
  if (!/^\d+$/.test(maxAge)) return undefined;
  return {
    maxAge: Number(maxAge),
    includeSubDomains: directives.has('includesubdomains'),
    preload: directives.has('preload'),
  };
}

/** Takes a Content-Security-Policy, or several joined by commas. */
export const upgradesRequests = (policy: string | undefined): boolean =>
  /(?:^|[;,])\s*upgrade-insecure-requests\s*(?:$|[;,])/i.test(policy ?? '');

/**
 * The sources that a Content-Security-Policy, or several joined by commas, lists for a directive. A
 * policy that lacks the directive falls back on a wider one (CSP 3 §6.8.3).
 */
export function sourcesOf(policies: string, directive: string): string[] {
  const child = /^(?:frame|worker)-src$/.test(directive) ? 'child-src' : directive;
  const names = [directive, directive.replace(/-elem$/, ''), child, 'default-src'];
  return policies.split(',').flatMap((policy) => {
    const lists = policy.split(';').map((part) => part.trim().split(/\s+/));
    const found = names.flatMap((name) => lists.filter(([one]) => one?.toLowerCase() === name));
    return found[0]?.slice(1) ?? [];
  });
}

/** Matches a `<meta>` tag that sets a policy with `upgrade-insecure-requests`. */
export const UPGRADING_META = inOrder(
  {
    meta: /<meta\s/,
    isPolicy: /(?=[^>]*content-security-policy["'\s>])/,
    directive: /[^>]*upgrade-insecure-requests[^>]*>/,
  },
  'i',
);
