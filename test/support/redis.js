import { onTestFinished } from 'vitest';
import { folderWith } from './folders.js';
import { freePort } from './network.js';
import { need, run, said } from './programs.js';

export const redisServer = need('redis-server', 'redis-server');

/** An empty server that lasts for the current test. Gives its URL. */
export async function startRedis() {
  const port = await freePort();
  const server = run(redisServer, ['--port', String(port), '--bind', '127.0.0.1', '--save', ''], { cwd: folderWith() });
  onTestFinished(async () => {
    server.child.kill();
    await server;
  });
  await said(server, 'stdout', 'Ready to accept');
  return `redis://127.0.0.1:${port}`;
}
