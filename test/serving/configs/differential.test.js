// Apart from the redirect and our headers, every request gets the answer that it got before, or a stricter one.
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createAuthority } from '../../../lab/certificates.js';
import { seededRandom } from '../../../lab/replies.js';
import { ask, UIR } from '../../support/ask.js';
import { hasDokuWiki, startDokuWiki } from '../../support/dokuwiki.js';
import { folderWith } from '../../support/folders.js';
import { freePort } from '../../support/network.js';
import { cli } from '../../support/programs.js';
import { phpFpm, SERVERS, startPhp, startServer } from '../../support/servers.js';
import { USUAL } from '../../support/usual-configs.js';
import { hasWordPress, startWordPress } from '../../support/wordpress.js';

const hasServers = phpFpm && Object.values(SERVERS).every(([program]) => program);

/** Of "secret". */
const hash = '$2y$04$GU2iY7HVZ8k5JFRf5Gu.H.fiygZhp83lB/uj6EIIRT.wvx.PuiehK';
const LOGIN = { authorization: `Basic ${btoa('editor:secret')}` };
const ECHO = `<?php header('X-App: 1'); echo json_encode(array_map(fn($key) => $_SERVER[$key] ?? '',
  ['SCRIPT_NAME', 'PATH_INFO', 'QUERY_STRING', 'REQUEST_METHOD', 'HTTP_AUTHORIZATION', 'HTTPS']));`;
const password = (users) =>
  `AuthType Basic\nAuthName "Members' $area"\nAuthUserFile ${users}\nRequire valid-user\n`;

/** Every site gets these. */
const guardedFolders = (users) => ({
  'members/.htaccess': `${password(users)}<Files "ping.*">\nRequire all granted\n</Files>`,
  'members/index.php': ECHO,
  'members/ping.php': ECHO,
  'members/list.txt': 'names',
  'members/open/.htaccess': 'Require all granted',
  'members/open/a.txt': 'open',
  'office/.htaccess': 'Require ip 192.0.2.0/24',
  'office/panel.php': ECHO,
  'staff/panel.php': ECHO,
  'static/.env': 'KEY=1',
  'blog/.htaccess': 'RewriteEngine On\nRewriteRule ^old$ a.html [L]',
  'blog/a.html': 'post',
  'echo.php': ECHO,
});

const madeUpFiles = (users) => ({
  'index.php': ECHO,
  '.htaccess': `<Files login.php>\n${password(users)}</Files>
    <FilesMatch "(?i)\\.(log|ini)$|^composer\\.">\nOrder allow,deny\n</FilesMatch>
    RedirectMatch 404 ^/notes/.*\\.md$
    RewriteEngine On\nRewriteCond %{REQUEST_URI} !/readme\nRewriteRule ^lib/ - [F]`,
  'bots/.htaccess': `RewriteEngine On\nRewriteCond %{QUERY_STRING} GLOBALS(=|\\[) [NC,OR]\nRewriteCond %{QUERY_STRING} %3Cscript
    RewriteCond %{HTTP_REFERER} ^$\nRewriteCond %{HTTP_USER_AGENT} !friend\nRewriteRule .* index.php [F]`,
  'bots/a.txt': 'for people',
  'login.php': ECHO,
  'error.LOG': 'log',
  'composer.json': '{}',
  'notes/a.md': 'note',
  'notes/a.txt': 'note',
  'lib/a.txt': 'part',
  'lib/readme.txt': 'read me',
  'pages/index.html': 'page',
  'old/.htaccess': 'Deny from all\n<FilesMatch "\\.css$">\nAllow from all\n</FilesMatch>',
  'old/a.css': 'a {}',
  'old/run.php': ECHO,
  'old/still/.htaccess': 'Require all granted',
  'old/still/a.txt': 'closed by the other system',
  'either/.htaccess': `${password(users)}Order deny,allow\nDeny from all\nAllow from 192.0.2.1\nSatisfy any`,
  'either/a.txt': 'either',
  'reads/.htaccess': '<LimitExcept GET>\nRequire all denied\n</LimitExcept>',
  'reads/a.php': ECHO,
  'front/.htaccess': '<Files index.*>\nRequire all denied\n</Files>',
  'front/index.html': 'closed',
  'app/.htaccess':
    'RewriteEngine On\nRewriteCond %{REQUEST_URI} !/public/\nRewriteRule ^(.*)$ public/$1 [L]',
  'app/settings.yml': 'key: 1',
  'app/public/a.txt': 'public',
  'é "a" $b {c}/.htaccess': 'Require all denied',
  'é "a" $b {c}/a.txt': 'odd',
  'node.module': '<?php // source',
  'view.ctp': '<?php // source',
  'store.sqlite-wal': 'rows',
  'store.bin': 'SQLite format 3\0',
});

function write(root, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    rmSync(join(root, name), { force: true });
    writeFileSync(join(root, name), text);
  }
}

