// This folder translates the access rules of .htaccess files for nginx and Caddy. The files' texts
// go in, and out come rules (see ../rules.ts) and cautions for the owner. No translation can be
// complete, so this one knows a few directives that deny nothing and a few that carry over exactly.
// Any other directive closes everything that it might cover. Start at `carry`, at the end of this
// file, and then `Carrier.enter`.
import { groupBy } from '../../../base/groups.js';
import { ACME_CHALLENGE } from '../paths.js';
import {
  type Access,
  type Gate,
  isPassword,
  literal,
  type Password,
  type Rule,
  type Test,
  under,
} from '../rules.js';
import {
  ACCESS_DIRECTIVES,
  type Admission,
  admissionsIn,
  forMethod,
  limitedMethods,
} from './access.js';
import { closedByDirective, isHarmless, notUnderstood, type Surroundings } from './directives.js';
import { type Closure, EVERYTHING, type Scope, within } from './patterns.js';
import { closedByRewrites, REWRITE_DIRECTIVES, type RewriteContext } from './rewrites.js';
import { PHASE_OF, scopeOfSection } from './sections.js';
import { type Directive, inForce, named, parse } from './syntax.js';

export interface Htaccess {
  /** The folder's path from the web root, with a slash at each end. Above the root it is `/`. */
  folder: string;
  /** Its path from the root, such as `data/.htaccess` or `../.htaccess`. */
  name: string;
  /** The text is undefined if the file cannot be read. */
  text?: string;
}

export interface Abilities {
  hasLookarounds: boolean;
  /** Returns the reason why the server cannot use this htpasswd file, or undefined if it can. */
  faultOf(file: string): string | undefined;
}

interface Destination extends Abilities, Omit<RewriteContext, 'folder'> {
  /** The paths of the site's symbolic links. */
  links: readonly string[];
}

interface Carried {
  gates: Gate[];
  cautions: string[];
}

/** The authentication settings in force, keyed by directive name, such as `authuserfile`. */
type Login = Readonly<Record<string, string | undefined>>;

interface Section {
  file: Htaccess;
  scope: Scope;
  phase: number;
  login: Login;
}

/** A place where we deny more than Apache does, with the words for its CHECK line. */
interface Widening {
  origin: string;
  line: number;
  reason: string;
  effect: string;
  isOfScripts?: boolean;
}

const LOGIN_SETTINGS = ['authtype', 'authuserfile', 'authbasicprovider'];
/**
 * The directives that `closedByDirective` need not see. `AuthGroupFile` is here because it does
 * nothing without `Require group`, which is not carried over.
 */
const READ_ELSEWHERE = [
  ...ACCESS_DIRECTIVES,
  ...REWRITE_DIRECTIVES,
  ...LOGIN_SETTINGS,
  'authgroupfile',
];
const INEXACT = 'has a condition that cannot be carried over';
const MOST_LINES = 5;

