// Tracks one request from connecting to the end of its reply, with its time-outs.
import type { Socket } from 'node:net';
import { type Answer, Failure, type Head } from '../answers/observation.js';
import { failureByProxy } from '../answers/proxies.js';
import { isRedirect } from '../answers/statuses.js';
import { BodyReader } from './body.js';
import type { Abandon, Connection, Receiver } from './connection.js';
import type { Request } from './request.js';
import { Watchdog } from './watchdog.js';

/** A live stream is read for this many time-out periods, and then cut off. */
const WAITS_FOR_STREAM = 2;

interface Caller {
  resolve(answer: Answer): void;
  reject(error: unknown): void;
}

type State =
  /**
   * `socket` is the outermost layer so far, such as TLS over TCP. Only that one is destroyed, since
   * Node crashes if the socket under a busy TLS socket is destroyed first.
   */
  | { name: 'connecting'; socket?: Socket }
  | { name: 'sent'; abandon: Abandon }
  | { name: 'in-body'; abandon: Abandon; body: BodyReader; since: number }
  /** The reply is all here, and its body is still being decompressed. */
  | { name: 'decoding'; body: BodyReader }
  | { name: 'settled' };

export class Exchange implements Receiver {
  private state: State = { name: 'connecting' };
  /**
   * Cleared once the exchange is settled. A socket keeps this object alive, and would otherwise
   * keep the answer in memory too.
   */
  private caller?: Caller;
  private readonly watchdog: Watchdog;

  constructor(
    private readonly request: Request,
    private readonly onReached: () => void,
  ) {
    this.watchdog = new Watchdog(request.wait, (detail) => this.onTimeout(detail));
  }

  get isConnecting(): boolean {
    return this.state.name === 'connecting';
  }

  /** For how many milliseconds its body has been arriving. */
  get transferTime(): number {
    return this.state.name === 'in-body' ? performance.now() - this.state.since : 0;
  }

  /** The promise of the answer. Call this once, before anything is sent. */
  outcome(): Promise<Answer> {
    return new Promise((resolve, reject) => {
      this.caller = { resolve, reject };
    });
  }

  onSocket(socket: Socket): void {
    if (this.state.name === 'connecting') this.state.socket = socket;
    else socket.destroy();
  }

  send(connection: Connection): void {
    this.state = { name: 'sent', abandon: connection.send(this.request, this) };
  }

  onProgress(bytes: number): void {
    this.watchdog.received(bytes);
  }

  onHead(head: Head): void {
    if (this.state.name !== 'sent') return;
    const failure = failureByProxy(head);
    if (this.request.route.proxy && !failure && head.status < 500) this.onReached();
    this.watchdog.restart();
    if (failure) this.onFailure(failure);
    // A browser does not wait for the body of a redirect.
    else if (isRedirect(head.status) && head.headers.location)
      this.settle({ ...head, body: Buffer.alloc(0), truncated: false });
    else {
      const body = new BodyReader(head, this.request.reading, (result) => this.settle(result));
      this.state = { name: 'in-body', abandon: this.state.abandon, body, since: performance.now() };
    }
  }

  onBody(chunk: Buffer): void {
    if (this.state.name !== 'in-body') return;
    const { body } = this.state;
    body.write(chunk);
    if (body.mayBeLive && this.watchdog.waits > WAITS_FOR_STREAM) body.finish();
  }

  onEnd(): void {
    if (this.state.name !== 'in-body') return;
    const { body } = this.state;
    this.watchdog.stop();
    this.state = { name: 'decoding', body };
    body.end();
  }

  onFailure(error: unknown): void {
    this.finish(error instanceof Failure && error.fault === 'timeout')?.reject(error);
  }

  private settle(result: Answer | Failure): void {
    if (result instanceof Failure) this.onFailure(result);
    else this.finish(false)?.resolve(result);
  }

  /** Releases the timer, the connection and the decoders. Returns the caller if it still waits. */
  private finish(isStalled: boolean): Caller | undefined {
    const { state, caller } = this;
    this.state = { name: 'settled' };
    this.caller = undefined;
    this.watchdog.stop();
    if (state.name === 'connecting') state.socket?.destroy();
    if ('abandon' in state) state.abandon(isStalled);
    if ('body' in state) state.body.cancel();
    return caller;
  }

  private onTimeout(detail: string): void {
    if (this.state.name === 'in-body' && this.state.body.mayBeLive) this.state.body.finish();
    else this.onFailure(new Failure('timeout', detail, this.isConnecting));
  }
}
