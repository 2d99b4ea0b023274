import { onTestFinished } from 'vitest';
import { folderWith } from './folders.js';
import { freePort } from './network.js';
import { need, run, said } from './programs.js';

export const redisServer = need('redis-server', 'redis-server');

/** An empty server that lasts for the current test. */
export async function startRedis(given) {
  const port = given ?? (await freePort());
  const server = run(redisServer, ['--port', String(port), '--bind', '127.0.0.1', '--save', ''], {
    cwd: folderWith(),
  });
  const stop = async () => {
    server.child.kill();
    await server;
  };
  onTestFinished(stop);
  await said(server, 'stdout', 'Ready to accept');
  return { url: `redis://127.0.0.1:${port}`, port, stop };
}
