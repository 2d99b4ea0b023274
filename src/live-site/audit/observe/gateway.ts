// A proxy on loopback through which the browser must go, so that it is routed and guarded exactly
// as the prober is.
import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { Failure } from '../../../proof/net/answers/observation.js';
import type { NetworkSettings } from '../../../proof/net/client/settings.js';
import { proxyAuthorization } from '../../../proof/net/routes/proxies.js';
import {
  connect,
  connectPlain,
  type Dial,
  secureContextFor,
} from '../../../proof/net/wire/connect.js';
import { parseUrl } from '../../../text/rules/urls.js';

const TLS_HANDSHAKE = 0x16;
const CONNECT_TIMEOUT_MS = 10_000;

export class Gateway {
  private readonly server = http.createServer({ maxHeaderSize: 1 << 18, requestTimeout: 0 });
  private readonly sockets = new Set<Socket>();
  private readonly hangUps = new WeakMap<Socket, () => void>();
  private readonly context: SecureContext;
  private readonly certificates = new Map<string, Promise<void>>();
  private readonly failures = new Map<string, Failure>();

  constructor(private readonly settings: NetworkSettings) {
    this.context = secureContextFor(settings.authorities);
    this.server.on('connection', (socket) => this.track(socket));
    this.server.on('request', (request) =>
      this.forward(request).catch(() => request.socket.destroy()),
    );
    this.server.on('connect', (request, client: Socket) =>
      this.tunnel(request, client).catch(() => client.destroy()),
    );
  }

  /** Gives the proxy's URL. */
  async start(): Promise<string> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  /** Why the latest connection for this URL was not made. */
  failureOf(href: string): Failure | undefined {
    const url = parseUrl(href.replace(/^ws/, 'http'));
    return (
      url &&
      (this.failures.get(url.origin) ??
        this.failures.get(`https://${url.hostname}:${url.port || 80}`))
    );
  }

  close(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private track(socket: Socket): void {
    this.sockets.add(socket.on('error', () => {}).once('close', () => this.sockets.delete(socket)));
  }

  private async open(url: URL, how: (dial: Dial) => Promise<Socket>): Promise<[Socket, Dial]> {
    let outermost: Socket | undefined;
    const timer = setTimeout(
      () => outermost?.destroy(new Error('timed out')),
      CONNECT_TIMEOUT_MS,
    ).unref();
    try {
      const onSocket = (socket: Socket): void => {
        if (outermost) this.sockets.delete(outermost);
        outermost = socket;
        this.track(socket);
      };
      const route = await this.settings.router.route(url);
      const dial = {
        url,
        route,
        context: () => this.context,
        timeout: CONNECT_TIMEOUT_MS,
        onSocket,
        onReached: () => {},
      };
      return [await how(dial), dial];
    } catch (error) {
      outermost?.destroy();
      if (error instanceof Failure) this.failures.set(url.origin, error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * Passes on a plain http request. The response goes to the browser byte for byte, so that the
   * browser alone decides what it can parse.
   */
  private async forward(request: http.IncomingMessage): Promise<void> {
    const url = new URL(request.url ?? '');
    const client = request.socket;
    // A server that ignores `close` leaves the connection open, and the browser then sends its next
    // request over it.
    this.hangUps.get(client)?.();
    const [upstream, { route }] = await this.open(url, connectPlain);
    const end = (): void => void client.end();
    const hangUp = (): void => {
      client.off('close', hangUp);
      upstream.off('close', end).unpipe(client).destroy();
    };
    this.hangUps.set(client.once('close', hangUp), hangUp);
    upstream.once('close', end).pipe(client, { end: false });

    const proxy = route.tunnel ? undefined : route.proxy;
    const { 'proxy-connection': _, 'transfer-encoding': isChunked, ...given } = request.headers;
    const body = Buffer.concat(await request.toArray());
    const headers = {
      ...given,
      ...(isChunked && { 'content-length': body.length }),
      ...(proxy && proxyAuthorization(proxy)),
      connection: 'close',
    };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    const target = (proxy ? url.origin : '') + url.pathname + url.search;
    upstream.write(`${request.method} ${target} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1');
    upstream.write(body);
  }

  private async tunnel(request: http.IncomingMessage, client: Socket): Promise<void> {
    const url = new URL(`https://${request.url}`);
    const [upstream] = await this.open(url, connectPlain);
    client.once('close', () => upstream.destroy());
    upstream.once('close', () => client.end());
    client.write('HTTP/1.1 200 Connection established\r\n\r\n');
    await once(client, 'readable');
    const first: Buffer | null = client.read();
    if (first?.[0] === TLS_HANDSHAKE && this.settings.hasCacert) await this.checkCertificate(url);
    if (first) upstream.write(first);
    client.pipe(upstream).pipe(client);
  }

  /**
   * With `--cacert` the browser checks no certificate, so each origin's is checked here instead.
   */
  private checkCertificate(url: URL): Promise<void> {
    let checked = this.certificates.get(url.origin);
    if (!checked) {
      checked = this.open(url, connect).then(
        ([socket]) => void socket.destroy(),
        (error: unknown) => {
          if (!(error instanceof Failure && error.fault.startsWith('cert-')))
            this.certificates.delete(url.origin);
          throw error;
        },
      );
      this.certificates.set(url.origin, checked);
    }
    return checked;
  }
}
