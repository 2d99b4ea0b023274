import { expect, it } from 'vitest';
import { folderWith } from '../support/folders.js';
import { cli } from '../support/programs.js';

const PAGE =
  '<svg xmlns="http://www.w3.org/2000/svg"></svg><a href="http://link.test/"></a><img src="http://pics.test/a.png">';
const FILES = Object.fromEntries(Array.from({ length: 9 }, (_, index) => [`${index}.html`, PAGE]));
const printed = async (...args) =>
  (await cli([...args, '.', '--verbose'], folderWith(FILES))).stdout;
const timesIn = (text, words) => text.split(words).length - 1;

it.each(['text', 'markdown', 'html'])(
  '%s names each URL once, worst first, and only counts identifiers',
  async (format) => {
    const report = await printed('scan', '--format', format);
    expect(
      ['http://pics.test/a.png', 'http://link.test/', 'www.w3.org'].map((url) =>
        timesIn(report, url),
      ),
    ).toEqual([1, 1, 0]);
    expect(report.indexOf('http://pics.test')).toBeLessThan(report.indexOf('http://link.test'));
    expect(report).toMatch(/Nothing to do:? +9 identifier/);
    expect(report).toContain('and 6 more places');
    expect(report).toContain('try-https . --dry-run --verbose');

    const whole = await printed('scan', '--format', format, '--all');
    expect([timesIn(whole, 'http://www.w3.org/2000/svg'), timesIn(whole, '8.html:')]).toEqual([
      1, 3,
    ]);
  },
);

it('the next command keeps the flags that matter, and no secret', async () => {
  const report = await printed(
    '--offline',
    '--assume',
    '*.test',
    '--dry-run',
    '--header',
    'a.test=Cookie: secret',
  );
  expect(report.trimEnd().split('\n').at(-1)).toBe(
    "Next: try-https --offline --assume '*.test' --header 'a.test=Cookie: …' .",
  );
});

it('the next command does not repeat a long list of files', async () => {
  const { stdout } = await cli(['scan', ...Object.keys(FILES)], folderWith(FILES));
  expect(stdout).toContain('Next: try-https . --dry-run --verbose');
});
