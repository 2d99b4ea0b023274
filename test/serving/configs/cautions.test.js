import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compile, scopeOf } from '../../../src/serving/configs/htaccess/patterns.js';
import { ask } from '../../support/ask.js';
import { folderWith } from '../../support/folders.js';
import { freePort } from '../../support/network.js';
import { cli } from '../../support/programs.js';
import { phpFpm, SERVERS, startPhp, startServer } from '../../support/servers.js';

const login = (file) => `AuthType Basic\nAuthName a\nAuthUserFile ${file}\n`;

it.each(
  [
    ['nginx', 'Require ip 192.0.2.1', 'depends on an address, a user'],
    ['nginx', `${login('/dev/null')}Require user editor`, 'depends on an address, a user'],
    ['nginx', `${login('users')}Require valid-user`, 'its AuthUserFile is no plain, absolute path'],
    ['nginx', 'AuthType Digest\nRequire valid-user', 'not from a file for Basic authentication'],
    ['nginx', '<Files a.txt>\nRequire all denied', 'it cannot be read'],
    [
      'nginx',
      '<If "%{HTTP_HOST} == \'b.test\'">\nRequire all denied\n</If>',
      'a condition that cannot be carried over',
    ],
    [
      'nginx',
      'RewriteCond %{HTTP:X-Key} !site\nRewriteRule \\.txt$ - [F]',
      'line 2 has a condition',
    ],
    [
      'nginx',
      'RewriteCond %{HTTP_COOKIE} !member\nRewriteRule ^ /login [R]',
      'line 2 leads visitors elsewhere',
    ],
    [
      'nginx',
      'RewriteCond %{REQUEST_FILENAME} -s\nRewriteRule (.*) /get.php?file=$1',
      'leads visitors elsewhere',
    ],
    [
      'nginx',
      'Redirect /d/a.txt /login\nRedirect /d/b.txt /login',
      'each of lines 1, 2 leads visitors elsewhere',
    ],
    ['nginx', 'RewriteRule ^ https://login.test%{REQUEST_URI} [R]', 'leads visitors elsewhere'],
    ['nginx', 'AddHandler cgi-script .txt', 'has files run'],
    ['nginx', '# Shibboleth\nShibRequestSetting requireSession 1', 'line 2 is not understood'],
    ['nginx', '<IfModule !mod_php.c>\nRequire all denied\n</IfModule>', 'a module'],
    ['nginx', '<Files ${SECRET}>\nRequire all denied\n</Files>', 'is not understood'],
    ['caddy', `${login('/dev/null')}Require valid-user`, 'Caddy takes only bcrypt'],
    [
      'caddy',
      '<FilesMatch "^(?!b).*txt$">\nRequire all denied\n</FilesMatch>',
      'a condition that cannot be carried over',
    ],
  ].filter(([name]) => SERVERS[name][0]),
)('%s closes a folder with %j, and says so', async (name, rule, reason) => {
  const { stdout, stderr, statuses } = await serve(name, {
    'd/.htaccess': rule,
    'd/a.txt': '',
    'a.txt': '',
  });
  expect(await statuses('/d/a.txt', '/a.txt')).toEqual([403, 200]);
  for (const text of [stdout.split('\n\n')[0], stderr])
    expect(text).toMatch(new RegExp(`d/.htaccess: .*${reason}.* /d/ is closed`));
});

async function serve(name, files, { php = false, prepare, root = folderWith(files) } = {}) {
  const folder = folderWith();
  const port = await freePort();
  for (const one of [root, folder]) chmodSync(one, 0o755);
  prepare?.(root);
  const flags = [
    '--root',
    root,
    '--proxy',
    'other',
    '--http-port',
    `${port}`,
    ...(php ? ['--php', await startPhp(folder)] : []),
  ];
  const printed = await cli(['config', name, '--host', 'site.test', ...flags]);
  await startServer(name, printed.stdout, folder, [port]);
  const statuses = (...paths) =>
    Promise.all(paths.map(async (path) => (await ask(port, { path })).status));
  return { ...printed, statuses };
}

for (const [name, [program]] of Object.entries(SERVERS)) {
  const test = it.skipIf(!program || !phpFpm);

  test(`${name} runs no PHP where an .htaccess turns it off`, async () => {
    const off = '<IfModule mod_php.c>\nphp_flag engine off\n</IfModule>';
    const { statuses } = await serve(
      name,
      { 'images/.htaccess': off, 'images/a.php': '', 'images/a.png': '', 'a.php': '' },
      { php: true },
    );
    expect(
      await statuses('/images/a.php', '/images/a.php/b.png', '/images/a.png', '/a.php'),
    ).toEqual([403, 403, 200, 200]);
  });

  test(`${name} is not closed by our own snippet in an .htaccess`, async () => {
    const { stdout } = await cli(['config', 'apache', '--snippet']);
    const { statuses, stderr } = await serve(name, {
      '.htaccess': stdout,
      'a.txt': '',
      '.well-known/a': '',
    });
    expect(await statuses('/a.txt', '/.well-known/a')).toEqual([200, 200]);
    expect(stderr).not.toContain('closed to everyone');
  });

  test(`${name} runs no script without the one that an .htaccess puts before it`, async () => {
    const files = {
      'd/.htaccess': '<IfModule mod_php.c>\nphp_value auto_prepend_file login.php\n</IfModule>',
    };
    const { statuses, stderr } = await serve(
      name,
      { ...files, 'd/a.php': '', 'd/a.txt': '' },
      { php: true },
    );
    expect(await statuses('/d/a.php', '/d/a.txt')).toEqual([403, 200]);
    expect(stderr).toContain('line 2 runs a script with every other');
  });

  test(`${name} keeps a folder closed behind a link to the root`, async () => {
    const files = { 'd/.htaccess': 'Require all denied', 'd/a.txt': '' };
    const { statuses } = await serve(name, files, {
      prepare: (root) => symlinkSync('.', join(root, 'current')),
    });
    expect(await statuses('/d/a.txt', '/current/d/a.txt')).toEqual([403, 403]);
  });
}

