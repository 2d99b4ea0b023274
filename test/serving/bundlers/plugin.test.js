import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import browserify from 'browserify';
import esbuild from 'esbuild';
import fc from 'fast-check';
import HtmlPlugin from 'html-webpack-plugin';
import CssPlugin from 'mini-css-extract-plugin';
import { rollup } from 'rollup';
import { build as viteBuild } from 'vite';
import { describe, expect, it } from 'vitest';
import webpack from 'webpack';
import plugin from '../../../dist/plugin.js';
import { upgradeStream } from '../../../src/stream.js';
import { contentsOf, folderWith } from '../../support/folders.js';
import { ROOT } from '../../support/programs.js';

const FIRST_LINE =
  "fetch('http://cdn.test:80/a'); fetch('http://cdn.test:80/b'); globalThis.marker(location.href === 'http://cdn.test/name');";
const PROJECT = {
  'main.js': `${FIRST_LINE}\nfetch('http://old.test/c');\nimport './a.css';\n`,
  'a.css': '@import "./b.css";',
  'b.css': 'p { background: url(http://cdn.test/bg.png) }',
  'index.html':
    '<img src="http://cdn.test/page.png"><script type="module" src="/main.js"></script>',
};

/** Each builds the project into `out` with hashed names and source maps, and gives its warnings. */
const BUNDLERS = {
  async Vite(root, options) {
    const warnings = [];
    const rollupOptions = { onwarn: ({ message }) => warnings.push(message) };
    await viteBuild({
      root,
      configFile: false,
      logLevel: 'silent',
      plugins: [plugin.vite(options)],
      build: { outDir: 'out', sourcemap: true, minify: false, rollupOptions },
    });
    return warnings;
  },
  async Rollup(root, options) {
    const warnings = [];
    const emitter = {
      name: 'emitter',
      load: (id) => (id.endsWith('.css') ? '' : null),
      generateBundle() {
        for (const fileName of ['index.html', 'b.css'])
          this.emitFile({ type: 'asset', fileName, source: PROJECT[fileName] });
      },
    };
    const bundle = await rollup({
      input: join(root, 'main.js'),
      plugins: [plugin.rollup(options), emitter],
      onwarn: ({ message }) => warnings.push(message),
    });
    await bundle.write({
      dir: join(root, 'out'),
      sourcemap: true,
      entryFileNames: '[name]-[hash].js',
    });
    return warnings;
  },
  async esbuild(root, options) {
    const settings = {
      absWorkingDir: root,
      entryPoints: ['main.js', 'index.html'],
      loader: { '.html': 'copy' },
      outdir: 'out',
      entryNames: '[name]-[hash]',
    };
    const { warnings } = await esbuild.build({
      ...settings,
      bundle: true,
      sourcemap: true,
      logLevel: 'silent',
      plugins: [plugin.esbuild(options)],
    });
    return warnings.map(({ text }) => text);
  },
  async webpack(root, options) {
    const stats = await promisify(webpack)({
      mode: 'production',
      context: root,
      entry: './main.js',
      devtool: 'source-map',
      optimization: { minimize: false },
      output: { path: join(root, 'out'), filename: '[name]-[contenthash].js' },
      resolveLoader: { modules: [join(ROOT, 'node_modules')] },
      module: { rules: [{ test: /\.css$/, use: [CssPlugin.loader, 'css-loader'] }] },
      plugins: [
        plugin.webpack(options),
        new CssPlugin({ filename: '[name]-[contenthash].css' }),
        new HtmlPlugin({ templateContent: PROJECT['index.html'] }),
      ],
    });
    const { errors, warnings } = stats.toJson();
    if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join('\n'));
    return warnings.map(({ message }) => message);
  },
};

describe.each(Object.entries(BUNDLERS))('the plugin in %s', (name, bundle) => {
  async function build(options) {
    const root = folderWith(PROJECT);
    const warnings = (await bundle(root, options)).join('\n');
    const files = Object.entries(contentsOf(join(root, 'out')));
    return { warnings, output: (ending) => files.find(([file]) => file.endsWith(ending)) };
  }

  it('warns once of each URL, and changes nothing', async () => {
    const { warnings, output } = await build();
    expect(warnings).toMatch(/main\.js:2:8 {2}http:\/\/old\.test\/c {2}blocked/);
    expect(warnings.match(/cdn\.test\/[\w.]+/g).sort()).toEqual(
      ['a', 'b', 'bg.png', 'page.png'].map((path) => `cdn.test/${path}`),
    );
    expect(output('.js')[1]).toContain('http://cdn.test:80/a');
  });

  it('fails', async () => {
    await expect(build({ mode: 'fail' })).rejects.toThrow(/http:\/\/cdn\.test/);
  });

  it('upgrades, with new hashes and a right source map', async () => {
    const before = await build();
    const after = await build({ mode: 'upgrade', hosts: ['cdn.test'] });
    const [scriptName, script] = after.output('.js');
    expect(script.match(/https?:\/\/\w+\.test[^'"]+/g)).toEqual([
      'https://cdn.test/a',
      'https://cdn.test/b',
      'http://cdn.test/name',
      'http://old.test/c',
    ]);
    expect(after.output('.css')[1]).toContain('https://cdn.test/bg.png');
    expect(after.output('.html')[1]).toContain('https://cdn.test/page.png');
    expect(after.warnings.match(/\w+\.test/g)).toEqual(['old.test']);
    expect(scriptName).not.toBe(before.output('.js')[0]);
    if (name !== 'Rollup') expect(after.output('.css')[0]).not.toBe(before.output('.css')[0]);

    const lines = script.slice(0, script.indexOf('globalThis.marker')).split('\n');
    const original = originalPositionFor(new TraceMap(after.output('.js.map')[1]), {
      line: lines.length,
      column: lines.at(-1).length,
    });
    expect(original).toMatchObject({
      source: expect.stringMatching(/main\.js$/),
      line: 1,
      column: FIRST_LINE.indexOf('globalThis'),
    });
  });
});

it.each([
  [{ mode: 'fix' }, /mode must be/],
  [{ mode: 'upgrade' }, /hosts or a report/],
  [{ host: [] }, /has no "host"/],
])('the plugin refuses %j', (options, message) => {
  expect(() => plugin.rollup(options)).toThrow(message);
});

describe('the stream', () => {
  it('gives the same wherever its chunks are cut', async () => {
    const text = (scheme) => `😀 <img src="${scheme}://cdn.test/é"><pre>http://cdn.test/</pre>`;
    const bytes = Buffer.from(text('http'));
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(bytes.length)), async (cuts) => {
        const ends = [...cuts.sort((a, b) => a - b), bytes.length];
        const chunks = ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
        expect(
          String(
            await buffer(
              Readable.from(chunks).pipe(upgradeStream('a.html', { hosts: ['cdn.test'] })),
            ),
          ),
        ).toBe(text('https'));
      }),
    );
  });

  it('is a Browserify transform, by name', async () => {
    const basedir = folderWith({
      'main.js': "require('./b.js')",
      'b.js': "fetch('http://cdn.test/')",
    });
    mkdirSync(join(basedir, 'node_modules'));
    symlinkSync(ROOT, join(basedir, 'node_modules/try-https'));
    const bundler = browserify('./main.js', { basedir }).transform('try-https/stream', {
      hosts: ['cdn.test'],
    });
    expect(String(await promisify(bundler.bundle.bind(bundler))())).toContain(
      "fetch('https://cdn.test/')",
    );
  });
});
