import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { expect, it } from 'vitest';
import { HOSTS } from '../../demo/hosts.js';
import { send } from '../../lab/replies.js';
import { contentsOf, folderWith, read } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { cli } from '../support/programs.js';

const FILES = {
  'a.html': '<script src="http://cdn.test/slider.js"></script>',
  'moved.html': '<a href="http://renamed.test/knots"></a>',
  'photo.html': '<img src="http://photos.test/knot.gif">',
  'dead.html': '<a href="http://gone.test/a"></a>',
  'a.py': 'print("http://cdn.test/slider.js")',
  'site.sql':
    "CREATE TABLE t (id int PRIMARY KEY, a text);\nINSERT INTO t VALUES (1, 'http://cdn.test/slider.js');\n",
  'b.txt': 'nothing',
};

const made = folderWith();
const database = new Database(join(made, 'site.db'));
database.exec(FILES['site.sql']);
database.close();
const ALL = { ...FILES, 'site.db': read(made, 'site.db', null) };

/** Each flag that makes `fix` write, with a run in which it does. `--interactive` is tried at a terminal. */
const WRITING = {
  '': ['a.html'],
  '--unsafe': ['a.py', '--unsafe'],
  '--follow-moves': ['moved.html', '--follow-moves'],
  '--copy-to --copy-url --copy-scripts': [
    'photo.html',
    '--copy-to',
    'c',
    '--copy-url',
    '/c/',
    '--copy-scripts',
  ],
  '--archive --archive-url': ['dead.html', '--archive', '--archive-url', 'https://archive.test/'],
  '--sql-patch': ['site.sql', '--sql-patch', 'out/https.sql'],
  '--undo-file': ['--database', 'site.db', '--undo-file', 'undo.sql'],
  '--update-baseline': ['b.txt', '--baseline', 'baseline.json', '--update-baseline'],
};

it.each(Object.entries(WRITING))('with %j, a dry run writes only its report', async (_, args) => {
  const { flags } = await networkOf({
    ...HOSTS,
    'archive.test': {
      https: send('kept', { 'memento-datetime': 'Sun, 04 Mar 2012 05:06:07 GMT' }),
    },
  });
  const after = async (...more) => {
    const cwd = folderWith(ALL);
    const temporary = folderWith();
    const { code, stderr } = await cli(
      [...args, ...flags, '-r', '0', '-o', 'report.txt', ...more],
      cwd,
      {
        env: { TMPDIR: temporary },
      },
    );
    expect(code, stderr).toBeLessThan(2);
    const { 'report.txt': report, ...files } = contentsOf(cwd);
    expect([typeof report, readdirSync(temporary)]).toEqual(['string', []]);
    return { files, entries: readdirSync(cwd).length - 1 };
  };
  const untouched = { files: contentsOf(folderWith(ALL)), entries: Object.keys(ALL).length };
  expect(await after()).not.toEqual(untouched);
  expect([await after('--dry-run'), await after('--diff')]).toEqual([untouched, untouched]);
});

it('every flag that rewrites or mends is tried above', async () => {
  const { stdout } = await cli(['fix', '--help']);
  const flags = /^Rewriting:.*?^Output:/ms.exec(stdout)[0].match(/(?<=^ {2})--[\w-]+/gm);
  const tried = Object.keys(WRITING).join(' ').split(' ');
  expect(flags.filter((flag) => !tried.includes(flag))).toEqual([
    '--dry-run',
    '--diff',
    '--interactive',
  ]);
});
