import { describe, expect, it } from 'vitest';
import { folderWith } from '../support/folders.js';
import { cli } from '../support/programs.js';

describe('standard input', () => {
  const input = Buffer.from('café [x](http://a.test/) `http://a.test/`\r\n', 'latin1');

  it('makes fix a filter', async () => {
    const { stdout, stderr } = await cli(
      ['-', '--stdin-filename', '../posts/a.md', '--assume', 'a.test', '--verbose'],
      folderWith(),
      { input, encoding: 'latin1' },
    );
    expect(stdout).toBe('café [x](https://a.test/) `http://a.test/`\r\n');
    expect(stderr).toContain('../posts/a.md:1:10');
  });

  it('passes through whole when its name is excluded', async () => {
    const { stdout } = await cli(
      ['-', '--stdin-filename', 'old/a.md', '--assume', 'a.test', '-x', 'old'],
      folderWith(),
      { input, encoding: 'latin1' },
    );
    expect(stdout).toBe(input.toString('latin1'));
  });

  it('needs a name', async () => {
    expect(await cli(['scan', '-'], folderWith(), { input })).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--stdin-filename'),
    });
  });
});
