// The entry point `try-https/plugin`: one plugin for Vite, Rollup, esbuild and webpack.
import { fileURLToPath } from 'node:url';
import { createUnplugin, type UnpluginOptions } from 'unplugin';
import { esbuildAssets, rollupAssets, webpackAssets } from './serving/bundlers/assets.js';
import {
  createInspector,
  type Inspector,
  type PluginOptions,
} from './serving/bundlers/inspector.js';
import { isModule, pathOf, transformModule } from './serving/bundlers/modules.js';

export type { PluginOptions };

const STYLE = /\.(?:css|s[ac]ss|less)$/i;

function transformer(
  name: string,
  inspector: Inspector,
  accepts: (path: string) => boolean,
): UnpluginOptions {
  return {
    name,
    transformInclude: (id) => isModule(inspector, id) && accepts(pathOf(id)),
    transform(code, id) {
      return transformModule(inspector, code, id, this);
    },
  };
}

function forWebpack(inspector: Inspector): UnpluginOptions {
  const use = {
    loader: fileURLToPath(new URL('./webpack-loader.js', import.meta.url)),
    options: { inspector },
  };
  return {
    name: 'try-https',
    webpack(compiler): void {
      compiler.options.module.rules.push({ enforce: 'pre', test: inspector.covers, use });
      webpackAssets(inspector)(compiler);
    },
  };
}

const plugin = createUnplugin(
  (options: PluginOptions | undefined, { framework }): UnpluginOptions[] => {
    const inspector = createInspector(options ?? {});
    if (framework === 'webpack') return [forWebpack(inspector)];
    const isVite = framework === 'vite';
    let root: string | undefined;
    const configResolved = ({ envDir }: { envDir: string | false }): void => {
      root = envDir || undefined;
    };
    const main: UnpluginOptions = {
      ...transformer('try-https', inspector, (path) => !(isVite && STYLE.test(path))),
      enforce: 'pre',
      rollup: rollupAssets(inspector),
      vite: { ...rollupAssets(inspector, () => root), configResolved } as UnpluginOptions['vite'],
      esbuild: { ...esbuildAssets(inspector), loader: 'default' },
    };
    // Vite inlines a style sheet's imports itself, so style sheets get a second plugin that runs
    // after Vite has done so.
    return isVite
      ? [main, transformer('try-https:styles', inspector, (path) => STYLE.test(path))]
      : [main];
  },
);

// The bundlers' own types are left out, since a project has only one of them installed.
type Named = { name: string };
export const vite: (options?: PluginOptions) => Named | Named[] = plugin.vite;
export const rollup: (options?: PluginOptions) => Named | Named[] = plugin.rollup;
export const esbuild: (options?: PluginOptions) => { name: string; setup(build: object): void } =
  plugin.esbuild;
export const webpack: (options?: PluginOptions) => { apply(compiler: object): void } =
  plugin.webpack;

export default { vite, rollup, esbuild, webpack };
