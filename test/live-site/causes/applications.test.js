// Real applications behind an nginx that ends TLS. The fix that an audit prints is applied word for word.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { partsOf } from '../../../src/reports/wording/causes.js';
import { folderWith, read } from '../../support/folders.js';
import { freePort, networkOf } from '../../support/network.js';
import {
  cli,
  need,
  needChromium,
  pathWithCommand,
  ROOT,
  run,
  said,
} from '../../support/programs.js';
import { SERVERS, startServer } from '../../support/servers.js';
import { hasWordPress, startWordPress } from '../../support/wordpress.js';

const canRun =
  hasWordPress &&
  SERVERS.nginx[0] &&
  needChromium() &&
  need(['/usr/lib/python3/dist-packages/django'], 'python3-django');

/** Gives a function that runs the program anew with more settings. */
function program(command, source) {
  let running;
  const stop = () => running?.child.kill('SIGKILL') && running;
  onTestFinished(stop);
  return async (settings) => {
    await stop();
    running = run(command[0], [...command.slice(1), source(settings)], { cwd: ROOT });
    await Promise.race([
      said(running, 'stdout', /ready/),
      running.then(({ stderr }) => stderr && Promise.reject(new Error(stderr))),
    ]);
  };
}

const APPLICATIONS = {
  Express: (port) => ({
    start: program(
      [process.execPath, '-e'],
      (settings) => `const app = require('express')(); ${settings}
        app.get('/', (req, res) => res.send('<script src="' + req.protocol + '://' + req.host + '/a.js"></script>'));
        app.get('/a.js', (req, res) => res.type('js').send(''));
        app.listen(${port}, '127.0.0.1', () => console.log('ready'));`,
    ),
    causes: ['own-http-addresses'],
  }),
  Django: (port) => ({
    start: program(
      ['/usr/bin/python3', '-uc'],
      (settings) => `
SECRET_KEY = 'test'; ALLOWED_HOSTS = ['blog.test']; ROOT_URLCONF = '__main__'
SESSION_ENGINE = 'django.contrib.sessions.backends.signed_cookies'
MIDDLEWARE = ['django.contrib.sessions.middleware.SessionMiddleware', 'django.middleware.csrf.CsrfViewMiddleware']
${settings}
from django.conf import settings
settings.configure(**{name: value for name, value in globals().items() if name.isupper()})
from django.core.servers.basehttp import ThreadedWSGIServer, WSGIRequestHandler
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse
from django.middleware.csrf import get_token
from django.urls import path
def home(request):
    request.session['seen'] = True
    get_token(request)
    return HttpResponse('<form action="%s"></form>' % request.build_absolute_uri('/'))
urlpatterns = [path('', home)]
server = ThreadedWSGIServer(('127.0.0.1', ${port}), WSGIRequestHandler)
server.set_app(get_wsgi_application())
print('ready')
server.serve_forever()`,
    ),
    causes: ['own-http-addresses', 'cookie-without-secure'],
  }),
  async WordPress() {
    const blog = await startWordPress();
    await blog.serve(
      (
        await cli([
          'config',
          'nginx',
          '--host',
          'blog.test',
          '--root',
          blog.root,
          '--php',
          blog.socket,
          '--proxy',
          'other',
          '--redirect',
          'off',
        ])
      ).stdout.replace(/^.*(?:fastcgi_param HTTPS|add_header).*\n/gm, ''),
    );
    const original = read(blog.root, 'wp-config.php');
    return {
      start: async (settings) =>
        writeFileSync(
          join(blog.root, 'wp-config.php'),
          original.replace('require_once', () => `${settings}\nrequire_once`),
        ),
      causes: ['own-http-addresses', 'redirect-through-http'],
      port: blog.ports.plain,
      cwd: blog.root,
    };
  },
};

it.skipIf(!canRun).each(Object.keys(APPLICATIONS))(
  '%s is named, mended and then clean',
  async (name) => {
    const network = await networkOf({});
    const folder = folderWith();
    const plain = await freePort();
    const secure = await freePort();
    const free = await freePort();
    const { start, causes, port = free, cwd = folder } = await APPLICATIONS[name](free);
    const { key, cert } = await network.authority.certify('blog.test');
    for (const [file, text] of Object.entries({ key, cert }))
      writeFileSync(join(folder, file), text);
    const connectTo = [
      `blog.test:443:127.0.0.1:${secure}`,
      `blog.test::127.0.0.1:${plain}`,
      ...network.options.connectTo,
    ];
    writeFileSync(
      join(cwd, 'try-https.config.json'),
      JSON.stringify({ ...network.options, connectTo, timeout: 20_000, retries: 0 }),
    );
    const proxy = (settings) =>
      startServer(
        'nginx',
        `server { listen ${plain}; return 301 https://$host$request_uri; }
        server { listen ${secure} ssl; ssl_certificate ${folder}/cert; ssl_certificate_key ${folder}/key;
          location / { proxy_pass http://127.0.0.1:${port}; proxy_set_header Host $host; ${settings} } }`,
        folder,
        [plain],
      );
    const audit = async () => {
      const { code, stdout } = await cli(
        [
          'audit',
          'https://blog.test/',
          '--crawl',
          '--tabs',
          '2',
          '--fail-on',
          'any',
          '--format',
          'json',
        ],
        cwd,
      );
      return { code, ...JSON.parse(stdout) };
    };

    await start('');
    const stop = await proxy('');
    const before = await audit();
    expect(before.causes.map(({ id }) => id)).toEqual(causes);
    expect(before.causes[0].summary).toContain(name);

    const parts = before.causes.flatMap(({ fix }) => partsOf(fix));
    const blocks = [...new Set(parts.flatMap(({ text, isCode }) => (isCode ? text : [])))];
    const [forProxy, commands] = [/^proxy_/, /^try-https /].map((pattern) =>
      blocks.filter((block) => pattern.test(block)),
    );
    await start(blocks.filter((block) => ![...forProxy, ...commands].includes(block)).join('\n'));
    await stop();
    await proxy(forProxy.join('\n'));
    for (const command of commands)
      expect(
        await run('sh', ['-c', command], { cwd, env: { PATH: pathWithCommand() } }),
      ).toMatchObject({ code: 0 });
    expect(await audit()).toMatchObject({ code: 0, score: 100, causes: [], findings: [] });
  },
  400_000,
);
