// This folder speaks TLS, HTTP/1 and HTTP/2 as Chromium does, since a twin is proved only if a
// browser will load it. A `Request` with its route goes in, and an `Answer` comes out or a
// `Failure` is thrown. Retries and redirects are left to ../client. Start at `Transport.get`, which
// gives each request a new or pooled connection. Then read connect.ts, which opens one, and
// exchange.ts, which follows a request to the end of its reply.
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SecureContext, TLSSocket } from 'node:tls';
import { type Answer, Failure } from '../answers/observation.js';
import { connect } from './connect.js';
import type { Connection } from './connection.js';
import { Exchange } from './exchange.js';
import { Http1Connection } from './http1.js';
import { Http2Connection } from './http2.js';
import { secureContextFor } from './offer.js';
import type { Request } from './request.js';

/** A body that takes longer than this to arrive is taken as a sign that bandwidth is short. */
const SLOW_BODY_MS = 500;
const WAIT_FOR_FIRST_MS = 300;

export class Transport {
  /** Whether any host has taken a connection. */
  reached = false;
  /** The open connections of each origin. */
  private readonly connections = new Map<string, Set<Connection>>();
  /** Origins that chose HTTP/2 and then asked for HTTP/1.1, as IIS does for some logins. */
  private readonly needHttp1 = new Set<string>();
  private readonly exchanges = new Set<Exchange>();
  /**
   * For each origin whose first connection is being made, the promise that other requests await.
   */
  private readonly opening = new Map<string, Promise<void>>();
  private isClosed = false;
  private context?: SecureContext;

  constructor(private readonly authorities: string | undefined) {}

  get slowTransfers(): number {
    return [...this.exchanges].filter(({ transferTime }) => transferTime > SLOW_BODY_MS).length;
  }

  /** Rejects with a `Failure`. */
  async get(request: Request): Promise<Answer> {
    const { origin } = request.url;
    const opening = this.withRoom(origin) ? undefined : this.opening.get(origin);
    if (opening) await opening;
    if (this.isClosed) throw new Failure('network', 'cancelled');
    const exchange = new Exchange(request, this.onReached);
    this.exchanges.add(exchange);
    try {
      const answer = exchange.outcome();
      const isFirst =
        !opening && request.url.protocol === 'https:' && !this.connections.has(origin);
      const started = this.start(exchange, request).catch((error: unknown) =>
        exchange.onFailure(error),
      );
      if (isFirst) this.holdOthers(origin, started);
      return await answer;
    } finally {
      this.exchanges.delete(exchange);
    }
  }

  close(): void {
    this.isClosed = true;
    for (const exchange of this.exchanges) exchange.onFailure(new Failure('network', 'cancelled'));
    for (const connections of this.connections.values())
      for (const connection of connections) connection.close();
  }

  private readonly onReached = (): void => {
    this.reached = true;
  };

  /**
   * Makes an origin's other requests wait briefly for its first connection. If that turns out to be
   * HTTP/2, they can all share it.
   */
  private holdOthers(origin: string, started: Promise<void>): void {
    const opening = Promise.race([started, sleep(WAIT_FOR_FIRST_MS, undefined, { ref: false })]);
    this.opening.set(
      origin,
      opening.then(() => void this.opening.delete(origin)),
    );
  }

  private async start(exchange: Exchange, { url, route, wait }: Request): Promise<void> {
    const { origin } = url;
    const known = this.withRoom(origin);
    if (known) return exchange.send(known);
    // Browsers offer only HTTP/1.1 when they open a connection for a WebSocket.
    const isHttp1Only = url.protocol === 'wss:' || this.needHttp1.has(origin);
    const socket = await connect({
      url,
      route,
      isHttp1Only,
      context: () => {
        this.context ??= secureContextFor(this.authorities);
        return this.context;
      },
      timeout: wait,
      // Errors are handled through `close`, or by the step that awaits the socket. The empty
      // listener keeps a late error from ending the process.
      onSocket: (made) => exchange.onSocket(made.on('error', () => {})),
      onReached: this.onReached,
    });
    if (!exchange.isConnecting) return;
    const isHttp2 = (socket as TLSSocket).alpnProtocol === 'h2';
    // Another request may have got a connection meanwhile, which serves this one too.
    const shared = isHttp2 ? this.withRoom(origin) : undefined;
    if (shared) socket.destroy();
    exchange.send(shared ?? this.adopt(origin, socket, isHttp2));
  }

  private withRoom(origin: string): Connection | undefined {
    for (const connection of this.connections.get(origin) ?? []) {
      if (
        connection.hasRoom &&
        !(connection instanceof Http2Connection && this.needHttp1.has(origin))
      )
        return connection;
    }
    return undefined;
  }

  private adopt(origin: string, socket: Socket, isHttp2: boolean): Connection {
    const connection = isHttp2
      ? new Http2Connection(socket, origin, () => this.needHttp1.add(origin))
      : new Http1Connection(socket);
    const connections = this.connections.get(origin) ?? new Set();
    this.connections.set(origin, connections.add(connection));
    socket.once('close', () => {
      connections.delete(connection);
      if (connections.size === 0) this.connections.delete(origin);
    });
    return connection;
  }
}
