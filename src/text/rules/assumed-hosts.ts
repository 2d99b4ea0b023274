// Which hosts a user's word covers, when no request is made.
import { parse } from 'tldts';
import { hostMatcher } from './patterns.js';
import { isIpAddress, isPrivateName } from './urls.js';

/** `db.billing` is a service and its namespace: no such top-level domain exists. `.test` stands in for a public one. */
function isInternal(host: string): boolean {
  const name = host.replace(/\.?(?::[\d*]+)?$/, '');
  if (isIpAddress(name)) return false;
  return (
    isPrivateName(name) ||
    !(name.endsWith('.test') || parse(name, { validateHostname: false }).isIcann)
  );
}

/** A service inside a cluster seldom speaks TLS, so a pattern covers one only by naming it, or its suffix as `*.corp` does. */
export function assumedHosts(globs: readonly string[]): (host: string) => boolean {
  const isCovered = hostMatcher(globs);
  const isNamed = hostMatcher(
    globs.filter((glob) => !glob.includes('*') || /\.[\w-]+(?::[\d*]+)?$/.test(glob)),
  );
  return (host) => isCovered(host) && (isNamed(host) || !isInternal(host));
}
