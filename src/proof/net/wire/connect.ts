// Opens a connection along a route, and names what went wrong if it cannot.

import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import tls from 'node:tls';
import { codeOf, messageOf } from '../../../base/errors.js';
import { Failure } from '../answers/observation.js';
import { unbracketed } from '../routes/addresses.js';
import { proxyAuthorization } from '../routes/proxies.js';
import { isSecure, portOf, type Route } from '../routes/router.js';
import { certificateFailure, certificateOf } from './certificates.js';
import { contextOfferingAll, HTTP1_ONLY, HTTP2_FIRST, isForbiddenForHttp2 } from './offer.js';

export { secureContextFor } from './offer.js';

interface Secured {
  socket: tls.TLSSocket;
  leaf: tls.DetailedPeerCertificate;
}

export interface Dial {
  url: URL;
  route: Route;
  /**
   * This is a function because loading the default authorities is slow, and only TLS needs them.
   */
  context(): tls.SecureContext;
  /** HTTP/2 is not offered. */
  isHttp1Only?: boolean;
  timeout: number;
  /** Receives each socket as it is made, so that a time-out can destroy it. */
  onSocket(socket: net.Socket): void;
  /** Called when the host accepts the connection, or a proxy opens a tunnel to it. */
  onReached(): void;
}

/**
 * These errors mean that client and server have no cipher, curve or signature in common. A server
 * with no certificate for the name sends the same alert.
 */
const NOTHING_SHARED =
  /handshake.failure|insufficient.security|illegal.parameter|alert.internal.error|wrong.(?:curve|signature|cipher)/i;
const TOO_OLD = /protocol.version|unsupported.protocol/i;

/** A failed handshake that might succeed if more ciphers and curves were offered. */
class NothingShared extends Failure {
  constructor() {
    super('no-tls', 'the handshake failed', true);
  }
}

function handshakeFailure(error: unknown, { url, route }: Dial): Failure {
  const message = messageOf(error);
  if (TOO_OLD.test(message)) return new Failure('tls-too-old', '', true);
  if (NOTHING_SHARED.test(message)) return new NothingShared();
  if (/no.application.protocol/i.test(message)) {
    // A browser can open a WebSocket on an HTTP/2 connection that it already has, which we do not
    // try.
    if (url.protocol === 'wss:')
      return new Failure('unreadable', 'it takes no WebSocket over HTTP/1.1', true);
    return new Failure('no-tls', 'it speaks neither HTTP/1.1 nor HTTP/2', true);
  }
  // A filtering proxy may grant a tunnel and then cut it, or send its block page through it, so the
  // host is not blamed.
  if (route.proxy)
    return new Failure('network', `no TLS came through the proxy at ${route.proxy.host}`, true);
  return new Failure('no-tls', 'the handshake failed', true);
}

/** Does the TLS handshake and accepts any certificate. The caller must check it. */
async function startTls(plain: net.Socket, hostname: string, dial: Dial): Promise<Secured> {
  let leaf: tls.DetailedPeerCertificate | undefined;
  const socket = tls.connect({
    socket: plain,
    host: hostname,
    servername: net.isIP(hostname) ? undefined : hostname.replace(/\.$/, ''),
    secureContext: dial.context(),
    ALPNProtocols: [...(dial.isHttp1Only ? HTTP1_ONLY : HTTP2_FIRST)],
    // `secure` judges the certificate, before a byte is sent. Node's own refusal would not say when
    // it expired.
    rejectUnauthorized: false,
    // Reading a chain is slow, so the one that Node has read is kept.
    checkServerIdentity: (_, certificate) => {
      leaf = certificate as tls.DetailedPeerCertificate;
      return undefined;
    },
  });
  dial.onSocket(socket);
  try {
    await once(socket, 'secureConnect');
  } catch (error) {
    throw handshakeFailure(error, dial);
  }
  return { socket, leaf: leaf ?? socket.getPeerCertificate(true) };
}

