// One GET over a connection that is kept for the next.
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { VERSION } from '../../model.js';
import { type Answer, Failure } from '../answers/observation.js';
import { isRedirect } from '../answers/statuses.js';
import { proxyAuthorization } from '../routes/proxies.js';
import type { Route } from '../routes/router.js';
import { BodyReader, type Reading } from './body.js';
import { connect, secureContextFor } from './connect.js';
import { type Head, ReplyParser } from './reply-parser.js';
import { Watchdog } from './watchdog.js';

const HEADERS = {
  'user-agent': `try-https/${VERSION} (checks whether http links work over https)`,
  accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,*/*;q=0.8',
  'accept-language': 'en-US,en;q=0.9,*;q=0.5',
  'accept-encoding': 'gzip, br',
};
const IDLE_MS = 2000;

const webSocketHeaders = (): Record<string, string> => ({
  connection: 'Upgrade',
  upgrade: 'websocket',
  'sec-websocket-version': '13',
  'sec-websocket-key': randomBytes(16).toString('base64'),
});

/** A live stream is listened to for this many waits. */
const WAITS_FOR_STREAM = 2;
/** A body that takes this long to arrive is held up by the line. */
const SLOW_BODY_MS = 500;

export interface Request {
  url: URL;
  route: Route;
  headers: Record<string, string>;
  reading: Reading;
  /** Milliseconds to wait for the answer, and then for each further part of it. */
  wait: number;
}

/** The server closed an idle connection just as it was taken up again, which is no fault of the URL. */
export class StaleConnection extends Failure {
  constructor() {
    super('broken', 'the connection was reset');
  }
}

function headOf({ url, route, headers }: Request): string {
  const proxy = route.tunnel ? undefined : route.proxy;
  const all = {
    host: url.host,
    connection: 'keep-alive',
    ...HEADERS,
    ...(url.protocol.startsWith('ws') && webSocketHeaders()),
    ...(proxy && proxyAuthorization(proxy)),
    ...headers,
  };
  const lines = Object.entries(all).map(
    ([name, value]) => `${name}: ${value.replace(/[\0\r\n\u0100-\uffff]/g, '')}\r\n`,
  );
  return `GET ${proxy ? url.origin : ''}${url.pathname}${url.search} HTTP/1.1\r\n${lines.join('')}\r\n`;
}

/** Whoever has a connection hears of it. */
interface Connection {
  socket: Socket;
  onData(chunk: Buffer): void;
  onClose(): void;
}

export class Transport {
  /** Whether any host has taken a connection. */
  reached = false;
  private readonly idle = new Map<string, Set<Connection>>();
  private readonly cancellations = new Set<() => void>();
  /** For each body under way, when it began. */
  private readonly transfers = new Map<Request, number>();
  private context?: SecureContext;

  constructor(private readonly authorities: string | undefined) {}

  get slowTransfers(): number {
    return [...this.transfers.values()].filter((began) => performance.now() - began > SLOW_BODY_MS).length;
  }

  /** Rejects with a `Failure`. */
  get(request: Request): Promise<Answer> {
    const { url, route, reading, wait } = request;
    return new Promise((resolve, reject) => {
      // Only the outermost is ever destroyed: Node crashes if the socket under a busy TLS socket goes first.
      let outermost: Socket | undefined;
      let connection = this.takeIdle(url.origin);
      const isReused = connection !== undefined;
      let body: BodyReader | undefined;
      let redirect: Head | undefined;
      let hasBytes = false;
      // Dropped once it is used. A socket keeps this scope alive, and would keep its first answer with it.
      let caller: { resolve(answer: Answer): void; reject(error: unknown): void } | undefined = { resolve, reject };

      const release = (isReusable: boolean): void => {
        watchdog.stop();
        this.transfers.delete(request);
        if (connection && isReusable) this.keep(url.origin, connection);
        else outermost?.destroy();
        [connection, outermost] = [undefined, undefined];
      };
      const settle = (result: Answer | Failure): void => {
        if (!this.cancellations.delete(cancel)) return;
        release(false);
        body?.cancel();
        if (result instanceof Failure) caller?.reject(result);
        else caller?.resolve(result);
        [caller, body] = [undefined, undefined];
      };
      const cancel = (): void => settle(new Failure('network', 'cancelled'));
      const watchdog = new Watchdog(wait, (detail) => {
        if (body?.mayBeLive) body.finish();
        else settle(new Failure('timeout', detail, !connection));
      });
      this.cancellations.add(cancel);

      const parser = new ReplyParser({
        head: (head) => {
          const viaProxy = route.proxy && !route.tunnel;
          if (viaProxy && head.status === 407) throw new Failure('network', 'the proxy wants a password', true);
          if (viaProxy && head.status < 500) this.reached = true;
          watchdog.restart();
          this.transfers.set(request, performance.now());
          if (isRedirect(head.status) && head.headers.location) redirect = head;
          else body = new BodyReader(head, reading, settle);
        },
        body: (chunk) => body?.write(chunk),
        end: (isReusable) => {
          release(isReusable);
          body?.end();
        },
      });
      const parse = (step: () => void): void => {
        try {
          if (connection) step();
        } catch (error) {
          if (!(error instanceof Failure)) throw error;
          if (!redirect) settle(error);
        }
        // A browser does not wait for the body of a redirect.
        if (redirect) settle({ ...redirect, body: Buffer.alloc(0), truncated: false });
      };
      const send = (over: Connection): void => {
        [connection, outermost] = [over, over.socket];
        over.onData = (chunk) => {
          hasBytes = true;
          watchdog.received(chunk.length);
          parse(() => parser.push(chunk));
          if (connection && body?.mayBeLive && watchdog.waits > WAITS_FOR_STREAM) body.finish();
        };
        over.onClose = () => {
          if (hasBytes) parse(() => parser.close());
          else settle(isReused ? new StaleConnection() : new Failure('broken', 'the connection was reset'));
        };
        over.socket.write(headOf(request), 'latin1');
      };

      if (connection) return send(connection);
      this.open(request, (socket) => {
        if (this.cancellations.has(cancel)) outermost = socket;
        else socket.destroy();
      }).then(send, (error: unknown) => (error instanceof Failure ? settle(error) : caller?.reject(error)));
    });
  }

  close(): void {
    for (const cancel of this.cancellations) cancel();
    for (const connections of this.idle.values()) for (const { socket } of connections) socket.destroy();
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
      onReached: () => {
        this.reached = true;
      },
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
