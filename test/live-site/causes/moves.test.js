// Real programs, each with a fault of its move, behind real nginx, Apache or Caddy. The audit must
// name the cause. Its fix is then applied word for word, and the next audit must be clean.
import { appendFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { engine, hasMariaDb } from '../../support/engines.js';
import { folderWith } from '../../support/folders.js';
import { freePort } from '../../support/network.js';
import { need, needChromium } from '../../support/programs.js';
import { expectClean, proxyTo, restartable } from '../../support/proxied.js';
import { phpFpm, SERVERS, startPhp, startServer, succeed } from '../../support/servers.js';
import { NO_NETWORK } from '../../support/wordpress.js';

const canRun = needChromium() && Object.values(SERVERS).every(([program]) => program);
const PYTHON = '/usr/bin/python3';
const needPython = (name) => need([`/usr/lib/python3/dist-packages/${name}`], `python3-${name}`);
const TIME = 400_000;

const PASSES_HOST = {
  nginx: 'proxy_set_header Host $host;',
  apache: 'ProxyPreserveHost On',
};
const idsOf = ({ causes }) => causes.map(({ id }) => id);
const codeOf = (blocks) => blocks.map(({ code }) => code).join('\n');

const TOMCAT = '/usr/share/tomcat10';

describe.skipIf(!canRun || !need([`${TOMCAT}/bin/catalina.sh`], 'tomcat10'))('Tomcat', () => {
  // This is how the templates of many Java editors begin a page.
  const PAGE = `<!doctype html><title>Shop</title>
    <base href="<%= request.getScheme() + "://" + request.getServerName() + ":" + request.getServerPort() %>/">
    <link rel="stylesheet" href="a.css"><p>Tides`;

  function tomcatOn(port) {
    const base = folderWith({
      'webapps/ROOT/index.jsp': PAGE,
      'webapps/ROOT/a.css': 'p { color: green }',
    });
    cpSync(`${TOMCAT}/etc`, join(base, 'conf'), { recursive: true });
    for (const name of ['temp', 'logs', 'webapps/ROOT/WEB-INF']) mkdirSync(join(base, name));
    const usual = readFileSync(join(base, 'conf/server.xml'), 'utf8')
      .replace(/<Server port="[-\d]+"/, '<Server port="-1"')
      .replace('<Connector port="8080"', `<Connector address="127.0.0.1" port="${port}"`);
    const start = restartable(port);
    return (blocks) => {
      const [inHost, inSession] = [/inside the Host element/, /inside session-config/].map(
        (place) => blocks.filter(({ where }) => place.test(where)),
      );
      expect([...inHost, ...inSession]).toHaveLength(blocks.length);
      writeFileSync(
        join(base, 'conf/server.xml'),
        usual.replace('</Host>', `${codeOf(inHost)}</Host>`),
      );
      writeFileSync(
        join(base, 'webapps/ROOT/WEB-INF/web.xml'),
        `<web-app><session-config>${codeOf(inSession)}</session-config></web-app>`,
      );
      return start(`${TOMCAT}/bin/catalina.sh`, ['run'], { env: { CATALINA_BASE: base } });
    };
  }

  it.each([
    ['nginx that sends no scheme', 'nginx', PASSES_HOST.nginx, 'own-http-addresses'],
    ['Apache that does not pass Host', 'apache', '', 'host-not-passed'],
  ])(
    'behind %s',
    async (_, name, settings, cause) => {
      const port = await freePort();
      const start = tomcatOn(port);
      await start([]);
      const proxy = await proxyTo(port, name, settings);
      const before = await proxy.audit();
      expect(idsOf(before)).toEqual([cause, 'cookie-without-secure']);
      expect(before.causes[0].summary).toMatch(/^Tomcat /);

      await start(await proxy.apply(before.causes));
      expectClean(await proxy.audit());
    },
    TIME,
  );
});

describe.skipIf(!canRun || !needPython('flask'))('Flask', () => {
  const source = (port, settings) => `
from flask import Flask, session, url_for
app = Flask('shop')
app.secret_key = 'test'
${settings}
@app.route('/')
def home():
    session['seen'] = True
    return '<!doctype html><title>Shop</title><script src="%s"></script><a href="/docs">Docs</a>' % url_for('script', _external=True)
@app.route('/a.js')
def script():
    return 'var a', {'Content-Type': 'text/javascript'}
@app.route('/docs/')
def docs():
    return '<!doctype html><title>Docs</title><p>High water is at noon.'
app.run('127.0.0.1', ${port})`;
  const ON_HTTP = ['cookie-without-secure', 'own-http-addresses', 'redirect-through-http'];

  it.each([
    ['Caddy, which needs no setting', 'caddy', '', ON_HTTP],
    ['Apache, which does not name itself on https', 'apache', PASSES_HOST.apache, ON_HTTP],
    // nginx rewrites the folder's redirect to the port that it listens on, which here is not 443.
    [
      'nginx that does not pass Host',
      'nginx',
      '',
      ['cookie-without-secure', 'host-not-passed', 'inner-port'],
    ],
  ])(
    'behind %s',
    async (_, name, settings, causes) => {
      const port = await freePort();
      const start = restartable(port);
      await start(PYTHON, ['-c', source(port, '')]);
      const proxy = await proxyTo(port, name, settings);
      const before = await proxy.audit('--crawl');
      expect(idsOf(before).sort()).toEqual(causes);
      expect(before.causes[0].summary).toMatch(/^Flask /);

      await start(PYTHON, ['-c', source(port, codeOf(await proxy.apply(before.causes)))]);
      expectClean(await proxy.audit('--crawl'));
    },
    TIME,
  );
});

const MEDIAWIKI = '/usr/share/mediawiki';
const php = need('php', 'php-cli');
const hasMediaWiki = hasMariaDb && php && phpFpm && need([`${MEDIAWIKI}/index.php`], 'mediawiki');

describe.skipIf(!canRun || !hasMediaWiki)('MediaWiki', () => {
  /** Gives the path of its LocalSettings.php. */
  async function wikiOn(port) {
    const cwd = folderWith();
    const settings = join(cwd, 'LocalSettings.php');
    const server = await engine('mariadb');
    const { name } = await server.create();
    const install =
      `--dbserver=localhost:${server.socket} --dbname=${name} --dbuser=root --confpath=${cwd}
      --server=http://site.test --scriptpath= --pass=long-enough-here Tides Admin`.split(/\s+/);
    await succeed(
      php,
      ['-d', `disable_functions=${NO_NETWORK}`, `${MEDIAWIKI}/maintenance/install.php`, ...install],
      '',
      { cwd, env: { MW_CONFIG_FILE: settings } },
    );
    appendFileSync(
      settings,
      `\n$wgCacheDirectory = false; $wgUploadDirectory = '${cwd}'; $wgPingback = false;\n`,
    );
    const socket = await startPhp(
      cwd,
      `php_admin_value[disable_functions] = ${NO_NETWORK}`,
      'php_admin_value[opcache.revalidate_freq] = 0',
      `env[MW_CONFIG_FILE] = ${settings}`,
    );
    const site = `server { listen ${port}; root ${MEDIAWIKI}; index index.php;
      location ~ \\.php$ { include /etc/nginx/fastcgi.conf; fastcgi_pass unix:${socket}; } }`;
    await startServer('nginx', site, cwd, [port]);
    return settings;
  }

  it.each([
    ['nginx', PASSES_HOST.nginx],
    ['caddy', ''],
  ])(
    'with its old $wgServer, behind %s',
    async (name, settings) => {
      const port = await freePort();
      const file = await wikiOn(port);
      const proxy = await proxyTo(port, name, settings);
      const login = 'https://site.test/index.php?title=Special:UserLogin';
      const before = await proxy.audit(login);
      expect(idsOf(before)).toEqual(
        expect.arrayContaining(['own-http-addresses', 'redirect-through-http']),
      );
      expect(before.causes.map(({ summary }) => summary).join()).toContain(
        'MediaWiki does not know',
      );
      expect(before.unseen.join()).toMatch(/login form.*not tried.*\$wgServer/);

      const blocks = await proxy.apply(before.causes);
      expect(blocks.filter(({ where }) => !where.includes('LocalSettings.php'))).toEqual([]);
      appendFileSync(file, codeOf(blocks));
      expectClean(await proxy.audit(login));
    },
    TIME,
  );
});

const hasUvicorn = needPython('uvicorn') && needPython('starlette');

describe.skipIf(!canRun || !hasUvicorn)('uvicorn', () => {
  const APP = `
from starlette.applications import Starlette
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
def home(request):
    return HTMLResponse('<!doctype html><title>Shop</title><script src="%s"></script>' % request.url_for('script'))
def script(request):
    return Response('var a', media_type='text/javascript')
app = Starlette(routes=[Route('/', home), Route('/a.js', script)])`;

  it(
    'that trusts another address than that of Caddy',
    async () => {
      const port = await freePort();
      const restart = restartable(port);
      const options = {
        cwd: folderWith({ 'shop.py': APP }),
        env: { FORWARDED_ALLOW_IPS: '127.0.0.2' },
      };
      const start = (flags) =>
        restart(PYTHON, ['-m', 'uvicorn', 'shop:app', `--port=${port}`, ...flags], options);
      await start([]);
      const proxy = await proxyTo(port, 'caddy');
      const before = await proxy.audit();
      expect(before.causes).toMatchObject([
        { id: 'own-http-addresses', summary: expect.stringMatching(/^uvicorn /) },
      ]);

      await start(codeOf(await proxy.apply(before.causes)).split(' '));
      expectClean(await proxy.audit());
    },
    TIME,
  );
});

describe.skipIf(!canRun || !hasUvicorn || !needPython('websockets'))('a WebSocket server', () => {
  const source = (port) => `
import uvicorn
from starlette.applications import Starlette
from starlette.responses import HTMLResponse
from starlette.routing import Route, WebSocketRoute
def home(request):
    return HTMLResponse('<!doctype html><title>Chat</title><script>new WebSocket("wss://" + location.host + "/live")</script>')
async def live(socket):
    await socket.accept()
    print('opened', flush=True)
    await socket.receive()
app = Starlette(routes=[Route('/', home), WebSocketRoute('/live', live)])
uvicorn.run(app, host='127.0.0.1', port=${port}, ws='websockets', access_log=False)`;

  it.each(['nginx', 'apache'])(
    'behind %s that does not pass Upgrade',
    async (name) => {
      const port = await freePort();
      const { child } = await restartable(port)(PYTHON, ['-c', source(port)]);
      let printed = '';
      child.stdout.on('data', (chunk) => {
        printed += chunk;
      });
      const proxy = await proxyTo(port, name, PASSES_HOST[name]);
      const before = await proxy.audit();
      expect(before).toMatchObject({
        code: 1,
        causes: [{ id: 'socket-not-upgraded' }],
        breaks: [{ url: 'wss://site.test/live' }],
      });
      expect(printed).toBe('');

      expect(await proxy.apply(before.causes)).toEqual([]);
      expectClean(await proxy.audit());
      expect(printed).toContain('opened');
    },
    TIME,
  );
});
