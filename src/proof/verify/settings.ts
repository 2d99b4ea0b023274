// Checks the options of a verification once, before any file is read or request made.

import { listOf } from '../../base/options.js';
import { assumedHosts } from '../../text/rules/assumed-hosts.js';
import { OwnHosts } from '../../text/rules/own-hosts.js';
import { urlMatcher } from '../../text/rules/patterns.js';
import type { PreloadList } from '../../text/rules/secure-hosts.js';
import {
  type NetworkOptions,
  type NetworkSettings,
  readOption,
  type Surroundings,
  settleNetwork,
} from '../net/client/settings.js';
import type { Judgement } from './judge/judgement.js';

export interface VerifyOptions extends NetworkOptions {
  /** Make no request. */
  offline?: boolean;
  /** Hosts that are upgradable without asking; `*` matches anything. */
  assume?: readonly string[];
  /** The site's own hosts. Each is proved once as a whole, and so is its `www.` form. */
  site?: readonly string[];
  /** Hosts or URLs to leave as they are; `*` matches anything. */
  allow?: readonly string[];
  /**
   * Treat findings of the kind `literal` like links, and lift the holds that are a matter of
   * judgement.
   */
  unsafe?: boolean;
  /** Keep verdicts for a day in the user's cache folder. Default: true. */
  cache?: boolean;
  /** Chromium's `transport_security_state_static.json`. */
  hstsPreload?: string;
}

export interface Settings extends NetworkSettings {
  offline: boolean;
  unsafe: boolean;
  cache: boolean;
  isAssumed(host: string): boolean;
  ownHosts: OwnHosts;
  isAllowed(href: string): boolean;
  preloadList: PreloadList;
  /** The own hosts' judgements, if they have been proved already. */
  ownJudgements?: ReadonlyMap<string, Judgement>;
  /** Assume that the network is up, even if this run's own requests reach no host. */
  networkWorks?: boolean;
}

function parsePreloadList(text: string): PreloadList {
  type Entry = { name: string; mode?: string; include_subdomains?: boolean };
  const { entries } = JSON.parse(text.replace(/^\s*\/\/.*$/gm, '')) as { entries: Entry[] };
  // The other entries only pin keys.
  const forced = entries.filter((entry) => entry.mode === 'force-https');
  return new Map(
    forced.map((entry) => [entry.name.toLowerCase(), entry.include_subdomains === true]),
  );
}

export function settle(options: VerifyOptions, surroundings?: Surroundings): Settings {
  const { cwd = process.cwd(), hstsPreload, offline = false } = options;
  const network = settleNetwork(options, surroundings);
  const ownHosts = new OwnHosts(listOf(options.site, 'site'));
  for (const host of ownHosts.all) network.router.trust(host.replace(/:\d+$/, ''));
  return {
    ...network,
    ownHosts,
    offline,
    unsafe: options.unsafe ?? false,
    cache: options.cache ?? true,
    isAssumed: assumedHosts(listOf(options.assume, 'assume')),
    isAllowed: urlMatcher(listOf(options.allow, 'allow')),
    preloadList:
      hstsPreload === undefined
        ? new Map()
        : readOption(hstsPreload, cwd, "Chromium's HSTS preload list", parsePreloadList),
  };
}
