import { once } from 'node:events';
import net from 'node:net';
import { onTestFinished } from 'vitest';
import { startNetwork } from '../../lab/network.js';

/** A lab network that lasts for the current test. */
export async function networkOf(hosts) {
  const network = await startNetwork(hosts);
  onTestFinished(() => network.close());
  return network;
}

/** Starts a server for the current test, and gives its port. */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return server.address().port;
}

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
