// Undo files of format version 1, as a release wrote them for a row in which it upgraded a.test. Only the database's name is replaced.
import { describe, expect, it } from 'vitest';
import { fix } from '../../../src/index.js';
import { ALL_ENGINES, databaseWith, hasEngines } from '../../support/engines.js';
import { folderWith, read } from '../../support/folders.js';
import { ROOT } from '../../support/programs.js';

describe.skipIf(!hasEngines).each(ALL_ENGINES)('an undo file of version 1 for %s', (name) => {
  const dialect = name === 'mariadb' ? 'mysql' : name;

  it.each(['applies', 'is added to, and then takes back both runs'])('%s', async (title) => {
    const database = await databaseWith(
      name,
      "CREATE TABLE t (id int PRIMARY KEY, body text); INSERT INTO t VALUES (1, 'é https://a.test/ http://b.test/');",
    );
    const subject = name === 'sqlite' ? database.address.split('/').at(-1) : database.address.replace(/\w+@/, '');
    const written = read(ROOT, `test/sources/database/undo-version-1/${dialect}.sql`);
    const cwd = folderWith({ 'undo.sql': written.replace('DATABASE', subject) });
    if (title !== 'applies') {
      const report = await fix([], {
        cwd,
        database: database.address,
        undoFile: 'undo.sql',
        offline: true,
        assume: ['*'],
      });
      expect(report.summary.rewritten).toBe(1);
    }
    await database.run(read(cwd, 'undo.sql', null));
    expect(await database.run('SELECT body FROM t')).toBe('é http://a.test/ http://b.test/\n');
  });
});
