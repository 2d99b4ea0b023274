import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compile, scopeOf } from '../../src/configs/htaccess/patterns.js';
import { ask } from '../support/ask.js';
import { folderWith } from '../support/folders.js';
import { freePort } from '../support/network.js';
import { cli } from '../support/programs.js';
import { phpFpm, SERVERS, startPhp, startServer } from '../support/servers.js';

const login = (file) => `AuthType Basic\nAuthName a\nAuthUserFile ${file}\n`;

it.each(
  [
    ['nginx', 'Require ip 192.0.2.1', 'a rule goes by more than a password'],
    ['nginx', `${login('/dev/null')}Require user editor`, 'a rule goes by more than a password'],
    ['nginx', `${login('users')}Require valid-user`, 'its AuthUserFile is no plain, absolute path'],
    ['nginx', 'AuthType Digest\nRequire valid-user', 'not in a file for Basic authentication'],
    ['nginx', '<Files a.txt>\nRequire all denied', 'it cannot be read'],
    ['nginx', '<If "%{HTTP_HOST} == \'b.test\'">\nRequire all denied\n</If>', 'the condition of a rule'],
    ['nginx', 'RewriteCond %{HTTP:X-Key} !site\nRewriteRule \\.txt$ - [F]', 'a rewrite rule'],
    ['nginx', 'RewriteCond %{HTTP_COOKIE} !member\nRewriteRule ^ /login [R]', 'a rewrite rule'],
    ['caddy', `${login('/dev/null')}Require valid-user`, 'Caddy takes only bcrypt'],
    ['caddy', '<FilesMatch "^(?!b).*txt$">\nRequire all denied\n</FilesMatch>', 'the condition of a rule'],
  ].filter(([name]) => SERVERS[name][0]),
)('%s closes a folder with %j, and says so', async (name, rule, reason) => {
  const { stdout, stderr, statuses } = await serve(name, { 'd/.htaccess': rule, 'd/a.txt': '', 'a.txt': '' });
  expect(await statuses('/d/a.txt', '/a.txt')).toEqual([403, 200]);
  for (const text of [stdout.split('\n\n')[0], stderr])
    expect(text).toMatch(new RegExp(`d/.htaccess: .*${reason}.* /d/ is closed`));
});

async function serve(name, files, { php = false, prepare } = {}) {
  const [root, folder, port] = [folderWith(files), folderWith(), await freePort()];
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
  const statuses = (...paths) => Promise.all(paths.map(async (path) => (await ask(port, { path })).status));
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
    expect(await statuses('/images/a.php', '/images/a.php/b.png', '/images/a.png', '/a.php')).toEqual([
      403, 403, 200, 200,
    ]);
  });

  test(`${name} is not closed by our own snippet in an .htaccess`, async () => {
    const { stdout } = await cli(['config', 'apache', '--snippet', '--redirect', 'off']);
    const { statuses, stderr } = await serve(name, { '.htaccess': stdout, 'a.txt': '', '.well-known/a': '' });
    expect(await statuses('/a.txt', '/.well-known/a')).toEqual([200, 200]);
    expect(stderr).not.toContain('closed');
  });

  test(`${name} keeps a folder closed behind a link to the root`, async () => {
    const files = { 'd/.htaccess': 'Require all denied', 'd/a.txt': '' };
    const { statuses } = await serve(name, files, { prepare: (root) => symlinkSync('.', join(root, 'current')) });
    expect(await statuses('/d/a.txt', '/current/d/a.txt')).toEqual([403, 403]);
  });
}

it.each([
  [['nginx', '--root', '/no/such/site'], 'is not on this machine, so it was not checked for the denials'],
  [['nginx', '--snippet'], "Repeat the http block's add_header lines"],
  [['nginx', '--upstream', 'http://127.0.0.1:3000'], 'This sets proxy_set_header'],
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
    fc.property(fc.array(piece, { maxLength: 5 }), fc.array(name, { minLength: 20 }), (pieces, names) => {
      const written = pieces.join('');
      const { tests, isExact } = scopeOf({ subject: 'name', pattern: written }, false);
      expect(tests[0].pattern).not.toMatch(/["`]|\(\?<?[=!]/);
      for (const one of names) {
        const [was, is] = [new RegExp(written), compile(tests[0].pattern)].map((pattern) => pattern.test(one));
        expect(is).toBe(was || (!isExact && is));
      }
    }),
  );
});
