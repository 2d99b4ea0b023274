import { expect, it } from 'vitest';
import { folderWith } from './support/folders.js';
import { ROOT, run } from './support/programs.js';

it.each([
  [
    'a cycle, even of types',
    {
      'text/rules/a.ts': "import { b } from './b.js';",
      'text/rules/b.ts': "import type { A } from './a.js';",
    },
    'a cycle: text/rules/a > text/rules/b > text/rules/a',
  ],
  [
    "one family of readers using another's",
    { 'text/extract/markup/a.ts': "import { b } from '../styles/b.js';" },
    'text/extract/markup/a may not import text/extract/styles/b',
  ],
  [
    'a stage that knows a source',
    { 'proof/remedies/a.ts': "import { b } from '../../sources/files/b.js';" },
    'proof/remedies/a may not import sources/files/b',
  ],
  [
    'a folder in no layer',
    { 'helpers/a.ts': '' },
    'helpers/a is in no layer; add its folder to scripts/check-imports.js',
  ],
  [
    'sockets in the judge',
    { 'proof/verify/judge/a.ts': "import { connect } from 'node:net';" },
    'proof/verify/judge/a may not import node:net',
  ],
])('the import check refuses %s', async (_, files, message) => {
  const result = await run(process.execPath, ['scripts/check-imports.js', folderWith(files)], {
    cwd: ROOT,
  });
  expect(result).toMatchObject({ code: 1, stderr: `${message}\n` });
});
