// The syntax of Apache's configuration files.

export interface Directive {
  /** The directive's name, in lower case. */
  name: string;
  args: string[];
  line: number;
  /** The directives inside a section, such as `<Files>`. */
  inner?: Directive[];
  /** True if Apache may skip the directive for a reason we cannot see, such as a missing module. */
  isDoubtful?: boolean;
}

const WORD = /"((?:\\.|[^"\\])*)"?|'((?:\\.|[^'\\])*)'?|(\S+)/g;
/** mod_rewrite splits its own arguments, and lets a backslash escape a space. */
const REWRITE_WORD = /"([^"]*)"?|'([^']*)'?|((?:\\\s|\S)+)/g;

/**
 * Splits a directive into words. As in Apache's `ap_getword_conf`, a backslash escapes only the
 * kind of quote that encloses it.
 */
const wordsOf = (text: string): string[] =>
  [...text.matchAll(/^rewrite/i.test(text) ? REWRITE_WORD : WORD)].map(
    ([, double, single, bare]) =>
      double?.replaceAll('\\"', '"') ?? single?.replaceAll("\\'", "'") ?? bare ?? '',
  );

/** Returns undefined if the sections do not nest, or a line has a lone carriage return. */
export function parse(text: string): Directive[] | undefined {
  const top: Directive = { name: '', args: [], line: 0, inner: [] };
  const open = [top];
  let nextLine = 1;
  for (const written of text.split(/(?<!\\\r?)\n/)) {
    const line = nextLine;
    nextLine += written.split('\n').length;
    const statement = written.replace(/\\\r?\n/g, '').trim();
    // To Apache, a lone carriage return does not end a line, so it would read this file differently
    // than it looks.
    if (statement.includes('\r')) return undefined;
    if (statement === '' || statement.startsWith('#')) continue;
    const isTag = statement.startsWith('<');
    const [first = '', ...args] = wordsOf(
      isTag ? statement.slice(1, statement.lastIndexOf('>')) : statement,
    );
    const name = first.toLowerCase();
    if (isTag && name.startsWith('/')) {
      if (open.pop()?.name !== name.slice(1)) return undefined;
      continue;
    }
    const directive: Directive = isTag ? { name, args, line, inner: [] } : { name, args, line };
    open.at(-1)?.inner?.push(directive);
    if (isTag) open.push(directive);
  }
  return open.length === 1 ? top.inner : undefined;
}

/**
 * The modules whose directives we read. We assume that the server has them, since assuming
 * otherwise would deny less.
 */
const USUAL_MODULE =
  /^(?:mod_)?(?:access_compat|alias|auth_basic|auth[nz]_(?:core|file|host|user)|rewrite|version)(?:\.c|_module)$/;
const VERSION_TEST = /^(!?)(<|<=|>|>=)2\.(\d)(?:\.\d)?$/;
const READ_ON_CONDITION = [
  'ifmodule',
  'ifversion',
  'ifdefine',
  'iffile',
  'ifdirective',
  'ifsection',
];

/** Whether a recent Apache 2.4 reads a conditional section, or nothing if that cannot be told. */
function isRead({ name, args }: Directive): boolean | undefined {
  const test = args.join('');
  if (name === 'ifmodule' && USUAL_MODULE.test(test.replace(/^!/, '')))
    return !test.startsWith('!');
  const [, negation, operator, minor] = (name === 'ifversion' && VERSION_TEST.exec(test)) || [];
  if (!operator) return undefined;
  const isNewer = Number(minor) <= 4;
  return (operator.startsWith('>') === isNewer) !== (negation === '!');
}

/**
 * Replaces each conditional section, such as `<IfModule>`, with its content if Apache may read it.
 */
export const inForce = (directives: readonly Directive[], isDoubtful = false): Directive[] =>
  directives.flatMap((directive) => {
    const { name, inner } = directive;
    if (!inner || !READ_ON_CONDITION.includes(name))
      return { ...directive, isDoubtful, inner: inner && inForce(inner, isDoubtful) };
    const answer = isRead(directive);
    return answer === false ? [] : inForce(inner, isDoubtful || answer === undefined);
  });

export const named = (directives: readonly Directive[], ...names: string[]): Directive[] =>
  directives.filter(({ name }) => names.includes(name));

/** Returns a directive's arguments in lower case, joined by single spaces. */
export const wordingOf = ({ args }: Directive): string => args.join(' ').toLowerCase();
