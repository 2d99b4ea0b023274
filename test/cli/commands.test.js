import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { HOSTS } from '../../demo/hosts.js';
import { startNetwork } from '../../lab/network.js';
import { article, hang } from '../../lab/replies.js';
import { contentsOf, folderWith, read } from '../support/folders.js';
import { freePort } from '../support/network.js';
import { CLI, cli, cliReport, need, ROOT, run } from '../support/programs.js';

const BEFORE = contentsOf(join(ROOT, 'demo/site'));
const AFTER = contentsOf(join(ROOT, 'test/fixtures/site-after'));
const script = need('script', 'bsdutils');

let network;
beforeAll(async () => {
  network = await startNetwork({ ...HOSTS, 'slow.test': { http: article, https: hang } });
});
afterAll(() => network.close());

function site() {
  const cwd = folderWith();
  cpSync(join(ROOT, 'demo/site'), cwd, { recursive: true });
  return cwd;
}
const online = (...args) => [...args, '-r', '0', ...network.flags];

describe('fix', () => {
  it('turns the example site into the expected files, and a second run changes nothing', async () => {
    const cwd = site();
    const { code, stdout } = await cli(online('.'), cwd);
    expect(contentsOf(cwd)).toEqual(AFTER);
    expect(stdout).toMatch(/Rewritten +6 URLs, in 3 files/);
    expect(stdout).toContain('certificate expired on 2024-03-01. Host a copy or ask the owner.');
    expect(code).toBe(1);
    expect((await cliReport(online('fix', '.'), cwd)).summary.rewritten).toBe(0);
    expect(contentsOf(cwd)).toEqual(AFTER);
  });

  it('explains a dry run by host, worst first, and writes nothing', async () => {
    const cwd = site();
    const { stdout } = await cli(
      online('-i', './**/*.html', '-i', './posts/**/*.md', '--verbose', '--dry-run'),
      cwd,
    );
    expect(stdout).toMatch(
      /^Mixed content\n {2}expired\.test .*\n {4}http:\/\/expired.*\n {6}index\.html:6:14 /,
    );
    expect(stdout).toContain('would be rewritten: http redirects to its https twin');
    expect(contentsOf(cwd)).toEqual(BEFORE);
  });

  it('prints JSON with every finding', async () => {
    const report = await cliReport(online('index.html'), site());
    expect(report).toMatchObject({
      version: 1,
      problems: [],
      summary: { files: 1, findings: 8, rewritten: 4 },
    });
    expect(report.findings[1]).toEqual({
      url: 'http://cdn.test/slider.js',
      kind: 'blocked',
      context: 'script[src]',
      loads: 'script',
      file: 'index.html',
      line: 5,
      column: 14,
      endColumn: 39,
      verdict: 'upgradable',
      reason: 'same-content',
      rewritten: true,
    });
  });

  it('keeps stdout empty under --silent, and logs to stderr under --debug', async () => {
    const { stdout, stderr } = await cli(online('.', '--silent', '--verbose', '--debug'), site());
    expect(stdout).toBe('');
    expect(stderr).toContain('GET https://cdn.test/slider.js: 200');
  });

  it('suggests a larger -t after time-outs', async () => {
    const { stderr } = await cli(
      online('.', '-t', '300'),
      folderWith({ 'a.txt': 'http://slow.test/' }),
    );
    expect(stderr).toMatch(/1 URL timed out; a larger -t/);
  });

  it('exits 2 when the network is down', async () => {
    const { code, stderr } = await cli(
      ['.', '-r', '0', '--connect-to', `::127.0.0.1:${await freePort()}`],
      site(),
    );
    expect([code, stderr]).toEqual([2, expect.stringContaining('the network seems down')]);
  });
});

