// Adapters for servers that take a standard Request and give a Response.
import { prepareResponse, rewriteBody, withoutSuffix } from './body.js';
import { createDecider, isReply } from './decide.js';
import { type MiddlewareOptions, policyOf, type Rewriting } from './options.js';

type Around = (
  request: Request,
  next: (request: Request) => Response | Promise<Response>,
) => Promise<Response>;

/** The whole body, or a stream of it if it is larger than `limit`. */
async function readUpTo(
  body: ReadableStream<Uint8Array>,
  limit: number,
): Promise<Uint8Array | ReadableStream<Uint8Array>> {
  const reader = body.getReader();
  const chunks: Uint8Array[] = [];
  for (let size = 0; size <= limit; ) {
    const { done, value } = await reader.read();
    if (done) return new Uint8Array(await new Blob(chunks as BlobPart[]).arrayBuffer());
    chunks.push(value);
    size += value.length;
  }
  return new ReadableStream({
    async pull(controller): Promise<void> {
      const chunk = chunks.shift() ?? (await reader.read()).value;
      if (chunk) controller.enqueue(chunk);
      else controller.close();
    },
    cancel: (reason) => reader.cancel(reason),
  });
}

function asTheAppKnowsIt(request: Request, rewriting: Rewriting): Request {
  const names = ['if-none-match', 'if-match'].filter((name) =>
    request.headers.get(name)?.includes(rewriting.suffix),
  );
  if (names.length === 0) return request;
  const headers = new Headers(request.headers);
  for (const name of names) headers.set(name, withoutSuffix(headers.get(name) ?? '', rewriting));
  // The request is rebuilt from its parts, since some servers hand over an object that only looks
  // like a Request, which the constructor cannot copy.
  const { url, method, body, signal } = request;
  return new Request(url, { method, headers, body, signal, duplex: 'half' } as RequestInit);
}

function createAround(options: MiddlewareOptions): Around {
  const policy = policyOf(options);
  const decide = createDecider(policy);
  const { rewriting } = policy;
  return async (request, next) => {
    const { method, url } = request;
    const header = (name: string): string | undefined => request.headers.get(name) ?? undefined;
    const decision = decide({
      method,
      target: url,
      host: header('host') ?? new URL(url).host,
      encrypted: url.startsWith('https:'),
      header,
    });
    if (isReply(decision)) return new Response(decision.body || null, decision);

    const response = await next(rewriting ? asTheAppKnowsIt(request, rewriting) : request);
    const { status, statusText } = response;
    // The Response constructor refuses a status below 200, such as a WebSocket's 101.
    if (status < 200) return response;
    const headers = new Headers(response.headers);
    for (const { name, value, merge } of decision) {
      const existing = headers.get(name);
      headers.set(name, existing ? merge(existing) : value);
    }
    const reader =
      rewriting &&
      prepareResponse(
        status,
        headers,
        header('if-none-match')?.includes(rewriting.suffix) ?? false,
        rewriting,
      );
    if (!reader || !response.body)
      return new Response(response.body, { status, statusText, headers });
    if (method === 'HEAD') {
      void response.body.cancel();
      return new Response(null, { status, statusText, headers });
    }

    let body = await readUpTo(response.body, rewriting.maxBytes);
    if (body instanceof Uint8Array) {
      body = rewriteBody(body, headers.get('content-type') ?? '', reader, rewriting);
      if (!headers.has('transfer-encoding')) headers.set('content-length', String(body.length));
    }
    return new Response(body as BodyInit, { status, statusText, headers });
  };
}

/** Wraps a handler such as Deno, Bun or a worker takes. */
export function fetchHttpsUpgrade<Rest extends unknown[]>(
  handler: (request: Request, ...rest: Rest) => Response | Promise<Response>,
  options: MiddlewareOptions = {},
): (request: Request, ...rest: Rest) => Promise<Response> {
  const around = createAround(options);
  return (request, ...rest) => around(request, (passed) => handler(passed, ...rest));
}

interface HonoContext {
  req: { raw: Request };
  get res(): Response;
  set res(response: Response | undefined);
}

/** For Hono: `app.use(honoHttpsUpgrade())`. */
export function honoHttpsUpgrade(
  options: MiddlewareOptions = {},
): (context: HonoContext, next: () => Promise<void>) => Promise<void> {
  const around = createAround(options);
  return async (context, next) => {
    const response = await around(context.req.raw, async (request) => {
      context.req.raw = request;
      await next();
      return context.res;
    });
    // Hono would otherwise copy the old headers over the new ones.
    context.res = undefined;
    context.res = response;
  };
}