async function startMadeUp() {
  const folder = folderWith({
    'elsewhere/.htaccess': 'Require all denied',
    'elsewhere/a.txt': 'linked',
  });
  const root = join(folder, 'site');
  write(root, madeUpFiles(join(folder, 'users')));
  symlinkSync(join(folder, 'elsewhere'), join(root, 'linked'));
  return { folder, root, socket: await startPhp(folder) };
}

/** `paths` are asked for besides a sample of the files. `stricter` matches all that may be refused anew. */
const SITES = {
  'a made-up site': {
    canRun: true,
    start: startMadeUp,
    host: 'site.test',
    paths: [
      ...Object.keys(madeUpFiles()),
      'linked/a.txt',
      'old/run.php/a.css',
      '2016/tides/?a=1',
      'bots/a.txt?globals=1',
      'bots/a.txt?<script',
    ],
    stricter: /node\.module|view\.ctp|store\./,
  },
  WordPress: {
    canRun: hasWordPress,
    start: startWordPress,
    host: 'blog.test',
    paths: [
      '?p=1',
      'wp-login.php',
      'wp-admin/',
      'index.php/wp-json/wp/v2/posts',
      'wp-config.php',
      'readme.html',
    ].concat(
      ['akismet.php', 'readme.txt', '_inc/akismet.css'].map(
        (name) => `wp-content/plugins/akismet/${name}`,
      ),
    ),
    stricter: /^$/,
  },
  DokuWiki: {
    canRun: hasDokuWiki,
    start: startDokuWiki,
    host: 'site.test',
    paths:
      `doku.php?id=start doku.php/start lib/exe/fetch.php/chart.gif lib/exe/fetch.php?media=chart.gif VERSION
      data/pages/start.txt conf/mime.conf conf/local.php bin/indexer.php vendor/composer/installed.json`.split(
        /\s+/,
      ),
    stricter: /\.php\.dist/,
  },
};

function requestsFor({ paths }, root) {
  const random = seededRandom(process.env.SEED ?? 'files');
  const files = readdirSync(root, { recursive: true }).filter((name) =>
    /\.(?!php$)\w+$/.test(name),
  );
  const sample = files.sort().filter(() => random() < 25 / files.length);
  const asked = ['', ...paths, ...Object.keys(guardedFolders()), ...sample].map(
    (path) => `/${encodeURI(path)}`,
  );
  const around = (path) => [path, dirname(path), `${dirname(path)}/`, `${dirname(path)}/missing`];
  const spellings = (path) => [
    `/${path}`,
    `/blog/..${path}`,
    `${path}/`,
    `${path}/.`,
    path.replace('m', '%6D'),
  ];
  const guarded = [
    '/members/list.txt',
    '/office/panel.php',
    '/members/index.php/ping.php',
    '/composer.json',
  ];
  const usual = [...new Set([...asked.flatMap(around), '/echo.php/a/b?c=d'])].flatMap((path) => [
    { path },
    ...(/members|staff|login\.php|either|echo/.test(path) ? [{ path, headers: LOGIN }] : []),
    ...(/^\/(?:reads|echo)/.test(path) ? [{ path, method: 'POST', body: 'a=1' }] : []),
  ]);
  return [...usual, ...guarded.flatMap(spellings).map((path) => ({ path }))];
}

const OURS = /^(?:upgrade-insecure-requests|)$/i;
const OF_THE_MOMENT = [
  'date',
  'expires',
  'last-modified',
  'etag',
  'content-length',
  'transfer-encoding',
];
/** Servers differ in all others. */
const OF_THE_SITE = /^(?:x-|set-cookie|link|cache-control)/;
const timeless = (text) =>
  text.replace(/\b\d{10}\b|(?<==)[\da-z]{26}\b|\w{3}, \d\d[ -].*? GMT/g, '');
const isDotfile = (path) => /\/\.\w/.test(path);
const lacksIndex = (path) =>
  existsSync(`${path}/.`) &&
  !['php', 'html'].some((ending) => existsSync(`${path}/index.${ending}`));
const isRefusal = (status) => [401, 403, 404, 405].includes(status);

function essenceOf({ status, headers, text }, isComparable) {
  const kept = Object.entries(headers).flatMap(([name, value]) => {
    const values = timeless(String(value))
      .split(/, ?/)
      .filter((one) => !OURS.test(one));
    return isComparable(name) && values.length > 0 ? [[name, values.join(', ')]] : [];
  });
  const location = headers.location && new URL(headers.location, 'https://site.test/').pathname;
  // Caddy adds a slash with 308, and the others with 301.
  return {
    status: status === 308 ? 301 : status,
    headers: { ...Object.fromEntries(kept), location },
    text: status < 300 ? timeless(text) : '',
  };
}

