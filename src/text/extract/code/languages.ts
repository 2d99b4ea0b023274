// How each programming language writes comments and strings.
import { anyOf, inOrder } from '../../../base/regexp.js';
import type { Insight } from '../core/embedding.js';

interface Grammar {
  lineComment?: RegExp;
  blockComment?: readonly [open: string | RegExp, close: string];
  /** The marks that open a string, longest first. */
  quotes: readonly string[];
  /** Opens a string that runs to the matching bracket or sign, as `%q(` and `qq|` do. */
  bracketQuote?: RegExp;
  /** Quotes inside which a backslash is not an escape. */
  raw?: readonly string[];
  /** Marks that open a string in which a quote is doubled, and a backslash is not an escape. */
  doubling?: readonly string[];
  /** An ordinary string may run over several lines. Triple quotes and backticks always may. */
  multiline?: boolean;
  /**
   * If a supposed string contains this, its opening quote was really part of a regular expression
   * or of some other construct that is not tokenized.
   */
  neverInString?: RegExp;
  /** Matches the opening of a here-document, and captures the word that closes it. */
  heredoc?: RegExp;
  insight?: Insight;
  /** The operators that append to a string. */
  joiners?: readonly string[];
  /** Tested on the code before a string in triple quotes: whether the string is documentation. */
  docstring?: RegExp;
  /** Ends the code, as `?>` does. */
  exit?: string;
  /** Matches whole statements that can be skipped without tokenizing. It must have the `y` flag. */
  statements?: RegExp;
}

export interface Language extends Grammar {
  tokens: RegExp;
}

const escaped = (text: string): string => text.replace(/\W/g, '\\$&');
const sourceOf = (mark: string | RegExp): string =>
  typeof mark === 'string' ? escaped(mark) : mark.source;
const NEVER = '[]';

function language(grammar: Grammar): Language {
  const { lineComment, blockComment, quotes, bracketQuote, heredoc, exit } = grammar;
  const groups = [
    exit ? escaped(exit) : NEVER,
    blockComment ? sourceOf(blockComment[0]) : NEVER,
    lineComment?.source ?? NEVER,
    heredoc ? `(?=${heredoc.source.replace(/\((?!\?)/g, '(?:')})<<` : NEVER,
    [...quotes, ...(bracketQuote ? [bracketQuote] : [])].map(sourceOf).join('|'),
    '[a-zA-Z]+:\\/\\/',
  ];
  const other =
    '[\\w$@]+(?:-[a-zA-Z]\\w*)*|[!=]==?|[=-]>|[:=+.]=|\\|\\||&&|\\?\\?|=~|<>|::|\\.\\.|\\S';
  return {
    ...grammar,
    tokens: new RegExp(`${groups.map((group) => `(${group})`).join('|')}|${other}`, 'gm'),
  };
}

