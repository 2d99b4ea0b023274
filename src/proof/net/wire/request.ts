// Builds the headers of a GET request, for HTTP/1.1 and for HTTP/2.
import { randomBytes } from 'node:crypto';
import { VERSION } from '../../../base/model.js';
import { proxyAuthorization } from '../routes/proxies.js';
import type { Route } from '../routes/router.js';
import type { BodyOptions } from './body.js';

const HEADERS = {
  'user-agent': `try-https/${VERSION} (checks whether http links work over https)`,
  accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8',
  'accept-language': 'en-US,en;q=0.9,*;q=0.5',
  'accept-encoding': 'gzip, br',
};

const webSocketHeaders = (): Record<string, string> => ({
  connection: 'Upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': randomBytes(16).toString('base64'),
});

export interface Request {
  url: URL;
  route: Route;
  headers: Record<string, string>;
  reading: BodyOptions;
  /** Milliseconds to wait for the answer, and then for each further part of it. */
  wait: number;
}

const sendable = (value: string): string => value.replace(/[\0\r\n\u0100-\uffff]/g, '');

/** These headers describe an HTTP/1 connection, and HTTP/2 forbids them (RFC 9113 §8.2.2). */
const OF_CONNECTION =
  /^(?:connection|keep-alive|proxy-connection|transfer-encoding|upgrade|te|http2-settings)$/;

/** The request as HTTP/2 header fields. */
export function fieldsOf({ url, headers }: Request): Record<string, string> {
  const fields: Record<string, string> = {
    ':authority': url.host,
    ':path': url.pathname + url.search,
    ...HEADERS,
  };
  for (const [name, value] of Object.entries(headers)) {
    if (!OF_CONNECTION.test(name))
      fields[name === 'host' ? ':authority' : name] = sendable(value).trim();
  }
  return fields;
}

/** The request line and headers as HTTP/1.1 text. */
export function headOf({ url, route, headers }: Request): string {
  const proxy = route.tunnel ? undefined : route.proxy;
  const all = {
    host: url.host,
    connection: 'keep-alive',
    ...HEADERS,
    ...(url.protocol.startsWith('ws') && webSocketHeaders()),
    ...(proxy && proxyAuthorization(proxy)),
    ...headers,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${sendable(value)}\r\n`);
  return `GET ${proxy ? url.origin : ''}${url.pathname}${url.search} HTTP/1.1\r\n${lines.join('')}\r\n`;
}
