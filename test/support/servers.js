// Real servers, each on loopback and for the current test alone.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { networkInterfaces, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { ask } from './ask.js';
import { need, run } from './programs.js';

const MODULES =
  `mpm_event access_compat alias auth_basic authn_core authn_file authz_core authz_host authz_user dir headers mime
  proxy proxy_fcgi proxy_http rewrite ssl`.split(/\s+/);
export const hasIpv6 = Object.values(networkInterfaces()).some((list) =>
  list.some(({ address }) => address === '::1'),
);
const onLoopback = (site) =>
  site
    .replace(/listen (?=\d)/g, 'listen 127.0.0.1:')
    .replace(/listen \[::\](.*;)/g, hasIpv6 ? 'listen [::1]$1' : '');
/** Each wraps the generated text in the least that the server needs, bound to loopback, and gives its arguments. */
export const SERVERS = {
  nginx: [
    need('nginx', 'nginx-light'),
    (site, at) => {
      const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
        .map((name) => `${name}_temp_path ${at(name)};`)
        .join(' ');
      writeFileSync(
        at('main'),
        `daemon off; master_process off; pid ${at('pid')}; events {} http { access_log off; include /etc/nginx/mime.types; ${temporary}\n${onLoopback(site)} }`,
      );
      return ['-e', 'stderr', '-c', at('main')];
    },
  ],
  apache: [
    need('apache2', 'apache2'),
    (site, at) => {
      const modules = MODULES.map(
        (name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`,
      );
      const listens = new Set(
        site.match(/(?<=VirtualHost \*:)\d+/g).map((port) => `Listen 127.0.0.1:${port}`),
      );
      writeFileSync(
        at('main'),
        [
          ...modules,
          ...listens,
          'ServerName site.test',
          `PidFile ${at('pid')}`,
          `ErrorLog ${at('log')}`,
          'TypesConfig /etc/mime.types',
          'User nobody',
          'Group nogroup',
          site,
        ].join('\n'),
      );
      return ['-X', '-d', at(''), '-f', at('main')];
    },
  ],
  caddy: [
    need('caddy', 'caddy'),
    (site, at) => {
      writeFileSync(
        at('main'),
        `{\nadmin off\nauto_https off\nocsp_stapling off\n}\n${site.replace(/^(http.*\{)$/gm, '$1\nbind 127.0.0.1')}`,
      );
      return ['run', '--adapter', 'caddyfile', '--config', at('main')];
    },
  ],
};

/** Waits until each of `ports` is open. Gives a function that stops it before the test's end. */
export async function startServer(name, site, folder, ports) {
  const [program, wrap] = SERVERS[name];
  const server = run(
    program,
    wrap(site, (file) => join(folder, file)),
    {
      env: { HOME: folder, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder },
    },
  );
  const stop = () => server.child.kill('SIGKILL') && server;
  onTestFinished(stop);
  const isOpen = (port) => ask(port, { path: '/.' }).catch(({ code }) => code !== 'ECONNREFUSED');
  for (const port of ports) {
    while (!(await isOpen(port))) {
      if (server.child.exitCode !== null) throw new Error((await server).stderr);
      await sleep(50);
    }
  }
  return stop;
}

const versioned = existsSync('/usr/sbin')
  ? readdirSync('/usr/sbin').filter((name) => name.startsWith('php-fpm'))
  : [];
export const phpFpm = need(['php-fpm', ...versioned], 'php-fpm');

async function untilThere(socket, running) {
  while (!existsSync(socket)) {
    if (running.child.exitCode !== null) throw new Error((await running).stderr);
    await sleep(50);
  }
}

/** Gives its socket. */
export async function startPhp(folder, ...settings) {
  const socket = join(folder, 'php.sock');
  const pool = [
    `listen = ${socket}`,
    'listen.mode = 0666',
    `user = ${userInfo().username}`,
    'pm = static',
    'pm.max_children = 3',
    // By default PHP runs a changed file in its old form for two more seconds.
    'php_admin_value[opcache.revalidate_freq] = 0',
  ];
  writeFileSync(
    join(folder, 'fpm.conf'),
    ['[global]', `error_log = ${folder}/php.log`, '[site]', ...pool, ...settings].join('\n'),
  );
  const running = run(phpFpm, [
    '--nodaemonize',
    '--allow-to-run-as-root',
    '--fpm-config',
    join(folder, 'fpm.conf'),
  ]);
  onTestFinished(() => running.child.kill() && running);
  await untilThere(socket, running);
  return socket;
}

export async function succeed(program, args, input, options) {
  const { code, stdout, stderr } = await run(program, args, { input, ...options });
  expect(code, stderr + stdout.slice(-2000)).toBe(0);
  return stdout;
}
