import {
  chmodSync,
  chownSync,
  linkSync,
  lstatSync,
  readdirSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { fix } from '../../../src/index.js';
import { contentsOf, folderWith, read } from '../../support/folders.js';
import { fixAll } from '../../support/marked.js';
import { CLI, cli, need, run } from '../../support/programs.js';

const OLD = 'see http://a.test/\n';
const NEW = 'see https://a.test/\n';
const ALL = ['.', '--offline', '--assume', '*'];
const git = need('git', 'git');

describe('a rewritten file', () => {
  it('keeps its mode and owner', async () => {
    const cwd = folderWith({ 'a.txt': OLD });
    const path = join(cwd, 'a.txt');
    if (process.getuid() === 0) chownSync(path, 1234, 5678);
    chmodSync(path, 0o2751);
    const { mode, uid, gid } = statSync(path);
    await fixAll(cwd);
    expect(statSync(path)).toMatchObject({ mode, uid, gid });
    expect(contentsOf(cwd)).toEqual({ 'a.txt': NEW });
  });

  it('stays behind its symbolic link', async () => {
    const cwd = folderWith({ 'real/a.txt': OLD });
    symlinkSync('real/a.txt', join(cwd, 'link.txt'));
    await fix('link.txt', { cwd, assume: ['*'] });
    expect(lstatSync(join(cwd, 'link.txt')).isSymbolicLink()).toBe(true);
    expect(read(cwd, 'real/a.txt')).toBe(NEW);
  });
});

describe('a file is left, with a message, when it', () => {
  const sameSize = (path) => {
    const { atime, mtime } = statSync(path);
    writeFileSync(path, 'SEE http://b.test/\n');
    utimesSync(path, atime, mtime);
  };

  it.each([
    ['is read-only', 'read-only', (path) => chmodSync(path, 0o444), OLD],
    ['has another hard link', 'hard-linked', (path) => linkSync(path, `${path}.png`), OLD],
    ['changed, even at the same size and time', 'file-changed', sameSize, 'SEE http://b.test/\n'],
    ['was deleted', 'file-changed', rmSync, undefined],
  ])('%s', async (_, code, meddle, expected) => {
    const cwd = folderWith({ 'a.txt': OLD, 'b.txt': OLD });
    const onProgress = ({ stage, done }) =>
      stage === 'scan' && done === 2 && meddle(join(cwd, 'a.txt'));
    const { problems, findings } = await fixAll(cwd, { onProgress });
    expect(problems).toMatchObject([{ code, file: 'a.txt' }]);
    expect(findings).toMatchObject([{ held: code, rewritten: false }, { rewritten: true }]);
    const { 'a.txt.png': link, ...files } = contentsOf(cwd);
    expect(files).toEqual({ 'a.txt': expected, 'b.txt': NEW });
  });

  it('does not fit on the disk', async () => {
    const files = { 'large.txt': OLD.repeat(1000), 'small.txt': OLD };
    const cwd = folderWith(files);
    const { code, stderr } = await run(
      'sh',
      ['-c', 'ulimit -f 4; exec "$@"', 'sh', process.execPath, CLI, ...ALL],
      {
        cwd,
      },
    );
    expect(stderr).toMatch(/large\.txt was left: EFBIG/);
    expect(code).toBe(2);
    expect(contentsOf(cwd)).toEqual({ ...files, 'small.txt': NEW });
  });
});

it.each(['SIGKILL', 'SIGINT'])(
  '%s leaves each file wholly old or new, and the next run finishes',
  async (signal) => {
    const [before, after] = [OLD, NEW].map((line) => line.repeat(200));
    const cwd = folderWith(
      Object.fromEntries(
        Array.from({ length: 400 }, (_, index) => [
          `${String(index).padStart(3, '0')}.txt`,
          before,
        ]),
      ),
    );
    const running = cli(ALL, cwd);
    while (read(cwd, '005.txt') === before) await sleep(1);
    running.child.kill(signal);
    expect((await running).code).toBe(signal === 'SIGINT' ? 130 : signal);
    const texts = Object.entries(contentsOf(cwd)).filter(([name]) => name.endsWith('.txt'));
    expect(new Set(texts.map(([, text]) => text))).toEqual(new Set([before, after]));

    writeFileSync(join(cwd, `.try-https-${running.child.pid}-0123456789abcdef.tmp`), before);
    await cli(ALL, cwd);
    expect(readdirSync(cwd)).toHaveLength(400);
    expect(new Set(Object.values(contentsOf(cwd)))).toEqual(new Set([after]));
  },
);

it.skipIf(!git)('--diff writes nothing, and git apply makes of it what a run would', async () => {
  const files = {
    'far apart.txt': `${OLD}${'x\n'.repeat(6)}${OLD}${'y\n'.repeat(7)}${OLD}${OLD}z\n`,
    'sub/é "q".txt': 'a\r\nhttp://a.test/\r\nno end http://a.test/',
    'latin.txt': Buffer.from(`café\n${OLD}end`, 'latin1'),
    'wide.txt': Buffer.from(`\ufeffa\r\n${OLD}b`, 'utf16le'),
    'dump.sql': `INSERT INTO t VALUES ${"('http://a.test/'),".repeat(9000)}\n('x');\n`,
  };
  const patched = folderWith(files);
  const fixed = folderWith(files);
  const { stdout } = await cli([...ALL, '--diff'], patched, { encoding: 'latin1' });
  expect(contentsOf(patched)).toEqual(contentsOf(fixed));
  expect(
    await run(git, ['apply'], { cwd: patched, input: Buffer.from(stdout, 'latin1') }),
  ).toMatchObject({ code: 0 });
  await fixAll(fixed);
  expect(contentsOf(patched)).toEqual(contentsOf(fixed));
});

it('gives the same report when threads share the files', async () => {
  const cwd = folderWith(
    Object.fromEntries(
      Array.from({ length: 2500 }, (_, index) => [`${index}.md`, `[x](http://a.test/${index})`]),
    ),
  );
  const { stdout, stderr } = await cli(['scan', '.', '--format', 'json', '--debug'], cwd);
  const { findings } = JSON.parse(stdout);
  expect(stderr).not.toMatch(/worker/);
  expect(findings.map(({ file }) => file)).toEqual(readdirSync(cwd).sort());
  expect(findings.filter(({ file, url }) => `${url.split('/').at(-1)}.md` !== file)).toEqual([]);
});
