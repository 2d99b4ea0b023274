import esbuild from 'esbuild';
import { build } from 'vite';
import { expect, it } from 'vitest';
import webpack from 'webpack';
import plugin from '../../../dist/plugin.js';
import { folderWith } from '../../support/folders.js';

const PAGE = '<script type="module" src="/main.js"></script>';
const withVite = (files, ...plugins) =>
  build({
    root: folderWith({ 'index.html': PAGE, ...files }),
    configFile: false,
    logLevel: 'silent',
    plugins: [...plugins, plugin.vite({ mode: 'fail' })],
  });

it('an address from the environment fails a Vite build, at its line', async () => {
  const files = {
    '.env.production': '# The API\nVITE_API_URL=http://api.test\n',
    'settings.js': 'export const API = import.meta.env.VITE_API_URL;',
    'main.js':
      "import { API } from './settings.js'; fetch(API + '/a'); onclick = () => fetch(API + '/b');",
  };
  await expect(withVite(files)).rejects.toThrow(/\.env\.production:2:14 {2}http:\/\/api\.test/);
});

it('so does a frame in Markdown that another plugin has turned into code', async () => {
  const markdown = {
    name: 'markdown',
    enforce: 'pre',
    load: (id) =>
      id.endsWith('.md')
        ? `export default ${JSON.stringify('<h1>Film</h1><iframe src="http://old.test/film"></iframe>')}`
        : null,
  };
  const files = {
    'a.md': '# Film\n\n<iframe src="http://old.test/film"></iframe>',
    'main.js': "import page from './a.md'; document.body.innerHTML = page;",
  };
  await expect(withVite(files, markdown)).rejects.toThrow(/a\.md:3:14 {2}http:\/\/old\.test\/film/);
});

it("a library's own loads and an ignored line do not", async () => {
  const files = {
    'node_modules/a/package.json': '{ "name": "a", "main": "index.js" }',
    'node_modules/a/index.js': "fetch('http://old.test/library');",
    'main.js':
      "import 'a';\nfetch('http://old.test/known/' + location.hash); // try-https-ignore-line",
  };
  expect((await withVite(files)).output.map(({ code }) => code).join()).toContain(
    'old.test/library',
  );
});

it('an address that is defined at build time fails webpack', async () => {
  const context = folderWith({ 'src/index.js': "fetch(API + '/a');" });
  const plugins = [
    new webpack.DefinePlugin({ API: '"http://api.test"' }),
    plugin.webpack({ mode: 'fail' }),
  ];
  const stats = await new Promise((done) =>
    webpack(
      { context, mode: 'production', output: { path: `${context}/out` }, plugins },
      (_, result) => done(result),
    ),
  );
  expect(stats.compilation.errors.map(({ message }) => message)).toEqual([
    expect.stringContaining('http://api.test/a'),
  ]);
});

it.each([{ outdir: 'out' }, { outdir: 'out', write: false }, { write: false }])(
  'an address that is defined at build time fails esbuild with %j',
  async (output) => {
    const absWorkingDir = folderWith({ 'main.js': "fetch(API + '/a');" });
    const buildWith = (api) =>
      esbuild.build({
        ...output,
        absWorkingDir,
        entryPoints: ['main.js'],
        define: { API: JSON.stringify(api) },
        logLevel: 'silent',
        plugins: [plugin.esbuild({ mode: 'fail' })],
      });
    await expect(buildWith('http://api.test')).rejects.toThrow('http://api.test');
    expect((await buildWith('https://api.test')).errors).toEqual([]);
  },
);
