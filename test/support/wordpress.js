// Debian's WordPress on MariaDB, php-fpm and nginx, as blog.test. It can make no request of its own.

import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { engine, hasMariaDb } from './engines.js';
import { folderWith } from './folders.js';
import { freePort } from './network.js';
import { need } from './programs.js';
import { phpFpm, SERVERS, startPhp, startServer, succeed } from './servers.js';

const SOURCE = '/usr/share/wordpress';
const php = need('php', 'php-cli');
export const hasWordPress =
  hasMariaDb && phpFpm && php && SERVERS.nginx[0] && need([`${SOURCE}/wp-load.php`], 'wordpress');

export const NO_NETWORK =
  'curl_exec,curl_multi_exec,fsockopen,stream_socket_client,gethostbyname,mail';

const configuration = (socket) => `<?php
define('DB_NAME', 'blog'); define('DB_USER', 'root'); define('DB_PASSWORD', ''); define('DB_HOST', 'localhost:${socket}');
define('DB_CHARSET', 'utf8mb4'); define('DISABLE_WP_CRON', true); define('WP_HTTP_BLOCK_EXTERNAL', true);
define('WP_DEFAULT_THEME', 'twentytwentythree');
define('WP_CONTENT_URL', 'http://blog.test/wp-content');
$table_prefix = 'wp_';
defined('ABSPATH') || define('ABSPATH', __DIR__ . '/');
require_once ABSPATH . 'wp-settings.php';
`;

const GUARD = `<?php
add_filter('pre_http_request', fn() => new WP_Error('blocked', 'No requests here'));
add_filter('pre_wp_mail', '__return_true');
add_filter('pre_option_show_avatars', '__return_zero');
`;

export async function startWordPress() {
  const folder = folderWith();
  const root = join(folder, 'blog');
  cpSync(SOURCE, root, {
    recursive: true,
    dereference: true,
    filter: (path) => existsSync(path) && !path.endsWith('/wp-config.php'),
  });
  const database = await engine('mariadb');
  await database.sql('DROP DATABASE IF EXISTS blog; CREATE DATABASE blog CHARACTER SET utf8mb4');
  writeFileSync(join(root, 'wp-config.php'), configuration(database.socket));
  mkdirSync(join(root, 'wp-content/mu-plugins'), { recursive: true });
  writeFileSync(join(root, 'wp-content/mu-plugins/guard.php'), GUARD);
  writeFileSync(
    join(folder, 'my.cnf'),
    `[client]\nsocket=${database.socket}\nuser=root\ndefault-character-set=utf8mb4\n`,
  );

  const evaluate = (code, before = '') =>
    succeed(
      php,
      ['-d', `disable_functions=${NO_NETWORK}`],
      `<?php $_SERVER['HTTP_HOST'] = 'blog.test'; ${before} require 'wp-load.php'; ${code}`,
      { cwd: root },
    );
  await evaluate(
    "require 'wp-admin/includes/upgrade.php'; wp_install('Tides', 'admin', 'admin@blog.test', true, '', 'secret');",
    "define('WP_INSTALLING', true); define('WP_SITEURL', 'http://blog.test');",
  );

  const ports = { plain: await freePort(), secure: await freePort() };
  let stop;
  const serve = async (site) => {
    await stop?.();
    const local = site
      .replace(/(listen \S*)80\b/g, `$1${ports.plain}`)
      .replace(/(listen \S*)443\b/g, `$1${ports.secure}`);
    stop = await startServer('nginx', local, folder, [ports.plain]);
  };
  const socket = await startPhp(folder, `php_admin_value[disable_functions] = ${NO_NETWORK}`);
  return {
    folder,
    root,
    socket,
    ports,
    serve,
    evaluate,
    sql: (statements) => database.sql(statements, 'blog'),
    dump: database.dump,
  };
}
