// What an exchange needs of a connection, whichever version of HTTP that speaks.
import { Failure, type Head } from '../answers/observation.js';
import type { Request } from './request.js';

/** A connection that has had no request for this long is closed. */
export const IDLE_MS = 2000;

/** Receives the events of one reply. The last call is to `onEnd` or `onFailure`. */
export interface Receiver {
  /** Reports how many more bytes of the reply have arrived. */
  onProgress(bytes: number): void;
  onHead(head: Head): void;
  onBody(chunk: Buffer): void;
  onEnd(): void;
  onFailure(failure: Failure): void;
}

/**
 * Gives up the rest of a reply. `isStalled` says that it did not come in time, so that the
 * connection may be dead.
 */
export type Abandon = (isStalled: boolean) => void;

export interface Connection {
  /** Whether the connection can take another request now. */
  readonly hasRoom: boolean;
  send(request: Request, receiver: Receiver): Abandon;
  close(): void;
}

/**
 * The connection was at fault rather than the URL, as when a server closes an idle connection just
 * as it is reused. The client repeats the request without counting a retry.
 */
export class StaleConnection extends Failure {
  constructor() {
    super('broken', 'the connection was reset');
  }
}
