// Tells the syntax of a file by what it contains, where its name says too little.

import { inOrder, wordOf } from '../../base/regexp.js';
import { HTML_TAG } from '../rules/elements.js';
import { looksSerialized } from './core/value.js';

export type Sniffed =
  | 'php'
  | 'page'
  /** HTML in a template language that we do not know, whose text may be code. */
  | 'template'
  | 'xml'
  | 'serialized'
  | 'script'
  | 'perl'
  | 'python'
  | 'ruby'
  | 'unknown';

const HEAD = 4096;

export const isExport = (text: string): boolean =>
  /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->).)*-->\s*)*<(?:rss|feed)[\s>]/s.test(
    text.slice(0, HEAD),
  );

/** Recognises HTML by its start, since a site generator's includes often have no extension. */
const PAGE_START = inOrder(
  {
    templateTags: /^\s*(?:\{%[^%]*%\}\s*)*</,
    element: wordOf(String.raw`!doctype\shtml html div script iframe link img span section`),
    end: /[\s>]/,
  },
  'i',
);
const XML_START = /^\s*(?:<\?xml|(?:<!--.*?-->\s*)*<\w+:\w+\s[^>]*xmlns)/s;

/**
 * Whether a third of the lines start with a tag. A program with some markup in it has fewer. Lines
 * that start with some other sign are not counted, since they may be comments or directives.
 */
function isMostlyTags(text: string): boolean {
  const lines = text.slice(0, 16 * HEAD).match(/^[ \t]*[<\w].?/gm) ?? [];
  return 3 * lines.filter((start) => /<[a-z/!%]/i.test(start)).length >= lines.length;
}

export function sniffSyntax(text: string): Sniffed {
  const head = text.slice(0, 256);
  if (/^(?:#!.*)?\s*</.test(head) && /<\?(?:php\s|=)/.test(text)) return 'php';
  if (PAGE_START.test(head)) return 'page';
  if (isExport(text)) return 'xml';
  if (looksSerialized(head)) return 'serialized';
  const interpreter = /^#!.*\b(perl|python|ruby|node)/.exec(head)?.[1];
  if (interpreter) return interpreter === 'node' ? 'script' : (interpreter as Sniffed);
  if (head.startsWith('#!') || !isMostlyTags(text) || !HTML_TAG.test(text)) return 'unknown';
  return XML_START.test(text.slice(0, HEAD)) ? 'xml' : 'template';
}

const NODE_MODULE = wordOf(
  String.raw`node:[\w/]+ fs fs/promises fs-extra path https? net os child_process express koa fastify request node-fetch gulp grunt`,
).source;
const OF_A_SERVER = new RegExp(
  String.raw`^#!|(?:require\(|from )\s*["']${NODE_MODULE}["']|\b(?:process\.argv|Deno\.|Bun\.|grunt\.)`,
);
const OF_A_BROWSER = /\b(?:window|document|navigator)\.\w|\bjQuery\b|["'](?:react|vue)["']/;

/** Gives a test of whether the script shows that Node or its like runs it, and no sign of a browser. */
export function serverTest(text: string): () => boolean {
  let answer: boolean | undefined;
  return () => (answer ??= !OF_A_BROWSER.test(text) && OF_A_SERVER.test(text));
}
