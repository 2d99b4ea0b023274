// A real application behind a real proxy that ends TLS for site.test, and the means to audit it and
// to apply the printed fix. The proxy starts out with the least that passes a request on.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { partsOf } from '../../src/reports/wording/causes.js';
import { folderWith } from './folders.js';
import { freePort, networkOf } from './network.js';
import { cli, pathWithCommand, run } from './programs.js';
import { startServer, succeed } from './servers.js';

/**
 * `inside` is added to the block that passes requests on, `after` to the end of the line that does
 * so, and `outside` to the top level.
 */
const CONFIGS = {
  nginx: ({ plain, secure, port, folder, inside, outside }) => `${outside}
    server { listen ${plain}; return 301 https://$host$request_uri; }
    server { listen ${secure} ssl; ssl_certificate ${folder}/cert; ssl_certificate_key ${folder}/key;
      location / { proxy_pass http://127.0.0.1:${port}; ${inside} } }`,
  apache: ({ plain, secure, port, folder, inside, after }) => `
    IncludeOptional ${folder}/mods-enabled/*.load
    <VirtualHost *:${plain}>
      Redirect permanent / https://site.test/
    </VirtualHost>
    <VirtualHost *:${secure}>
      SSLEngine on
      SSLCertificateFile ${folder}/cert
      SSLCertificateKeyFile ${folder}/key
      ProxyPass / http://127.0.0.1:${port}/ ${after}
      ${inside}
    </VirtualHost>`,
  caddy: ({ plain, secure, port, folder, inside }) =>
    `http://site.test:${plain} {\nredir https://site.test{uri} permanent\n}
https://site.test:${secure} {\ntls ${folder}/cert ${folder}/key\nreverse_proxy 127.0.0.1:${port} {\n${inside}\n}\n}`,
};

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy())));
    socket.on('error', () => resolve(false));
  });

/** Gives a function that starts a program, in place of the one that it started before. */
export function restartable(port) {
  let running;
  const stop = () => running?.child.kill('SIGKILL') && running;
  onTestFinished(stop);
  return async (program, args, options) => {
    await stop();
    running = run(program, args, options);
    while (!(await isListening(port))) {
      if (running.child.exitCode !== null) throw new Error((await running).stderr);
      await sleep(100);
    }
    return { child: running.child };
  };
}

/** Each distinct block of code in the fixes, with the sentences that say where it goes. */
function blocksIn(causes) {
  const parts = causes.flatMap(({ fix }) => partsOf(fix));
  const blocks = parts.flatMap(({ text, isCode }, index) =>
    isCode ? [[text, parts[index - 1].text]] : [],
  );
  return [...new Map(blocks)].map(([code, where]) => ({ code, where }));
}

/** `settings` are those that the proxy has from the start. */
export async function proxyTo(port, name, settings = '') {
  const network = await networkOf({});
  const folder = folderWith();
  const ports = { port, plain: await freePort(), secure: await freePort() };
  const { key, cert } = await network.authority.certify('site.test');
  for (const [file, text] of Object.entries({ key, cert })) writeFileSync(join(folder, file), text);
  // a2enmod takes this folder for Apache's own.
  symlinkSync('/etc/apache2/mods-available', join(folder, 'mods-available'));
  mkdirSync(join(folder, 'mods-enabled'));
  writeFileSync(join(folder, 'envvars'), '');
  const connectTo = [
    `site.test:443:127.0.0.1:${ports.secure}`,
    `site.test:80:127.0.0.1:${ports.plain}`,
    ...network.options.connectTo,
  ];
  const cwd = folderWith({
    'try-https.config.json': JSON.stringify({
      ...network.options,
      connectTo,
      timeout: 30_000,
      retries: 0,
    }),
  });
  const serve = (inside, after = '', outside = '') =>
    startServer(name, CONFIGS[name]({ ...ports, folder, inside, after, outside }), folder, [
      ports.plain,
    ]);
  let stop = await serve(settings);

  return {
    async audit(...args) {
      const flags = ['--tabs', '2', '--fail-on', 'any', '--format', 'json'];
      const { code, stdout } = await cli(['audit', 'https://site.test/', ...args, ...flags], cwd);
      return { code, ...JSON.parse(stdout) };
    },

    /**
     * Runs the commands of the fixes and gives the proxy its settings, all word for word. Gives the
     * other blocks, which are the application's. A search is only a means to look, and is left out.
     */
    async apply(causes) {
      const blocks = blocksIn(causes).filter(({ code }) => !code.startsWith('grep '));
      const take = (isMeant) => {
        const taken = blocks.filter(isMeant);
        for (const block of taken) blocks.splice(blocks.indexOf(block), 1);
        return taken.map(({ code }) => code);
      };
      for (const command of take(({ code }) => /^(?:try-https|a2enmod) /.test(code)))
        await succeed('sh', ['-c', command], '', {
          cwd,
          env: {
            PATH: `${pathWithCommand()}:/usr/sbin`,
            APACHE_CONFDIR: folder,
            APACHE_STATE_DIRECTORY: join(folder, 'state'),
          },
        });
      const after = take(({ where }) => /end of the ProxyPass line/.test(where));
      const outside = take(({ where }) => /outside any server block/.test(where));
      const inside = take(({ where }) => new RegExp(`\\b${name}\\b`, 'i').test(where));
      await stop();
      stop = await serve([settings, ...inside].join('\n'), after.join(' '), outside.join('\n'));
      return blocks;
    },
  };
}

export function expectClean(report) {
  expect(report).toMatchObject({ code: 0, score: 100, causes: [], findings: [] });
  expect(report.breaks).toEqual([]);
}
