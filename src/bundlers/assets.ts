// HTML and CSS that a build emits without their having been modules, such as a page that another plugin writes.
import type { UnpluginOptions } from 'unplugin';
import { applyEdits } from '../rewrite/plan.js';
import type { Inspector } from './inspector.js';

const NAME = 'try-https';
const [PAGE, STYLE] = [/\.html?$/i, /\.css$/i];

/** Gives nothing unless the text can be written back byte for byte. */
function textOf(source: string | Uint8Array): string | undefined {
  try {
    return typeof source === 'string'
      ? source
      : new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(source);
  } catch {
    return undefined;
  }
}

export function rollupAssets(inspector: Inspector): NonNullable<UnpluginOptions['rollup']> {
  return {
    generateBundle: {
      order: 'post',
      handler(_options, bundle): void {
        for (const asset of Object.values(bundle)) {
          if (asset.type !== 'asset' || !(PAGE.test(asset.fileName) || STYLE.test(asset.fileName))) continue;
          const text = textOf(asset.source);
          // By now the hash in a name is fixed, and so is a source map.
          const isFixed =
            asset.names.some((name) => !asset.fileName.endsWith(name)) || `${asset.fileName}.map` in bundle;
          const edits = text ? inspector.asset(text, asset.fileName, this, !isFixed) : [];
          if (text && edits.length > 0) asset.source = applyEdits(text, edits);
        }
      },
    },
  };
}

export function webpackAssets(inspector: Inspector): NonNullable<UnpluginOptions['webpack']> {
  return ({ hooks, webpack: { Compilation, WebpackError, sources } }) => {
    // Styles are changed before source maps are written, and pages once they exist. Hashes are taken after both.
    const passes = [
      [STYLE, Compilation.PROCESS_ASSETS_STAGE_OPTIMIZE],
      [PAGE, Compilation.PROCESS_ASSETS_STAGE_SUMMARIZE],
    ] as const;
    hooks.thisCompilation.tap(NAME, (compilation) => {
      const reporter = {
        warn: (message: string) => compilation.warnings.push(new WebpackError(message)),
        error: (message: string) => compilation.errors.push(new WebpackError(message)),
      };
      const inspect = (pattern: RegExp): void => {
        for (const { name, source } of compilation.getAssets()) {
          const path = name.split('?', 1)[0] ?? name;
          const text = pattern.test(path) ? textOf(source.source()) : undefined;
          const edits = text ? inspector.asset(text, path, reporter, true) : [];
          if (edits.length === 0) continue;
          const edited = new sources.ReplaceSource(source);
          // Its ranges include their end.
          for (const edit of edits) edited.replace(edit.start, edit.end - 1, edit.text);
          compilation.updateAsset(name, edited);
        }
      };
      for (const [pattern, stage] of passes)
        compilation.hooks.processAssets.tap({ name: NAME, stage }, () => inspect(pattern));
    });
  };
}
