// Reads a bounded prefix of a response, so that neither a large file, an endless stream nor a zip bomb can hold up a run.
import type { IncomingMessage } from 'node:http';
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import { familyOfType, isBinary } from './families.js';
import { type Answer, Failure } from './observation.js';

const TEXT_LIMIT = 1024 * 1024;
const BINARY_LIMIT = 256 * 1024;

function decompressorFor(encoding: string | undefined): Transform | undefined {
  switch (encoding?.trim().toLowerCase()) {
    case 'gzip':
    case 'x-gzip':
    case 'deflate':
      return zlib.createUnzip({ finishFlush: zlib.constants.Z_SYNC_FLUSH });
    case 'br':
      return zlib.createBrotliDecompress({ finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH });
    default:
      return undefined;
  }
}

/** Cookies are joined by line feeds, since their dates hold commas. */
export const headersOf = ({ headers }: IncomingMessage): Answer['headers'] =>
  ({ ...headers, 'set-cookie': headers['set-cookie']?.join('\n') }) as Answer['headers'];

export class BodyReader {
  readonly answer: Promise<Answer>;
  private readonly chunks: Buffer[] = [];
  private size = 0;
  private finish: (truncated: boolean) => void = () => {};
  private readonly streams: boolean;

  constructor(response: IncomingMessage, most?: number) {
    const family = familyOfType(response.headers['content-type']);
    const limit = most ?? (isBinary(family) ? BINARY_LIMIT : TEXT_LIMIT);
    this.streams = isBinary(family) || family === 'events';
    const decompressor = decompressorFor(response.headers['content-encoding']);
    const source = decompressor ? response.pipe(decompressor) : response;

    this.answer = new Promise((resolve, reject) => {
      const stop = (): void => {
        source.removeAllListeners('data');
        decompressor?.destroy();
        response.destroy();
      };
      this.finish = (truncated) => {
        const body = Buffer.concat(this.chunks.splice(0), Math.min(this.size, limit));
        resolve({ status: response.statusCode ?? 0, headers: headersOf(response), body, truncated });
        if (truncated) stop();
      };
      const fail = (detail: string): void => {
        reject(new Failure('broken', detail));
        stop();
      };
      response.on('error', () => fail('the answer was cut off'));
      decompressor?.on('error', () => fail('the answer cannot be decompressed'));
      source.on('end', () => this.finish(false));
      source.on('data', (chunk: Buffer) => {
        this.chunks.push(chunk);
        this.size += chunk.length;
        if (this.size > limit || family === 'events') this.finish(true);
      });
    });
  }

  /** At the deadline, what a slow download or a live stream has sent so far will do. A stalled page will not. */
  settleForPrefix(): boolean {
    if (this.streams) this.finish(true);
    return this.streams;
  }
}
