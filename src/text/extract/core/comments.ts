// Reads URLs in comments. Most comments are prose, but some lines are run, compared or meant to be
// uncommented. Those are treated as code, and their URLs are literals.
import type { Container } from '../../../base/facts.js';
import { anyOf, inOrder, wholeWord } from '../../../base/regexp.js';
import type { Use } from '../../rules/uses.js';
import { countBelow } from './hits.js';
import type { Range } from './occurrence.js';
import type { Passage } from './passage.js';
import { readLicence, readProse } from './prose.js';

const LICENCE_BANNER = /^!(?![ \t]*[\r\n]\s*\/\/!|.*[\r\n]\s*\/\/!)|@license\b|@preserve\b/;
const MARGIN = /^[ \t]*(?:\/+!?|#+'?|\*(?!\*)|\*\*|--|;+|%+)?/;

/** Code blocks in a comment: patterns for the line that opens one and the line that ends it. */
const BLOCKS: readonly (readonly [opens: RegExp, ends: RegExp])[] = [
  [/^\s*(?:```|~~~)/, /^\s*(?:```|~~~)/],
  [/<(?:pre|code)\b(?!.*<\/(?:pre|code)>)/i, /<\/(?:pre|code)>/i],
  [/^\s*[@\\](?:code|verbatim)\b/, /[@\\]end(?:code|verbatim)\b/],
  [/^\s*@examples?\b/, /^\s*@(?!example)\w/],
  // Go compares all that follows with what the example prints.
  [/^\s*(?:unordered )?output:/i, /(?!)/],
  [/^\s*(?:>>>|iex(?:\(\d+\))?>|irb\S*>|julia>|\$|>>) /, /^\s*$/],
];

const COMMAND = anyOf({
  program: inOrder({
    prompt: /^\s*(?:\$ |sudo |RUN )?/,
    name: anyOf({
      curl: /curl/,
      wget: /wget/,
      shellExport: /export(?= [A-Z_]+=)/,
      apt: /deb(?:-src)?/,
      git: /git clone/,
      subversion: /svn c\w+/,
      pip: /pip3? install/,
      helm: /helm repo/,
      npm: /npm config/,
    }),
    space: /\s/,
  }),
  option: /(?:^|\s)--[a-z][\w-]+[ =](?:[\w.]+=)?$/,
});

const SERVER_DIRECTIVE = inOrder({
  indent: /^\s*/,
  name: anyOf({
    nginx: /[a-z]+(?:_[a-z]+)+/,
    apache: /(?:Proxy|Redirect|Rewrite|Server|Error)[A-Z]\w+/,
    redirect: /Redirect(?= +[/\d])/,
    rewrite: /rewrite(?= +\^)/,
  }),
  arguments: /\s+(?:\S+\s+){0,2}$/,
});

const TOOL_DIRECTIVE = inOrder({
  start: /^/,
  directive: anyOf({
    go: /go:\w+/,
    marker: /\s*\+\w+:/,
    lit: /\s*(?:RUN|CHECK[\w-]*):/,
    sourceMap: /\s*[#@]\s*source(?:Mapping)?URL/,
    typescript: /\s*<reference\b/,
  }),
});

/** What stands before a URL on its line, when that line is code. */
const CODE_LEADS: readonly RegExp[] = [
  // A quoted value or an argument is code. A commented-out `href`, `src`, `action` or `url()` is
  // the exception, since its value is plainly an address.
  /(?<!\b(?:href|src|action)\s*=\s*\\?)["'](?:\w+[:=] ?)?$/i,
  /(?<!\burl)\w\($/,
  /(?:[\w\]"']\s*:?=|=>|(?<![\w-])--?[a-z][\w-]*)\s*\[?$/i,
  /^\s*=>|\{@(?:code|literal) [^}]*$|<(?:code|tt)>[^<]*$/,
  COMMAND,
  // A server's directive, or one for a tool.
  SERVER_DIRECTIVE,
  TOOL_DIRECTIVE,
  // An example of a value.
  /\b(?:e\.?g\.?|i\.?e\.?|defaults?(?: is| to)?|such as)[,:]?\s*[(<]?$/i,
];
/**
 * A statement of Turtle or SPARQL: beside the URL stands a prefixed name or another URL in
 * brackets.
 */
const TRIPLE = anyOf(
  {
    urlAsSubject: /<\w+:\/\/[^\s>]+>\s+(?:a\s+)?(?:[\w-]*:[a-z]|<\w+:\/\/\S+>\s+[<"])/,
    urlAsObject: /(?:^|\s)[a-z][\w-]*:[a-z]\w*\s+<\w+:\/\/[^\s>]+>\s*[;,.]\s*$/,
  },
  'i',
);
const MATCH_LINE = /^\s*@(?:match|include|exclude(?:-match)?|connect)\s/;

const KEY = /^\s*(?:- +)?["']?([\w.-]+)["']?:\s*\[?$/;
/**
 * Lower-case words that introduce a reference, as in `see: URL`. They are seldom the key of a
 * setting.
 */
const REFERENCE =
  wholeWord(`see seealso refs? references? docs? documentation sources? src via cf from more info details links?
    notes? todo fixme bugs? issues? spec credits? thanks author help guide manual here at or and also
    original website homepage`);

function isSetting(lead: string): boolean {
  const key = KEY.exec(lead)?.[1];
  return key !== undefined && !REFERENCE.test(key) && !/^[A-Z][A-Za-z\d-]*$/.test(key);
}

interface Line extends Range {
  /** The line without its comment marks. */
  words: string;
  inBlock: boolean;
  /** The nearest line of prose above, passing over samples and lines that are only a URL. */
  heading?: string;
}

const LONE_URL = /^\s*(?:[-*+] +|\[\w+\]:? +|\d+\. +)?[<(]?\w+:\/\/\S+\s*$/;

/** reStructuredText underlines a title with the marks that open a fence in Markdown. */
const underlines = (line: string, above: string): boolean =>
  /^\s*(?:~{4,}|`{4,})\s*$/.test(line) &&
  /[^\s:]\s*$/.test(above) &&
  above.trim().length <= line.trim().length;

const depthOf = (line: string): number =>
  /^\s*/.exec(line)?.[0].replaceAll('\t', '    ').length ?? 0;

function isIndentedSample(words: string, heading: string): boolean {
  // In reStructuredText, `::` and the code directives open a literal block. The body of any other
  // directive is prose.
  if (/^\s*\.\. +(?:code|sourcecode|doctest|testcode)|^(?!\s*\.\. ).*::\s*$/.test(heading))
    return true;
  return (
    !LONE_URL.test(words) &&
    /[=;{}()]|^\s*[\w-]+ -/.test(words.replace(/\w+:\/\/\S+/g, '')) &&
    !/\p{L}+ \p{L}+ \p{L}+|^\s*[-*@.]/u.test(words)
  );
}

function linesOf(text: string): Line[] {
  let ends: RegExp | undefined;
  let above = '';
  let heading: string | undefined;
  let indent = 0;
  // PEP 257: the first line starts after the quotes, and counts as level with the least indented of
  // the others.
  const least = (text.match(/(?<=\n)[ \t]*(?=\S|$)/g) ?? []).reduce(
    (smallest, one) => Math.min(smallest, depthOf(one)),
    80,
  );
  return [...text.matchAll(/[^\r\n]+|(?<=\n)(?=\r?\n)/g)].map(({ 0: line, index }) => {
    const words = line.slice(MARGIN.exec(line)?.[0].length);
    const wasInBlock = ends !== undefined;
    if (ends?.test(words)) ends = undefined;
    else if (!ends && !underlines(words, above))
      ends = BLOCKS.find(([opens]) => opens.test(words))?.[1];
    above = words;

    // In most doc comments, what is indented under a blank line or a colon is a sample.
    const isMarked = index === 0 || words.length < line.trimStart().length;
    const depth = isMarked ? depthOf(words) : depthOf(line) - least;
    const isSample =
      depth >= indent + 2 && heading !== undefined && isIndentedSample(words, heading);
    const result = {
      start: index + line.length - words.length,
      end: index + line.length,
      words,
      heading,
      inBlock: ends !== undefined || (wasInBlock && !/^\s*@/.test(words)) || isSample,
    };
    if (!isSample && /\S/.test(words) && !LONE_URL.test(words)) {
      heading = words;
      indent = depth;
    }
    return result;
  });
}

function useOnLine({ words, start, inBlock, heading }: Line, url: Range): Use {
  const lead = words.slice(Math.max(0, url.start - start - 200), Math.max(0, url.start - start));
  if (MATCH_LINE.test(lead)) return 'identifier';
  if (lead.endsWith('<') && words.length < 500 && TRIPLE.test(words)) return 'literal';
  const isItem = /^\s*- +$/.test(lead) && (heading === undefined || isSetting(heading));
  const isQuoted =
    (lead.match(/"/g)?.length ?? 0) % 2 === 1 &&
    !/<\w+\s[^>]*$/.test(lead) &&
    words.includes('"', url.start - start);
  const isCode =
    inBlock ||
    isQuoted ||
    isItem ||
    isSetting(lead) ||
    CODE_LEADS.some((pattern) => pattern.test(lead));
  return isCode ? 'literal' : 'text';
}

/** Takes a comment without its opening mark, or a docstring without its quotes. */
export function readComment(passage: Passage, container: Container = 'comment'): void {
  if (LICENCE_BANNER.test(passage.text)) {
    readLicence(passage);
    return;
  }
  // The lines are parsed on first use, since most comments with a URL are licence notices, which
  // never need them.
  let lines: Line[] | undefined;
  let ends: number[] | undefined;
  const useAt = (url: Range): Use => {
    lines ??= linesOf(passage.text.slice(0, passage.lastHit + 512));
    ends ??= lines.map(({ end }) => end);
    const line = lines[countBelow(ends, url.start + 1)];
    return line ? useOnLine(line, url) : 'text';
  };
  readProse(passage.within('comment'), useAt, container);
}

/** Reads plain text, which has no markup for code. Only a URL in a shell command is a literal. */
export function readNotes(passage: Passage): void {
  readProse(passage, ({ start }) => {
    const before = passage.text.slice(Math.max(0, start - 200), start);
    return COMMAND.test(before.slice(before.lastIndexOf('\n') + 1)) ? 'literal' : 'text';
  });
}
