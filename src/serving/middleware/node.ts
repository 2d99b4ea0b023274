// Adapters for servers that are built on node:http.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { createDecider, isReply, type Reply } from './decide.js';
import { addHeaders, interceptBody } from './node-response.js';
import { type MiddlewareOptions, policyOf } from './options.js';

/** Gives the reply to send in the app's place, or else readies the response for the app. */
function createGate(
  options: MiddlewareOptions,
): (request: IncomingMessage, response: ServerResponse) => Reply | undefined {
  const policy = policyOf(options);
  const decide = createDecider(policy);
  return (request, response) => {
    const { headers, method = 'GET', socket } = request;
    const decision = decide({
      method,
      // Connect and Express cut the mount path off `url`.
      target: (request as { originalUrl?: string }).originalUrl ?? request.url ?? '/',
      host: headers.host ?? (headers[':authority'] as string | undefined),
      encrypted: (socket as { encrypted?: boolean }).encrypted === true,
      header: (name) => headers[name]?.toString(),
    });
    if (isReply(decision)) return decision;
    if (decision.length > 0) addHeaders(response, decision);
    if (policy.rewriting) interceptBody(request, response, policy.rewriting);
    return undefined;
  };
}

/** For node:http, Connect and Express. */
export function httpsUpgrade(
  options: MiddlewareOptions = {},
): (request: IncomingMessage, response: ServerResponse, next: () => void) => void {
  const gate = createGate(options);
  return (request, response, next) => {
    const reply = gate(request, response);
    if (!reply) return next();
    const { Vary, ...headers } = reply.headers;
    // Middleware that ran earlier may vary on something too.
    if (Vary) response.appendHeader('Vary', Vary);
    response
      .writeHead(reply.status, { ...headers, 'Content-Length': reply.body.length })
      .end(reply.body);
  };
}

interface FastifyReply {
  raw: ServerResponse;
  code(status: number): {
    headers(values: Record<string, string>): { send(body: string): unknown };
  };
}

/** For Fastify: `app.addHook('onRequest', fastifyHttpsUpgrade())`. */
export function fastifyHttpsUpgrade(
  options: MiddlewareOptions = {},
): (request: { raw: IncomingMessage }, reply: FastifyReply, done: () => void) => void {
  const gate = createGate(options);
  return (request, fastify, done) => {
    const reply = gate(request.raw, fastify.raw);
    if (reply) fastify.code(reply.status).headers(reply.headers).send(reply.body);
    else done();
  };
}

interface KoaContext {
  req: IncomingMessage;
  res: ServerResponse;
  status: number;
  body: unknown;
  append(name: string, value: string): void;
}

/** For Koa: `app.use(koaHttpsUpgrade())`. */
export function koaHttpsUpgrade(
  options: MiddlewareOptions = {},
): (context: KoaContext, next: () => Promise<unknown>) => Promise<void> {
  const gate = createGate(options);
  return async (context, next) => {
    const reply = gate(context.req, context.res);
    if (!reply) {
      await next();
      return;
    }
    for (const [name, value] of Object.entries(reply.headers)) context.append(name, value);
    context.status = reply.status;
    context.body = reply.body;
  };
}
