import type { Socket } from 'node:net';
import type { SecureContext, TLSSocket } from 'node:tls';
import { type Certificate, Failure } from '../answers/observation.js';
import type { NetworkSettings } from '../client/settings.js';
import { certificateOf } from './certificates.js';
import { connect } from './connect.js';

export interface Handshake extends Certificate {
  protocol: string;
}

/** Connects only to see the certificate. */
export async function shakeHands(
  url: URL,
  context: SecureContext,
  { router, timeout }: NetworkSettings,
): Promise<Handshake | Failure> {
  let outermost: Socket | undefined;
  let timer: NodeJS.Timeout | undefined;
  const onSocket = (socket: Socket): void => {
    outermost = socket.on('error', () => {});
  };
  try {
    const route = await router.route(url);
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(
        () => reject(new Failure('timeout', `no answer in ${timeout} ms`)),
        timeout,
      );
    });
    const socket = (await Promise.race([
      connect({ url, route, context: () => context, timeout, onSocket, onReached: () => {} }),
      late,
    ])) as TLSSocket;
    return { protocol: socket.getProtocol() ?? '', ...certificateOf(socket.getPeerCertificate()) };
  } catch (error) {
    if (error instanceof Failure) return error;
    throw error;
  } finally {
    clearTimeout(timer);
    outermost?.destroy();
  }
}