async function secure(plain: net.Socket, hostname: string, dial: Dial): Promise<tls.TLSSocket> {
  const { socket, leaf } = await startTls(plain, hostname, dial);
  const cipher = socket.getCipher().name;
  const error = socket.authorized ? undefined : String(socket.authorizationError);
  const failure = certificateFailure(leaf, hostname, error, cipher);
  if (failure) throw failure;
  // Only TLS 1.2 is checked. Older versions are offered only to learn whether a server accepts
  // them, so such a handshake must not fail here.
  if (
    socket.alpnProtocol === 'h2' &&
    socket.getProtocol() === 'TLSv1.2' &&
    isForbiddenForHttp2(cipher)
  )
    throw new Failure('tls-too-old', `it picks HTTP/2 with ${cipher}`, true, certificateOf(leaf));
  return socket;
}

async function openDirect(dial: Dial): Promise<net.Socket> {
  const { host, port, addresses } = dial.route;
  const entries = addresses
    .map((address) => ({ address, family: net.isIP(address) }))
    .sort((a, b) => a.family - b.family);
  const socket = net.connect({
    host,
    port,
    noDelay: true,
    lookup: (_host, _options, done) => process.nextTick(done, null, entries),
    autoSelectFamily: true,
    // Node gives up on an address after 250 ms, which a distant host needs more than.
    autoSelectFamilyAttemptTimeout: Math.max(250, Math.floor(dial.timeout / 2)),
  });
  dial.onSocket(socket);
  try {
    await once(socket, 'connect');
  } catch (error) {
    const codes = (error instanceof AggregateError ? error.errors : [error]).map(codeOf);
    // A time-out wins over a refusal, since the slow address may work although another refused.
    if (codes.includes('ETIMEDOUT')) throw new Failure('timeout', codes.join(', '), true);
    if (codes.includes('ECONNREFUSED'))
      throw new Failure('refused', 'the connection was refused', true);
    throw new Failure('network', codes.join(', '), true);
  }
  dial.onReached();
  return socket;
}

async function openThroughProxy(proxy: URL, dial: Dial): Promise<net.Socket> {
  const { host, port, tunnel } = dial.route;
  const proxyHost = unbracketed(proxy.hostname);
  try {
    const plain = net.connect({ host: proxyHost, port: portOf(proxy), noDelay: true });
    dial.onSocket(plain);
    await once(plain, 'connect');
    const socket = isSecure(proxy)
      ? await secure(plain, proxyHost, { ...dial, isHttp1Only: true })
      : plain;
    if (!tunnel) return socket;
    const path = `${host.includes(':') ? `[${host}]` : host}:${port}`;
    const headers = { host: path, ...proxyAuthorization(proxy) };
    const request = http.request({
      method: 'CONNECT',
      path,
      headers,
      createConnection: () => socket,
    });
    const [{ statusCode }] = (await once(request.end(), 'connect')) as [http.IncomingMessage];
    if (statusCode !== 200) throw new Error(`it answered ${statusCode}`);
    dial.onReached();
    return socket;
  } catch (error) {
    throw new Failure(
      'network',
      `the proxy at ${proxy.host} failed: ${messageOf(error) || codeOf(error)}`,
      true,
    );
  }
}

/** A connection to the host, or to the proxy for it, with no TLS of its own. */
export const connectPlain = (dial: Dial): Promise<net.Socket> =>
  dial.route.proxy ? openThroughProxy(dial.route.proxy, dial) : openDirect(dial);

/**
 * Repeats the handshake with everything on offer, to tell a server whose TLS browsers refuse from
 * one that has no TLS.
 */
async function withWiderOffer(dial: Dial, hostname: string): Promise<Failure> {
  const wider = { ...dial, context: contextOfferingAll };
  const { socket, leaf } = await startTls(await connectPlain(dial), hostname, wider);
  const key = leaf.nistCurve ?? leaf.asn1Curve ?? (leaf.modulus ? 'RSA' : 'another type of');
  const exchange = (socket.getEphemeralKeyInfo() as Partial<tls.EphemeralKeyInfo> | null)?.name;
  const chosen = [socket.getProtocol(), socket.getCipher().name, exchange, `${key} key`].filter(
    Boolean,
  );
  socket.destroy();
  return new Failure('tls-too-old', `it picks ${chosen.join(', ')}`, true);
}

export async function connect(dial: Dial): Promise<net.Socket> {
  const socket = await connectPlain(dial);
  if (!isSecure(dial.url)) return socket;
  const hostname = unbracketed(dial.url.hostname);
  try {
    return await secure(socket, hostname, dial);
  } catch (error) {
    throw error instanceof NothingShared
      ? await withWiderOffer(dial, hostname).catch(() => error)
      : error;
  }
}
