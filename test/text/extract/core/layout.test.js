import fc from 'fast-check';
import { expect, it } from 'vitest';
import { contentsOf, folderWith } from '../../../support/folders.js';
import { fixAll, itHolds } from '../../../support/marked.js';
import { need, run } from '../../../support/programs.js';

const docutils = need(['rst2pseudoxml', 'rst2pseudoxml.py'], 'python3-docutils');

itHolds([
  [
    'a title with no room stays',
    {
      'a.rst':
        '«layout»http://a.test/1\n===============\n\n«anchor»http://a.test/2\n================\n',
    },
  ],
  [
    'the last column of a simple table is free',
    {
      'a.rst':
        '=============== ==\n«layout»http://a.test/1 «free»http://a.test/2\n=============== ==\n',
    },
  ],
  [
    'a grid stays in Markdown too',
    {
      'a.md':
        '+-----------------+\n| «layout»http://a.test/1 |\n+-----------------+\n\n«anchor»http://a.test/2\n---\n',
    },
  ],
  [
    'and in a docstring',
    { 'a.py': '"""\n+-----------------+\n| «layout»http://a.test/1 |\n+-----------------+\n"""' },
  ],
]);

it.skipIf(!docutils)('docutils reads a rewritten document as it read the original', async () => {
  const cell = fc.constantFrom(
    'http://a.test/1',
    '`Atlas <http://a.test/2>`_',
    'see http://a.test:80/3',
    'word',
  );
  const block = fc.tuple(fc.nat(3), cell, cell, fc.nat(2)).map(([shape, a, b, room]) => {
    const [left, right] = [a, b].map((text) => text.padEnd(text.length + room));
    const rule = (mark, text) => mark.repeat(text.length);
    const grid = `+${rule('-', left)}+${rule('-', right)}+`;
    const simple = `${rule('=', left)} ${rule('=', right)}`;
    return [
      `${grid}\n|${left}|${right}|\n${grid}`,
      `${simple}\n${left} ${b}\n${simple}`,
      `${a}\n${rule('-', left)}`,
      `${a} and ${b}`,
    ][shape];
  });
  const documents = fc.sample(fc.array(block, { minLength: 1, maxLength: 8 }), 12);
  const cwd = folderWith(
    Object.fromEntries(
      documents.map((blocks, index) => [`${index}.rst`, `${blocks.join('\n\n')}\n`]),
    ),
  );
  const parsed = async () => {
    const trees = [];
    for (const name of Object.keys(contentsOf(cwd))) {
      const { stdout, stderr } = await run(docutils, [name], { cwd });
      trees.push({ elements: stdout.match(/^ *<\w+/gm), complaints: stderr.match(/\(\w+\/\d\)/g) });
    }
    return trees;
  };
  const before = await parsed();
  expect((await fixAll(cwd)).summary.rewritten).toBeGreaterThan(10);
  expect(await parsed()).toEqual(before);
});
