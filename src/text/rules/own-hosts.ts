// The hosts that the user has named as their own sites.

import { UsageError } from '../../base/errors.js';
import { hostOf, otherWwwForm, parseUrl } from './urls.js';

export class OwnHosts {
  /** The hosts in the form that the user gave. */
  readonly named: string[];
  /** Each host both with and without `www.`. */
  readonly all: ReadonlySet<string>;

  constructor(sites: readonly string[]) {
    this.named = sites.map((site) => {
      const url = parseUrl(site.includes('://') ? site : `http://${site}`);
      if (url?.pathname === '/' && url.host && !site.includes('*')) return url.host;
      throw new UsageError(
        `"${site}" is not the host of a site; give one such as blog.test, with no path and no wildcard`,
      );
    });
    this.all = new Set(this.named.flatMap((host) => [host, otherWwwForm(host)]));
  }

  /**
   * The host of a finding's URL, if it is an own host. The URL may have a placeholder after its
   * host.
   */
  hostIn(href: string): string | undefined {
    const host = this.all.size > 0 ? hostOf(href) : undefined;
    return host && this.all.has(host) ? host : undefined;
  }

  covers(href: string): boolean {
    return this.hostIn(href) !== undefined;
  }
}