/** `#{` starts an interpolation, and not a comment. */
const HASH = /(?<!\S)#(?!\{)/;
const C_BLOCK = ['/*', '*/'] as const;
const BOTH = ['"', "'"];
const TRIPLE = ['"""', "'''", ...BOTH];
const SHELL_HEREDOC = /<<[-~]?["']?([A-Z_]\w*)["']?/y;

const VERBATIM = ['@$"', '$@"', '@"'];

const C = { lineComment: /\/\//, blockComment: C_BLOCK, insight: 'markup' } as const;
const SHELL: Grammar = {
  lineComment: HASH,
  quotes: BOTH,
  multiline: true,
  heredoc: SHELL_HEREDOC,
  joiners: ['+', '.', '<<'],
};
const PERL: Grammar = {
  ...SHELL,
  insight: 'markup',
  blockComment: [/^=(?:head\d|pod|over|item|encoding)\b/, '\n=cut'],
  bracketQuote: /(?:(?<![\w)\]])%[qQwW]?|(?<![>&%-])q[qw]?)[({[]|(?<![\w>&%$@-])qq[|~!]/,
  neverInString: /\n\r?\n=(?:head\d|pod|encoding)\b/,
};
/**
 * A Python string is documentation at the top of a module, by itself at the margin, after the head
 * of a class or a function, or as a package's description.
 */
const PYTHON_DOCSTRING = inOrder({
  before: anyOf({
    startOfFile: /^(?:[ \t]*(?:#.*)?\r?\n)*/,
    endOfSignature: /(?:\bclass \w+|\)(?: *->[^:\n]+)?):[ \t]*(?:#.*)?\s*\n[ \t]+/,
    blankLine: /[^\s,(=+\\[{][ \t]*\r?\n(?:\r?\n)+/,
    description: /\b(?:long_description|LONG_DESCRIPTION|__doc__) *= */,
  }),
  prefix: /[ru]?$/,
});

const PHP_CODE = `[^"'/#<?;]*`;
const PHP_OPAQUE = [
  ...BOTH.map((quote) => `${quote}[^${quote}\\\\]*(?:\\\\[^][^${quote}\\\\]*)*${quote}`),
  '/\\*[^*]*\\*+(?:[^*/][^*]*\\*+)*/',
  '//[^\\r\\n?]*(?:\\?(?!>)[^\\r\\n?]*)*[\\r\\n]',
  '/(?![/*])|<(?!<)|\\?(?!>)',
].join('|');

export const LANGUAGES = {
  c: language({ ...C, quotes: ['"""', '`', ...BOTH], raw: ['`'] }),
  csharp: language({ ...C, quotes: [...VERBATIM, '"""', ...BOTH], doubling: VERBATIM }),
  basic: language({
    lineComment: /'/,
    quotes: ['"'],
    doubling: ['"'],
    joiners: ['&', '+'],
    insight: 'markup',
  }),
  coffee: language({ lineComment: /#/, quotes: TRIPLE, insight: 'script' }),
  python: language({
    lineComment: /#/,
    quotes: TRIPLE,
    joiners: ['+', '%'],
    docstring: PYTHON_DOCSTRING,
    insight: 'markup',
  }),
  perl: language(PERL),
  ruby: language({ ...PERL, joiners: ['+', '%'] }),
  elixir: language({
    ...SHELL,
    insight: 'markup',
    joiners: ['<>'],
    quotes: TRIPLE,
    docstring: /@\w*doc +(?:~[sS])?$/,
  }),
  /** Markup in quotes is not read, since here it is mostly what `sed` or a server searches for. */
  shell: language(SHELL),
  dashes: language({
    lineComment: /--/,
    blockComment: ['--[[', ']]'],
    quotes: BOTH,
    joiners: ['..', '++'],
    insight: 'markup',
  }),
  lisp: language({ lineComment: /;/, quotes: ['"'], multiline: true, insight: 'markup' }),
  percent: language({ lineComment: /(?<!\S)%/, quotes: ['"'] }),
  ini: language({ lineComment: /(?<=^[ \t]{0,40})[#;]/, quotes: BOTH }),
  toml: language({ lineComment: /#/, quotes: TRIPLE, raw: ["'", "'''"], insight: 'data' }),
  php: language({
    lineComment: /\/\/|#(?!\[)/,
    blockComment: C_BLOCK,
    quotes: BOTH,
    multiline: true,
    heredoc: /<<<[ \t]*["']?(\w+)["']?/y,
    insight: 'template',
    joiners: ['.'],
    exit: '?>',
    statements: new RegExp(`(?:${PHP_CODE}(?:(?:${PHP_OPAQUE})${PHP_CODE}){0,500};){0,500}`, 'y'),
  }),
  /** What stands between a template's delimiters. */
  expression: language({
    quotes: ['`', ...BOTH],
    multiline: true,
    joiners: ['+', '~', '_', '&'],
    insight: 'markup',
  }),
  /** Only a line that starts with a mark and a space is trusted to be a comment. */
  unknown: language({ lineComment: /(?<=^[ \t]{0,40})(?:#+|\/\/+|;;+)(?=\s)/, quotes: BOTH }),
} satisfies Record<string, Language>;
