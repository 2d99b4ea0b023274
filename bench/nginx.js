// A real nginx on loopback that serves many hosts, each after a delay.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { issuerIn } from '../lab/openssl.js';
import { scratch } from './measure.js';

async function freePorts() {
  const servers = [net.createServer(), net.createServer()];
  for (const server of servers) await once(server.listen(0, '127.0.0.1'), 'listening');
  const ports = servers.map((server) => server.address().port);
  for (const server of servers) await once(server.close(), 'close');
  return ports;
}

const isOpen = (port) =>
  new Promise((resolve) => {
    const socket = net.connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())));
    socket.on('error', () => resolve(false));
  });

/**
 * `/N` is answered with the file `http-N.html.gz` or `https-N.html.gz` of the folder `root`, after `delay` milliseconds.
 * `stop` gives the versions of HTTP in which the https side was asked.
 */
export async function startNginx({ names, root, delay, http2 }) {
  const folder = scratch();
  const at = (name) => join(folder, name);
  const issue = issuerIn(folder);
  const authority = issue();
  const { path } = issue({
    issuer: authority,
    names: names.map((name) => `DNS:${name}`).join(','),
  });
  const [httpPort, httpsPort] = await freePorts();
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${at(name)};`,
  );
  writeFileSync(
    at('nginx.conf'),
    `load_module /usr/lib/nginx/modules/ngx_http_echo_module.so;
    daemon off; master_process off; user ${userInfo().username}; pid ${at('pid')};
    events { worker_connections 4096; }
    http {
      ${temporary.join(' ')}
      log_format version $server_protocol;
      access_log ${at('versions')} version buffer=1m if=$https;
      server {
        listen 127.0.0.1:${httpPort};
        listen 127.0.0.1:${httpsPort} ssl ${http2 ? 'http2' : ''};
        ssl_protocols TLSv1.2 TLSv1.3; ssl_certificate ${path}.pem; ssl_certificate_key ${path}.key;
        root ${root}; gzip_static always;
        location ~ ^/(\\d+)$ { ${delay ? `echo_sleep ${delay / 1000};` : ''} echo_exec /$scheme-$1.html; }
      }
    }`,
  );
  const child = spawn('nginx', ['-e', 'stderr', '-c', at('nginx.conf')], {
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
    stdio: 'inherit',
  });
  const kill = () => child.kill();
  process.once('exit', kill);
  while (!(await isOpen(httpsPort))) {
    if (child.exitCode !== null) throw new Error('nginx did not start');
    await sleep(50);
  }
  const rules = [`:443:127.0.0.1:${httpsPort}`, `::127.0.0.1:${httpPort}`];
  return {
    flags: [
      '--cacert',
      `${authority.path}.pem`,
      ...rules.flatMap((rule) => ['--connect-to', rule]),
    ],
    async stop() {
      process.off('exit', kill);
      kill();
      await once(child, 'close');
      return [...new Set(readFileSync(at('versions'), 'utf8').match(/\S+/g))];
    },
  };
}
