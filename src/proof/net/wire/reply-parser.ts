// HTTP/1 replies, read as leniently as Chromium reads them. Node's parser refuses much that old
// servers send, and rightly so for a server or a proxy: never use this one on anything but the
// reply to a request of our own.
import { Failure, type Head } from '../answers/observation.js';
import { headersOf, MAX_HEAD } from './headers.js';

interface ReplyListener {
  head(head: Head): void;
  body(chunk: Buffer): void;
  /** `isReusable` says that the connection can take another request. */
  end(isReusable: boolean): void;
}

const MAX_CHUNK_LINE = 16 * 1024;
/** Up to four stray bytes, left over from the previous reply, may precede the status line. */
const STATUS_LINE = /^.{0,4}?HTTP(?:\/(\d)\.(\d))?\S*[ \t]*(\d*)/is;

const unreadable = (detail: string): Failure => new Failure('unreadable', detail);

function parseHeaders(lines: readonly string[]): Head['headers'] {
  const fields: string[] = [];
  for (const line of lines) {
    const colon = line.indexOf(':');
    if (colon < 1) continue;
    fields.push(
      line.slice(0, colon).trimEnd().toLowerCase(),
      line.slice(colon + 1).replace(/^[ \t]+|[ \t]+$/g, ''),
    );
  }
  return headersOf(fields);
}

export class ReplyParser {
  private state:
    | 'head'
    | 'counted'
    | 'until-close'
    | 'chunk-size'
    | 'chunk'
    | 'chunk-end'
    | 'trailer'
    | 'done' = 'head';
  /** The start of a head or a line that is not complete yet. */
  private pending = '';
  private left = 0;
  private keepsAlive = false;

  constructor(private readonly listener: ReplyListener) {}

  /** Parses the next bytes of the reply. Throws a `Failure` if they are malformed. */
  push(chunk: Buffer): void {
    let at = 0;
    while (at < chunk.length && this.state !== 'done') at = this.step(chunk, at);
    if (this.state === 'done') this.listener.end(this.keepsAlive && at === chunk.length);
  }

  /**
   * Call this when the server closes the connection. Throws a `Failure` if the reply is incomplete.
   * A body with no stated length is ended by a clean close, but not by a reset.
   */
  close(wasReset = false): void {
    const isWhole = this.state === 'trailer' || (this.state === 'until-close' && !wasReset);
    if (!isWhole) throw unreadable('the answer was cut off');
    this.listener.end(false);
  }

  private step(chunk: Buffer, at: number): number {
    if (this.state === 'head') return this.readHead(chunk, at);
    if (this.state === 'until-close' || this.state === 'counted' || this.state === 'chunk') {
      const end = Math.min(chunk.length, at + this.left);
      this.left -= end - at;
      if (this.left === 0) this.state = this.state === 'chunk' ? 'chunk-end' : 'done';
      this.listener.body(chunk.subarray(at, end));
      return end;
    }
    const feed = chunk.indexOf(0x0a, at);
    this.pending += chunk.toString('latin1', at, feed < 0 ? chunk.length : feed);
    if (this.pending.length > MAX_CHUNK_LINE) throw unreadable('its chunks are malformed');
    if (feed < 0) return chunk.length;
    this.readChunkLine(this.pending.trim());
    this.pending = '';
    return feed + 1;
  }

  private readChunkLine(line: string): void {
    if (this.state === 'trailer') {
      if (line === '') this.state = 'done';
    } else if (this.state === 'chunk-end' && line === '') {
      this.state = 'chunk-size';
    } else {
      if (this.state === 'chunk-end' || !/^[\da-f]+[ \t]*(?:;|$)/i.test(line))
        throw unreadable('its chunks are malformed');
      this.left = Number.parseInt(line, 16);
      this.state = this.left > 0 ? 'chunk' : 'trailer';
    }
  }

  private readHead(chunk: Buffer, at: number): number {
    const known = this.pending.length;
    // Only 4 KiB is decoded at a time: most heads are short, and the body need not become a string.
    const upTo = Math.min(chunk.length, at + 4096);
    const text = this.pending + chunk.toString('latin1', at, upTo);
    if (text.length >= 8 && !STATUS_LINE.test(text.slice(0, 16)))
      throw unreadable('it is not HTTP/1');
    const blankLine = /\n\r?\n/g;
    blankLine.lastIndex = Math.max(0, known - 2);
    const blank = blankLine.exec(text);
    this.pending = blank ? '' : text;
    if (text.length > MAX_HEAD) throw unreadable(`its headers are over ${MAX_HEAD / 1024} KiB`);
    if (!blank) return upTo;

    const [, major = '1', minor = '0', code] = STATUS_LINE.exec(text) ?? [];
    const lines = text
      .slice(text.search(/HTTP/i), blank.index)
      .replace(/[\r\n]+[ \t]+/g, ' ')
      .split(/[\r\n]+/);
    const head = { status: code ? Number(code) : 200, headers: parseHeaders(lines.slice(1)) };
    if (head.status >= 200 || head.status === 101)
      this.startBody(head, `${major}.${minor}` >= '1.1');
    return at + blankLine.lastIndex - known;
  }

  private startBody(head: Head, isModern: boolean): void {
    const { status, headers } = head;
    const isChunked = isModern && /chunked/i.test(headers['transfer-encoding'] ?? '');
    const length = isChunked
      ? undefined
      : /^(\d+)(?:\s*,\s*\1)*$/.exec(headers['content-length'] ?? '')?.[1];
    headers['content-length'] = length;
    this.keepsAlive = status !== 101 && isModern && !/close/i.test(headers.connection ?? '');
    this.left = length === undefined ? Number.POSITIVE_INFINITY : Number(length);
    if (this.left === 0 || [101, 204, 205, 304].includes(status)) this.state = 'done';
    else this.state = isChunked ? 'chunk-size' : length === undefined ? 'until-close' : 'counted';
    this.listener.head(head);
  }
}
