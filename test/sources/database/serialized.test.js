import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { engine, hasMariaDb } from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';
import { fixAll } from '../../support/marked.js';
import { need } from '../../support/programs.js';
import { succeed } from '../../support/servers.js';

const php = need('php', 'php-cli');

const OPTIONS = `
  function options($u) {
    $widget = new stdClass; $widget->html = "<img src=\\"$u/é.png\\">\\r\\nIt's 日本語 \\\\ 😀\\0\\"; at $u/a";
    $grows = [];
    for ($n = 80; $n < 100; $n++) $grows[] = serialize(serialize(["$u/" . str_repeat('x', $n)]));
    return [['logo' => "$u/logo.png", 7 => 1.5, 'off' => null, 'http://a.test/key' => true], $widget, $grows, [json_encode(['image' => "$u/b"])]];
  }`;

it.skipIf(!hasMariaDb || !php)(
  'a rewritten dump imports into MariaDB, and PHP reads every value',
  async () => {
    const { sql, dump } = await engine('mariadb');
    const rows = await succeed(php, [
      '-r',
      `${OPTIONS} foreach (options('http://a.test') as $o) echo 'INSERT INTO wp_options (option_value) VALUES (0x', bin2hex(serialize($o)), ');';`,
    ]);
    await sql(`CREATE DATABASE old CHARACTER SET utf8mb4; CREATE DATABASE new CHARACTER SET utf8mb4; USE old;
    CREATE TABLE wp_options (option_id serial, option_value longtext); ${rows}
    CREATE TABLE wp_posts (ID serial, post_content longtext, guid varchar(255));
    INSERT INTO wp_posts VALUES (1, '<a href="http://a.test/?p=1">it''s</a>', 'http://a.test/?p=1');`);

    const cwd = folderWith();
    writeFileSync(join(cwd, 'dump.sql'), await dump('old'));
    expect((await fixAll(cwd)).summary.rewritten).toBe(25);
    await sql(`USE new; ${read(cwd, 'dump.sql')}`);

    expect(await sql('SELECT post_content, guid FROM new.wp_posts')).toBe(
      '<a href="https://a.test/?p=1">it\'s</a>\thttp://a.test/?p=1\n',
    );
    const stored = await sql('SELECT HEX(option_value) FROM new.wp_options ORDER BY option_id');
    const check = `${OPTIONS} foreach (options('https://a.test') as $o) echo (int) (unserialize(hex2bin(trim(fgets(STDIN)))) == $o);`;
    expect(await succeed(php, ['-r', check], stored)).toBe('1111');
  },
  180_000,
);
