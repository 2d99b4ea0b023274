import { describe, expect, it } from 'vitest';
import { article, bothSides } from '../lab/replies.js';
import { fix, scan, verify } from '../src/index.js';
import { folderWith, read } from './support/folders.js';
import { networkOf } from './support/network.js';
import { CLI, ROOT, run } from './support/programs.js';

const FILES = { 'a.html': '<img src="http://a.test/">' };

it.each([
  ['import', 'module', "import * as library from 'try-https'"],
  ['require', 'commonjs', "const library = require('try-https')"],
])('works through %s, and prints nothing', async (_, type, load) => {
  const cwd = folderWith(FILES);
  const program = `${load}; library.fix(process.argv[1], { assume: ['*'] }).then(() => console.log(Object.keys(library).join()))`;
  expect(
    await run(process.execPath, [`--input-type=${type}`, '-e', program, cwd], { cwd: ROOT }),
  ).toEqual({
    code: 0,
    stdout: 'audit,explain,fix,migrate,scan,verify\n',
    stderr: '',
  });
  expect(read(cwd, 'a.html')).toContain('https:');
});

it('verifies what scan found, and changes neither the findings nor the files', async () => {
  const network = await networkOf({ 'a.test': bothSides(article) });
  const cwd = folderWith(FILES);
  const { findings } = await scan('.', { cwd });
  expect((await verify(findings, network.options)).findings).toEqual([
    { ...findings[0], verdict: 'upgradable', reason: 'same-content', rewritten: false },
  ]);
  expect(findings[0].verdict).toBeUndefined();
  expect(read(cwd, 'a.html')).toBe(FILES['a.html']);
});

describe('an aborted signal', () => {
  it.each([scan, fix, verify])('rejects %o', async (call) => {
    const cwd = folderWith(FILES);
    await expect(
      call([call === verify ? 'http://a.test/' : '.'], {
        cwd,
        assume: ['*'],
        signal: AbortSignal.abort(),
      }),
    ).rejects.toMatchObject({ name: 'AbortError' });
    expect(read(cwd, 'a.html')).toBe(FILES['a.html']);
  });
});

it.each([
  [() => verify(['https://a.test/']), /not an http/],
  [() => verify('http://a.test/'), /takes a list/],
  [() => verify([], { timeout: 1.5 }), /timeout must be a whole number/],
  [
    () => verify([], { headers: [{ host: 'a.test', name: 'x', value: 'a\r\nb: c' }] }),
    /header for a\.test/,
  ],
  [() => scan([]), /no path/],
  [() => scan('.', { exclude: 1 }), /exclude must be/],
])('names the cause of bad input: %#', async (call, message) => {
  await expect(call()).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringMatching(message),
  });
});

it('scan loads nothing of the browser, the queue or the network', async () => {
  const cwd = folderWith({
    ...FILES,
    'spy.cjs':
      "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n'), process.moduleLoadList.join('\\n')))",
  });
  const { stderr } = await run(
    process.execPath,
    ['--require', './spy.cjs', CLI, 'scan', 'a.html'],
    { cwd },
  );
  expect(stderr).toContain('scan-command.cjs');
  expect(stderr).not.toContain('node_modules');
  expect(stderr).not.toMatch(/NativeModule (?:https?|tls)$/m);
});
