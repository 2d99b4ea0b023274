// The syntax of Apache's configuration files.

export interface Directive {
  /** In lower case. */
  name: string;
  args: string[];
  /** For a section, such as `<Files>`. */
  inner?: Directive[];
}

const WORD = /"((?:\\.|[^"\\])*)"?|'((?:\\.|[^'\\])*)'?|(\S+)/g;

/** As `ap_getword_conf` has it, a backslash escapes only the quote around it. */
const wordsOf = (text: string): string[] =>
  [...text.matchAll(WORD)].map(
    ([, double, single, bare]) => double?.replaceAll('\\"', '"') ?? single?.replaceAll("\\'", "'") ?? bare ?? '',
  );

/** Gives nothing if the sections do not nest. */
export function parse(text: string): Directive[] | undefined {
  const top: Directive = { name: '', args: [], inner: [] };
  const open = [top];
  for (const written of text.replace(/\\\r?\n/g, '').split(/\r\n?|\n/)) {
    const line = written.trim();
    if (line === '' || line.startsWith('#')) continue;
    const isTag = line.startsWith('<');
    const [first = '', ...args] = wordsOf(isTag ? line.slice(1, line.lastIndexOf('>')) : line);
    const name = first.toLowerCase();
    if (isTag && name.startsWith('/')) {
      if (open.pop()?.name !== name.slice(1)) return undefined;
      continue;
    }
    const directive: Directive = isTag ? { name, args, inner: [] } : { name, args };
    open.at(-1)?.inner?.push(directive);
    if (isTag) open.push(directive);
  }
  return open.length === 1 ? top.inner : undefined;
}

function isForOldApache([first = '', second = '']: readonly string[]): boolean {
  const [, operator = '', minor] = /^(\D*)2\.(\d)/.exec(first + second) ?? [];
  return operator.includes('>') === operator.startsWith('!') && Number(minor) < (operator === '<' ? 5 : 4);
}

/** What Apache 2.4 reads when it has every module. */
export const inForce = (directives: readonly Directive[]): Directive[] =>
  directives.flatMap((directive) => {
    const { name, args, inner } = directive;
    if (!inner) return directive;
    if (name === 'ifmodule') return args[0]?.startsWith('!') ? [] : inForce(inner);
    if (name === 'ifversion') return isForOldApache(args) ? [] : inForce(inner);
    return { name, args, inner: inForce(inner) };
  });

export const named = (directives: readonly Directive[], ...names: string[]): Directive[] =>
  directives.filter(({ name }) => names.includes(name));

/** In lower case, with single spaces. */
export const wordingOf = ({ args }: Directive): string => args.join(' ').toLowerCase();