const overlap = (a: string, b: string): boolean => a.startsWith(b) || b.startsWith(a);
const turnsRewriteOn = ({ text = '' }: Htaccess): boolean =>
  /^\s*RewriteEngine\s+["']?On/im.test(text);

const ruleOf = ({ file: { folder, name }, scope }: Section, access: Access): Rule => ({
  folder,
  tests: [...(folder === '/' ? [] : [under(folder)]), ...scope.tests],
  access,
  origin: name,
});

function methodTest(methods: readonly string[], negated: boolean): Scope {
  const names = methods.flatMap((method) =>
    method === 'GET' ? [method, 'HEAD'] : literal(method),
  );
  return {
    tests: [{ subject: 'method', pattern: `^(${names.join('|')})$`, negated }],
    isExact: true,
  };
}

/** Drops each rule that opens a folder which no earlier rule has restricted. */
const needed = (gate: Gate): Gate =>
  gate.filter(
    ({ access, folder }, index) =>
      access !== 'open' ||
      gate.slice(0, index).some((one) => one.access !== 'open' && overlap(one.folder, folder)),
  );

/** Writes one caution for each file and reason, since a file may hold hundreds of redirects. */
function cautionsOf(widenings: readonly Widening[]): string[] {
  const groups = groupBy(widenings, ({ origin, reason, effect }) =>
    [origin, reason, effect].join('\n'),
  );
  return [...groups.values()].map((group) => {
    const { origin, reason, effect } = group[0] as Widening;
    const lines = [...new Set(group.map(({ line }) => line))].sort((a, b) => a - b);
    const more = lines.length > MOST_LINES ? ` and ${lines.length - MOST_LINES} more` : '';
    const subject =
      lines.length > 1
        ? `each of lines ${lines.slice(0, MOST_LINES).join(', ')}${more}`
        : `line ${lines[0]}`;
    return `${origin}: ${lines[0] === 0 ? 'it' : subject} ${reason}, so ${effect}.`;
  });
}

class Carrier {
  private readonly widenings: Widening[] = [];
  private readonly denials: Gate = [];
  private readonly withoutScripts: Gate = [];
  /** The rules of Apache's two access systems (see `Admissions`), indexed by `PHASE_OF`. */
  private readonly host: Gate[] = [[], [], []];
  private readonly user: Gate[] = [[], [], []];
  private readonly logins: [folder: string, login: Login][] = [];

  constructor(
    private readonly files: readonly Htaccess[],
    private readonly destination: Destination,
  ) {
    for (const file of files) this.read(file);
  }

  get all(): Carried {
    const gates = [this.denials, needed(this.host.flat()), needed(this.user.flat())];
    const cautions = cautionsOf(this.widenings.filter(({ isOfScripts }) => !isOfScripts));
    return { gates: gates.filter((gate) => gate.length > 0), cautions };
  }

  get scripts(): Carried {
    return {
      gates: [this.withoutScripts],
      cautions: cautionsOf(this.widenings.filter((one) => one.isOfScripts)),
    };
  }

  private read(file: Htaccess): void {
    const login = this.logins.findLast(([above]) => file.folder.startsWith(above))?.[1] ?? {};
    const section = { file, scope: EVERYTHING, phase: 0, login };
    const directives = file.text === undefined ? undefined : parse(file.text);
    if (directives) this.logins.push([file.folder, this.enter(inForce(directives), section)]);
    else this.close(section, { scope: EVERYTHING, line: 0, reason: 'cannot be read' });
  }

  private enter(written: readonly Directive[], outer: Section): Login {
    const directives = forMethod(written);
    const settings = named(directives, ...LOGIN_SETTINGS, 'authname').map(({ name, args }) => [
      name,
      args.join(' '),
    ]);
    const section: Section = {
      ...outer,
      login: { ...outer.login, ...Object.fromEntries(settings) },
    };

    const methods = limitedMethods(written);
    const narrowed = (scope: Scope): Section => ({
      ...section,
      scope: within(section.scope, scope),
    });
    this.admit(directives, methods.length > 0 ? narrowed(methodTest(methods, true)) : section);
    for (const method of methods)
      this.admit(forMethod(written, method), narrowed(methodTest([method], false)));

    for (const closure of this.closedByRewrites(directives, section)) this.close(section, closure);
    for (const directive of directives) {
      const { name, args, inner } = directive;
      const phase = PHASE_OF.get(name);
      if (isHarmless(directive)) continue;
      // Apache fills in `${NAME}` from the server's own configuration, which we cannot see.
      if (args.some((word) => /\$\{\w+\}/.test(word)))
        this.close(section, notUnderstood(directive));
      else if (inner && phase !== undefined) {
        const scope = scopeOfSection(directive, this.destination.hasLookarounds);
        this.enter(inner, { ...narrowed(scope), phase: Math.max(section.phase, phase) });
      } else if (!READ_ELSEWHERE.includes(name))
        for (const closure of closedByDirective(directive, this.surroundingsOf(section)))
          this.close(section, closure);
    }
    return section.login;
  }

  private closedByRewrites(directives: readonly Directive[], { file, phase }: Section): Closure[] {
    const isAbove = file.name.startsWith('../');
    // A folder with rewrite rules of its own inherits none.
    const isOverridden =
      isAbove && this.files.some((one) => one.name === '.htaccess' && turnsRewriteOn(one));
    const read = isOverridden
      ? directives.filter(({ name }) => !name.startsWith('rewrite'))
      : directives;
    return closedByRewrites(read, {
      ...this.destination,
      folder: isAbove || phase > 0 ? undefined : file.folder,
    });
  }

  private surroundingsOf({ file: { folder } }: Section): Surroundings {
    return {
      links: this.destination.links.filter((link) => `${link}/`.startsWith(folder)),
      usesRewrite: this.files.some((one) => overlap(one.folder, folder) && turnsRewriteOn(one)),
    };
  }

  private admit(directives: readonly Directive[], section: Section): void {
    const { host, user, isEitherEnough } = admissionsIn(directives);
    const lineOf = (...names: string[]): number => named(directives, ...names)[0]?.line ?? 0;
    const line = lineOf(...ACCESS_DIRECTIVES);
    if (host) this.rule(this.host, host, section, line);
    if (user) this.rule(this.user, user, section, line);
    else if (lineOf(...LOGIN_SETTINGS) > 0 && this.inheritsPassword(section))
      this.close(section, {
        scope: EVERYTHING,
        line: lineOf(...LOGIN_SETTINGS),
        reason: 'changes an inherited login',
      });
    if (isEitherEnough) {
      const reason = 'is Satisfy any, which is not carried over';
      this.widenings.push({
        origin: section.file.name,
        line: lineOf('satisfy'),
        reason,
        effect: 'it opens nothing',
      });
    }
  }

  private inheritsPassword({ file }: Section): boolean {
    return this.user
      .flat()
      .some(({ access, folder }) => isPassword(access) && file.folder.startsWith(folder));
  }

  private rule(phases: Gate[], admission: Admission, section: Section, line: number): void {
    const access = admission === 'password' ? this.passwordOf(section.login) : admission;
    if (!section.scope.isExact) {
      if (admission !== 'open') this.close(section, { scope: EVERYTHING, line });
    } else if (access === 'open' || access === 'closed' || typeof access === 'object') {
      phases[section.phase]?.push(ruleOf(section, access));
    } else {
      const reason =
        access === 'unknown'
          ? 'starts a rule that depends on an address, a user, a module or the like'
          : access;
      this.close(section, { scope: EVERYTHING, line, reason }, phases[section.phase]);
    }
  }

  /** Returns the password to ask for, or a string that says why the server cannot ask for it. */
  private passwordOf({
    authtype,
    authname = '',
    authuserfile,
    authbasicprovider = 'file',
  }: Login): Password | string {
    const asking = (fault: string): string => `asks for a password, but ${fault}`;
    if (authtype?.toLowerCase() !== 'basic' || authbasicprovider !== 'file' || !authuserfile)
      return asking('not from a file for Basic authentication');
    if (!/^\/[\p{L}\p{N} _./@+-]*$/u.test(authuserfile))
      return asking('its AuthUserFile is no plain, absolute path');
    // A realm named `off` would make nginx turn the password off.
    const realm = authname
      .replace(/[^\p{L}\p{N} _.,:!?-]/gu, '')
      .replace(/^(?:off)?$/, 'Restricted');
    const fault = this.destination.faultOf(authuserfile);
    return fault ? asking(fault) : { realm, file: authuserfile };
  }

  private close(section: Section, closure: Closure, gate?: Gate): void {
    const { line, isOfScripts } = closure;
    const { folder } = section.file;
    const scope = within(section.scope, closure.scope);
    const rule = ruleOf({ ...section, scope }, 'closed');
    const reason = closure.reason ?? (scope.isExact ? undefined : INEXACT);
    (gate ?? (isOfScripts ? this.withoutScripts : this.denials)).push(rule);
    if (reason === undefined) return;
    // A rule that has grown wider must not stop the renewal of certificates.
    const challenge: Test = { subject: 'path', pattern: ACME_CHALLENGE, negated: true };
    if (folder === '/' && !isOfScripts) rule.tests.push(challenge);
    const whole = folder === '/' ? 'the whole site' : folder;
    const closed = scope.tests.length > 0 ? `all that it might cover in ${folder}` : whole;
    this.widenings.push({
      origin: rule.origin,
      line,
      reason,
      effect: `${closed} is closed to everyone`,
      isOfScripts,
    });
  }
}

/** `files` are in the order in which Apache reads them: a folder comes after those above it. */
export function carry(
  files: readonly Htaccess[],
  destination: Destination,
): { all: Carried; scripts: Carried } {
  return new Carrier(files, destination);
}
