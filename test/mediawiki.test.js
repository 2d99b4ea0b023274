// Follows docs/databases.md on Debian's MediaWiki, while a second client edits.
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { engine, hasMariaDb } from './support/engines.js';
import { folderWith, read } from './support/folders.js';
import { freePort, networkOf } from './support/network.js';
import { cli, cliReport, need, needChromium } from './support/programs.js';
import { phpFpm, SERVERS, startPhp, startServer, succeed } from './support/servers.js';
import { NO_NETWORK } from './support/wordpress.js';

const SOURCE = '/usr/share/mediawiki';
const php = need('php', 'php-cli');
const canRun =
  hasMariaDb &&
  php &&
  phpFpm &&
  SERVERS.nginx[0] &&
  needChromium() &&
  need([`${SOURCE}/index.php`], 'mediawiki');

it.skipIf(!canRun)(
  'MediaWiki moves to https, and its revisions stay whole',
  async () => {
    const cwd = folderWith();
    const server = await engine('mariadb');
    const network = await networkOf({});
    const database = await server.create();
    const settings = join(cwd, 'LocalSettings.php');
    const maintain = (script, args, input) =>
      succeed(
        php,
        ['-d', `disable_functions=${NO_NETWORK}`, `${SOURCE}/maintenance/${script}.php`, ...args],
        input,
        {
          cwd,
          env: { MW_CONFIG_FILE: settings },
        },
      );
    const login = [
      `--dbserver=localhost:${server.socket}`,
      `--dbname=${database.name}`,
      '--dbuser=root',
    ];
    await maintain('install', [
      ...login,
      `--confpath=${cwd}`,
      '--server=http://wiki.test',
      '--scriptpath=',
      '--pass=long-enough-here',
      'Tides',
      'Admin',
    ]);
    appendFileSync(
      settings,
      `\n$wgCacheDirectory = false; $wgUploadDirectory = '${cwd}'; $wgPingback = false;\n`,
    );
    const edit = (title, text) => maintain('edit', [title], text);
    await edit('Links', 'See [http://wiki.test/index.php?title=Main_Page the start].');
    await database.run(
      "INSERT INTO interwiki (iw_prefix, iw_url, iw_api, iw_wikiid, iw_local) VALUES ('own', 'http://wiki.test/index.php?title=$1', '', '', 1)",
    );

    const { key, cert } = await network.authority.certify('wiki.test');
    for (const [name, text] of Object.entries({ key, cert })) writeFileSync(join(cwd, name), text);
    const socket = await startPhp(
      cwd,
      `php_admin_value[disable_functions] = ${NO_NETWORK}`,
      `env[MW_CONFIG_FILE] = ${settings}`,
    );
    const plain = await freePort();
    const secure = await freePort();
    const site = `server { listen ${plain}; listen ${secure} ssl; ssl_certificate ${cwd}/cert; ssl_certificate_key ${cwd}/key;
    root ${SOURCE}; index index.php; location ~ \\.php$ { include /etc/nginx/fastcgi.conf; fastcgi_pass unix:${socket}; } }`;
    await startServer('nginx', site, cwd, [plain]);
    const connectTo = [
      `wiki.test:443:127.0.0.1:${secure}`,
      `wiki.test::127.0.0.1:${plain}`,
      ...network.options.connectTo,
    ];
    writeFileSync(
      join(cwd, 'try-https.config.json'),
      JSON.stringify({ ...network.options, connectTo, timeout: 30_000, retries: 0 }),
    );

    const editing = (async () => {
      for (let count = 0; count < 5; count++)
        await edit('Busy', `Edit ${count} of http://wiki.test/`);
    })();
    const moved = await cli(
      [
        '--database',
        database.address,
        'LocalSettings.php',
        '--site',
        'wiki.test',
        '--undo-file',
        'undo.sql',
        '--verbose',
      ],
      cwd,
    );
    await editing;
    expect(moved, moved.stdout).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('purgeParserCache'),
    });
    await maintain('purgeParserCache', ['--age', '0']);

    expect(read(cwd, 'LocalSettings.php')).toContain('$wgServer = "https://wiki.test"');
    expect(await database.run("SELECT iw_url FROM interwiki WHERE iw_prefix = 'own'")).toMatch(
      /^https:/,
    );
    const texts = "FROM content JOIN text ON content_address = CONCAT('tt:', old_id)";
    expect(
      await database.run(
        `SELECT SUM(content_size <> LENGTH(old_text)), SUM(old_text LIKE 'Edit _ of http://%') ${texts}`,
      ),
    ).toBe('0\t5\n');
    const { pages, findings } = await cliReport(
      ['audit', 'https://wiki.test/', 'https://wiki.test/index.php?title=Busy'],
      cwd,
    );
    expect(pages.map(({ score }) => score)).toEqual([100, 100]);
    expect(findings.filter(({ kind }) => kind !== 'link')).toEqual([]);
  },
  400_000,
);
