// Reads HTTP_PROXY, HTTPS_PROXY, ALL_PROXY and NO_PROXY. As in curl, the lower-case name wins.
import { UsageError } from '../../../base/errors.js';
import { parseUrl } from '../../../text/rules/urls.js';
import { isInRange } from './addresses.js';

export interface Proxies {
  http?: URL;
  https?: URL;
  exceptions: string[];
}

export function readProxies(env: NodeJS.ProcessEnv): Proxies {
  const variable = (name: string): string => env[name.toLowerCase()] || env[name] || '';
  const proxy = (name: string): URL | undefined => {
    const value = variable(name);
    if (!value) return undefined;
    const url = parseUrl(value.includes('://') ? value : `http://${value}`);
    if (url) return url;
    throw new UsageError(`${name} is not the URL of a proxy`);
  };
  const exceptions = variable('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  return {
    http: proxy('HTTP_PROXY') ?? proxy('ALL_PROXY'),
    https: proxy('HTTPS_PROXY') ?? proxy('ALL_PROXY'),
    exceptions,
  };
}

export function isException({ exceptions }: Proxies, host: string, port: number): boolean {
  return exceptions.some((entry) => {
    if (entry === '*' || entry === host || isInRange(host, entry)) return true;
    const [, name = entry, onlyPort] = /^\[?(.*?)\]?(?::(\d+))?$/.exec(entry) ?? [];
    const domain = name.replace(/^\*?\./, '');
    return (
      (!onlyPort || Number(onlyPort) === port) && (host === domain || host.endsWith(`.${domain}`))
    );
  });
}

export function proxyAuthorization({ username, password }: URL): Record<string, string> {
  if (!username) return {};
  const pair = `${username}:${password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
  return { 'proxy-authorization': `Basic ${Buffer.from(pair, 'latin1').toString('base64')}` };
}
