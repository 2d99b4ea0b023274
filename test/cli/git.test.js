// The action and the scheduled job cannot be run by their own hosts here, so their steps are run by bash.
import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { article, bothSides } from '../../lab/replies.js';
import { folderWith, read } from '../support/folders.js';
import { networkOf } from '../support/network.js';
import { cli, cliReport, need, pathWithCommand, ROOT, run } from '../support/programs.js';

const git = need('git', 'git');
const IMAGE = '<img src="http://a.test/">';
const GIT = {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@a.test',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@a.test',
};
const bash = (script, cwd, env) =>
  run('bash', ['-eo', 'pipefail', '-c', script], { cwd, env: { ...GIT, ...env } });

async function repository(files) {
  const cwd = folderWith(files);
  await bash('git init -qb main && git add -A && git commit -qm first', cwd);
  return cwd;
}

async function runAction(inputs, cwd, env) {
  const action = parse(read(ROOT, 'action.yml'));
  const filled = (text) =>
    text.replace(
      /\$\{\{ inputs\.(\w+) \}\}/,
      (_, name) => inputs[name] ?? action.inputs[name].default,
    );
  let result;
  for (const step of action.runs.steps) {
    const own = Object.fromEntries(
      Object.entries(step.env ?? {}).map(([name, value]) => [name, filled(value)]),
    );
    result = await bash(step.run, cwd, { ...env, ...own, GITHUB_ACTION_PATH: ROOT });
  }
  return result;
}

describe.skipIf(!git)('with git', () => {
  it('--changed reads what differs from HEAD, or from where the branch began', async () => {
    const cwd = await repository({
      'old.html': IMAGE,
      'edited.html': IMAGE,
      'gone.html': IMAGE,
      'sub/same.html': IMAGE,
    });
    writeFileSync(join(cwd, 'sub/é committed.html'), IMAGE);
    await bash('git switch -qc topic && git add -A && git commit -qm second', cwd);
    writeFileSync(join(cwd, 'edited.html'), IMAGE + IMAGE.replace('a.test', 'b.test'));
    writeFileSync(join(cwd, 'new.html'), IMAGE);
    rmSync(join(cwd, 'gone.html'));
    const changed = async (from, ...args) => [
      ...new Set(
        (await cliReport(['scan', ...args], join(cwd, from))).findings.map(({ file }) => file),
      ),
    ];
    expect(await changed('', '--changed')).toEqual(['edited.html', 'new.html']);
    expect(await changed('', '--changed', '.')).toEqual(['edited.html', 'new.html']);
    expect(await changed('sub', '.', '--changed', 'main')).toEqual(['é committed.html']);
    expect(await cli(['scan', '--changed', 'nowhere'], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"nowhere" is no commit'),
    });
    expect(await cli(['scan', '--changed'], folderWith())).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('not a git repository'),
    });
  });

  it('the action annotates, and takes its inputs as text', async () => {
    const cwd = folderWith({ 'my $(site)/a.html': IMAGE, 'b.html': IMAGE });
    expect(await runAction({ paths: 'my $(site)\n' }, cwd)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^::error file=my \$\(site\)\/a\.html,[^\n]*\n$/),
    });
  });

  it('the scheduled job pushes the proved upgrades and opens a pull request, and otherwise does nothing', async () => {
    const network = await networkOf({
      'a.test': bothSides(article),
      'old.test': { tls: 'off', http: article },
    });
    const cwd = await repository({
      'a.html': IMAGE + IMAGE.replace('a.test', 'old.test'),
      '.github/workflows/a.yml': '# See http://a.test/guide\nimage: http://a.test/a.png\n',
      'try-https.config.json': JSON.stringify({ ...network.options, retries: 0 }),
    });
    const temp = folderWith({
      'bin/gh': `#!/bin/sh
echo "$@" >> "$RUNNER_TEMP/calls"
if [ "$2" = list ] && grep -q '^pr create' "$RUNNER_TEMP/calls"; then echo 7; fi\n`,
      'bin/npx': '#!/bin/sh\nexec "$@"\n',
    });
    for (const name of ['gh', 'npx']) chmodSync(join(temp, 'bin', name), 0o755);
    mkdirSync(join(temp, 'origin'));
    await bash(`git init -q --bare ${temp}/origin && git remote add origin ${temp}/origin`, cwd);

    const workflow = [...read(ROOT, 'docs/ci.md').matchAll(/```yaml\n(.*?)```/gs)]
      .map(([, text]) => parse(text))
      .find(({ jobs }) => jobs?.upgrade);
    const env = { RUNNER_TEMP: temp, PATH: join(temp, 'bin') + delimiter + pathWithCommand() };
    for (let round = 0; round < 3; round++) {
      // The second week finds the pull request still open, and the third finds it merged.
      if (round === 1) await bash('git switch -q main', cwd);
      for (const { run: script } of workflow.jobs.upgrade.steps.filter(
        (step) => step.run && step.run !== 'npm ci',
      ))
        expect(await bash(script, cwd, env)).toMatchObject({ code: 0 });
      if (round === 0) expect(read(temp, 'body.md')).toContain('Upgraded: 1 URL.');
    }
    expect(read(temp, 'calls').match(/^pr (?:create|edit 7)/gm)).toEqual([
      'pr create',
      'pr edit 7',
    ]);
    expect((await bash('git diff --name-only main try-https', cwd)).stdout).toBe('a.html\n');
    expect((await bash('git show try-https:a.html', join(temp, 'origin'))).stdout).toBe(
      '<img src="https://a.test/"><img src="http://old.test/">',
    );
  });
});
