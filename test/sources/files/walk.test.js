import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scan } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';

const URL = 'http://a.test/';
const tree = (...names) => Object.fromEntries(names.map((name) => [name, URL]));
const filesRead = async (cwd, paths, exclude) =>
  (await scan(paths, { cwd, exclude })).findings.map(({ file }) => file);

describe('the walk', () => {
  const cwd = folderWith({
    ...tree(
      'a.txt',
      '.hidden/b.txt',
      'src/c.html',
      'src/old/d.html',
      'src/[id]/e.md',
      'src/keep.bak',
      'src/x.bak',
    ),
    ...tree(
      'dist/f.txt',
      'dist/g.txt',
      'out/h.txt',
      'node_modules/p/i.txt',
      '.git/j.txt',
      'package-lock.json',
      'yarn.lock',
      'k.png',
    ),
    '.gitignore': 'dist/\r\nout/*\r\n*.bak\r\n',
    'src/.gitignore': '!keep.bak\n',
    'dist/.gitignore': 'g.txt\n',
    'binary.dat': `\0\x01${URL}`,
    'late-binary.txt': `${URL} ${'x'.repeat(10_000)}\0`,
    'document.ai': `%PDF-1.4 ${URL}`,
  });
  symlinkSync(folderWith(tree('outside.txt')), join(cwd, 'linked-folder'));
  symlinkSync(join(folderWith(tree('outside.txt')), 'outside.txt'), join(cwd, 'linked.txt'));
  symlinkSync('.', join(cwd, 'loop'));

  it.each([
    [
      'passes over what is not the site',
      ['.'],
      [],
      ['.hidden/b.txt', 'a.txt', 'src/[id]/e.md', 'src/c.html', 'src/keep.bak', 'src/old/d.html'],
    ],
    [
      'reads an ignored folder that is named, by its own rules',
      ['dist/', 'out'],
      [],
      ['dist/f.txt', 'out/h.txt'],
    ],
    [
      'reads an ignored file that is named',
      ['src/x.bak', 'node_modules/p'],
      [],
      ['src/x.bak', 'node_modules/p/i.txt'],
    ],
    ['keeps the rules from above a named folder', ['src'], ['*.html', '*.md'], ['src/keep.bak']],
    [
      'takes globs',
      ['./src/**/*.{html,md}'],
      [],
      ['src/[id]/e.md', 'src/c.html', 'src/old/d.html'],
    ],
    ['takes a folder that a glob matches', ['src/o*'], [], ['src/old/d.html']],
    ['takes a path that looks like a glob', ['src/[id]/e.md'], [], ['src/[id]/e.md']],
    ['reads a file once', ['a.txt', '*.txt', 'loop/a.txt'], [], ['a.txt']],
    [
      'excludes paths, globs and names at any depth',
      ['.'],
      ['./.hidden/', 'src/**/*.md', 'old', 'a.txt', '*.bak'],
      ['src/c.html'],
    ],
    ['excludes a file that is also named', ['a.txt', 'src/c.html'], ['src'], ['a.txt']],
  ])('%s', async (_, paths, exclude, expected) => {
    expect(await filesRead(cwd, paths, exclude)).toEqual(expected);
  });

  it.each([
    ['missing.html', /missing\.html: no such file/],
    ['src/**/*.php', /no file matches/],
    ['nowhere/*.html', /no file matches/],
    ['https://a.test/', /is a URL/],
    ['!src', /--exclude/],
    ['', /empty/],
  ])('refuses %j', async (path, message) => {
    await expect(scan(path, { cwd })).rejects.toThrow(message);
  });
});
