// Inspects the files that a build emits. They can hold URLs that no module had, as in a page that
// another plugin writes, or in code whose settings have been filled in.
import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { UnpluginOptions } from 'unplugin';
import { applyEdits } from '../../text/rewrite/edits.js';
import type { Inspector } from './inspector.js';

const NAME = 'try-https';
const PAGE = /\.html?$/i;
const STYLE = /\.css$/i;
const SCRIPT = /\.[cm]?js$/i;

/** Decodes UTF-8. Returns undefined if the text could not be written back byte for byte. */
function textOf(source: string | Uint8Array): string | undefined {
  try {
    return typeof source === 'string'
      ? source
      : new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(source);
  } catch {
    return undefined;
  }
}

export function rollupAssets(
  inspector: Inspector,
  rootOf?: () => string | undefined,
): NonNullable<UnpluginOptions['rollup']> {
  return {
    generateBundle: {
      order: 'post',
      handler(_options, bundle): void {
        for (const asset of Object.values(bundle)) {
          if (asset.type === 'chunk')
            inspector.asset(asset.code, asset.fileName, this, {
              editable: false,
              sources: asset.moduleIds,
              root: rootOf?.(),
            });
          if (asset.type !== 'asset' || !(PAGE.test(asset.fileName) || STYLE.test(asset.fileName)))
            continue;
          const text = textOf(asset.source);
          if (!text) continue;
          // Hashed names and source maps are final by now, and an edit would invalidate them.
          const isFixed =
            asset.names.some((name) => !asset.fileName.endsWith(name)) ||
            `${asset.fileName}.map` in bundle;
          const edits = inspector.asset(text, asset.fileName, this, { editable: !isFixed });
          if (edits.length > 0) asset.source = applyEdits(text, edits);
        }
      },
    },
  };
}

/** esbuild shows its output only once that is written, so it is reported and never changed. */
export function esbuildAssets(inspector: Inspector): NonNullable<UnpluginOptions['esbuild']> {
  return {
    setup({ initialOptions, onEnd }): void {
      initialOptions.metafile = true;
      const root = initialOptions.absWorkingDir ?? process.cwd();
      onEnd(({ metafile, outputFiles }) => {
        const errors: { text: string }[] = [];
        const warnings: { text: string }[] = [];
        const reporter = {
          warn: (text: string) => warnings.push({ text }),
          error: (text: string) => errors.push({ text }),
        };
        const sources = Object.keys(metafile?.inputs ?? {}).map((name) => resolve(root, name));
        const isRead = (path: string): boolean =>
          [PAGE, STYLE, SCRIPT].some((ending) => ending.test(path));
        const outputs =
          outputFiles ??
          Object.keys(metafile?.outputs ?? {})
            .map((name) => resolve(root, name))
            // With no output path, the code went to standard output.
            .filter((path) => isRead(path) && (initialOptions.outdir ?? initialOptions.outfile))
            .map((path) => ({ path, contents: readFileSync(path) }));
        for (const { path, contents } of outputs) {
          const name = path === '<stdout>' ? 'output.js' : relative(root, path);
          const text = isRead(name) ? textOf(contents) : undefined;
          if (text) inspector.asset(text, name, reporter, { editable: false, sources, root });
        }
        return { errors, warnings };
      });
    },
  };
}

const filesOf = (modules: Iterable<{ nameForCondition(): string | null }>): string[] =>
  [...modules].flatMap((module) => module.nameForCondition() ?? []);

export function webpackAssets(inspector: Inspector): NonNullable<UnpluginOptions['webpack']> {
  return ({ hooks, context, webpack: { Compilation, WebpackError, sources } }) => {
    // Styles are changed before source maps are written, and pages once they exist. Hashes are
    // taken after both.
    const passes = [
      [STYLE, Compilation.PROCESS_ASSETS_STAGE_OPTIMIZE],
      [PAGE, Compilation.PROCESS_ASSETS_STAGE_SUMMARIZE],
      [SCRIPT, Compilation.PROCESS_ASSETS_STAGE_ANALYSE],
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
          const emitted =
            pattern === SCRIPT
              ? { editable: false, sources: filesOf(compilation.modules), root: context }
              : { editable: true };
          const edits = text ? inspector.asset(text, path, reporter, emitted) : [];
          if (edits.length === 0) continue;
          const edited = new sources.ReplaceSource(source);
          // The end of a range is inclusive in ReplaceSource, and exclusive in our edits.
          for (const edit of edits) edited.replace(edit.start, edit.end - 1, edit.text);
          compilation.updateAsset(name, edited);
        }
      };
      for (const [pattern, stage] of passes)
        compilation.hooks.processAssets.tap({ name: NAME, stage }, () => inspect(pattern));
    });
  };
}
