// A connection that speaks HTTP/1: one request at a time.
import type { Socket } from 'node:net';
import { Failure } from '../answers/observation.js';
import {
  type Abandon,
  type Connection,
  IDLE_MS,
  type Receiver,
  StaleConnection,
} from './connection.js';
import { ReplyParser } from './reply-parser.js';
import { headOf, type Request } from './request.js';

interface Reply {
  receiver: Receiver;
  parser: ReplyParser;
  hasBegun: boolean;
  isAbandoned: boolean;
}

export class Http1Connection implements Connection {
  private reply?: Reply;
  private isReused = false;
  private isParsing = false;

  constructor(private readonly socket: Socket) {
    socket
      .on('data', (chunk: Buffer) => this.onData(chunk))
      .on('close', (hadError) => this.onClose(hadError))
      .on('timeout', () => this.reply || this.close())
      .setTimeout(IDLE_MS)
      .resume();
  }

  get hasRoom(): boolean {
    return !this.reply && this.socket.writable;
  }

  send(request: Request, receiver: Receiver): Abandon {
    const parser = new ReplyParser({
      head: (head) => receiver.onHead(head),
      body: (chunk) => receiver.onBody(chunk),
      end: (isReusable) => {
        this.reply = undefined;
        this.isReused = true;
        if (!isReusable) this.close();
        receiver.onEnd();
      },
    });
    const reply = { receiver, parser, hasBegun: false, isAbandoned: false };
    this.reply = reply;
    this.socket.write(headOf(request), 'latin1');
    return () => {
      reply.isAbandoned = true;
      // The chunk being parsed may hold the rest of the reply, as is usual for a redirect. The
      // connection can then be reused, so `onData` decides after parsing whether to close it.
      if (this.reply === reply && !this.isParsing) this.close();
    };
  }

  close(): void {
    this.socket.destroy();
  }

  private onData(chunk: Buffer): void {
    const { reply } = this;
    if (reply) {
      reply.hasBegun = true;
      reply.receiver.onProgress(chunk.length);
      this.parse(reply, () => reply.parser.push(chunk));
    }
    if (!reply || this.reply?.isAbandoned) this.close();
  }

  private onClose(hadError: boolean): void {
    const { reply } = this;
    if (reply?.hasBegun) this.parse(reply, () => reply.parser.close(hadError));
    else
      reply?.receiver.onFailure(
        this.isReused ? new StaleConnection() : new Failure('broken', 'the connection was reset'),
      );
  }

  private parse({ receiver }: Reply, step: () => void): void {
    this.isParsing = true;
    try {
      step();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.close();
      receiver.onFailure(error);
    } finally {
      this.isParsing = false;
    }
  }
}
