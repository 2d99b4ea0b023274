// Gives each exchange a connection, and keeps that for the next.
import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { type Answer, Failure } from '../answers/observation.js';
import { connect, secureContextFor } from './connect.js';
import { type Connection, Exchange } from './exchange.js';
import type { Request } from './request.js';

const IDLE_MS = 2000;
/** A body that takes this long to arrive is held up by the line. */
const SLOW_BODY_MS = 500;

export class Transport {
  /** Whether any host has taken a connection. */
  reached = false;
  private readonly idle = new Map<string, Set<Connection>>();
  private readonly exchanges = new Set<Exchange>();
  private context?: SecureContext;

  constructor(private readonly authorities: string | undefined) {}

  get slowTransfers(): number {
    return [...this.exchanges].filter(({ transferTime }) => transferTime > SLOW_BODY_MS).length;
  }

  /** Rejects with a `Failure`. */
  async get(request: Request): Promise<Answer> {
    const { origin } = request.url;
    const exchange = new Exchange(request, {
      keep: (connection) => this.keep(origin, connection),
      onReached: () => this.onReached(),
    });
    this.exchanges.add(exchange);
    try {
      const answer = exchange.outcome();
      this.start(exchange, request);
      return await answer;
    } finally {
      this.exchanges.delete(exchange);
    }
  }

  close(): void {
    for (const exchange of this.exchanges) exchange.fail(new Failure('network', 'cancelled'));
    for (const connections of this.idle.values()) for (const { socket } of connections) socket.destroy();
  }

  private onReached(): void {
    this.reached = true;
  }

  private start(exchange: Exchange, request: Request): void {
    const idle = this.takeIdle(request.url.origin);
    if (idle) exchange.send(idle, true);
    else
      this.open(request, (socket) => exchange.onSocket(socket)).then(
        (connection) => exchange.send(connection, false),
        (error: unknown) => exchange.fail(error),
      );
  }

  private async open({ url, route, wait }: Request, onSocket: (socket: Socket) => void): Promise<Connection> {
    const socket = await connect({
      url,
      route,
      context: () => {
        this.context ??= secureContextFor(this.authorities);
        return this.context;
      },
      timeout: wait,
      // An error is followed by `close`, or reaches the step that waits; this keeps a late one from ending the process.
      onSocket: (made) => onSocket(made.on('error', () => {})),
      onReached: () => this.onReached(),
    });
    const connection: Connection = { socket, onData: () => {}, onClose: () => {} };
    socket
      .on('data', (chunk: Buffer) => connection.onData(chunk))
      .on('close', () => connection.onClose())
      .on('timeout', () => socket.destroy())
      .resume();
    return connection;
  }

  private takeIdle(origin: string): Connection | undefined {
    const connections = this.idle.get(origin);
    const connection = [...(connections ?? [])].findLast(({ socket }) => socket.writable);
    if (connection) this.forget(origin, connection);
    connection?.socket.setTimeout(0);
    return connection;
  }

  private keep(origin: string, connection: Connection): void {
    this.idle.set(origin, (this.idle.get(origin) ?? new Set()).add(connection));
    connection.socket.setTimeout(IDLE_MS);
    connection.onData = () => connection.socket.destroy();
    connection.onClose = () => this.forget(origin, connection);
  }

  private forget(origin: string, connection: Connection): void {
    const connections = this.idle.get(origin);
    if (connections?.delete(connection) && connections.size === 0) this.idle.delete(origin);
  }
}
