// What the directives of one section say about who may come in.
import { type Directive, named, wordingOf } from './syntax.js';

/** `unknown` means that access depends on something not carried over, such as an address. */
export type Admission = 'open' | 'closed' | 'password' | 'unknown';

/**
 * Apache has two access systems: `Allow` and `Deny` go by host, and `Require` by user. A section
 * inherits each independently of the other.
 */
export interface Admissions {
  host?: Admission;
  user?: Admission;
  /**
   * `Satisfy any` admits a visitor who passes either system. Other sections can undo that, so it is
   * not carried over.
   */
  isEitherEnough?: boolean;
}

const REQUIREMENTS = ['require', 'requireany', 'requireall'];
const BY_HOST = ['order', 'allow', 'deny'];
export const ACCESS_DIRECTIVES = [...REQUIREMENTS, ...BY_HOST, 'satisfy'];

const REQUIRED = new Map<string, Admission>([
  ['all granted', 'open'],
  ['all denied', 'closed'],
  ['valid-user', 'password'],
]);
/**
 * The order in which admissions win inside `<RequireAny>`, most permissive first. `password` comes
 * before `unknown`, since the password is a way in whatever the unknown rule says.
 */
const ANY: readonly Admission[] = ['open', 'password', 'unknown', 'closed'];
const ALL: readonly Admission[] = ['closed', 'unknown', 'password', 'open'];

function combined(
  directives: readonly Directive[],
  order: readonly Admission[],
): Admission | undefined {
  const admissions = directives.map((one) => {
    if (!REQUIREMENTS.includes(one.name)) return 'unknown';
    if (one.inner) return combined(one.inner, one.name === 'requireall' ? ALL : ANY) ?? 'unknown';
    return (!one.isDoubtful && REQUIRED.get(wordingOf(one))) || 'unknown';
  });
  return order.find((admission) => admissions.includes(admission));
}

/**
 * Reads `Order`, `Allow` and `Deny` (mod_access_compat). Any one of them in a section replaces all
 * three as they were inherited.
 */
function byHost(directives: readonly Directive[]): Admission | undefined {
  const all = named(directives, ...BY_HOST);
  if (all.length === 0) return undefined;
  if (all.some(({ isDoubtful }) => isDoubtful)) return 'unknown';
  const whom = (name: string): 'all' | 'some' | 'none' => {
    const lists = named(all, name).map(wordingOf);
    return lists.includes('from all') ? 'all' : lists.length > 0 ? 'some' : 'none';
  };
  const allowed = whom('allow');
  const denied = whom('deny');
  const order = named(all, 'order').at(-1);
  if (!order || wordingOf(order) === 'deny,allow') {
    if (allowed === 'all' || denied === 'none') return 'open';
    return denied === 'all' && allowed === 'none' ? 'closed' : 'unknown';
  }
  if (denied === 'all' || allowed === 'none') return 'closed';
  return allowed === 'all' && denied === 'none' ? 'open' : 'unknown';
}

/** `directives` are those that apply to one method. */
export function admissionsIn(directives: readonly Directive[]): Admissions {
  const host = byHost(directives);
  const user = combined(named(directives, ...REQUIREMENTS), ANY);
  const satisfy = named(directives, 'satisfy').at(-1);
  if (!satisfy || wordingOf(satisfy) !== 'any') return { host, user };
  // With `Satisfy any`, the password is enough from any address.
  if (user === 'password' && !satisfy.isDoubtful)
    return { host: 'open', user, isEitherEnough: host !== 'closed' && host !== 'unknown' };
  return { host, user, isEitherEnough: user !== 'open' || host === 'closed' };
}

const isLimit = ({ name }: Directive): boolean => name === 'limit' || name === 'limitexcept';

/** Lists the methods that `<Limit>` and `<LimitExcept>` name. Apache treats HEAD as GET there. */
export const limitedMethods = (directives: readonly Directive[]): string[] => [
  ...new Set(
    directives
      .filter(isLimit)
      .flatMap(({ args, inner = [] }) => [...args, ...limitedMethods(inner)])
      .map((method) => (method === 'HEAD' ? 'GET' : method)),
  ),
];

/**
 * Returns the directives that apply to `method`, or without it to the methods that no section
 * names. `<Limit>` restricts only access directives, so the others inside it always apply.
 */
export const forMethod = (directives: readonly Directive[], method?: string): Directive[] =>
  directives.flatMap((directive) => {
    if (!isLimit(directive)) return directive;
    const isNamed = directive.args.some(
      (one) => one === method || (one === 'HEAD' && method === 'GET'),
    );
    const inner = forMethod(directive.inner ?? [], method);
    return isNamed === (directive.name === 'limit')
      ? inner
      : inner.filter(({ name }) => !ACCESS_DIRECTIVES.includes(name));
  });
