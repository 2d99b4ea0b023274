import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { HOSTS } from '../../demo/hosts.js';
import { routes, send } from '../../lab/replies.js';
import { contentsOf, folderWith, read } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { CLI, cli, cliReport, need } from '../support/programs.js';

const script = need('script', 'bsdutils');

/** Runs the command in a pseudo-terminal. Each step is what to wait for, and what to type then. */
async function converse(cwd, args, steps) {
  const command = `stty cols 160 rows 50; ${[process.execPath, CLI, '.', '--interactive', ...args].join(' ')}`;
  const child = spawn(script, ['-qec', command, '/dev/null'], { cwd });
  const closed = once(child, 'close');
  let screen = '';
  child.stdout.on('data', (chunk) => {
    screen += chunk;
  });
  let seen = 0;
  for (const [words, keys] of steps) {
    await vi.waitFor(() => expect(stripVTControlCharacters(screen.slice(seen))).toMatch(words), {
      timeout: 30_000,
    });
    seen = screen.length;
    child.stdin.write(keys);
  }
  const [code] = await closed;
  return `${stripVTControlCharacters(screen)}\nexit ${code}`;
}

describe.skipIf(!script)('--interactive', () => {
  it('asks worst first, carries out each kind of answer, and keeps them on quitting', async () => {
    const { flags } = await networkOf(HOSTS);
    const cwd = folderWith({
      'a.html': `<a href="http://renamed.test/knots#top"></a>
<a href="http://closed.test/a"></a>
<a href="http://shared-hosting.test/a"></a>
<a href="http://expired.test/last"></a>
<img src="http://photos.test/knot.gif">
<script src="http://busy.test/a.js"></script>`,
    });
    const screen = await converse(
      cwd,
      [...flags, '-r', '0', '--copy-to', 'c', '--copy-url', '/c/'],
      [
        [/5 questions: 1 about loads.*busy\.test.*quit/s, 'u'],
        [/That was the last load\. Go on with 4/, 'y'],
        [/renamed\.test.*quit/s, 'm'],
        [/closed\.test.*quit/s, 't'],
        [/New address/, 'https://archive.test/?a&b\r'],
        [/shared-hosting\.test.*quit/s, 'g'],
        [/expired\.test.*quit/s, 'q'],
      ],
    );
    expect(screen).toContain('<script src="http://busy.test/a.js"></script>');
    expect(screen).toContain('the server has an error (503)');
    expect(
      read(cwd, 'a.html').replace(/\w{20}\.gif/, 'copy.gif'),
    ).toBe(`<a href="https://sailing.test/guides/knots#top"></a>
<a href="https://archive.test/?a&amp;b"></a>
<a href="http://shared-hosting.test/a"></a>
<a href="http://expired.test/last"></a>
<img src="/c/copy.gif">
<script src="https://busy.test/a.js"></script>`);
    expect(JSON.parse(read(cwd, 'try-https.config.json')).allow).toEqual([
      'http://shared-hosting.test/a$',
    ]);
  });

  it('hosts a copy of what the proof left in doubt', async () => {
    const gif = routes({ '/a.gif': send('GIF89a', { type: 'image/gif' }) });
    const { flags } = await networkOf({
      'a.test': { http: gif, https: send('', { status: 503 }) },
    });
    const cwd = folderWith({ 'a.html': '<img src="http://a.test/a.gif">' });
    await converse(
      cwd,
      [...flags, '-r', '0', '--copy-to', 'c', '--copy-url', '/c/'],
      [[/host a copy.*quit/s, 'c']],
    );
    expect(read(cwd, /"\/(c\/\w+\.gif)"/.exec(read(cwd, 'a.html'))[1])).toBe('GIF89a');
  });

  it.each([
    ['at a question', [[/c\.test.*quit/s, '\x03']]],
    [
      'at an address',
      [
        [/c\.test.*quit/s, 't'],
        [/New address/, '\x03'],
      ],
    ],
  ])('writes nothing after Ctrl-C %s', async (_, stopping) => {
    const { flags } = await networkOf({
      'old.test': { tls: 'off', http: routes({ '/a.gif': send('GIF89a', { type: 'image/gif' }) }) },
    });
    const files = {
      'a.md':
        '![](http://old.test/a.gif) [a](http://a.test/) [b](http://b.test/) [c](http://c.test/)',
    };
    const cwd = folderWith(files);
    const steps = [[/a\.test.*quit/s, 'u'], [/b\.test.*quit/s, 'g'], ...stopping];
    expect(
      await converse(cwd, [...flags, '-r', '0', '--copy-to', 'c', '--copy-url', '/c/'], steps),
    ).toMatch(/exit 130$/);
    expect(contentsOf(cwd)).toEqual(files);
  });

  it('asks again after Enter', async () => {
    const cwd = folderWith({ 'a.md': '[a](http://a.test/)' });
    await converse(
      cwd,
      ['--offline'],
      [
        [/quit/, '\r'],
        [/quit/, 'u'],
      ],
    );
    expect(read(cwd, 'a.md')).toBe('[a](https://a.test/)');
  });

  it.each(['--dry-run', '--diff'])('leaves the configuration alone under %s', async (flag) => {
    const cwd = folderWith({ 'a.md': '[a](http://a.test/)' });
    expect(await converse(cwd, ['--offline', flag], [[/quit/, 'g']])).toContain(
      'this is a dry run',
    );
    expect(Object.keys(contentsOf(cwd))).toEqual(['a.md']);
  });

  it.each([
    '{"name":"a",  "size": 1.0, "try-https": {«"allow": ["http://a.test/$"]»}}',
    '\ufeff{\r\n\t"files": ["é"],\r\n\t"try-https": {\r\n\t\t"all": true«,\r\n\t\t"allow": ["http://a.test/$"]»\r\n\t}\r\n}',
    '{ "try-https": { "allow": ["b.test"«, "http://a.test/$"»] } }\n',
  ])('changes nothing else in %j', async (marked) => {
    const cwd = folderWith({
      'a.md': '[a](http://a.test/)',
      'package.json': marked.replace(/«.*»/s, ''),
    });
    await converse(cwd, ['--offline'], [[/quit/, 'g']]);
    expect(read(cwd, 'package.json')).toBe(marked.replace(/[«»]/g, ''));
  });

  it('takes an answer for a whole host, which later runs remember', async () => {
    const cwd = folderWith({
      'a.md': '![](http://a.test/1) ![](http://a.test/2) [b](http://b.test/)',
      'try-https.config.json': '{ "version": 1, "failOn": "link" }\n',
    });
    const steps = [
      [/quit/, 'g'],
      [/The same for 1 other URL/, 'y'],
      [/That was the last load/, 'n'],
    ];
    await converse(cwd, ['--offline'], steps);
    expect(JSON.parse(read(cwd, 'try-https.config.json'))).toEqual({
      version: 1,
      failOn: 'link',
      allow: ['a.test'],
    });
    expect((await cliReport(['scan', 'a.md'], cwd)).findings.map(({ allowed }) => allowed)).toEqual(
      [true, true, undefined],
    );
  });
});

it('--interactive says that it needs a terminal', async () => {
  expect(await cli(['.', '--interactive'], folderWith())).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('needs a terminal'),
  });
});
