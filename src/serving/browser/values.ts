// Upgrades for URLs and data. These need no DOM, so they work in Node too.
import { isWellKnownName } from '../../text/rules/identifiers.js';
import { holdsOnlyNames, namesIdentifier } from '../../text/rules/names.js';
import { isUntrusted, parseUrl } from '../../text/rules/urls.js';

export interface HostOptions {
  /** Hosts that work on https, each a name or `*.name`. `*` is any host. */
  hosts: readonly string[];
}

export const isListed = ({ host }: URL, hosts: readonly string[]): boolean =>
  hosts.some((entry) =>
    entry.startsWith('*')
      ? host.endsWith(entry.slice(1).toLowerCase())
      : host === entry.toLowerCase(),
  );

/** Changes the scheme and drops a `:80`. All else stays as it was written. */
export const withSecureScheme = (url: string): string =>
  url.replace(
    /^(\s*)(http|ws):([/\\]*[^/\\?#]*?)(?::80)?(?=$|[/\\?#])/i,
    (_, space, scheme, host) => `${space}${scheme.toLowerCase()}s:${host}`,
  );

/**
 * Returns the https twin of an http URL. Loopback URLs, well-known identifiers, hosts that are not
 * listed and all other strings are returned unchanged.
 */
export function toHttps(url: string, options?: Partial<HostOptions>): string {
  const parsed = /^\w+:\/\/\S+$/.test(url) ? parseUrl(url) : undefined;
  return isUntrusted(parsed) &&
    !isWellKnownName(parsed.href) &&
    isListed(parsed, options?.hosts ?? ['*'])
    ? withSecureScheme(url)
    : url;
}

/**
 * Copies plain data with `toHttps` applied to each string, except under keys such as `id`,
 * `$schema` and `@context`.
 */
export function upgradeDeep<Value>(value: Value, options?: Partial<HostOptions>): Value {
  const copies = new Map<object, object>();
  const copy = (item: unknown): unknown => {
    if (typeof item === 'string') return toHttps(item, options);
    if (!item || typeof item !== 'object') return item;
    const prototype = Object.getPrototypeOf(item);
    if (copies.has(item) || (prototype && prototype !== Object.prototype && !Array.isArray(item)))
      return copies.get(item) ?? item;
    const result = Array.isArray(item) ? [] : Object.create(prototype);
    copies.set(item, result);
    for (const [key, child] of Object.entries(item)) {
      const isName =
        holdsOnlyNames(key) || (namesIdentifier(key) && typeof [child].flat()[0] === 'string');
      // The key may be `__proto__`, and assigning to that would change the copy's prototype.
      Object.defineProperty(result, key, {
        value: isName ? child : copy(child),
        enumerable: true,
        writable: true,
        configurable: true,
      });
    }
    return result;
  };
  return copy(value) as Value;
}
