// One request and its reply.
import type { Socket } from 'node:net';
import { type Answer, Failure } from '../answers/observation.js';
import { isRedirect } from '../answers/statuses.js';
import { BodyReader } from './body.js';
import { type Head, ReplyParser } from './reply-parser.js';
import { headOf, type Request } from './request.js';
import { Watchdog } from './watchdog.js';

/** A live stream is listened to for this many waits. */
const WAITS_FOR_STREAM = 2;

/** Whoever has a connection hears of it. */
export interface Connection {
  socket: Socket;
  onData(chunk: Buffer): void;
  onClose(): void;
}

/** The server closed an idle connection just as it was taken up again, which is no fault of the URL. */
export class StaleConnection extends Failure {
  constructor() {
    super('broken', 'the connection was reset');
  }
}

export interface Owner {
  /** The connection can take another request. */
  keep(connection: Connection): void;
  onReached(): void;
}

interface Caller {
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

type State =
  /** `socket` is the outermost so far. No other is ever destroyed: Node crashes if the one under a busy TLS socket goes first. */
  | { name: 'connecting'; socket?: Socket }
  | { name: 'sent'; connection: Connection; isReused: boolean }
  | { name: 'in-head'; connection: Connection }
  /** A browser does not wait for the body of a redirect. What came with its head is read, to keep the connection. */
  | { name: 'redirected'; connection?: Connection; head: Head }
  | { name: 'in-body'; connection: Connection; body: BodyReader; since: number }
  /** The reply is all here, and its body is still being decompressed. */
  | { name: 'decoding'; body: BodyReader }
  | { name: 'settled' };

export class Exchange {
  private state: State = { name: 'connecting' };
  /** Dropped once it is answered. A socket keeps this exchange alive, and would keep the answer with it. */
  private caller?: Caller;
  private readonly watchdog: Watchdog;
  private readonly parser = new ReplyParser({
    head: (head) => this.onHead(head),
    body: (chunk) => this.state.name === 'in-body' && this.state.body.write(chunk),
    end: (isReusable) => this.onEnd(isReusable),
  });

  constructor(
    private readonly request: Request,
    private readonly owner: Owner,
  ) {
    this.watchdog = new Watchdog(request.wait, (detail) => this.onTimeout(detail));
  }

  /** For how many milliseconds its body has been arriving. */
  get transferTime(): number {
    return this.state.name === 'in-body' ? performance.now() - this.state.since : 0;
  }

  /** Ask once, before anything is sent. */
  outcome(): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.caller = { resolve, reject };
    });
  }

  onSocket(socket: Socket): void {
    if (this.state.name === 'connecting') this.state.socket = socket;
    else socket.destroy();
  }

  send(connection: Connection, isReused: boolean): void {
    if (this.state.name !== 'connecting') return;
    this.state = { name: 'sent', connection, isReused };
    connection.onData = (chunk) => this.onData(chunk);
    connection.onClose = () => this.onClose();
    connection.socket.write(headOf(this.request), 'latin1');
  }

  fail(error: unknown): void {
    this.finish()?.reject(error);
  }

  private settle(result: Answer | Failure): void {
    if (result instanceof Failure) this.fail(result);
    else this.finish()?.resolve(result);
  }

  /** Lets go of everything, and gives the caller if it is still waiting. */
  private finish(): Caller | undefined {
    const { state, caller } = this;
    [this.state, this.caller] = [{ name: 'settled' }, undefined];
    this.watchdog.stop();
    if (state.name === 'connecting') state.socket?.destroy();
    if ('connection' in state) state.connection?.socket.destroy();
    if ('body' in state) state.body.cancel();
    return caller;
  }

  private onData(chunk: Buffer): void {
    if (this.state.name === 'sent') this.state = { name: 'in-head', connection: this.state.connection };
    this.watchdog.received(chunk.length);
    this.parse(() => this.parser.push(chunk));
    const { state } = this;
    if (state.name === 'in-body' && state.body.mayBeLive && this.watchdog.waits > WAITS_FOR_STREAM) state.body.finish();
  }

  private onClose(): void {
    if (this.state.name !== 'sent') this.parse(() => this.parser.close());
    else this.fail(this.state.isReused ? new StaleConnection() : new Failure('broken', 'the connection was reset'));
  }

  private parse(step: () => void): void {
    try {
      if ('connection' in this.state) step();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (this.state.name !== 'redirected') this.fail(error);
    }
    if (this.state.name === 'redirected') this.settle({ ...this.state.head, body: Buffer.alloc(0), truncated: false });
  }

  private onHead(head: Head): void {
    if (this.state.name !== 'in-head') return;
    const { connection } = this.state;
    const { route, reading } = this.request;
    const viaProxy = route.proxy && !route.tunnel;
    if (viaProxy && head.status === 407) throw new Failure('network', 'the proxy wants a password', true);
    if (viaProxy && head.status < 500) this.owner.onReached();
    this.watchdog.restart();
    if (isRedirect(head.status) && head.headers.location) {
      this.state = { name: 'redirected', connection, head };
    } else {
      const body = new BodyReader(head, reading, (result) => this.settle(result));
      this.state = { name: 'in-body', connection, body, since: performance.now() };
    }
  }

  private onEnd(isReusable: boolean): void {
    const { state } = this;
    if (state.name !== 'in-body' && state.name !== 'redirected') return;
    this.watchdog.stop();
    if (state.connection && isReusable) this.owner.keep(state.connection);
    else state.connection?.socket.destroy();
    if (state.name === 'redirected') {
      this.state = { name: 'redirected', head: state.head };
    } else {
      this.state = { name: 'decoding', body: state.body };
      state.body.end();
    }
  }

  private onTimeout(detail: string): void {
    if (this.state.name === 'in-body' && this.state.body.mayBeLive) this.state.body.finish();
    else this.fail(new Failure('timeout', detail, this.state.name === 'connecting'));
  }
}
