// Each `console` block's try-https commands and each `js` block are run, against the demo's hosts.
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { HOSTS } from '../demo/hosts.js';
import { startNetwork } from '../lab/network.js';
import { bothSides } from '../lab/replies.js';
import { VERDICT_OF } from '../src/base/model.js';
import { HOLDS } from '../src/reports/wording/advice.js';
import { folderWith, read } from './support/folders.js';
import { COMMAND_RESULTS, PROGRAM_OUTPUTS } from './support/manual.js';
import { cli, need, needChromium, pathWithCommand, ROOT, run } from './support/programs.js';
import { html } from './support/sites.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const blocksOf = (page, language) =>
  [...read(ROOT, page).matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(
    ([, text]) => text,
  );
const canRun = needChromium() && need('git', 'git');

let network;
beforeAll(async () => {
  network = await startNetwork({
    ...HOSTS,
    'site.test': bothSides(html('<script src="http://cdn.test/a.js"></script>')),
  });
});
afterAll(() => network.close());

async function project() {
  const cwd = folderWith({
    'try-https.config.json': JSON.stringify({ ...network.options, retries: 0 }),
    'try-https-reports.json': read(ROOT, 'test/fixtures/release-1986411/reports.json').replace(
      'http://old.test/a.js',
      'http://cdn.test/reported.js',
    ),
    'post.md': 'http://almanac.test/tides',
    // The library takes no configuration file, so the lab's options are slipped in.
    'library.mjs': `import * as library from 'try-https';
      export const [scan, verify, fix, audit] = ['scan', 'verify', 'fix', 'audit'].map((name) => (what, options) => library[name](what, { ...options, ...${JSON.stringify(network.options)} }));`,
  });
  cpSync(join(ROOT, 'demo/site'), join(cwd, 'site'), { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/try-https'));
  symlinkSync(join(ROOT, 'node_modules/express'), join(cwd, 'node_modules/express'));
  await run('git', ['init', '-q'], { cwd });
  return cwd;
}

describe.each(PAGES)('%s', (page) => {
  // That page is followed on a real WordPress, in a test of its own.
  const commands = blocksOf(page, page.endsWith('wordpress.md') ? 'none' : 'console').flatMap(
    (block) => block.match(/^ *try-https .*/gm) ?? [],
  );
  const programs = blocksOf(page, 'js');

  if (commands.length + programs.length > 0) {
    it.skipIf(!canRun)(
      'has examples that print what they should',
      async () => {
        const cwd = await project();
        for (const command of commands) {
          const words = command.replace(/^ *try-https | +#.*/g, '');
          expect(
            Object.keys(COMMAND_RESULTS),
            'test/support/manual.js needs a row for it',
          ).toContain(words);
          const [status, pattern] = COMMAND_RESULTS[words];
          const { code, stdout, stderr } = await run('sh', ['-c', command], {
            cwd,
            env: { PATH: pathWithCommand() },
          });
          expect(code, `${command}\n${stderr}`).toBe(status);
          const outputFile = /(?:--output|>) (\S+)$/.exec(words)?.[1];
          expect(outputFile ? read(cwd, outputFile) : stdout, command).toMatch(pattern);
        }
        for (const [index, program] of programs.entries()) {
          writeFileSync(
            join(cwd, 'example.mjs'),
            program.replace("from 'try-https'", "from './library.mjs'"),
          );
          expect(await run(process.execPath, ['example.mjs'], { cwd }), program).toEqual({
            code: 0,
            stdout: PROGRAM_OUTPUTS[page]?.[index],
            stderr: '',
          });
        }
      },
      120_000,
    );
  }

  it('links only to files that exist', () => {
    const targets = [...read(ROOT, page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) =>
      join(ROOT, dirname(page), target),
    );
    expect(targets.filter((target) => !existsSync(target))).toEqual([]);
  });
});

it('the manual has every reason, hold and flag', async () => {
  const manual = PAGES.map((page) => read(ROOT, page)).join('\n');
  const helps = await Promise.all(
    ['fix', 'scan', 'audit', 'worker', 'check', 'config', 'collect'].map(
      async (command) => (await cli([command, '--help'])).stdout,
    ),
  );
  const names = [
    ...Object.keys({ ...VERDICT_OF, ...HOLDS }),
    ...helps.join('').match(/(?<=^ {2}(?:-\w, )?)--[\w-]+/gm),
  ];
  expect(names.filter((name) => !new RegExp(`\`${name}[\` ]`).test(manual))).toEqual([]);
});

it("the README's output is the demo's", async () => {
  const { stdout } = await run(process.execPath, ['demo/run.js'], {
    cwd: ROOT,
    env: { TMPDIR: folderWith() },
  });
  const shown = blocksOf('README.md', 'text')[0]
    .split('\n')
    .filter((line) => line.trim() !== '…');
  expect(shown.filter((line) => !stdout.includes(line))).toEqual([]);
}, 300_000);
