// What is read from a wp-config.php must be what PHP makes of it. Anything else must be refused.
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { readWpConfig } from '../../../src/sources/database/wordpress/config.js';
import { databaseWith, hasMariaDb } from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';
import { cli, need, run } from '../../support/programs.js';

const php = need('php', 'php-cli');
const NAME = "define('DB_NAME', 'live');";
const PREFIX = "$table_prefix = 'wp_';";
const REST = "define('DB_USER', 'u'); define('DB_PASSWORD', 'p'); define('DB_HOST', 'db.test');";
const END =
  "if (!defined('ABSPATH')) { define('ABSPATH', __DIR__ . '/'); }\nrequire_once ABSPATH . 'wp-settings.php';";
const BESIDE = {
  'wp-load.php': '',
  'wp-settings.php': '<?php echo "\\n", json_encode([@constant("DB_NAME"), $table_prefix]); exit;',
  'local.php': "<?php define('DB_NAME', 'local'); $table_prefix = 'local_';",
  'nested.php': "<?php require __DIR__ . '/local.php';",
  'salts.php': "<?php define('AUTH_KEY', 'x'); return;",
};
const DOCKER = `if (!function_exists('getenv_docker')) {
  function getenv_docker($name, $default) { $value = getenv($name); return $value === false ? $default : $value; }
}
define('DB_NAME', getenv_docker('TEST_NAME', 'live')); ${PREFIX}
if ($configExtra = getenv_docker('TEST_EXTRA', '')) { eval($configExtra); }`;

const siteWith = (code) =>
  folderWith({ ...BESIDE, 'wp-config.php': `<?php\n${code}\n${REST}\n${END}\n` });

function readIn(folder) {
  const { database, prefix } = readWpConfig(join(folder, 'wp-config.php'), 'wp-config.php').server;
  return [database, prefix];
}

const runIn = async (cwd) => (await run(php, ['wp-config.php'], { cwd })).stdout.split('\n').at(-1);

afterEach(() => vi.unstubAllEnvs());

