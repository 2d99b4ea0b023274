// The patterns that users give for hosts and URLs. `*` stands for any run of characters.
import { UsageError } from '../../base/errors.js';
import { parseUrl } from './urls.js';

function globSource(glob: string): string {
  if (typeof glob !== 'string' || glob.trim() === '')
    throw new UsageError('a host or URL pattern is empty');
  return glob
    .split(/\*+/)
    .map((part) => part.replace(/[^\w]/g, '\\$&'))
    .join('.*');
}

/** Findings hold hosts in Punycode, and people type them in Unicode. */
const asciiHost = (glob: string): string =>
  (/[^\0-\x7f]/.test(glob) && parseUrl(`http://${glob}`)?.host) || glob;

/**
 * The matcher takes a `URL.host`, which includes the port. So `a.test` does not cover
 * `a.test:8080`: the same port seldom speaks both http and TLS.
 */
export function hostMatcher(globs: readonly string[]): (host: string) => boolean {
  const url = globs.find((glob) => /\//.test(glob));
  if (url)
    throw new UsageError(
      `"${url}" is not a host pattern; give a host alone, such as cdn.test or *.cdn.test`,
    );
  const patterns = globs.map((glob) => new RegExp(`^${globSource(asciiHost(glob))}$`, 'i'));
  return (host) => patterns.some((pattern) => pattern.test(host));
}

/**
 * A pattern covers a host, or a URL and all below it. With a `$` at its end it covers that URL
 * alone. The scheme may be left out.
 */
export function urlMatcher(globs: readonly string[]): (href: string) => boolean {
  const patterns = globs.map((glob) => {
    const bare = String(glob).replace(/^(?:http|ws):\/\//i, '');
    const encoded = /[^\0-\x7f]/.test(bare)
      ? parseUrl(`http://${bare}`)?.href.slice('http://'.length)
      : undefined;
    const source = globSource(encoded ?? bare);
    return new RegExp(
      `^(?:http|ws)://${bare.endsWith('$') ? `${source}?(?:$|#)` : `${source}(?:$|(?<=[/?=&])|[/?#:&])`}`,
      'i',
    );
  });
  return (href) => patterns.some((pattern) => pattern.test(href));
}
