// Wraps a node:http response's methods, to add headers and rewrite the body. This happens when the
// headers are final, which is after the app and Helmet have set theirs.
import type {
  IncomingMessage,
  OutgoingHttpHeader,
  OutgoingHttpHeaders,
  ServerResponse,
} from 'node:http';
import type { Reader } from '../../text/extract/core/passage.js';
import { type HeaderStore, prepareResponse, rewriteBody, withoutSuffix } from './body.js';
import type { Addition } from './decide.js';
import type { Rewriting } from './options.js';

type Given = OutgoingHttpHeaders | OutgoingHttpHeader[];
type Method = (...values: unknown[]) => unknown;

const joined = (value: OutgoingHttpHeader | undefined): string | undefined =>
  Array.isArray(value) ? value.join(', ') : value?.toString();

/** Moves the headers that were passed to `writeHead` in with those that were set before. */
function absorb(response: ServerResponse, given: Given | undefined): void {
  if (!Array.isArray(given)) {
    for (const name in given) response.setHeader(name, given[name] as OutgoingHttpHeader);
    return;
  }
  // A list may name a header twice, so old values are removed first and new ones appended.
  const list = (Array.isArray(given[0]) ? given.flat() : given) as string[];
  for (let index = 0; index < list.length; index += 2) response.removeHeader(list[index] as string);
  for (let index = 0; index < list.length; index += 2)
    response.appendHeader(list[index] as string, list[index + 1] as string);
}

/**
 * Returns the headers as one flat list, which Node writes fastest. Returns undefined if the app
 * gave a header that we also add, since the two must be merged.
 */
function flatten(
  given: OutgoingHttpHeaders | undefined,
  additions: readonly Addition[],
): OutgoingHttpHeader[] | undefined {
  const list: OutgoingHttpHeader[] = [];
  for (const name in given) {
    for (const { key } of additions)
      if (key.length === name.length && key === name.toLowerCase()) return undefined;
    list.push(name, given[name] as OutgoingHttpHeader);
  }
  for (const { name, value } of additions) list.push(name, value);
  return list;
}

export function addHeaders(response: ServerResponse, additions: readonly Addition[]): void {
  const writeHead = response.writeHead as Method;
  // Other middleware that has wrapped `writeHead` may not expect the headers as a list.
  const isWrapped = Object.hasOwn(response, 'writeHead');
  response.writeHead = ((status: number, second?: string | Given, third?: Given) => {
    const message = typeof second === 'string' ? second : undefined;
    const given = typeof second === 'string' ? third : (second ?? third);
    const isPlain = !isWrapped && !Array.isArray(given) && response.getHeaderNames().length === 0;
    const list = isPlain ? flatten(given, additions) : undefined;
    if (!list) {
      absorb(response, given);
      for (const { name, key, value, merge } of additions) {
        const existing = joined(response.getHeader(key));
        response.setHeader(name, existing ? merge(existing) : value);
      }
    }
    return message === undefined
      ? writeHead.call(response, status, list)
      : writeHead.call(response, status, message, list);
  }) as ServerResponse['writeHead'];
}

/**
 * Holds back a body that may be rewritten until it is whole, or until it turns out to be too large.
 */
export function interceptBody(
  request: IncomingMessage,
  response: ServerResponse,
  rewriting: Rewriting,
): void {
  const tags = request.headers['if-none-match'];
  const revalidates = tags?.includes(rewriting.suffix) ?? false;
  for (const name of ['if-none-match', 'if-match'] as const) {
    const value = request.headers[name];
    if (value) request.headers[name] = withoutSuffix(value, rewriting);
  }

  const { writeHead, write, end, flushHeaders } = response as unknown as Record<
    'writeHead' | 'write' | 'end' | 'flushHeaders',
    Method
  >;
  const headers: HeaderStore = {
    get: (name) => joined(response.getHeader(name)),
    set: (name, value) => response.setHeader(name, value),
    delete: (name) => response.removeHeader(name),
  };
  let decided = false;
  let reader: Reader | undefined;
  const chunks: Uint8Array[] = [];
  let size = 0;

  const isHolding = (): boolean => {
    if (!decided) {
      decided = true;
      reader = prepareResponse(response.statusCode, headers, revalidates, rewriting);
      if (request.method === 'HEAD') reader = undefined;
      // Error handlers check `headersSent` before they try to send a page of their own.
      if (reader)
        Object.defineProperty(response, 'headersSent', { value: true, configurable: true });
    }
    return reader !== undefined;
  };
  const release = (): Buffer => {
    reader = undefined;
    Reflect.deleteProperty(response, 'headersSent');
    return Buffer.concat(chunks.splice(0));
  };
  /** Buffers the chunk among the arguments of `write` or `end`, and returns their callback. */
  const bufferChunk = (values: unknown[]): (() => void) | undefined => {
    const [chunk, encoding] = values;
    const bytes =
      typeof chunk === 'string'
        ? Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8')
        : chunk;
    // The bytes are copied, since the caller may reuse its buffer once it is called back.
    if (bytes instanceof Uint8Array) {
      chunks.push(Buffer.from(bytes));
      size += bytes.length;
    }
    return values.find((value) => typeof value === 'function') as (() => void) | undefined;
  };

  Object.assign(response, {
    writeHead(status: number, second?: string | Given, third?: Given): unknown {
      if (!response.headersSent) {
        absorb(response, typeof second === 'string' ? third : (second ?? third));
        response.statusCode = status;
        if (typeof second === 'string') response.statusMessage = second;
      }
      return isHolding() ? response : writeHead.call(response, status);
    },
    flushHeaders: (): unknown => (isHolding() ? undefined : flushHeaders.call(response)),
    write(...values: unknown[]): unknown {
      if (!isHolding()) return write.apply(response, values);
      const done = bufferChunk(values);
      if (size > rewriting.maxBytes) return write.call(response, release(), done);
      if (done) process.nextTick(done);
      return true;
    },
    end(...values: unknown[]): unknown {
      if (!isHolding()) return end.apply(response, values);
      const done = bufferChunk(values);
      const read = reader as Reader;
      const whole = release();
      const body =
        size > rewriting.maxBytes
          ? whole
          : rewriteBody(whole, headers.get('content-type') ?? '', read, rewriting);
      if (!response.hasHeader('transfer-encoding') && !response.hasHeader('trailer'))
        response.setHeader('Content-Length', body.length);
      return end.call(response, body, done);
    },
  });
}
