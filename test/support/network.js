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

let nextPort = 10_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 20) * 1000;

/** From this worker's own range, below the ports that the system hands out, so that it stays free until it is used. */
export async function freePort() {
  const server = net.createServer();
  const port = nextPort++;
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    if (error.code === 'EADDRINUSE') return freePort();
    throw error;
  }
  await once(server.close(), 'close');
  return port;
}
