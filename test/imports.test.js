import { expect, it } from 'vitest';
import { folderWith } from './support/folders.js';
import { ROOT, run } from './support/programs.js';

it.each([
  [
    'a cycle, even of types',
    { 'rules/a.ts': "import { b } from './b.js';", 'rules/b.ts': "import type { A } from './a.js';" },
    'a cycle: rules/a > rules/b > rules/a',
  ],
  [
    "one family of readers using another's",
    { 'extract/markup/a.ts': "import { b } from '../styles/b.js';" },
    'extract/markup/a may not import extract/styles/b',
  ],
  [
    'sockets in the judge',
    { 'verify/judge/a.ts': "import { connect } from 'node:net';" },
    'verify/judge/a may not import node:net',
  ],
])('the import check refuses %s', async (_, files, message) => {
  const result = await run(process.execPath, ['scripts/check-imports.js', folderWith(files)], { cwd: ROOT });
  expect(result).toMatchObject({ code: 1, stderr: `${message}\n` });
});
