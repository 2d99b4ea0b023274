// Works out what each plain directive denies. An unknown directive closes its whole section.
import { anyApplication } from '../../../applications/list.js';
import { PHP_IN_PATH, SCRIPT_SOURCE } from '../paths.js';
import { literal, type Test, under } from '../rules.js';
import { type Closure, EVERYTHING, type Scope } from './patterns.js';
import { type Directive, wordingOf } from './syntax.js';

/** These change how a file is sent, and never whether it is. */
const HARMLESS = new Set(
  `expiresactive expiresbytype expiresdefault fileetag header requestheader cachelookup
  addcharset adddefaultcharset addencoding addlanguage defaultlanguage removecharset removeencoding removelanguage
  setenv unsetenv setenvif setenvifnocase setenvifexpr browsermatch browsermatchnocase
  directoryindex directoryslash fallbackresource errordocument indexignore indexoptions indexorderdefault
  serversignature enablemmap enablesendfile limitrequestbody cgipassauth checkspelling rewritebase authname`.split(
    /\s+/,
  ),
);

export const isHarmless = ({ name, args: [first = ''] }: Directive): boolean =>
  HARMLESS.has(name) ||
  (/^(?:add|set)outputfilter(?:bytype)?$/.test(name) &&
    /^(?:(?:deflate|brotli_compress);?)+$/i.test(first));

/** What the surroundings of an `.htaccess` file add to the meaning of `Options`. */
export interface Surroundings {
  /** The symbolic links at and below its folder. */
  links: readonly string[];
  /** mod_rewrite is turned on in its folder, or above or below it. */
  usesRewrite: boolean;
}

const PHP: Test = { subject: 'path', pattern: PHP_IN_PATH };
const REFUSED_BY_ENDING = new RegExp(SCRIPT_SOURCE, 'i');
const RUNS_PHP = /^(?:application\/x-httpd-|proxy:|fcgi|x-mapp-|php).*(?<=php.*|fcgi.*)$/;
const SENDS_FILE = new RegExp(
  String.raw`^(?:none$|default-handler$|${anyApplication(({ files }) => files?.plainHandler)}|(?!.*(?:httpd|parsed|php|cgi|type-map))[\w.+-]+/)`,
);

const scopeWith = (...tests: Test[]): Scope => ({ tests, isExact: true });

/**
 * A handler, or a media type that stands for one, decides whether a file is sent or run. Without
 * `endings`, the handler applies to every file.
 */
function closedByHandler(handler: string, line: number, endings?: readonly string[]): Closure[] {
  const closures: Closure[] = [];
  const bare = endings?.map((ending) => ending.replace(/^\./, ''));
  if (!RUNS_PHP.test(handler) && (bare?.includes('php') ?? true))
    closures.push({ scope: scopeWith(PHP), line, isOfScripts: true });
  const others = bare?.filter((ending) => !REFUSED_BY_ENDING.test(`.${ending}`));
  if (!SENDS_FILE.test(handler) && others?.length !== 0) {
    // mod_mime looks at every ending of a name, as in `a.shtml.en`.
    const ofEndings = others && {
      subject: 'name' as const,
      pattern: `(?i)[.](${others.map(literal).join('|')})([.]|$)`,
    };
    const scope = scopeWith(ofEndings ?? { ...PHP, negated: true });
    closures.push({ scope, line, reason: 'has files run, which would be sent as they are' });
  }
  return closures;
}

function closedByOptions(
  { args, line }: Directive,
  { links, usesRewrite }: Surroundings,
): Closure[] {
  const options = args.map((option) => option.toLowerCase());
  const isRelative = options.every((option) => /^[+-]/.test(option));
  const checksOwner = options.some((option) => /^\+?symlinksifownermatch$/.test(option));
  const follows = isRelative
    ? !options.some((option) => option === '-followsymlinks' || option === '-all')
    : options.some((option) => /^\+?(?:followsymlinks|all)$/.test(option));
  if (follows && !checksOwner) return [];
  if (usesRewrite && !checksOwner)
    return [
      {
        scope: EVERYTHING,
        line,
        reason: 'turns FollowSymLinks off, without which mod_rewrite refuses requests',
      },
    ];
  return links.map((link) => ({
    scope: scopeWith(under(link)),
    line,
    reason: 'limits symbolic links',
  }));
}

function closedByPhpSetting(directive: Directive): Closure[] {
  const { line } = directive;
  const wording = wordingOf(directive);
  if (/^engine (?!on|1|true)/.test(wording))
    return [{ scope: scopeWith(PHP), line, isOfScripts: true }];
  if (!/^auto_(?:prepend|append)_file (?!none$|$)/.test(wording)) return [];
  const reason =
    'runs a script with every other, as a login does, and php-fpm reads that only from .user.ini';
  return [{ scope: scopeWith(PHP), line, reason, isOfScripts: true }];
}

export function closedByDirective(directive: Directive, surroundings: Surroundings): Closure[] {
  const { name, line } = directive;
  const words = directive.args.map((word) => word.toLowerCase());
  const [first = '', ...rest] = words;
  switch (name) {
    case 'addtype':
    case 'addhandler':
    case 'addoutputfilter':
      return closedByHandler(first, line, rest);
    case 'removetype':
    case 'removehandler':
      return closedByHandler('none', line, words);
    case 'forcetype':
    case 'sethandler':
      return closedByHandler(first, line);
    case 'options':
      return closedByOptions(directive, surroundings);
    case 'php_flag':
    case 'php_value':
    case 'php_admin_flag':
    case 'php_admin_value':
      return closedByPhpSetting(directive);
    default:
      return [notUnderstood(directive)];
  }
}

export const notUnderstood = ({ line }: Directive): Closure => ({
  scope: EVERYTHING,
  line,
  reason: 'is not understood',
});
