// Opens a connection along a route, and names what went wrong if it cannot.

import { constants } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import tls from 'node:tls';
import { codeOf, messageOf } from '../../errors.js';
import { type Certificate, Failure, type Fault } from '../answers/observation.js';
import { unbracketed } from '../routes/addresses.js';
import { proxyAuthorization } from '../routes/proxies.js';
import { isSecure, portOf, type Route } from '../routes/router.js';

export interface Dial {
  url: URL;
  route: Route;
  /** Asked for only when needed, since loading the usual authorities takes a while. */
  context(): tls.SecureContext;
  timeout: number;
  /** Receives each socket as it is made, so that a time-out can destroy it. */
  onSocket(socket: net.Socket): void;
  /** A host itself took the connection. */
  onReached(): void;
}

/** Browsers talk to servers that lack secure renegotiation, which OpenSSL refuses unless it is told. */
export const secureContextFor = (authorities: string | undefined): tls.SecureContext =>
  tls.createSecureContext({
    ca: authorities,
    minVersion: 'TLSv1.2',
    secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
  });

const UNTRUSTED: Record<string, Fault> = {
  DEPTH_ZERO_SELF_SIGNED_CERT: 'cert-self-signed',
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: 'cert-missing-intermediate',
  CERT_HAS_EXPIRED: 'cert-expired',
};

export function certificateOf(socket: tls.TLSSocket): Certificate {
  const { subjectaltname = '', issuer, valid_from: from, valid_to: to } = socket.getPeerCertificate();
  const hosts = subjectaltname.replaceAll('DNS:', '').split(', ').filter(Boolean);
  return { hosts, issuer: String(issuer?.O ?? issuer?.CN ?? ''), starts: Date.parse(from), expires: Date.parse(to) };
}

function certificateFailure(socket: tls.TLSSocket, hostname: string): Failure {
  const code = String(socket.authorizationError);
  const certificate = socket.getPeerCertificate();
  const day = (date: string): string => new Date(date).toISOString().slice(0, 10);
  const fail = (fault: Fault, detail: string): Failure => new Failure(fault, detail, true, certificateOf(socket));
  // OpenSSL names one fault of several. A missing intermediate, which browsers mend, must not hide a fatal one.
  if (UNTRUSTED[code] === 'cert-self-signed') return fail('cert-self-signed', '');
  if (tls.checkServerIdentity(hostname, certificate)) {
    return fail('cert-wrong-host', certificateOf(socket).hosts.slice(0, 3).join(', '));
  }
  if (Date.parse(certificate.valid_to) < Date.now()) return fail('cert-expired', day(certificate.valid_to));
  if (Date.parse(certificate.valid_from) > Date.now()) return fail('cert-not-yet-valid', day(certificate.valid_from));
  return fail(UNTRUSTED[code] ?? 'cert-untrusted', code === 'CERT_HAS_EXPIRED' ? 'an intermediate' : code);
}

async function secure(plain: net.Socket, hostname: string, dial: Dial): Promise<tls.TLSSocket> {
  const socket = tls.connect({
    socket: plain,
    host: hostname,
    servername: net.isIP(hostname) ? undefined : hostname.replace(/\.$/, ''),
    secureContext: dial.context(),
    ALPNProtocols: ['http/1.1'],
    // The certificate is judged below, before a byte is sent. Node's own refusal would not say when it expired.
    rejectUnauthorized: false,
  });
  dial.onSocket(socket);
  try {
    await once(socket, 'secureConnect');
  } catch (error) {
    if (/no.application.protocol/i.test(messageOf(error)))
      throw new Failure('unreadable', 'it speaks only HTTP/2', true);
    const tooOld = /protocol.version|unsupported.protocol|dh.key.too.small/i.test(messageOf(error));
    throw new Failure(tooOld ? 'tls-too-old' : 'no-tls', tooOld ? '' : 'the handshake failed', true);
  }
  if (!socket.authorized) throw certificateFailure(socket, hostname);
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
    if (codes.includes('ECONNREFUSED')) throw new Failure('refused', 'the connection was refused', true);
    throw new Failure(codes.includes('ETIMEDOUT') ? 'timeout' : 'network', codes.join(', '), true);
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
    const socket = isSecure(proxy) ? await secure(plain, proxyHost, dial) : plain;
    if (!tunnel) return socket;
    const path = `${host.includes(':') ? `[${host}]` : host}:${port}`;
    const headers = { host: path, ...proxyAuthorization(proxy) };
    const request = http.request({ method: 'CONNECT', path, headers, createConnection: () => socket });
    const [{ statusCode }] = (await once(request.end(), 'connect')) as [http.IncomingMessage];
    if (statusCode !== 200) throw new Error(`it answered ${statusCode}`);
    dial.onReached();
    return socket;
  } catch (error) {
    throw new Failure('network', `the proxy at ${proxy.host} failed: ${messageOf(error) || codeOf(error)}`, true);
  }
}

/** A connection to the host, or to the proxy for it, with no TLS of its own. */
export const connectPlain = (dial: Dial): Promise<net.Socket> =>
  dial.route.proxy ? openThroughProxy(dial.route.proxy, dial) : openDirect(dial);

export async function connect(dial: Dial): Promise<net.Socket> {
  const socket = await connectPlain(dial);
  return isSecure(dial.url) ? secure(socket, unbracketed(dial.url.hostname), dial) : socket;
}
