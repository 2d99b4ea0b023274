// Reads the directives of mod_rewrite and mod_alias. A request that Apache rewrites or redirects
// does not get its file, so we close that path. There are two exceptions: a front controller for
// files that do not exist, and a redirect to the same path on the site's own host.
import { withoutWww } from '../../../text/rules/urls.js';
import { literal, type Test } from '../rules.js';
import {
  CAPTURES_PATH,
  failsForFiles,
  flagsOf,
  groupsOf,
  holdsForFiles,
  type RuleContext,
  waysToMeet,
} from './conditions.js';
import { notUnderstood } from './directives.js';
import { type Closure, EVERYTHING, type Scope, scopeOf, UNKNOWN, within } from './patterns.js';
import type { Directive } from './syntax.js';

export interface RewriteContext extends RuleContext {
  /** The https port with its colon, or empty for the usual one. */
  port: string;
  /** Paths with no file go to `index.php`. Otherwise they get 404, and need no rule. */
  hasFrontController: boolean;
}

const REWRITES = ['rewriteengine', 'rewritecond', 'rewriterule'];
const REDIRECTS = ['redirect', 'redirectmatch', 'redirectpermanent', 'redirecttemp'];
export const REWRITE_DIRECTIVES = [...REWRITES, ...REDIRECTS];

const LEADS_AWAY = 'leads visitors elsewhere';
const MISSING: Test = { subject: 'target', pattern: 'missing' };
const REFUSING_FLAG = /^(?:f|forbidden|g|gone|r(?:edirect)?=[45]\d\d)$/;
const REDIRECTING_FLAG = /^(?:r|redirect|p|proxy)(?:=|$)/;
const ENDING_FLAG = /^(?:l|last|end)$/;
/**
 * With these flags, a rule whose target is `-` does not change which file is sent. `[T]` counts
 * only if its type does not name a handler, such as PHP's.
 */
const IDLE_FLAG =
  /^(?:l|last|end|nc|nocase|ne|ns|qsa|c|chain|(?:e|env|co|cookie|s|skip)=.*|(?:t|type)=(?!.*(?:httpd|parsed|php|cgi)).*)$/;
/** Matches a condition's variable if it depends on the path or method, not on the visitor. */
const OF_THE_PATH =
  /^(?:%\{(?:(?:REQUEST|SCRIPT)_FILENAME|DOCUMENT_ROOT|REQUEST_URI|REQUEST_METHOD)\}|\$\d|[^%$])+$/;
const OWN_HOST = /^(?:www\.)?%\{(?:HTTP_HOST|SERVER_NAME)\}$/;

