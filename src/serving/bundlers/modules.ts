// Chooses the modules to inspect, and applies the edits to one with a source map.
import MagicString, { type SourceMap } from 'magic-string';
import type { Inspector, Reporter } from './inspector.js';

export const pathOf = (id: string): string => id.split('?', 1)[0] ?? id;

/**
 * Such a query marks a part of a file that was read whole already, or a file that is loaded as raw
 * data.
 */
const DERIVED = /\?(?:.*&)?(?:vue|svelte|astro|raw|url|html-proxy)\b/;

export const isModule = (inspector: Inspector, id: string): boolean =>
  !DERIVED.test(id) && inspector.covers(pathOf(id));

/**
 * Modules are changed before they are bundled, so the bundler's own hashes and source maps take the
 * change in.
 */
export function transformModule(
  inspector: Inspector,
  code: string,
  id: string,
  reporter: Reporter,
): { code: string; map: SourceMap } | undefined {
  const edits = inspector.module(code, pathOf(id), reporter);
  if (edits.length === 0) return undefined;
  const edited = new MagicString(code);
  for (const { start, end, text } of edits) {
    if (end > start) edited.update(start, end, text);
    else edited.appendLeft(start, text);
  }
  return {
    code: edited.toString(),
    map: edited.generateMap({ source: id, hires: 'boundary', includeContent: true }),
  };
}
