// Keeps the start of a body and hashes the rest, up to a cap, so that neither a large file nor a
// zip bomb can hold up a run.
import { createHash, type Hash } from 'node:crypto';
import type { Transform } from 'node:stream';
import { familyOfType, isBinary } from '../answers/families.js';
import { type Answer, Failure, type Head } from '../answers/observation.js';
import { codingsOf, decoderFor, gunzipAtOnce, strictDecoderFor } from './decoders.js';

const KEPT_OF_TEXT = 4 << 20;
const KEPT_OF_BINARY = 256 << 10;
const MOST_READ = 8 << 20;
const MOST_CODINGS = 4;
/** Compressed bytes are gathered up to this size, so that most pages are decoded in one step. */
const BATCH = 256 << 10;

export interface BodyOptions {
  /** How many bytes of the body to read and keep, in place of the default limits. */
  limit?: number;
  /** Reject a compressed body that is cut short, although a browser would show it. */
  isStrict?: boolean;
}

interface Sink {
  write(chunk: Buffer): void;
  end(): void;
}

/** A lone chunk is copied only if it would keep a much larger block of memory alive. */
function joined(chunks: readonly Buffer[]): Buffer {
  const [first] = chunks;
  return first && chunks.length === 1 && first.buffer.byteLength < first.length + 8192
    ? first
    : Buffer.concat(chunks);
}

export class BodyReader implements Sink {
  /** True for media or an event stream with no Content-Length, which may never end. */
  readonly mayBeLive: boolean;
  private readonly chunks: Buffer[] = [];
  private readonly decoders: Transform[] = [];
  private readonly kept: number;
  private readonly cap: number;
  private readonly sink: Sink;
  private size = 0;
  private hash?: Hash;
  private isOver = false;

  constructor(
    private readonly head: Head,
    private readonly reading: BodyOptions,
    private readonly done: (result: Answer | Failure) => void,
  ) {
    const { limit } = reading;
    const family = familyOfType(head.headers['content-type']);
    const length = head.headers['content-length'];
    this.mayBeLive = length === undefined && (family === 'media' || family === 'events');
    const isTooLong = Number(length) > MOST_READ;
    this.kept = limit ?? (isBinary(family) || isTooLong ? KEPT_OF_BINARY : KEPT_OF_TEXT);
    this.cap = limit ?? (isTooLong ? this.kept : MOST_READ);
    const last: Sink = {
      write: (chunk) => this.take(chunk, family === 'events'),
      end: () => this.finish(true),
    };
    const codings = codingsOf(head.headers['content-encoding']);
    const refuse = (): void => this.fail(`it is compressed ${codings.length} times`);
    this.sink =
      codings.length > MOST_CODINGS
        ? { write: refuse, end: refuse }
        : codings.reduceRight((next, coding) => this.decoding(coding, next), last);
  }

  write(chunk: Buffer): void {
    if (!this.isOver) this.sink.write(chunk);
  }

  end(): void {
    if (!this.isOver) this.sink.end();
  }

  /** Stops reading, and delivers an answer with the bytes received so far. */
  finish(isWhole = false): void {
    if (this.isOver) return;
    const chunks = this.chunks.splice(0);
    const body = this.size > this.kept ? Buffer.concat(chunks, this.kept) : joined(chunks);
    const read = this.hash && { digest: this.hash.digest('base64'), size: this.size, isWhole };
    this.cancel();
    this.done({ ...this.head, body, truncated: !isWhole || this.size > this.kept, read });
  }

  cancel(): void {
    this.isOver = true;
    for (const decoder of this.decoders) decoder.destroy();
  }

  private fail(detail: string): void {
    if (this.isOver) return;
    this.cancel();
    this.done(new Failure('unreadable', detail));
  }

  private take(whole: Buffer, isEnough: boolean): void {
    if (this.isOver) return;
    const chunk = whole.subarray(0, this.cap - this.size);
    if (!this.hash && this.size + chunk.length > this.kept) {
      this.hash = createHash('sha256');
      for (const earlier of this.chunks) this.hash.update(earlier);
    }
    this.hash?.update(chunk);
    if (this.size < this.kept) this.chunks.push(chunk);
    this.size += chunk.length;
    if (chunk.length < whole.length || isEnough) this.finish();
  }

  private decoding(coding: string, next: Sink): Sink {
    const batch: Buffer[] = [];
    let batched = 0;
    let received = 0;
    let decoder: Transform | undefined;
    const fail = (): void => this.fail(`it cannot be decompressed as ${coding}`);
    const flush = (): void => {
      let bytes = Buffer.concat(batch.splice(0));
      batched = 0;
      if (!decoder) {
        const [made, skip] =
          (this.reading.isStrict ? strictDecoderFor : decoderFor)(coding, bytes) ?? [];
        decoder = made?.on('error', fail).on('data', next.write).on('end', next.end);
        if (decoder) this.decoders.push(decoder);
        else fail();
        bytes = bytes.subarray(skip);
      }
      decoder?.write(bytes);
    };
    return {
      write: (chunk) => {
        batch.push(chunk);
        batched += chunk.length;
        received += chunk.length;
        // Padding that decodes to nothing must not go on for ever.
        if (received > 2 * Math.max(this.cap, MOST_READ)) fail();
        else if (batched >= BATCH || this.mayBeLive) flush();
      },
      end: () => {
        const isAllHere = coding === 'gzip' && !decoder && !this.reading.isStrict;
        const plain = isAllHere ? gunzipAtOnce(joined(batch)) : undefined;
        if (plain) next.write(plain);
        else if (batched > 0) flush();
        if (decoder) decoder.end();
        else next.end();
      },
    };
  }
}