const FRONT = 'RewriteCond %{REQUEST_FILENAME} !-f\nRewriteCond %{REQUEST_FILENAME} !-d\n';

it.skipIf(!SERVERS.nginx[0] || !phpFpm).each([
  [
    'caching and types',
    'ExpiresDefault "access plus 1 day"\nAddType font/woff2 .woff2\nAddOutputFilterByType DEFLATE text/css',
  ],
  [
    "a host's PHP version",
    'AddHandler application/x-httpd-ea-php81 .php .php8 .phtml\nphp_value memory_limit 256M',
  ],
  ['a front controller', `RewriteRule ^index\\.php$ - [L]\n${FRONT}RewriteRule . /index.php [L]`],
  [
    'a front controller after files',
    'RewriteCond %{REQUEST_FILENAME} -f\nRewriteRule ^ - [L]\nRewriteRule . index.php',
  ],
  [
    'addresses without an ending',
    'RewriteCond %{REQUEST_FILENAME}\\.php -f\nRewriteRule ^(.*)$ $1.php',
  ],
  [
    'a redirect to https',
    'RewriteCond %{HTTPS} off\nRewriteRule ^ https://%{HTTP_HOST}%{REQUEST_URI} [R=301,L]',
  ],
  [
    'a redirect from www',
    'RewriteCond %{HTTP_HOST} ^(?:www\\.)?(.+)\nRewriteRule ^(.*)$ https://%1/$1 [R=301,L]',
  ],
  [
    "another host's rule",
    'RewriteCond %{HTTP_HOST} ^old\\.test$\nRewriteRule ^ https://new.test/ [R=301,L]',
  ],
])('%s withholds nothing, and closes nothing', async (_, text) => {
  const files = { '.htaccess': `RewriteEngine On\n${text}`, 'index.php': '', 'a.txt': '' };
  const { statuses, stderr } = await serve('nginx', files, { php: true });
  expect(await statuses('/', '/a.txt', '/2016/tides/')).toEqual([200, 200, 200]);
  expect(stderr).not.toContain('closed to everyone');
});

it.skipIf(!SERVERS.nginx[0])('an .htaccess above the root counts, and is named', async () => {
  const above = folderWith({
    '.htaccess': '<Files *.txt>\nRequire all denied\n</Files>',
    'site/a.txt': '',
    'site/a.css': '',
  });
  chmodSync(above, 0o755);
  const { statuses, stderr } = await serve('nginx', {}, { root: join(above, 'site') });
  expect(await statuses('/a.txt', '/a.css')).toEqual([403, 200]);
  expect(stderr).toContain('../.htaccess lies above the root');
});

it.each([
  [
    ['nginx', '--root', '/no/such/site'],
    'is not on this machine, so it was not checked for the denials',
  ],
  [['nginx', '--snippet'], "Repeat the http block's add_header lines"],
  [['nginx', '--upstream', 'http://127.0.0.1:3000'], 'This sets proxy_set_header'],
  [['nginx', '--snippet'], 'above every rewrite and return line'],
  [['nginx', '--snippet'], 'If an application behind this server has such paths'],
  [['apache', '--snippet'], 'a 307 in place of the 301'],
  [['caddy', '--snippet'], 'a block that has a tls line'],
  [['caddy', '--snippet'], 'ends the redirect that Caddy makes by itself'],
])('config %j cautions in its first lines and on stderr', async (args, caution) => {
  const { code, stdout, stderr } = await cli(['config', ...args]);
  expect([code, stdout.split('\n\n')[0], stderr]).toEqual([
    0,
    expect.stringContaining(caution),
    expect.stringContaining(caution),
  ]);
});

it('a pattern that is written again matches what it matched, and no more unless it says so', () => {
  const piece = fc.constantFrom(
    ...'a b . \\. [ab] [^a] (a|b) a* b? a{2} ^ $ | (?!a) (?=b) (?<!(a|b)) \\d " ` { \\/'.split(' '),
  );
  const name = fc.string({ unit: fc.constantFrom(...'ab.1"`{/'), maxLength: 4 });
  fc.assert(
    fc.property(
      fc.array(piece, { maxLength: 5 }),
      fc.array(name, { minLength: 20 }),
      (pieces, names) => {
        const written = pieces.join('');
        const { tests, isExact } = scopeOf({ subject: 'name', pattern: written }, false);
        expect(tests[0].pattern).not.toMatch(/["`]|\(\?<?[=!]/);
        for (const one of names) {
          const [was, is] = [new RegExp(written), compile(tests[0].pattern)].map((pattern) =>
            pattern.test(one),
          );
          expect(is).toBe(was || (!isExact && is));
        }
      },
    ),
  );
});
