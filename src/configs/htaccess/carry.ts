// Carries the denials and passwords of .htaccess files over to rules. What cannot be carried over is closed.
import { PHP_IN_PATH, WELL_KNOWN } from '../paths.js';
import { type Access, type Gate, literal, type Password, type Rule, type Test, under } from '../rules.js';
import { type Ruling, rulingsIn, stopsScripts } from './access.js';
import { patternOfWildcards, type Scope, scopeOf, UNKNOWN, within } from './patterns.js';
import { refusedBy } from './rewrites.js';
import { type Directive, inForce, named, parse } from './syntax.js';

export interface Htaccess {
  /** From the site's root, with a slash at each end. */
  folder: string;
  /** Nothing if it cannot be read. */
  text?: string;
}

export interface Abilities {
  hasLookarounds: boolean;
  /** Why the server cannot ask for the passwords in a file, if it cannot. */
  faultOf(file: string): string | undefined;
}

export interface Carried {
  gates: Gate[];
  /** Folders in which PHP is turned off. */
  withoutScripts: Gate;
  cautions: string[];
}

/** By the name of their directive. */
type Login = Readonly<Record<string, string | undefined>>;

/** Apache applies every folder's own directives, then all `<Files>` sections, and then all `<If>` sections. */
const PHASES = { folder: 0, files: 1, condition: 2 };
const LOGIN_SETTINGS = ['authtype', 'authname', 'authuserfile', 'authbasicprovider'];
const URI_TEST = /^%\{REQUEST_URI\} (=~|!~) m#([^#]*)#(i?)$/;
const PHP: Test = { subject: 'path', pattern: PHP_IN_PATH };

interface Section {
  folder: string;
  scope: Scope;
  phase: number;
  login: Login;
}

function scopeOfExpression(expression: string, hasLookarounds: boolean): Scope {
  if (expression.includes('||')) return UNKNOWN;
  return within(
    ...expression.split(' && ').map((term) => {
      const [, operator, pattern, flag] = URI_TEST.exec(term) ?? [];
      if (pattern === undefined) return UNKNOWN;
      const test: Test = { subject: 'path', pattern: (flag ? '(?i)' : '') + pattern, negated: operator === '!~' };
      return scopeOf(test, hasLookarounds);
    }),
  );
}

function scopeOfSection({ name, args }: Directive, hasLookarounds: boolean): Scope {
  const [first = '', second = ''] = args;
  switch (name) {
    case 'files':
    case 'filesmatch': {
      const pattern = name === 'filesmatch' ? first : first === '~' ? second : patternOfWildcards(first);
      return scopeOf({ subject: 'name', pattern }, hasLookarounds);
    }
    case 'limit':
    case 'limitexcept': {
      const methods = args.flatMap((method) => (method === 'GET' ? [method, 'HEAD'] : literal(method)));
      const pattern = `^(${methods.join('|')})$`;
      return { tests: [{ subject: 'method', pattern, negated: name === 'limitexcept' }], isExact: true };
    }
    case 'if':
    case 'elseif':
      return within(scopeOfExpression(first, hasLookarounds), { tests: [], isExact: name === 'if' });
    default:
      return UNKNOWN;
  }
}

/** Without the rules that open what nothing has closed. */
const needed = (gate: Gate): Gate =>
  gate.filter(
    ({ access, folder }, index) =>
      access !== 'open' ||
      gate
        .slice(0, index)
        .some((one) => one.access !== 'open' && (folder.startsWith(one.folder) || one.folder.startsWith(folder))),
  );

class Carrier {
  readonly cautions = new Set<string>();
  readonly withoutScripts: Gate = [];
  private readonly denials: Gate = [];
  private readonly phases = { host: [[], [], []] as Gate[], user: [[], [], []] as Gate[] };
  private readonly logins = new Map<string, Login>();

  constructor(
    private readonly files: readonly string[],
    private readonly abilities: Abilities,
  ) {}

  get gates(): Gate[] {
    const { host, user } = this.phases;
    return [this.denials, needed(host.flat()), needed(user.flat())].filter((gate) => gate.length > 0);
  }

  /** A folder comes after those above it. */
  read({ folder, text }: Htaccess): void {
    const login = [...this.logins].findLast(([above]) => folder.startsWith(above))?.[1] ?? {};
    const section = { folder, scope: { tests: [], isExact: true }, phase: PHASES.folder, login };
    const directives = text === undefined ? undefined : parse(text);
    if (directives) this.logins.set(folder, this.enter(inForce(directives), section));
    else this.close(section, 'it cannot be read');
  }

