// Many hosts behind two loopback ports, one plain and one with real TLS. The demo, tests and benchmarks share it.
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createSecureContext } from 'node:tls';
import { createAuthority } from './certificates.js';

/**
 * `hosts` maps a name to `{ http, https, tls, delay }`.
 * `http` and `https` are request listeners (see replies.js); a side without one answers 404.
 * `tls` is a fault from certificates.js, or 'off' to refuse the handshake.
 */
export async function startNetwork(hosts) {
  const authority = await createAuthority();
  const contexts = new Map();
  const certificates = [];
  for (const [name, { tls }] of Object.entries(hosts)) {
    if (tls === 'off') continue;
    const { key, cert } = await authority.certify(name, tls);
    certificates.push(cert);
    contexts.set(name, createSecureContext({ key, cert }));
  }

  const log = [];
  const busy = new Map();
  const stats = { connections: 0, handshakes: new Map(), mostPerHost: 0, mostInAll: 0 };
  let busyInAll = 0;
  const listener = (scheme) => (request, response) => {
    const name = new URL(`http://${request.headers.host}`).hostname;
    log.push({
      url: `${scheme}://${name}${request.url}`,
      method: request.method,
      headers: request.headers,
    });
    busy.set(name, (busy.get(name) ?? 0) + 1);
    stats.mostPerHost = Math.max(stats.mostPerHost, busy.get(name));
    stats.mostInAll = Math.max(stats.mostInAll, ++busyInAll);
    response.once('close', () => {
      busy.set(name, busy.get(name) - 1);
      busyInAll--;
    });
    const reply = hosts[name]?.[scheme] ?? (() => response.writeHead(404).end('No such page'));
    if (hosts[name]?.delay) setTimeout(reply, hosts[name].delay, request, response);
    else reply(request, response);
  };
  const SNICallback = (name, done) => {
    stats.handshakes.set(name, (stats.handshakes.get(name) ?? 0) + 1);
    done(contexts.has(name) ? null : new Error(`${name} has no TLS`), contexts.get(name));
  };

  const servers = [
    http.createServer(listener('http')),
    https.createServer({ SNICallback }, listener('https')),
  ];
  const sockets = new Set();
  for (const server of servers) {
    server.on('connection', (socket) => {
      stats.connections++;
      sockets.add(socket.once('close', () => sockets.delete(socket)));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
  }
  const [httpPort, httpsPort] = servers.map((server) => server.address().port);

  const folder = mkdtempSync(join(tmpdir(), 'try-https-lab-'));
  const cacert = join(folder, 'root.pem');
  writeFileSync(cacert, authority.rootPem);
  // The second rule matches every host and port, so no request can leave the machine.
  const connectTo = [`:443:127.0.0.1:${httpsPort}`, `::127.0.0.1:${httpPort}`];

  return {
    httpPort,
    httpsPort,
    authority,
    certificates,
    log,
    stats,
    options: { cacert, connectTo },
    flags: ['--cacert', cacert, ...connectTo.flatMap((rule) => ['--connect-to', rule])],
    close() {
      for (const server of servers) server.close();
      for (const socket of sockets) socket.destroy();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
