// What an exchange needs of a connection, whichever version of HTTP that speaks.
import { Failure, type Head } from '../answers/observation.js';
import type { Request } from './request.js';

/** A connection that has had no request for this long is closed. */
export const IDLE_MS = 2000;

/** Hears of one reply. The last call is to `onEnd` or `onFailure`. */
export interface Receiver {
  /** So many bytes of the reply have come. */
  onProgress(bytes: number): void;
  onHead(head: Head): void;
  onBody(chunk: Buffer): void;
  onEnd(): void;
  onFailure(failure: Failure): void;
}

/** Gives up the rest of a reply. `isStalled` says that it did not come in time, so that the connection may be dead. */
export type Abandon = (isStalled: boolean) => void;

export interface Connection {
  /** It can take a request now. */
  readonly hasRoom: boolean;
  send(request: Request, receiver: Receiver): Abandon;
  close(): void;
}

/** The connection was at fault and not the URL, as when a server closes an idle one just as it is taken up again. Ask again. */
export class StaleConnection extends Failure {
  constructor() {
    super('broken', 'the connection was reset');
  }
}
