// Matches hosts against the list that the user says work on https, with no request made.
import { parse } from 'tldts';
import { hostMatcher } from './patterns.js';
import { isIpAddress, isPrivateName } from './urls.js';

/**
 * A name with no real top-level domain is internal: `db.billing` is a service and its namespace in
 * a cluster. Names under `.test` are treated as public.
 */
function isInternal(host: string): boolean {
  const name = host.replace(/\.?(?::[\d*]+)?$/, '');
  if (isIpAddress(name)) return false;
  return (
    isPrivateName(name) ||
    !(name.endsWith('.test') || parse(name, { validateHostname: false }).isIcann)
  );
}

/**
 * A service inside a cluster seldom speaks TLS, so a broad pattern such as `*` does not cover an
 * internal host. The pattern must name the host, or its suffix as `*.corp` does.
 */
export function assumedHosts(globs: readonly string[]): (host: string) => boolean {
  const isCovered = hostMatcher(globs);
  const isNamed = hostMatcher(
    globs.filter((glob) => !glob.includes('*') || /\.[\w-]+(?::[\d*]+)?$/.test(glob)),
  );
  return (host) => isCovered(host) && (isNamed(host) || !isInternal(host));
}