describe.each(Object.entries(SITES))('%s', (_, site) => {
  it.skipIf(!hasServers || !site.canRun)(
    'keeps its answers in each server, with the snippet and with --root',
    async () => {
      const { folder, root, socket } = await site.start();
      const { host } = site;
      const at = (name) => join(folder, name);
      const authority = await createAuthority();
      const { key, cert } = await authority.certify(host);
      write(folder, { 'key.pem': key, 'cert.pem': cert, users: `editor:${hash}\n` });
      write(root, guardedFolders(at('users')));
      chmodSync(folder, 0o755);
      const ports = { plain: await freePort(), secure: await freePort() };
      const facts = {
        root,
        socket,
        ports,
        hash,
        users: at('users'),
        key: at('key.pem'),
        cert: at('cert.pem'),
      };
      const requests = requestsFor(site, root);

      async function answersOf(name, text) {
        const stop = await startServer(
          name,
          `${USUAL[name].main(facts)}\n${text}`,
          folder,
          Object.values(ports),
        );
        const send = (port, { headers, ...request }) =>
          ask(port, { ...request, headers: { host, ...headers } });
        const answers = new Map();
        for (const request of requests) {
          const label = `${request.method ?? 'GET'} ${request.path}${request.headers ? ' with the password' : ''}`;
          answers.set(`http ${label}`, await send(ports.plain, request));
          if (/echo|members\/$|^\/$/.test(request.path))
            answers.set(
              `https ${label}`,
              await send(ports.secure, { ...request, ca: authority.rootPem, servername: host }),
            );
        }
        const redirects = [];
        for (const path of ['/', '/blog/a.html', '/blog/old', '/echo.php/a%3F'])
          redirects.push(
            (await send(ports.plain, { path, headers: UIR })).headers.location?.endsWith(
              `:${ports.secure}${path}`,
            ),
          );
        await stop();
        return { answers, redirects };
      }

      function compare(title, before, after, isSameServer, mayBeStricter) {
        const isComparable = (name) =>
          isSameServer
            ? !OF_THE_MOMENT.includes(name)
            : OF_THE_SITE.test(name) && name !== 'x-frame-options';
        for (const [label, answer] of before.answers) {
          const [was, is] = [answer, after.answers.get(label)].map((one) =>
            essenceOf(one, isComparable),
          );
          const isStricter = isRefusal(is.status) && was.status !== is.status;
          // A password is one way in, and 403 is none.
          const staysRefused =
            isRefusal(is.status) &&
            isRefusal(was.status) &&
            (is.status !== 401 || was.status === 401);
          if (
            (isStricter && mayBeStricter(decodeURI(label.split(' ')[2]))) ||
            (staysRefused && (isStricter || !isSameServer))
          )
            continue;
          expect.soft(is, `${title}: ${label}: ${was.status}, ${is.status}`).toEqual(was);
        }
        expect.soft(after.redirects, `${title}: redirects`).toEqual([true, true, true, true]);
      }

      const generated = (name, ...flags) =>
        cli([
          'config',
          name,
          '--host',
          host,
          '--http-port',
          `${ports.plain}`,
          '--https-port',
          `${ports.secure}`,
          ...flags,
        ]);
      const usual = (name, addition = '') =>
        answersOf(name, USUAL[name].site(facts, addition, host));

      // The first visit fills the site's caches.
      await usual('apache');
      const reference = await usual('apache');
      const statusOf = (label) => reference.answers.get(`http GET ${label}`).status;
      expect(
        [`/${site.paths[0]}`, '/members/', '/members/ with the password', '/office/panel.php'].map(
          statusOf,
        ),
      ).toEqual([200, 401, 200, 403]);

      for (const name of Object.keys(SERVERS)) {
        const { stdout, stderr } = await generated(name, '--snippet');
        // What its first line says to repeat.
        const repeated = stderr.includes("Repeat the http block's add_header lines")
          ? USUAL.nginx.main()
          : '';
        compare(
          `${name} --snippet`,
          name === 'apache' ? reference : await usual(name),
          await usual(name, stdout + repeated),
          true,
          isDotfile,
        );

        const whole = await generated(
          name,
          '--root',
          root,
          '--php',
          socket,
          '--cert',
          facts.cert,
          '--key',
          facts.key,
        );
        const after = await answersOf(name, whole.stdout);
        if (name !== 'caddy') {
          for (const [label, { headers }] of after.answers)
            expect.soft(headers['x-frame-options'], `${name}: ${label}`).toContain('DENY');
        }
        // The password of /staff/ is in Apache's main configuration, of which the other servers know nothing.
        const inReach = [...reference.answers].filter(
          ([label]) => name === 'apache' || !label.includes('/staff'),
        );
        // Apache gives a folder with no index to the front controller, and the others refuse it.
        const isLeftOut = (path) =>
          name !== 'apache' && (path.startsWith('/app') || lacksIndex(join(root, path)));
        const stricter = (path) => isDotfile(path) || site.stricter.test(path) || isLeftOut(path);
        compare(`${name} --root`, { answers: inReach }, after, name === 'apache', stricter);
      }

      const own = readFileSync(join(root, '.htaccess'), 'utf8');
      write(root, { '.htaccess': (await generated('apache', '--snippet')).stdout + own });
      compare('.htaccess', reference, await usual('apache'), true, isDotfile);
    },
    300_000,
  );
});
