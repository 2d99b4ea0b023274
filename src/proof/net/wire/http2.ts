// A connection that speaks HTTP/2: a stream for each request.
import http2, { type ClientHttp2Session, type ClientHttp2Stream } from 'node:http2';
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { codeOf } from '../../../base/errors.js';
import { Failure } from '../answers/observation.js';
import {
  type Abandon,
  type Connection,
  IDLE_MS,
  type Receiver,
  StaleConnection,
} from './connection.js';
import { FieldCounter } from './field-counter.js';
import { headersOf, MAX_HEAD } from './headers.js';
import { fieldsOf, type Request } from './request.js';

const { NGHTTP2_CANCEL, NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_NO_ERROR, NGHTTP2_REFUSED_STREAM } =
  http2.constants;

/** The flow-control window. The default of 64 KiB would cost a large page many round trips. */
const STREAM_WINDOW = 1 << 20;
const CONNECTION_WINDOW = 8 << 20;
/** RFC 9113 §6.5.2: each header counts for this many bytes on top of its name and value. */
const HEADER_OVERHEAD = 32;

/** The error codes of RFC 9113 §7, indexed by their number. */
const ERROR_NAMES =
  `NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED
  FRAME_SIZE_ERROR REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY`.split(
    /\s+/,
  );

/**
 * Calls back when the server has marked the end of the stream. Node's `end` event does not show
 * that: it also follows a reset with no error, and a lost connection. But in those cases the stream
 * is closed before its data ends.
 */
function onMarkedEnd(stream: ClientHttp2Stream, callback: () => void): void {
  const { push } = stream;
  stream.push = (chunk: Buffer | null): boolean => {
    if (chunk === null && !stream.closed && !stream.destroyed) callback();
    return push.call(stream, chunk);
  };
}

/**
 * After so many turns of the event loop with no write, a session has read all that it was given.
 */
const QUIET_TURNS = 4;

/**
 * Wraps the socket so that `onData` sees each byte received. Given the real socket, Node's session
 * would read it in native code, and no `data` event would fire.
 */
function tapped(socket: Socket, onData: (chunk: Buffer) => void): Duplex {
  let quietTurns = 0;
  const tap = new Duplex({
    read() {},
    // We send little, and the socket's `close` tells of a write that failed.
    write(chunk: Buffer, _, done) {
      quietTurns = 0;
      if (socket.writable) socket.write(chunk);
      done();
    },
  });
  socket
    .on('data', (chunk: Buffer) => {
      onData(chunk);
      tap.push(chunk);
    })
    .on('close', async () => {
      // Node's session defers reading while it writes, and would lose the deferred bytes if the
      // stream were destroyed now.
      for (quietTurns = 0; quietTurns < QUIET_TURNS; quietTurns++) await nextTurn();
      tap.destroy();
    });
  return tap;
}

/** What has become of one request so far. */
interface Progress {
  /** This is the first request on its connection. */
  isFirst: boolean;
  /** The request was sent before the server announced its limit on concurrent streams. */
  isEarly: boolean;
  hasHead: boolean;
  isWhole: boolean;
}

export class Http2Connection implements Connection {
  private readonly session: ClientHttp2Session;
  private readonly idleTimer = setTimeout(() => this.open === 0 && this.close(), IDLE_MS).unref();
  /** By stream id: the field count of each header block that Node has not yet emitted. */
  private readonly fieldCounts = new Map<number, number[]>();
  private open = 0;
  private sent = 0;
  private mostStreams?: number;
  /** A retired connection takes no more requests, and is closed after the last reply. */
  private isRetired = false;
  /** Set once the server has sent GOAWAY, which means that it takes no more requests. */
  private ending?: { code: number };

  constructor(
    private readonly socket: Socket,
    origin: string,
    private readonly onHttp1Required: () => void,
  ) {
    const counter = new FieldCounter((id, count) => this.fieldCounts.get(id)?.push(count));
    this.session = http2.connect(origin, {
      createConnection: () => tapped(socket, (chunk) => counter.push(chunk)),
      maxHeaderListPairs: MAX_HEAD / HEADER_OVERHEAD,
      settings: {
        enablePush: false,
        initialWindowSize: STREAM_WINDOW,
        maxHeaderListSize: MAX_HEAD,
      },
    });
    this.session
      .on(
        'connect',
        () => this.session.destroyed || this.session.setLocalWindowSize(CONNECTION_WINDOW),
      )
      .on('remoteSettings', ({ maxConcurrentStreams }) => {
        this.mostStreams = maxConcurrentStreams;
      })
      .on('goaway', (code) => {
        this.ending = { code };
        this.retire();
      })
      // Each open stream gets the error too.
      .on('error', () => this.close());
    socket.once('close', () => clearTimeout(this.idleTimer));
  }

