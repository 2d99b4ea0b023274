// This folder decides where a request really goes, and whether it may be sent at all. A URL goes
// in. Out comes a `Route` (the host, port, checked addresses and proxy, after any --connect-to
// rule), or a `Failure` if the name does not resolve or the address is private. That guard keeps a
// URL in a scanned file from reaching the user's internal network. Start at `Router.route`.
import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import { codeOf, messageOf, UsageError } from '../../../base/errors.js';
import { parseUrl } from '../../../text/rules/urls.js';
import { Failure } from '../answers/observation.js';
import { isPrivateHost, isPublicAddress, unbracketed } from './addresses.js';
import { isException, type Proxies, readProxies } from './proxies.js';

export type Lookup = (hostname: string) => Promise<string[]>;

export interface Route {
  host: string;
  port: number;
  /**
   * The addresses that were checked. A direct connection uses only these, so a second DNS answer
   * cannot swap in a private one (DNS rebinding).
   */
  addresses: string[];
  proxy?: URL;
  /** The proxy is asked for a tunnel to `host`, and not for the URL. */
  tunnel: boolean;
}

interface Rule {
  fromHost: string;
  fromPort: string;
  toHost: string;
  toPort: string;
}

interface RouterOptions {
  connectTo: readonly string[];
  allowPrivate: boolean;
  env: NodeJS.ProcessEnv;
  lookup?: Lookup;
}

const RULE = /^(\[[^\]]+\]|[^:/\s]*):(\d*):(\[[^\]]+\]|[^:/\s]*):(\d*)$/;

function parseRule(text: string): Rule {
  const [match, from = '', fromPort = '', to = '', toPort = ''] = RULE.exec(text) ?? [];
  const [fromHost, toHost] = [from, to].map((host) => host && parseUrl(`http://${host}`)?.hostname);
  if (
    !match ||
    fromHost === undefined ||
    toHost === undefined ||
    Math.max(Number(fromPort), Number(toPort)) > 65535
  ) {
    throw new UsageError(
      `"${text}" is no connect-to rule; write HOST1:PORT1:HOST2:PORT2, such as site.test:443:127.0.0.1:8443`,
    );
  }
  return { fromHost, fromPort, toHost, toPort };
}

const systemLookup: Lookup = async (hostname) =>
  (await lookup(hostname, { all: true })).map(({ address }) => address);

export const isSecure = (url: URL): boolean => url.protocol === 'https:' || url.protocol === 'wss:';
export const portOf = (url: URL): number => Number(url.port) || (isSecure(url) ? 443 : 80);

export class Router {
  readonly proxies: Proxies;
  private readonly rules: Rule[];
  private readonly trusted = new Set<string>();
  private readonly lookups = new Map<string, Promise<string[]>>();

  constructor(private readonly options: RouterOptions) {
    this.rules = options.connectTo.map(parseRule);
    for (const { fromHost } of this.rules) this.trust(fromHost);
    this.proxies = readProxies(options.env);
  }

  /** Allows this host to have a private address. Call it only for hosts that the user named. */
  trust(hostname: string): void {
    this.trusted.add(hostname);
  }

  /**
   * Whether the host is private and not allowed. A --connect-to rule that matches every host does
   * not allow private ones: the rule must name the host.
   */
  forbids(hostname: string): boolean {
    return !this.options.allowPrivate && !this.trusted.has(hostname) && isPrivateHost(hostname);
  }

  /** The proxy that a request for this URL goes through. */
  proxyFor(url: URL): URL | undefined {
    const proxy = this.proxies[isSecure(url) ? 'https' : 'http'];
    if (!proxy) return undefined;
    const { host, port } = this.targetOf(url);
    const isDirect =
      isException(this.proxies, host, port) ||
      isException(this.proxies, unbracketed(url.hostname), portOf(url));
    return isDirect ? undefined : proxy;
  }

  async route(url: URL): Promise<Route> {
    if (this.forbids(url.hostname)) throw new Failure('private-address', url.hostname);
    const { host, port, rule } = this.targetOf(url);
    const proxy = this.proxyFor(url);
    // An unsupported proxy is an error, since a direct connection could leak traffic that the user
    // meant to hide.
    if (proxy && !/^https?:$/.test(proxy.protocol))
      throw new Failure(
        'network',
        `a ${proxy.protocol}// proxy cannot be used; name an http one, or set NO_PROXY`,
        true,
      );

    // Behind a proxy, outside names often do not resolve here. The proxy's own rules then guard
    // them.
    const addresses = proxy ? await this.resolve(host).catch(() => []) : await this.resolve(host);
    const trusted = this.options.allowPrivate || rule?.toHost || this.trusted.has(url.hostname);
    const barred = trusted ? undefined : addresses.find((address) => !isPublicAddress(address));
    if (barred) throw new Failure('private-address', `${url.hostname} is ${barred}`);
    return {
      host,
      port,
      addresses,
      proxy,
      tunnel: Boolean(proxy && (rule || url.protocol !== 'http:')),
    };
  }

  private targetOf(url: URL): { host: string; port: number; rule?: Rule } {
    const asked = portOf(url);
    const rule = this.rules.find(
      ({ fromHost, fromPort }) =>
        (!fromHost || fromHost === url.hostname) && (!fromPort || Number(fromPort) === asked),
    );
    return {
      host: unbracketed(rule?.toHost || url.hostname),
      port: Number(rule?.toPort) || asked,
      rule,
    };
  }

  private resolve(host: string): Promise<string[]> {
    if (isIP(host)) return Promise.resolve([host]);
    let addresses = this.lookups.get(host);
    if (!addresses) {
      addresses = (this.options.lookup ?? systemLookup)(host).catch((error: unknown) => {
        if (/^(?:ENOTFOUND|ENODATA|EAI_NODATA)$/.test(codeOf(error)))
          throw new Failure('dns', `${host} is not in DNS`, true);
        this.lookups.delete(host);
        throw new Failure('network', messageOf(error), true);
      });
      this.lookups.set(host, addresses);
    }
    return addresses;
  }
}
