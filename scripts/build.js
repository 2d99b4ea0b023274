// Bundles src/ into dist/. The tokenizers are bundled too: loading their many modules would triple the start-up time.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

const shared = {
  bundle: true,
  // Neutral picks each library's ES module build, which can be trimmed to what is used.
  platform: 'neutral',
  mainFields: ['module', 'main'],
  target: 'node20.19',
  external: ['node:*', ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies })],
  define: { PACKAGE_VERSION: JSON.stringify(manifest.version) },
  metafile: true,
  logLevel: 'warning',
};

/** Lets a pattern that `src/base/regexp.ts` builds be left out where it is not used, as a literal would be. */
const purePatterns = {
  name: 'pure-patterns',
  setup({ onLoad }) {
    const call = /\b(?:inOrder|anyOf|wordOf|wholeWord|withExtension)\(/g;
    onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(call, '/* @__PURE__ */ $&'),
      loader: 'ts',
    }));
  },
};
const forBrowsers = {
  ...shared,
  entryPoints: ['src/browser.ts'],
  target: 'es2022',
  minify: true,
  plugins: [purePatterns],
};

/** The largest libraries, and what is used of each. The command loads them from files of their own, on first use. */
const ON_DEMAND = {
  yaml: ['Parser', 'yaml.cjs'],
  '@lezer/markdown': ['parser', 'lezer.cjs'],
  pako: ['Inflate', 'pako.cjs'],
};
const onDemand = {
  name: 'on-demand',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(?:yaml|@lezer\/markdown|pako)$/ }, ({ path }) => ({
      path,
      namespace: 'on-demand',
    }));
    onResolve({ filter: /./, namespace: 'on-demand' }, ({ path }) => ({ path, external: true }));
    onLoad({ filter: /./, namespace: 'on-demand' }, ({ path }) => {
      const [name, file] = ON_DEMAND[path];
      return {
        contents: `module.exports = { get ${name}() { return require('./${file}').${name}; } };`,
      };
    });
  },
};

/** Database drivers are CommonJS, and need Node's modules by their bare names. Each gets a file of its own. */
const DRIVERS = { 'mysql2/promise': 'mysql2.cjs', pg: 'pg.cjs' };
const drivers = {
  name: 'drivers',
  setup({ onResolve }) {
    onResolve({ filter: /^(?:mysql2\/promise|pg)$/ }, ({ path }) => ({
      path: `./${DRIVERS[path]}`,
      external: true,
    }));
  },
};

// CommonJS starts sooner: it needs no module loader, and a command's code runs only when it is asked for.
const forCommand = {
  ...shared,
  format: 'cjs',
  // Parsing it is a third of the start-up time. Names are kept for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 500,
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  define: { ...shared.define, 'import.meta.url': 'moduleUrl' },
  banner: { js: "'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(__filename);" },
};

/** `scan` runs in hooks and editors, so it gets a bundle without what the other commands load when they run. */
const scanAlone = {
  name: 'scan-alone',
  setup({ onResolve }) {
    onResolve({ filter: /^\./ }, ({ kind, importer, path }) =>
      kind === 'dynamic-import' &&
      (/commands.(?!scan\.)\w+\.ts$/.test(importer) || path.includes('/live/'))
        ? { external: true }
        : undefined,
    );
  },
};
const LAUNCHER = `#!/usr/bin/env node
const isPlainScan = process.argv[2] === 'scan' && !process.argv.some((word) => word.startsWith('--database'));
require(isPlainScan ? './scan-command.cjs' : './commands.cjs');
`;

rmSync('dist', { recursive: true, force: true });
const results = await Promise.all([
  build({
    ...shared,
    entryPoints: [
      'src/index.ts',
      'src/insecurity.ts',
      'src/middleware.ts',
      'src/collector.ts',
      'src/plugin.ts',
      'src/stream.ts',
      { in: 'src/serving/bundlers/webpack-loader.ts', out: 'webpack-loader' },
    ],
    format: 'esm',
    splitting: true,
    plugins: [drivers],
    outdir: 'dist',
  }),
  build({
    ...forCommand,
    entryPoints: {
      commands: 'src/cli/main.ts',
      'scan-worker': 'src/jobs/scan-worker.ts',
      'judge-worker': 'src/proof/verify/schedule/judge-worker.ts',
    },
    plugins: [onDemand, drivers],
  }),
  build({
    ...forCommand,
    entryPoints: { 'scan-command': 'src/cli/main.ts' },
    plugins: [onDemand, drivers, scanAlone],
  }),
  ...Object.entries(ON_DEMAND).map(([library, [name, file]]) =>
    build({
      ...shared,
      stdin: { contents: `export { ${name} } from '${library}';`, resolveDir: '.' },
      format: 'cjs',
      outfile: `dist/${file}`,
    }),
  ),
  ...Object.entries(DRIVERS).map(([driver, file]) =>
    build({
      ...shared,
      stdin: { contents: `module.exports = require('${driver}');`, resolveDir: '.' },
      platform: 'node',
      mainFields: ['main'],
      external: ['pg-native'],
      minifyWhitespace: true,
      minifySyntax: true,
      charset: 'utf8',
      lineLimit: 500,
      outfile: `dist/${file}`,
    }),
  ),
  build({ ...forBrowsers, format: 'esm', outfile: 'dist/browser.js' }),
  build({
    ...forBrowsers,
    entryPoints: ['src/serving/browser/global.ts'],
    format: 'iife',
    outfile: 'dist/browser.global.js',
  }),
]);
writeFileSync('dist/cli.cjs', LAUNCHER, { mode: 0o755 });

const { outputFiles } = await build({
  ...shared,
  entryPoints: ['src/cli/config-schema.ts'],
  format: 'esm',
  write: false,
});
const { SCHEMA } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
writeFileSync('dist/config.schema.json', `${JSON.stringify(SCHEMA, null, 2)}\n`);

const bundled = results.flatMap(({ metafile }) =>
  Object.values(metafile.outputs).flatMap(({ inputs }) =>
    Object.keys(inputs).flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []),
  ),
);
const notices = [...new Set(bundled)].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const find = (pattern) => readdirSync(folder).find((file) => pattern.test(file));
  const licence = find(/^licen[cs]e/i);
  const text = readFileSync(join(folder, licence ?? find(/^readme/i)), 'utf8');
  return `${name} ${version}\n\n${(licence ? text : /^#+ licen[cs]e\b(.*)/ims.exec(text)[1]).trim()}\n`;
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));

execFileSync(process.execPath, [createRequire(import.meta.url).resolve('typescript/bin/tsc')], {
  stdio: 'inherit',
});
// Most declarations are of modules that no entry point's types lead to.
const reached = new Set(
  Object.values(manifest.exports).flatMap((entry) =>
    entry.types ? join(entry.types.default) : [],
  ),
);
for (const file of reached)
  for (const [, path] of readFileSync(file, 'utf8').matchAll(
    /(?:from |import\(?\s*)['"](\.[^'"]*)\.js['"]/g,
  ))
    reached.add(join(file, '..', `${path}.d.ts`));
for (const name of readdirSync('dist/types', { recursive: true }).sort().reverse()) {
  const path = join('dist/types', name);
  if (name.endsWith('.ts') ? !reached.has(path) : readdirSync(path).length === 0)
    rmSync(path, { recursive: true });
}
// The same declarations, marked as CommonJS, for projects that `require` the package.
cpSync('dist/types', 'dist/types-cjs', { recursive: true });
writeFileSync('dist/types-cjs/package.json', '{ "type": "commonjs" }\n');
