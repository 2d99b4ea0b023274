// The requests that mod_rewrite and mod_alias refuse, or lead away from a file that is there.
import { literal, type Test, under } from '../rules.js';
import { compile, type Scope, scopeOf, UNKNOWN, within } from './patterns.js';
import type { Directive } from './syntax.js';

export interface Place {
  folder: string;
  hasLookarounds: boolean;
  /** The paths of all the files below the folder. */
  files(): readonly string[];
}

const SUBJECTS = new Map<string, Test['subject']>([
  ['%{REQUEST_URI}', 'path'],
  ['%{REQUEST_METHOD}', 'method'],
  ['%{QUERY_STRING}', 'query'],
  ['%{HTTP_USER_AGENT}', 'agent'],
  ['%{HTTP_REFERER}', 'referrer'],
]);
const MOST_WAYS = 1000;
const REFUSING_FLAG = /^(?:f|forbidden|g|gone|r(?:edirect)?=[45]\d\d)$/;
const REFUSING_STATUS = /^(?:gone|[45]\d\d)$/i;
/** A redirect that depends on one of these turns strangers away. */
const WHO_ASKS = /REMOTE_|COOKIE|AUTHORIZATION/i;
/** These compare or look at the disk, and are no regular expressions. */
const NO_PATTERN = /^!?(?:[<>=]|-[a-zA-Z]{1,2}(?:\d|$))/;

const flagsOf = (written = ''): string[] =>
  written
    .toLowerCase()
    .replace(/^\[|\]$/g, '')
    .split(/\s*,\s*/);

function testOf(subject: Test['subject'], written: string, flags: readonly string[]): Test {
  const ignoresCase = flags.includes('nc') || flags.includes('nocase');
  return {
    subject,
    pattern: (ignoresCase ? '(?i)' : '') + written.replace(/^!/, ''),
    negated: written.startsWith('!'),
  };
}

function scopeOfCondition(
  { args: [variable = '', pattern = '', flags] }: Directive,
  rule: string,
  place: Place,
): Scope {
  const isWholePath = variable === '$1' && /^\^?\(\.[*+]\)\$?$/.test(rule);
  const subject = isWholePath ? 'path' : SUBJECTS.get(variable);
  if (!subject || NO_PATTERN.test(pattern)) return UNKNOWN;
  return scopeOf(testOf(subject, pattern, flagsOf(flags)), place.hasLookarounds, isWholePath ? place.folder : '');
}

/** One scope for each way to meet them all, since `[OR]` joins a condition to the next. */
function waysToMeet(conditions: readonly Directive[], rule: string, place: Place): Scope[] {
  let ways: Scope[] = [{ tests: [], isExact: true }];
  const either: Scope[] = [];
  for (const condition of conditions) {
    either.push(scopeOfCondition(condition, rule, place));
    if (flagsOf(condition.args[2]).some((flag) => flag === 'or' || flag === 'ornext')) continue;
    const choices = either.splice(0);
    const isKnown = choices.every(({ tests }) => tests.length > 0) && ways.length * choices.length <= MOST_WAYS;
    ways = ways.flatMap((way) => (isKnown ? choices : [UNKNOWN]).map((choice) => within(way, choice)));
  }
  return ways;
}

const isOfPath = ({ subject }: Test): boolean => subject === 'path';

/** As a project's top folder does when it hands every request to `public/`. Gives nothing if no file is hidden. */
function hiddenBy(target: string, tests: readonly Test[], { folder, files }: Place): Scope | undefined {
  const reached = target.replace(/[$%?].*/s, '').replace(/^(?!\/)/, folder);
  const spared = [`${folder}index.php`, ...(reached === folder ? [] : [reached])];
  const all = [...tests, ...spared.map((path) => ({ ...under(path), negated: true }))];
  const patterns = all.map(({ pattern, negated = false }) => [compile(pattern), negated] as const);
  const isHidden = (path: string): boolean => patterns.every(([pattern, negated]) => pattern.test(path) !== negated);
  return files().some(isHidden) ? { tests: all, isExact: false } : undefined;
}

function refusedByRewrites(directives: readonly Directive[], place: Place): Scope[] {
  const refused: Scope[] = [];
  const conditions: Directive[] = [];
  /** What earlier rules let through. */
  const passed: Scope = { tests: [], isExact: true };
  let passesFiles = false;
  for (const directive of directives) {
    if (directive.name === 'rewritecond') conditions.push(directive);
    if (directive.name !== 'rewriterule') continue;
    const [pattern = '', target = '', written] = directive.args;
    const [flags, own] = [flagsOf(written), conditions.splice(0)];
    const matched = scopeOf(testOf('path', pattern, flags), place.hasLookarounds, place.folder);
    const ways = waysToMeet(own, pattern, place).map((way) => within(matched, way));
    const scope = ways.length === 1 ? (ways[0] as Scope) : UNKNOWN;
    const redirects = /^\w+:\/\//.test(target) || flags.some((flag) => /^r(?:edirect)?(?:=|$)/.test(flag));
    if (
      flags.some((flag) => REFUSING_FLAG.test(flag)) ||
      (redirects && own.some(({ args }) => WHO_ASKS.test(`${args}`)))
    ) {
      refused.push(...ways.map((way) => within(way, passed)));
    } else if (target === '-') {
      if (!flags.some((flag) => /^(?:l|last|end)$/.test(flag))) continue;
      const [only, ...more] = scope.tests;
      if (scope.isExact && only && more.length === 0) passed.tests.push({ ...only, negated: !only.negated });
      else passed.isExact = false;
      passesFiles ||= own.some(({ args }) => args[1] === '-f' || args[1] === '-s');
    } else if (!redirects && !passesFiles && scope.isExact && scope.tests.every(isOfPath)) {
      const hidden = hiddenBy(target, [...scope.tests, ...passed.tests.filter(isOfPath)], place);
      if (hidden) refused.push(hidden);
    }
  }
  return refused;
}

function refusedByRedirect({ name, args: [status = '', path] }: Directive, { hasLookarounds }: Place): Scope[] {
  if ((name !== 'redirect' && name !== 'redirectmatch') || !REFUSING_STATUS.test(status)) return [];
  const pattern = name === 'redirectmatch' ? (path ?? '') : `^${literal(path?.replace(/\/$/, '') ?? '')}(/|$)`;
  return [scopeOf({ subject: 'path', pattern }, hasLookarounds)];
}

export function refusedBy(directives: readonly Directive[], place: Place): Scope[] {
  const isOff = directives.findLast(({ name }) => name === 'rewriteengine')?.args[0]?.toLowerCase() === 'off';
  return [
    ...(isOff ? [] : refusedByRewrites(directives, place)),
    ...directives.flatMap((directive) => refusedByRedirect(directive, place)),
  ];
}
