// One GET. Node's own client is used over undici: it needs no start-up, and each step of connecting stays in reach.
import { randomBytes } from 'node:crypto';
import http from 'node:http';
import type { Socket } from 'node:net';
import type { SecureContext } from 'node:tls';
import { codeOf, messageOf, VERSION } from '../model.js';
import { BodyReader, headersOf } from './body.js';
import { connect, type Dial, secureContextFor } from './connect.js';
import { type Answer, Failure } from './observation.js';
import { proxyAuthorization } from './proxies.js';
import type { Route } from './router.js';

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

type DialOptions = http.ClientRequestArgs & { dial: Dial };

/** Keeps connections by origin, however they were made. */
class DiallingAgent extends http.Agent {
  override getName({ dial }: DialOptions): string {
    return dial.url.origin;
  }

  override createConnection({ dial }: DialOptions, done?: (error: Error | null, socket: Socket) => void): undefined {
    connect(dial).then(
      (socket) => done?.(null, socket),
      (error: Error) => done?.(error, undefined as never),
    );
  }
}

export interface Request {
  url: URL;
  route: Route;
  headers: Record<string, string>;
  /** How many bytes of the body to read, if not the usual prefix. */
  limit?: number;
}

export class Transport {
  /** Whether any host has taken a connection. */
  reached = false;
  private readonly agent = new DiallingAgent({ keepAlive: true, timeout: IDLE_MS });
  private context?: SecureContext;
  private readonly cancellations = new Set<() => void>();

  constructor(
    private readonly timeout: number,
    private readonly authorities: string | undefined,
  ) {}

  /** Rejects with a `Failure`. */
  get({ url, route, headers, limit }: Request): Promise<Answer> {
    return new Promise((resolve, reject) => {
      // Only the outermost is ever destroyed: Node crashes if the socket under a busy TLS socket goes first.
      let outermost: Socket | undefined;
      let body: BodyReader | undefined;
      const end = (): boolean => {
        clearTimeout(timer);
        return this.cancellations.delete(cancel);
      };
      const fail = (failure: Failure): void => {
        if (!end()) return;
        reject(failure);
        request.destroy();
        outermost?.destroy();
      };
      const succeed = (answer: Answer): void => {
        end();
        resolve(answer);
      };
      const cancel = (): void => fail(new Failure('network', 'cancelled'));

      const dial: Dial = {
        url,
        route,
        context: () => {
          this.context ??= secureContextFor(this.authorities);
          return this.context;
        },
        timeout: this.timeout,
        // Errors reach the request or the step that waits; this keeps a late one from ending the process.
        onSocket: (socket) => {
          outermost = socket.on('error', () => {});
        },
        onReached: () => {
          this.reached = true;
        },
      };
      const viaProxy = route.tunnel ? undefined : route.proxy;
      const options: DialOptions = {
        dial,
        agent: this.agent,
        path: (viaProxy ? url.origin : '') + url.pathname + url.search,
        maxHeaderSize: 256 * 1024,
        headers: {
          host: url.host,
          ...HEADERS,
          ...(url.protocol.startsWith('ws') && webSocketHeaders()),
          ...(viaProxy && proxyAuthorization(viaProxy)),
          ...headers,
        },
      };
      const request = http.request(options);
      const timer = setTimeout(() => {
        if (!body?.settleForPrefix()) fail(new Failure('timeout', `no answer in ${this.timeout} ms`, !request.socket));
      }, this.timeout);
      this.cancellations.add(cancel);

      request.on('error', (error) => {
        if (error instanceof Failure) fail(error);
        // The server closed an idle connection just as it was taken up again, which is no fault of the URL.
        else if (request.reusedSocket && !body && codeOf(error) === 'ECONNRESET') fail(new StaleConnection());
        else
          fail(new Failure('broken', codeOf(error) === 'ECONNRESET' ? 'the connection was reset' : messageOf(error)));
      });
      request.on('upgrade', (response, socket) => {
        socket.destroy();
        succeed({ status: 101, headers: headersOf(response), body: Buffer.alloc(0), truncated: false });
      });
      request.on('response', (response) => {
        if (viaProxy && response.statusCode === 407)
          return fail(new Failure('network', 'the proxy wants a password', true));
        if (viaProxy && (response.statusCode ?? 0) < 500) this.reached = true;
        body = new BodyReader(response, limit);
        body.answer.then(succeed, fail);
      });
      request.end();
    });
  }

  close(): void {
    for (const cancel of this.cancellations) cancel();
    this.agent.destroy();
  }
}

export class StaleConnection extends Failure {
  constructor() {
    super('broken', 'the connection was reset');
  }
}