  get hasRoom(): boolean {
    const { closed, destroyed } = this.session;
    return (
      !this.isRetired &&
      !closed &&
      !destroyed &&
      this.open < (this.mostStreams ?? Number.POSITIVE_INFINITY)
    );
  }

  send(request: Request, receiver: Receiver): Abandon {
    const stream = this.session.request(fieldsOf(request), { endStream: true });
    const progress = {
      isFirst: this.sent++ === 0,
      isEarly: !this.mostStreams,
      hasHead: false,
      isWhole: false,
    };
    const counts: number[] = [];
    const id = stream.id ?? 0;
    this.fieldCounts.set(id, counts);
    let isOver = false;
    let error: Error | undefined;
    const leave = (): boolean => {
      if (isOver) return false;
      isOver = true;
      this.fieldCounts.delete(id);
      if (--this.open > 0) return true;
      if (this.isRetired) this.close();
      else this.idleTimer.refresh();
      return true;
    };
    this.open++;
    onMarkedEnd(stream, () => {
      progress.isWhole = true;
    });
    stream
      // An interim reply, such as 103, has a header block too. Its count is discarded.
      .on('headers', () => counts.shift())
      .on('response', (fields: http2.IncomingHttpStatusHeader, _flags: number, raw: string[]) => {
        progress.hasHead = true;
        // Listen for data only now: Node may delay the `response` event, and would then deliver the
        // body before the headers.
        stream.on('data', (chunk: Buffer) => {
          receiver.onProgress(chunk.length);
          receiver.onBody(chunk);
        });
        try {
          if (counts.shift() !== raw.length / 2)
            throw new Failure('unreadable', 'it has a header that HTTP/2 forbids');
          receiver.onHead({
            status: fields[':status'] ?? 0,
            headers: headersOf(raw),
            isFramed: true,
          });
        } catch (failure) {
          if (!(failure instanceof Failure)) throw failure;
          receiver.onFailure(failure);
        }
      })
      .on('end', () => progress.hasHead && progress.isWhole && leave() && receiver.onEnd())
      .on('error', (given) => {
        error = given;
      })
      .on('close', () => {
        if (isOver) return;
        const failure = this.failureOf(stream, progress, error);
        leave();
        receiver.onFailure(failure);
      });
    return (isStalled) => {
      if (isStalled) this.retire();
      // The reset is deferred, since bytes already received may end the stream, and servers drop a
      // client that resets many streams.
      if (leave())
        setImmediate(() => stream.closed || stream.destroyed || stream.close(NGHTTP2_CANCEL));
    };
  }

  close(): void {
    this.isRetired = true;
    // This is deferred so that it never runs inside one of the session's callbacks. The socket is
    // destroyed too, since the session alone would wait for the server to hang up.
    setImmediate(() => {
      this.session.destroy();
      setImmediate(() => this.socket.destroy());
    });
  }

  private retire(): void {
    this.isRetired = true;
    if (this.open === 0) this.close();
  }

  /** Why a stream closed before its reply was whole. */
  private failureOf(
    stream: ClientHttp2Stream,
    { isFirst, isEarly, hasHead }: Progress,
    error?: Error,
  ): Failure {
    const { ending } = this;
    const isLost =
      !ending && (this.session.destroyed || this.socket.destroyed) && !/HTTP2/.test(codeOf(error));
    const code = ending?.code || (stream.rstCode ?? NGHTTP2_NO_ERROR);
    if (code === NGHTTP2_HTTP_1_1_REQUIRED) {
      this.isRetired = true;
      this.onHttp1Required();
      return new StaleConnection();
    }
    // After GOAWAY, a proxy may reset its tunnel while the last replies are still on their way to
    // us.
    if (!isFirst && ending && this.socket.errored) return new StaleConnection();
    if (hasHead) return new Failure('unreadable', 'the answer was cut off');
    const isRefused = code === NGHTTP2_REFUSED_STREAM;
    // A request sent before the stream limit was known may just have exceeded it, so its refusal
    // does not retire the connection.
    if (isRefused && (isFirst || !isEarly)) this.isRetired = true;
    // A `StaleConnection` is repeated without counting a retry. The first request on a connection
    // does not get one here, so the repeats cannot go on for ever.
    if (!isFirst && (isRefused || isLost || ending)) return new StaleConnection();
    // Another request on the connection may have been the cause, so this does not show that the URL
    // is broken.
    if (isLost) return new Failure('unreadable', 'the connection was reset');
    return new Failure('unreadable', `HTTP/2 ended with ${ERROR_NAMES[code] ?? `error ${code}`}`);
  }
}