describe.skipIf(!php)('a wp-config.php', () => {
  it.each([
    `${NAME} ${PREFIX}`,
    `@\\DEFINE ( "DB_NAME", 'li' . "ve", ); ${PREFIX}`,
    `const A = 1, DB_NAME = 'live'; ${PREFIX}`,
    `# define('DB_NAME', 'no');\n/* if (1) { */ ${NAME} // } ?> it's <?php\n ${PREFIX}`,
    `$text = <<<'TEXT'\n  it's { define('DB_NAME', 'no');\n  TEXT;\n${NAME} ${PREFIX}`,
    `if (PHP_SAPI == 'none'): exit; elseif (1): $a = 1; else: $a = 2; endif; ${NAME} ${PREFIX}`,
    `if (isset($_SERVER['X'])) $_SERVER['HTTPS'] = 'on'; ${NAME} ${PREFIX}`,
    `function f() { return 1; } ${NAME} ${PREFIX} define('USERS', $table_prefix . 'users');`,
    `require __DIR__ . '/salts.php'; ${NAME} ${PREFIX} define('ABSPATH', __DIR__ . '/'); include(ABSPATH . 'salts.php');`,
    `${NAME} ${REST} @include 'local.php'; ${PREFIX}`,
    DOCKER,
  ])('is read as PHP reads it: %s', async (code) => {
    const folder = siteWith(code);
    expect(JSON.stringify(readIn(folder))).toBe(await runIn(folder));
  });

  it.each([
    [`if ($a) { require 'local.php'; } else { ${NAME} }`, 'DB_NAME under a condition'],
    [`if ($a) ${NAME}`, 'DB_NAME under a condition'],
    [`if ($a) f(); else ${NAME}`, 'DB_NAME under a condition'],
    [`if ($a): f(); ${NAME} endif;`, 'DB_NAME under a condition'],
    [`if ($a) { ?> text <?php ${NAME} }`, 'DB_NAME under a condition'],
    [`switch ($a): case 1: f(); ${NAME} endswitch;`, 'DB_NAME under a condition'],
    [`switch ($a) { default: f(); ${NAME} }`, 'DB_NAME under a condition'],
    [`defined('DB_NAME') || ${NAME}`, 'DB_NAME under a condition'],
    [`$a ? f() : ${NAME}`, 'DB_NAME under a condition'],
    [`function f() { g(); ${NAME} }`, 'DB_NAME under a condition'],
    [`f(); ${NAME} function f() { define('DB_NAME', 'live'); }`, 'DB_NAME under a condition'],
    ["define('DB_NAME', $a ? 'live' : 'local');", 'DB_NAME from code'],
    [`${NAME} define('DB_NAME', 'other');`, 'more than one way'],
    [`include __DIR__ . '/local.php'; ${NAME}`, 'an include that could decide DB_NAME'],
    [`include __DIR__ . '/nested.php'; ${NAME}`, 'an include that could decide DB_NAME'],
    [`@include __DIR__ . '/missing.php'; ${NAME}`, 'an include that could decide DB_NAME'],
    [`f(); ${NAME} function f() { include $a; }`, 'an include that could decide DB_NAME'],
    [`if ($a) return; ${NAME}`, 'an early return'],
    [`exit; ${NAME}`, 'an early exit'],
    [`goto a; ${NAME} a:`, 'goto'],
    [`foreach ($a as $k => $v) define($k, $v); ${NAME}`, 'whose name is worked out'],
    [`call_user_func('define', 'DB_NAME', 'a'); ${NAME}`, 'an indirect call'],
    [`require 'wp-settings.php'; ${NAME}`, 'wp-settings.php'],
    [`$_ENV['A'] = 'b'; define('DB_NAME', $_ENV['A'] ?? 'live');`, 'DB_NAME from code'],
    [`${NAME} if ($a) $table_prefix = 'a_';`, '$table_prefix under a condition'],
    [`${NAME} ${PREFIX} $table_prefix .= 'a_';`, '$table_prefix under a condition'],
    [`${NAME} ${PREFIX} $GLOBALS['table_prefix'] = 'a_';`, '$table_prefix under a condition'],
    [
      `${NAME} ${REST} ${PREFIX} include __DIR__ . '/local.php';`,
      'an include that could decide $table_prefix',
    ],
    [`${NAME} ${REST} ${PREFIX} extract($a);`, 'extract that could decide $table_prefix'],
    [`${NAME} if ($a) {`, 'not closed'],
  ])('is refused, with the form of a URL: %s', (code, cause) => {
    const folder = siteWith(code);
    expect(() => readIn(folder)).toThrow(cause);
    expect(() => readIn(folder)).toThrow('mysql://USER@HOST');
  });

  it('takes the environment as PHP does, and says when it took a default', async () => {
    const folder = siteWith(`define('DB_NAME', getenv('TEST_NAME') ?: 'live'); ${PREFIX}`);
    expect(readWpConfig(join(folder, 'wp-config.php'), 'it').cautions).toEqual([
      expect.stringContaining('TEST_NAME'),
    ]);
    for (const value of ['', '0', 'other']) {
      vi.stubEnv('TEST_NAME', value);
      expect(JSON.stringify(readIn(folder))).toBe(await runIn(folder));
    }
    vi.stubEnv('TEST_EXTRA', "$table_prefix = 'other_';");
    expect(() => readIn(siteWith(DOCKER))).toThrow('eval');
  });

  it('takes DB_HOST as PHP does, which has a socket for localhost and for nothing else', () => {
    const folder = folderWith({ socket: '' });
    vi.stubEnv('MYSQL_UNIX_PORT', join(folder, 'socket'));
    const serverFor = (host) => {
      const site = folderWith({ 'a.php': `<?php ${NAME} define('DB_HOST', '${host}');` });
      return readWpConfig(join(site, 'a.php'), 'a.php').server;
    };
    expect(serverFor('localhost').socket).toBe(join(folder, 'socket'));
    expect(serverFor('127.0.0.1:3307:/a.sock')).toMatchObject({ port: 3307, socket: undefined });
    expect(() => serverFor('localhost:3307')).toThrow('which PHP ignores');
  });

  it('warns of a file that may take the place of the database', () => {
    const folder = folderWith({ 'a.php': `<?php ${NAME}`, 'wp-content/db.php': '' });
    expect(readWpConfig(join(folder, 'a.php'), 'a.php').cautions).toEqual([
      expect.stringContaining('db.php'),
    ]);
  });

  it('is never read otherwise than PHP runs it, however it is put together', async () => {
    const simple = fc.constantFrom(
      NAME,
      PREFIX,
      "define('DB_NAME', 'other');",
      "$table_prefix = 'other_';",
      "include __DIR__ . '/local.php';",
      "include __DIR__ . '/salts.php';",
      'return;',
      '$a = "}";',
    );
    const forms = fc.constantFrom(
      ...[
        '%',
        '%',
        'if (0) %',
        'if (1) { % }',
        'if (0): $a = 1; % endif;',
        'if (1) {} else %',
        'while (0) %',
      ],
      ...[
        'switch (1) { case 2: % }',
        '(function () { % })();',
        '/* % */',
        '?> % <?php ',
        'try { % } finally {}',
      ],
    );
    const statements = fc.array(
      fc.tuple(forms, simple).map(([form, code]) => form.replace('%', () => code)),
      { maxLength: 2 },
    );
    let accepted = 0;
    const property = fc.asyncProperty(statements, statements, async (before, after) => {
      const folder = siteWith([...before, NAME, REST, PREFIX, ...after].join('\n'));
      let ours;
      try {
        ours = JSON.stringify(readIn(folder));
      } catch (error) {
        return void expect(error.message).toContain('mysql://');
      }
      accepted++;
      expect(ours).toBe(await runIn(folder));
    });
    await fc.assert(property);
    expect(accepted).toBeGreaterThan(0);
  });
});

describe.skipIf(!hasMariaDb)('the URL that a refusal shows', () => {
  it("takes one site's tables, and each format of the report names what was opened", async () => {
    const table = (name) =>
      `CREATE TABLE ${name} (id int PRIMARY KEY, body text); INSERT INTO ${name} VALUES (1, 'http://a.test/');`;
    const { address } = await databaseWith('mariadb', table('wp_posts') + table('shop_posts'));
    const { host, pathname } = new URL(address);
    const cwd = folderWith();
    const scan = (...flags) =>
      cli(['scan', '--database', `${address}?table-prefix=wp_`, ...flags], cwd);
    const line = new RegExp(
      `Opened mysql://${host}${pathname} \\(MariaDB [\\d.]+ at ${host}\\) and took 1 table. It has 1 more`,
    );
    expect((await scan()).stdout).toMatch(line);
    for (const flags of [
      ['--format', 'csv'],
      ['--silent'],
      ['--format', 'json', '--output', 'a.json'],
    ])
      expect((await scan(...flags)).stderr).toMatch(line);
    expect(JSON.parse(read(cwd, 'a.json'))).toMatchObject({
      findings: [{ table: 'wp_posts' }],
      database: { address: host, tables: 1, otherTables: 1 },
    });
  });
});
