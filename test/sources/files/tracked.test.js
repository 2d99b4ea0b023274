import { expect, it } from 'vitest';
import { scan } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';
import { need, run } from '../../support/programs.js';

it.skipIf(!need('git', 'git'))(
  'a file that git tracks is read, even where .gitignore names it',
  async () => {
    const page = '<img src="http://a.test/a.png">';
    const cwd = folderWith({
      '.gitignore': 'public/\n',
      'site/public/kept.html': page,
      'site/public/built.html': page,
    });
    await run('sh', ['-c', 'git init -q && git add -f site/public/kept.html'], { cwd });
    for (const path of ['.', 'site', '**/*.html'])
      expect((await scan(path, { cwd })).findings.map(({ file }) => file)).toEqual([
        'site/public/kept.html',
      ]);
  },
);
