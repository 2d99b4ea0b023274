// Works out which requests meet a rewrite rule's pattern and conditions.
import type { Test } from '../rules.js';
import { compile, EVERYTHING, type Scope, scopeOf, UNKNOWN, within } from './patterns.js';
import type { Directive } from './syntax.js';

export interface RuleContext {
  /**
   * The folder below which a rule's pattern is matched. It is undefined for a rule in a section or
   * above the root, where Apache matches the pattern against a different text.
   */
  folder?: string;
  hasLookarounds: boolean;
  hosts: readonly string[];
  /** The paths of all the site's files. */
  files: ReadonlySet<string>;
}

const SUBJECTS = new Map<string, Test['subject']>([
  ['%{REQUEST_URI}', 'path'],
  ['%{THE_REQUEST}', 'request'],
  ['%{REQUEST_METHOD}', 'method'],
  ['%{QUERY_STRING}', 'query'],
  ['%{HTTP_USER_AGENT}', 'agent'],
  ['%{HTTP_REFERER}', 'referrer'],
]);
const MOST_WAYS = 1000;
/** Matches conditions that are comparisons or file tests, such as `=on` or `-f`, not patterns. */
const NO_PATTERN = /^!?(?:[<>=]|-[a-zA-Z]{1,2}(?:\d|$))/;
const MATCHES_ALL = /^(?:\^|\^?(?:\.\*|\(\.\*\))\$?|\.\?)$/;
/** With this pattern, `$1` is the whole path below the folder. */
export const CAPTURES_PATH = /^\^?(?:\/\?)?\(\.[*+]\)\$?$/;
const REQUESTED_FILE =
  /^(?:%\{(?:REQUEST|SCRIPT)_FILENAME\}|%\{DOCUMENT_ROOT\}\/?%\{REQUEST_URI\})$/;

export const flagsOf = ({ args: [, , written = ''] }: Directive): string[] =>
  written
    .toLowerCase()
    .replace(/^\[|\]$/g, '')
    .split(/\s*,\s*/)
    .filter((flag) => flag !== '');

function testOf(subject: Test['subject'], written: string, flags: readonly string[]): Test {
  const ignoresCase = flags.includes('nc') || flags.includes('nocase');
  return {
    subject,
    pattern: (ignoresCase ? '(?i)' : '') + written.replace(/^!/, ''),
    negated: written.startsWith('!'),
  };
}

/** Groups the conditions that `[OR]` joins. One condition of each group must hold. */
export function groupsOf(conditions: readonly Directive[]): Directive[][] {
  const groups: Directive[][] = [];
  let group: Directive[] = [];
  for (const condition of conditions) {
    group.push(condition);
    if (flagsOf(condition).some((flag) => flag === 'or' || flag === 'ornext')) continue;
    groups.push(group);
    group = [];
  }
  // A group that ends in `[OR]` is left out, since Apache applies the rule even when none of it
  // holds.
  return groups;
}

/** Whether the condition holds for every request for a file that is there. */
export const holdsForFiles = ({ args: [variable = '', test], isDoubtful }: Directive): boolean =>
  !isDoubtful && REQUESTED_FILE.test(variable) && (test === '-f' || test === '-s');

/** Whether the condition fails for every request for a file that is there. */
export function failsForFiles(
  { args: [variable = '', test], isDoubtful }: Directive,
  { files }: RuleContext,
): boolean {
  if (isDoubtful) return false;
  if (REQUESTED_FILE.test(variable)) return test === '!-f' || test === '!-s';
  // Sites serve addresses without an extension by testing `%{REQUEST_FILENAME}.html -f`. That fails
  // for every existing file, provided that no file `a` has an `a.html` beside it.
  const ending = /^%\{REQUEST_FILENAME\}\\?(\.\w+)$/.exec(variable)?.[1];
  return (
    ending !== undefined && test === '-f' && ![...files].some((path) => files.has(path + ending))
  );
}

/** Returns the requests that meet a condition, or none if it tests for a host that is not ours. */
function scopesOfCondition(condition: Directive, rule: Directive, context: RuleContext): Scope[] {
  const [variable = '', pattern = ''] = condition.args;
  if (condition.isDoubtful || NO_PATTERN.test(pattern)) return [UNKNOWN];
  const { folder, hasLookarounds, hosts } = context;
  const flags = flagsOf(condition);
  if (variable === '%{HTTP_HOST}') {
    const [test] = scopeOf(testOf('path', pattern, flags), true).tests;
    return test && hosts.every((host) => compile(test.pattern).test(host) === test.negated)
      ? []
      : [UNKNOWN];
  }
  if (variable === '$1' && folder !== undefined && CAPTURES_PATH.test(rule.args[0] ?? ''))
    return [scopeOf(testOf('path', pattern, flags), hasLookarounds, folder)];
  const subject = SUBJECTS.get(variable);
  return [subject ? scopeOf(testOf(subject, pattern, flags), hasLookarounds) : UNKNOWN];
}

function scopeOfPattern(rule: Directive, { folder, hasLookarounds }: RuleContext): Scope {
  const [pattern = ''] = rule.args;
  if (MATCHES_ALL.test(pattern)) return EVERYTHING;
  return folder === undefined
    ? UNKNOWN
    : scopeOf(testOf('path', pattern, flagsOf(rule)), hasLookarounds, folder);
}

/** One scope for each way in which a request can meet the rule. */
export function waysToMeet(
  rule: Directive,
  groups: readonly Directive[][],
  context: RuleContext,
): Scope[] {
  let ways = [scopeOfPattern(rule, context)];
  for (const group of groups) {
    const choices = group.flatMap((condition) => scopesOfCondition(condition, rule, context));
    const isKnown =
      choices.every(({ tests }) => tests.length > 0) && ways.length * choices.length <= MOST_WAYS;
    ways = ways.flatMap((way) =>
      (isKnown ? choices : [UNKNOWN]).map((choice) => within(way, choice)),
    );
  }
  return ways;
}
