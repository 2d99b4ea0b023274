// This folder receives the reports of mixed content that visitors' browsers send. POST requests go
// in, and a JSON file with a count for each insecure URL comes out, which can be read back as
// findings. Start at `createCollector`. `reports.ts` parses the bodies, and `store.ts` keeps the
// file.

import { accessSync, constants } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { dirname, resolve } from 'node:path';
import { messageOf, UsageError } from '../../base/errors.js';
import { checkKeys, listOf, wholeNumber } from '../../base/options.js';
import { hostMatcher } from '../../text/rules/patterns.js';
import { parseReports } from './reports.js';
import { Store } from './store.js';

export interface CollectorOptions {
  /** The file to keep counts in. One process at a time may use it. */
  store: string;
  /** Take reports only from pages on these hosts; `*` matches anything. Default: any. */
  sites?: readonly string[];
  /** Distinct URLs to keep, at up to 6 KB each. Default: 5000. */
  maxEntries?: number;
  /** Requests a second, from all clients together. Default: 100. */
  rate?: number;
  /** Called when the store cannot be written. The client gets 503. */
  onError?: (error: Error) => void;
}

const MAX_BODY = 128 << 10;

const CORS = {
  'Access-Control-Allow-Origin': '*',
  'Access-Control-Allow-Methods': 'POST',
  'Access-Control-Allow-Headers': 'Content-Type',
  'Access-Control-Max-Age': '86400',
};

class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  // If a body parser ran earlier, it has consumed the stream and left its result in `body`.
  let { body } = request as { body?: unknown };
  if (!request.readableEnded) {
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of request.iterator({
      destroyOnReturn: false,
    }) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_BODY) throw new Refusal(413, `The body is over ${MAX_BODY} bytes.`);
      chunks.push(chunk);
    }
    body = Buffer.concat(chunks);
  }
  try {
    return typeof body === 'string' || Buffer.isBuffer(body) ? JSON.parse(body.toString()) : body;
  } catch {
    throw new Refusal(400, 'The body is not JSON.');
  }
}

/** A token bucket that allows `rate` requests a second, and a burst of as many. */
function rateLimit(rate: number): () => boolean {
  let tokens = rate;
  let filled = performance.now();
  return () => {
    const now = performance.now();
    tokens = Math.min(rate, tokens + ((now - filled) * rate) / 1000);
    filled = now;
    if (tokens < 1) return false;
    tokens--;
    return true;
  };
}

/**
 * Makes a handler for node:http, Connect or Express that receives reports of mixed content. It
 * answers 204 only once the reports that it keeps are on disk.
 */
export function createCollector(
  options: CollectorOptions,
): (request: IncomingMessage, response: ServerResponse) => void {
  checkKeys(options, 'the options object', ['store', 'sites', 'maxEntries', 'rate', 'onError']);
  if (typeof options.store !== 'string' || options.store === '')
    throw new UsageError('store must name a file');
  const path = resolve(options.store);
  try {
    accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw new UsageError(`${options.store} cannot be written (${messageOf(error)})`);
  }
  const store = new Store(path, wholeNumber(options.maxEntries ?? 5000, 'maxEntries', 1));
  const isOurs = hostMatcher(listOf(options.sites ?? '*', 'sites'));
  const admits = rateLimit(wholeNumber(options.rate ?? 100, 'rate', 1));

  const receive = async (request: IncomingMessage): Promise<void> => {
    if (request.method === 'OPTIONS') return;
    if (request.method !== 'POST') throw new Refusal(405, 'Reports are sent with POST.');
    if (!admits()) throw new Refusal(429, 'Too many reports.');
    const reports = parseReports(await readJson(request))?.filter(({ page }) =>
      isOurs(new URL(page).hostname),
    );
    if (!reports) throw new Refusal(400, 'The body is in no known report format.');
    for (const report of reports) store.add(report);
    if (reports.length === 0) return;
    await store.save().catch((error: Error) => {
      options.onError?.(error);
      throw new Refusal(503, 'The report could not be stored.');
    });
  };

  return (request, response) => {
    receive(request).then(
      () => response.writeHead(204, CORS).end(),
      (error: unknown) => {
        const { status, message } =
          error instanceof Refusal ? error : new Refusal(400, 'The request was cut off.');
        // Closing the connection avoids having to read the rest of the body.
        response
          .writeHead(status, {
            ...CORS,
            Allow: 'POST, OPTIONS',
            'Content-Type': 'text/plain',
            Connection: 'close',
          })
          .end(`${message}\n`);
      },
    );
  };
}