describe('paths', () => {
  const cwd = folderWith(
    Object.fromEntries(
      ['a.txt', 'b.txt', 'old/c.txt', 'old/d.txt'].map((name) => [name, 'http://a.test/']),
    ),
  );

  it.each([
    ['-i *.txt -i old/c*', ['a.txt', 'b.txt', 'old/c.txt']],
    ['. -x old/*.txt', ['a.txt', 'b.txt']],
    ['-x old/*.txt .', ['a.txt', 'b.txt']],
    ["'**/*.txt' -x '**/c.txt' -x a.txt", ['b.txt', 'old/d.txt']],
  ])('a shell passes %s', async (words, files) => {
    const { stdout } = await run(
      'sh',
      ['-c', `"$0" "$1" scan ${words} --format json`, process.execPath, CLI],
      { cwd },
    );
    expect(JSON.parse(stdout).findings.map(({ file }) => file)).toEqual(files);
  });

  it('a folder with its own -x is never taken for the path', async () => {
    expect(await cli(['-x', 'old/c.txt', '-x', 'old', '--assume', '*'], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no path was given'),
    });
    expect(read(cwd, 'old/d.txt')).toBe('http://a.test/');
  });

  it('none at all prints help with examples, and touches nothing', async () => {
    expect(await cli([], cwd)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Examples:'),
    });
    expect(await cli(['--assume', '*'], cwd)).toMatchObject({
      code: 2,
      stdout: expect.stringContaining('Usage:'),
    });
    expect(read(cwd, 'a.txt')).toBe('http://a.test/');
  });
});

describe('the exit status', () => {
  const cwd = folderWith({
    'link.html': '<a href="http://a.test/">',
    'image.html': '<img src="http://a.test/">',
    'bad.pem': 'x',
  });

  it.each([
    ['scan link.html', 0, /Other +1 link/],
    ['scan link.html --fail-on link', 1, /Other +1 link/],
    ['scan image.html', 1, /Mixed content +1 autoupgraded/],
    ['scan image.html --fail-on blocked', 0, /Mixed content +1 autoupgraded/],
    ['scan image.html --fail-on none', 0, /Mixed content +1 autoupgraded/],
    ['scan image.html --allow a.test', 0, /Nothing to do +1 allowed/],
    ['image.html --assume a.test --dry-run', 1, /Would rewrite +1 URL, in 1 file/],
  ])('of %s is %i', async (words, code, summary) => {
    expect(await cli(words.split(' '), cwd)).toMatchObject({
      code,
      stdout: expect.stringMatching(summary),
    });
  });

  it.each([
    ['nowhere', 'nowhere: no such file or folder'],
    ['*.php', '*.php: no file matches'],
    ['. -t soon', "'soon' is invalid"],
    ['. -t 0', '1 or more'],
    ['. --format xml', 'Allowed choices'],
    ['. --fail-on everything', 'Allowed choices'],
    ['. --dryrun', 'Did you mean --dry-run?'],
    ['. --connect-to a.test:443', 'HOST1:PORT1:HOST2:PORT2'],
    ['. --cacert bad.pem', 'bad.pem: this is not a PEM certificate'],
    ['. --hsts-preload none.json', 'none.json: cannot be read'],
    ['. --header Cookie:a=b', '--header needs the host'],
    ['. --assume http://a.test/', 'not a host pattern'],
    ['. --diff --format json', 'choose one'],
    ['-x link.html image.html', 'put the paths first'],
  ])('of %s is 2, with the cause', async (words, cause) => {
    expect(await cli([...words.split(' '), '--offline'], cwd)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  });
});

describe('output', () => {
  const cwd = folderWith({
    'a\x1b[31m\u202e.html': '<img \x9bx-src="http://a.test/{\x1b]0;x\x07}">',
  });

  it.each(['text', 'json'])('as %s holds no control character from a file', async (format) => {
    const { stdout } = await cli(['scan', '.', '--verbose', '--format', format], cwd);
    expect(stdout).toContain('\\u001b');
    expect(stdout).not.toMatch(/[\x07\x1b\x9b\u202e]/);
  });

  it.skipIf(!script)(
    'on a terminal has progress and colour, but no colour under NO_COLOR',
    async () => {
      const onTerminal = (env) =>
        run(script, ['-qec', `"${process.execPath}" "${CLI}" scan .`, '/dev/null'], {
          cwd: site(),
          env: { TERM: 'xterm', ...env },
        });
      const { stdout } = await onTerminal({ NO_COLOR: '' });
      expect(stdout).toContain('Reading files 1/4');
      expect(stdout).toContain('\x1b[31m');
      expect((await onTerminal({ NO_COLOR: '1' })).stdout).not.toMatch(/\x1b\[\d+m/);
    },
  );
});
