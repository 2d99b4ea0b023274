import { expect, it } from 'vitest';
import { contentsOf, folderWith } from './support/folders.js';
import { needChromium, ROOT, run } from './support/programs.js';

const browser = needChromium();

const demo = (args, env) =>
  run(process.execPath, ['demo/run.js', ...args], {
    cwd: ROOT,
    env: { TMPDIR: folderWith(), ...env },
  });

async function expectEveryStage(env) {
  const state = folderWith();
  const { code, stdout, stderr } = await demo([], { ...env, XDG_STATE_HOME: state });
  expect(stdout.match(/(?<=^harbour\.test: ).*|^>>> The owner \w+/gm), stdout + stderr).toEqual([
    'needs-https',
    '>>> The owner gets',
    'needs-deploy',
    '>>> The owner deploys',
    'needs-mending',
    '>>> The owner chooses',
    'needs-deploy',
    '>>> The owner deploys',
    'needs-redirect',
    '>>> The owner adds',
    'done',
  ]);
  expect(code).toBe(0);
  expect(contentsOf(state)).toEqual({});
  return { stdout, stderr };
}

it.skipIf(!browser)(
  'takes the example site through every stage',
  () => expectEveryStage({}),
  300_000,
);

// On other systems, a browser is also found outside the PATH.
it.runIf(process.platform === 'linux')(
  'does so without a browser too',
  async () => {
    const { stderr } = await expectEveryStage({
      PATH: folderWith(),
      PLAYWRIGHT_BROWSERS_PATH: folderWith(),
    });
    expect(stderr).toContain('no Chrome, Chromium or Edge was found');
  },
  300_000,
);

it('passes arguments to the command, in the folder where npm was called', async () => {
  const folder = folderWith({ 'a.html': '<script src="http://cdn.test/a.js"></script>' });
  const { code, stdout } = await demo(['scan', 'a.html'], { INIT_CWD: folder });
  expect(stdout).toContain('http://cdn.test/a.js');
  expect(code).toBe(1);
});
