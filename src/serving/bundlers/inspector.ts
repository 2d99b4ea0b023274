// The bundlers' plugin reports or upgrades mixed content during a build. This module is the part
// that all bundlers share: the text of one module or emitted file goes in, warnings or errors go to
// the bundler's reporter, and edits come out. Start at `createInspector`. modules.ts applies it to
// modules, assets.ts to emitted files, and origins.ts finds where a URL was written.

import { basename } from 'node:path';
import { UsageError } from '../../base/errors.js';
import { contextOf } from '../../base/facts.js';
import { isForTests, isMixed } from '../../base/model.js';
import { checkKeys, listOf } from '../../base/options.js';
import { neutralize } from '../../base/terminal.js';
import { adviceFor } from '../../reports/wording/advice.js';
import { Project } from '../../sources/files/find/project.js';
import { markOf } from '../../text/depend/marks.js';
import type { Edit } from '../../text/extract/core/occurrence.js';
import { TooDeepError } from '../../text/extract/core/passage.js';
import { PositionCounter } from '../../text/extract/core/positions.js';
import { readerFor } from '../../text/extract/file-types.js';
import { createUpgrader, type UpgradeOptions } from '../../text/rewrite/upgrade.js';
import { urlMatcher } from '../../text/rules/patterns.js';
import { maskSecrets } from '../../text/rules/secrets.js';
import { isAsOnDisk, originOf, settingsIn, stemOf } from './origins.js';

export interface PluginOptions extends UpgradeOptions {
  /**
   * `warn` and `fail` report mixed content. `upgrade` rewrites what `hosts` or `report` covers, and
   * warns of the rest. Default: `warn`.
   */
  mode?: 'warn' | 'fail' | 'upgrade';
  /** Modules to pass over, by path. Default: those in `node_modules`. */
  exclude?: RegExp;
}

export interface Reporter {
  warn(message: string): void;
  error(message: string): void;
}

interface Emitted {
  /** False if a hash or a source map pins the content. */
  editable: boolean;
  /** The source files that the emitted file may have been built from. */
  sources?: Iterable<string>;
  /** Where the `.env` files are. */
  root?: string;
}

export interface Inspector {
  covers(path: string): boolean;
  /** Reports what stays mixed content, and gives the edits that upgrade the rest. */
  module(text: string, path: string, reporter: Reporter): Edit[];
  /** Like `module`, for an emitted file. URLs already reported in a module are not repeated. */
  asset(text: string, path: string, reporter: Reporter, emitted: Emitted): Edit[];
}

const MODULE = /\.(?:[cm]?[jt]sx?|json|css|s[ac]ss|less|html?|vue|svelte|astro|mdx?)$/i;

export function createInspector(options: PluginOptions): Inspector {
  checkKeys(options, 'the options object', ['mode', 'hosts', 'report', 'allow', 'exclude']);
  const { mode = 'warn', hosts, report, allow, exclude = /[\\/]node_modules[\\/]/ } = options;
  if (!['warn', 'fail', 'upgrade'].includes(mode))
    throw new UsageError(`mode must be 'warn', 'fail' or 'upgrade', not ${String(mode)}`);
  if ((mode === 'upgrade') !== Boolean(hosts || report))
    throw new UsageError("mode 'upgrade' goes with hosts or a report, and they with it");
  if (!(exclude instanceof RegExp)) throw new UsageError('exclude must be a regular expression');
  const upgrade = createUpgrader(options);
  const upgradeNothing = createUpgrader({});
  const isAllowed = urlMatcher(listOf(allow, 'allow'));
  /**
   * The URLs already reported in modules. It includes those that an ignore comment covers, since
   * the comment does not reach the emitted file.
   */
  const inModules = new Set<string>();
  const project = new Project(process.cwd());

  const isExcluded = (path: string): boolean => path.search(exclude) >= 0;
  const isReported = (url: string): boolean =>
    inModules.has(url) ||
    [...inModules].some((one) => one !== stemOf(one) && url.startsWith(stemOf(one)));

  const inspect = (text: string, path: string, reporter: Reporter, emitted?: Emitted): Edit[] => {
    const isAsset = emitted !== undefined;
    const editable = emitted?.editable ?? true;
    const sourcesOf = (): string[] => {
      if (!emitted) return isAsOnDisk(path, text) ? [] : [path];
      const sources = [...(emitted.sources ?? [])].map((id) => id.split('?', 1)[0] ?? id);
      return [
        ...sources.filter((one) => !isExcluded(one)),
        ...settingsIn(emitted.root ?? '.'),
        ...sources.filter(isExcluded),
      ];
    };
    let result: ReturnType<typeof upgrade>;
    // An emitted file is published, so it counts as content whatever role its sources had.
    const role = isAsset ? 'content' : project.roleOf(path, markOf(text)).role;
    try {
      result = (editable ? upgrade : upgradeNothing)(text, readerFor(basename(path)), { role });
    } catch (error) {
      if (!(error instanceof TooDeepError)) throw error;
      reporter.warn(`${path} was left: ${error.message}`);
      return [];
    }
    const positions = new PositionCounter();
    positions.startPart(text);
    const messages = result.occurrences.flatMap((occurrence) => {
      if (
        !isMixed(occurrence.kind) ||
        isForTests(role) ||
        result.upgraded.has(occurrence) ||
        isAllowed(occurrence.url) ||
        (isAsset && isReported(occurrence.url))
      )
        return [];
      if (!isAsset) inModules.add(occurrence.url);
      const column = positions.columnAt(occurrence.start);
      const { cause } = adviceFor({
        url: occurrence.url,
        kind: occurrence.kind,
        context: contextOf(occurrence.path),
      });
      const origin = originOf(occurrence.url, sourcesOf());
      return occurrence.ignored || (origin && isExcluded(origin.path))
        ? []
        : neutralize(
            `${origin?.place ?? `${path}:${positions.line}:${column}`}  ${maskSecrets(occurrence.url)}  ${occurrence.kind}; ${cause}.`,
          );
    });
    if (messages.length > 0)
      reporter[mode === 'fail' ? 'error' : 'warn']([...new Set(messages)].join('\n'));
    return result.edits;
  };

  return {
    covers: (path) => MODULE.test(path) && !path.startsWith('\0') && !isExcluded(path),
    module: inspect,
    asset: inspect,
  };
}