  private enter(directives: readonly Directive[], outer: Section): Login {
    const settings = named(directives, ...LOGIN_SETTINGS).map(({ name, args }) => [name, args.join(' ')]);
    const section: Section = { ...outer, login: { ...outer.login, ...Object.fromEntries(settings) } };
    const { folder, scope, phase } = section;
    const { hasLookarounds } = this.abilities;
    const { host, user } = rulingsIn(directives);
    if (host) this.rule(this.phases.host, host, section);
    if (user) this.rule(this.phases.user, user, section);

    const files = (): string[] => this.files.filter((path) => path.startsWith(folder));
    for (const refused of refusedBy(directives, { folder, hasLookarounds, files })) {
      const narrowed = { ...section, scope: within(scope, refused) };
      if (narrowed.scope.isExact) this.denials.push(ruleOf(narrowed, 'closed'));
      else this.close(narrowed, 'a rewrite rule cannot be carried over as it is');
    }
    if (stopsScripts(directives)) {
      const rule = ruleOf({ ...section, scope: { ...scope, tests: [...scope.tests, PHP] } }, 'closed');
      (scope.tests.length > 0 ? this.denials : this.withoutScripts).push(rule);
    }
    for (const directive of directives) {
      const { name, inner } = directive;
      if (!inner || name.startsWith('require')) continue;
      const own = name.startsWith('files') ? PHASES.files : name.startsWith('limit') ? phase : PHASES.condition;
      const narrowed = within(scope, scopeOfSection(directive, hasLookarounds));
      this.enter(inner, { ...section, scope: narrowed, phase: Math.max(phase, own) });
    }
    return section.login;
  }

  private rule(phases: Gate[], ruling: Ruling, section: Section): void {
    const access = ruling === 'password' ? this.passwordOf(section.login) : ruling;
    if (!section.scope.isExact) {
      if (ruling !== 'open') this.close(section, 'the condition of a rule cannot be carried over as it is');
    } else if (access === 'open' || access === 'closed' || typeof access === 'object') {
      phases[section.phase]?.push(ruleOf(section, access));
    } else {
      const reason = access === 'unknown' ? 'a rule goes by more than a password, such as an address' : access;
      this.close(section, reason, phases[section.phase]);
    }
  }

  /** Or why it cannot be asked for. */
  private passwordOf({ authtype, authname = '', authuserfile, authbasicprovider = 'file' }: Login): Password | string {
    if (authtype?.toLowerCase() !== 'basic' || authbasicprovider !== 'file' || !authuserfile)
      return 'its passwords are not in a file for Basic authentication';
    if (!/^\/[\p{L}\p{N} _./@+-]*$/u.test(authuserfile)) return 'its AuthUserFile is no plain, absolute path';
    // To nginx, the name `off` turns the password off.
    const realm = authname.replace(/[^\p{L}\p{N} _.,:!?-]/gu, '').replace(/^(?:off)?$/, 'Restricted');
    return this.abilities.faultOf(authuserfile) ?? { realm, file: authuserfile };
  }

  private close(section: Section, reason: string, gate: Gate = this.denials): void {
    const rule = ruleOf(section, 'closed');
    // A rule that has grown wider must not stop the renewal of certificates.
    if (!section.scope.isExact && section.folder === '/')
      rule.tests.push({ subject: 'path', pattern: WELL_KNOWN, negated: true });
    gate.push(rule);
    const what = section.scope.tests.length > 0 ? `all that it might cover in ${section.folder}` : section.folder;
    this.cautions.add(`${rule.origin}: ${reason}, so ${what} is closed to everyone.`);
  }
}

const ruleOf = ({ folder, scope }: Section, access: Access): Rule => ({
  folder,
  tests: [...(folder === '/' ? [] : [under(folder)]), ...scope.tests],
  access,
  origin: `${folder.slice(1)}.htaccess`,
});

/** `files` are the paths of all the site's files. */
export function carry(htaccesses: readonly Htaccess[], files: readonly string[], abilities: Abilities): Carried {
  const carrier = new Carrier(files, abilities);
  for (const htaccess of htaccesses) carrier.read(htaccess);
  return { gates: carrier.gates, withoutScripts: carrier.withoutScripts, cautions: [...carrier.cautions] };
}