/** Returns the target's path as written if the target is on the site's own host. */
function pathOnOwnHost(
  target: string,
  { hosts, port }: RewriteContext,
  hostCapture = '',
): string | undefined {
  const [, host = '', ownPort = '', path] =
    /^https?:\/\/((?:www\.)?%\{\w+\}|(?:www\.)?%1(?=\/|%\{)|[\w.-]+)(:\d+)?(.*)/.exec(target) ?? [];
  const bare = (name: string): string => withoutWww(name.toLowerCase());
  const isOwn =
    OWN_HOST.test(host) || [...hosts, hostCapture].some((one) => one && bare(one) === bare(host));
  return isOwn && (ownPort === '' || ownPort === port) ? path : undefined;
}

/**
 * Whether the rule redirects to the same path, as on https or `www.`. Such a redirect denies
 * nothing, since the visitor follows it and gets the file.
 */
function keepsAddress(
  rule: Directive,
  conditions: readonly Directive[],
  context: RewriteContext,
): boolean {
  const [pattern = '', target = ''] = rule.args;
  // `%1` is what the last condition with a group captured.
  const capturing =
    conditions.findLast(({ args: [, test = ''] }) => /^(?!!).*\(/.test(test))?.args ?? [];
  const path = pathOnOwnHost(target, context, capturing[0] === '%{HTTP_HOST}' ? '%1' : '');
  if (path === '%{REQUEST_URI}') return true;
  if (path === '%1') return capturing.join(' ') === '%{THE_REQUEST} ^\\S+ (/\\S*)';
  return (
    CAPTURES_PATH.test(pattern) && context.folder !== undefined && path === `${context.folder}$1`
  );
}

/** A front controller hands paths to a script or another file, in the same way for everyone. */
const isFrontController = (
  { args: [, target = ''] }: Directive,
  conditions: readonly Directive[],
): boolean =>
  /^[^?:]*(?:\.php|\$\d|%\{REQUEST_)/.test(target.replaceAll('%{ENV:', '')) &&
  conditions.every(({ args: [variable = ''] }) => OF_THE_PATH.test(variable));

/** Reads the rules of one section in their order. */
class RuleSet {
  readonly closures: Closure[] = [];
  /** The requests that no earlier rule has let through as they are. */
  private remaining = EVERYTHING;
  /** An earlier rule has let every existing file through. */
  private passedFiles = false;
  /** How many of the next rules `[S]` or `[C]` may skip. */
  private skippable = 0;

  constructor(private readonly context: RewriteContext) {}

  read(rule: Directive, conditions: readonly Directive[]): void {
    const flags = flagsOf(rule);
    const groups = groupsOf(conditions);
    const isCertain = this.skippable === 0 && !rule.isDoubtful;
    const skips = flags.map((flag) =>
      /^(?:c|chain)$/.test(flag) ? 1 : Number(/^s(?:kip)?=(\d+)/.exec(flag)?.[1] ?? 0),
    );
    this.skippable = Math.max(this.skippable - 1, ...skips, 0);
    const ways = waysToMeet(rule, groups, this.context).map((way) =>
      isCertain ? way : within(way, UNKNOWN),
    );

    if (rule.args[1] !== '-' || !flags.every((flag) => IDLE_FLAG.test(flag)))
      this.close(rule, groups, ways);
    else if (isCertain && flags.some((flag) => ENDING_FLAG.test(flag)))
      this.pass(rule, groups, ways);
  }

  private pass(rule: Directive, groups: readonly Directive[][], ways: readonly Scope[]): void {
    const [matched] = waysToMeet(rule, [], this.context);
    if (matched === EVERYTHING && groups.length === 1 && groups[0]?.some(holdsForFiles)) {
      this.passedFiles = true;
      return;
    }
    for (const { tests, isExact } of ways) {
      const [only] = tests;
      const isInvertible = isExact && only && tests.length === 1;
      const rest = isInvertible
        ? { tests: [{ ...only, negated: !only.negated }], isExact }
        : UNKNOWN;
      this.remaining = within(this.remaining, rest);
    }
  }

  private close(rule: Directive, groups: readonly Directive[][], ways: readonly Scope[]): void {
    const flags = flagsOf(rule);
    const conditions = groups.flat();
    const refuses = flags.some((flag) => REFUSING_FLAG.test(flag));
    if (!refuses && keepsAddress(rule, conditions, this.context)) return;
    const isForMissing =
      this.passedFiles ||
      groups.some((group) => group.every((one) => failsForFiles(one, this.context)));
    if (isForMissing) {
      const isInternal = !refuses && !flags.some((flag) => REDIRECTING_FLAG.test(flag));
      if (!this.context.hasFrontController || (isInternal && isFrontController(rule, conditions)))
        return;
    }
    const missing = isForMissing ? { tests: [MISSING], isExact: false } : EVERYTHING;
    for (const way of ways) {
      const scope = within(way, this.remaining, missing);
      this.closures.push({ scope, line: rule.line, reason: refuses ? undefined : LEADS_AWAY });
    }
  }
}

function closedByRedirect(directive: Directive, context: RewriteContext): Closure[] {
  const { name, line } = directive;
  const hasStatus = /^(?:\d+|permanent|temp|seeother|gone)$/i.test(directive.args[0] ?? '');
  const refuses = /^(?:gone|[45]\d\d)$/i.test(directive.args[0] ?? '');
  const words = directive.args.slice(hasStatus ? 1 : 0);
  // Within a section, the path may be left out.
  const [path, target = ''] = words.length < (refuses ? 1 : 2) ? [undefined, ...words] : words;
  if (
    !refuses &&
    name !== 'redirectmatch' &&
    pathOnOwnHost(target, context) === (path ?? '%{REQUEST_URI}')
  )
    return [];
  const reason = refuses ? undefined : LEADS_AWAY;
  if (path === undefined) return [{ scope: EVERYTHING, line, reason }];
  const prefix = `^${literal(path.replace(/\/+/g, '/'))}${path.endsWith('/') ? '' : '(/|$)'}`;
  const scope = scopeOf(
    { subject: 'path', pattern: name === 'redirectmatch' ? path : prefix },
    context.hasLookarounds,
  );
  return [{ scope: directive.isDoubtful ? within(scope, UNKNOWN) : scope, line, reason }];
}

export function closedByRewrites(
  directives: readonly Directive[],
  context: RewriteContext,
): Closure[] {
  const engine = directives.findLast(({ name }) => name === 'rewriteengine');
  const isOff = engine?.args[0]?.toLowerCase() === 'off' && !engine.isDoubtful;
  const rules = new RuleSet(context);
  const conditions: Directive[] = [];
  for (const directive of directives) {
    const { name, args } = directive;
    if (REDIRECTS.includes(name)) rules.closures.push(...closedByRedirect(directive, context));
    else if (isOff || (name !== 'rewritecond' && name !== 'rewriterule')) continue;
    else if (args.length < 2 || !/^\[.*\]$/.test(args[2] ?? '[]'))
      rules.closures.push(notUnderstood(directive));
    else if (name === 'rewritecond') conditions.push(directive);
    else {
      rules.read(directive, conditions);
      // If Apache does not read this rule, its conditions go to the next.
      conditions.splice(
        0,
        conditions.length,
        ...(directive.isDoubtful ? conditions.filter(isSure).map(doubted) : []),
      );
    }
  }
  return rules.closures;
}

const isSure = ({ isDoubtful }: Directive): boolean => !isDoubtful;
const doubted = (directive: Directive): Directive => ({ ...directive, isDoubtful: true });
