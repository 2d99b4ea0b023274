import { describe, expect, it } from 'vitest';
import { fix, scan } from '../../src/index.js';
import { folderWith, read } from '../support/folders.js';
import { fixAll } from '../support/marked.js';

const findingsIn = async (files, options) =>
  (await scan('.', { cwd: folderWith(files), ...options })).findings;

describe('a finding', () => {
  it.each([
    [
      'a.html',
      '<img srcset="http://A.test:80/a%20b/../é?x=&lt; 2x">',
      'http://a.test/%C3%A9?x=%3C',
      'img[srcset]',
    ],
    ['a.html', '<script>fetch("http:\\x2f/a.test")</script>', 'http://a.test/', 'script > fetch()'],
    [
      'a.html',
      '<p style="background:url(http://bücher.test/)">',
      'http://xn--bcher-kva.test/',
      'p[style] > background',
    ],
    ['a.html', '<a href="http://a.test/{{ page.id }}">', 'http://a.test/{{ page.id }}', 'a[href]'],
    ['a.md', '[x](http://a.test/a\\_b)', 'http://a.test/a_b', 'link'],
    [
      'a.txt',
      'http://me:pw@a.test/?page=2&api_key=abc',
      'http://***@a.test/?page=2&api_key=***',
      'text',
    ],
    ['a.sql', "INSERT INTO t (c) VALUES ('http://a.test/')", 'http://a.test/', 't.c'],
  ])('in %s %s has its URL and context', async (name, text, url, context) => {
    expect(await findingsIn({ [name]: text })).toMatchObject([{ file: name, url, context }]);
  });

  it('is marked when --allow covers it', async () => {
    const text =
      'http://a.test/x http://data.test/ http://b.test/old/1 http://b.test/older http://x.c.test:81/';
    const findings = await findingsIn(
      { 'a.txt': text },
      { allow: ['a.test', 'http://b.test/old', '*.c.test'] },
    );
    expect(findings.map((finding) => finding.allowed)).toEqual([
      true,
      undefined,
      true,
      undefined,
      true,
    ]);
  });
});

describe('across files', () => {
  it('learns identifiers, even against --unsafe, and still upgrades links to them', async () => {
    const cwd = folderWith({
      'a.xml': '<a xmlns="http://a.test/ns#"/>',
      'b.md': 'See http://a.test/ns#term and [this](http://a.test/ns#).',
      'c.py': 'x = "http://a.test/ns#"; y = "http://a.test/other"',
    });
    await fixAll(cwd, { unsafe: true });
    expect(read(cwd, 'b.md')).toBe('See http://a.test/ns#term and [this](https://a.test/ns#).');
    expect(read(cwd, 'c.py')).toBe('x = "http://a.test/ns#"; y = "https://a.test/other"');
  });

  it('leaves a file whose hash is pinned', async () => {
    const script = 'fetch("http://a.test/")';
    const hash = Buffer.from(await crypto.subtle.digest('SHA-384', Buffer.from(script))).toString(
      'base64',
    );
    const cwd = folderWith({
      'a.js': script,
      'b.js': `${script};`,
      'z.html': `<script src="a.js" integrity="sha384-${hash}"></script>`,
    });
    expect((await fixAll(cwd)).findings).toMatchObject([
      { held: 'integrity', rewritten: false },
      { rewritten: true },
    ]);
    expect(read(cwd, 'a.js')).toBe(script);
  });
});

describe('protocol-relative URLs', () => {
  const files = {
    'a.html':
      '<img src="//a.test/1"><a href=//a.test:80/2>//a.test/3</a><script>x = "//a.test/4" //a.test/5\n</script>',
  };

  it('are passed over unless asked for', async () => {
    expect(await findingsIn(files)).toEqual([]);
  });

  it('are upgraded in loads and links alone', async () => {
    const cwd = folderWith(files);
    await fixAll(cwd, { protocolRelative: true });
    expect(read(cwd, 'a.html')).toBe(
      files['a.html']
        .replace('//a.test/1', 'https://a.test/1')
        .replace('//a.test:80', 'https://a.test'),
    );
  });

  it('stay without proof', async () => {
    const { findings } = await fix('.', {
      cwd: folderWith(files),
      protocolRelative: true,
      offline: true,
    });
    expect(findings.map(({ kind, rewritten }) => [kind, rewritten])).toEqual([
      ['link', false],
      ['link', false],
    ]);
  });
});

describe('past a limit', () => {
  it.each([
    ['a.json', `${'['.repeat(6000)}"http://a.test/"`],
    ['a.xml', `${'<a>'.repeat(6000)}http://a.test/`],
    ['a.yaml', `${'['.repeat(20_000)}http://a.test/`],
    ['a.css', `p{a:${'f('.repeat(6000)}"http://a.test/"`],
    ['a.md', `${'> - '.repeat(60)} http://a.test/`],
    ['a.html', `${'<iframe>'.repeat(40)}http://a.test/`],
  ])('%s is refused by name, and the run goes on', async (name, text) => {
    const { problems, findings } = await scan('.', {
      cwd: folderWith({ [name]: text, 'z.txt': 'http://a.test/' }),
    });
    expect(problems).toMatchObject([{ code: 'too-deep', file: name }]);
    expect(findings).toMatchObject([{ file: 'z.txt' }]);
  });

  it('a page with a zero byte is named, and a binary file is not', async () => {
    const { problems } = await scan('.', {
      cwd: folderWith({ 'a.html': '\0 http://a.test/', 'a.dat': '\0 http://a.test/' }),
    });
    expect(problems).toMatchObject([{ code: 'binary', file: 'a.html' }]);
  });

  it('a file that is too large is refused', async () => {
    const { problems } = await scan('.', {
      cwd: folderWith({ 'a.yaml': '- x\n'.repeat(3 << 20) }),
    });
    expect(problems).toMatchObject([
      { code: 'too-large', message: expect.stringContaining('8 MiB') },
    ]);
  });
});
