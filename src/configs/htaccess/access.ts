// What the directives of one section say about who may come in.
import { type Directive, named, wordingOf } from './syntax.js';

/** `unknown` depends on something that is not carried over, such as an address or a group. */
export type Ruling = 'open' | 'closed' | 'password' | 'unknown';

const RULING_OF: Record<string, Ruling> = { 'all granted': 'open', 'all denied': 'closed', 'valid-user': 'password' };
const REQUIREMENTS = ['require', 'requireany', 'requireall', 'requirenone'];
/** From the one that lets most in. A password is one of the ways in that an unknown rule leaves. */
const ANY: readonly Ruling[] = ['open', 'password', 'unknown', 'closed'];
const ALL: readonly Ruling[] = ['closed', 'unknown', 'password', 'open'];

function combined(directives: readonly Directive[], order: readonly Ruling[]): Ruling | undefined {
  const rulings = named(directives, ...REQUIREMENTS).map((one) => {
    if (!one.inner) return Object.hasOwn(RULING_OF, wordingOf(one)) ? RULING_OF[wordingOf(one)] : 'unknown';
    return one.name === 'requirenone' ? 'unknown' : combined(one.inner, one.name === 'requireall' ? ALL : ANY);
  });
  return order.find((ruling) => rulings.includes(ruling));
}

/** mod_access_compat. Any one of its directives takes the place of all that a section inherits. */
function byHost(directives: readonly Directive[]): Ruling | undefined {
  if (named(directives, 'order', 'allow', 'deny').length === 0) return undefined;
  const whom = (name: string): 'all' | 'some' | 'none' => {
    const lists = named(directives, name).map(wordingOf);
    return lists.some((list) => /\sall(?:\s|$)/.test(list)) ? 'all' : lists.length > 0 ? 'some' : 'none';
  };
  const [allowed, denied] = [whom('allow'), whom('deny')];
  if (named(directives, 'order').every((order) => wordingOf(order).startsWith('deny'))) {
    if (allowed === 'all' || denied === 'none') return 'open';
    return denied === 'all' && allowed === 'none' ? 'closed' : 'unknown';
  }
  if (denied === 'all' || allowed === 'none') return 'closed';
  return allowed === 'all' && denied === 'none' ? 'open' : 'unknown';
}

/** Apache has two systems, each inherited by itself, and a request must satisfy both. */
export function rulingsIn(directives: readonly Directive[]): { host?: Ruling; user?: Ruling } {
  const host = byHost(directives);
  const isMerged = named(directives, 'authmerging').some((one) => wordingOf(one) === 'and');
  const user = isMerged ? 'unknown' : combined(directives, ANY);
  if (named(directives, 'sslrequire', 'sslrequiressl', 'sslverifyclient').length > 0) return { host, user: 'unknown' };
  if (!named(directives, 'satisfy').some((one) => wordingOf(one) === 'any')) return { host, user };
  if (host === 'open') return { host, user: 'open' };
  return { host: user === 'password' ? 'open' : host, user };
}

/** Whether they keep PHP from running. */
export const stopsScripts = (directives: readonly Directive[]): boolean =>
  directives.some((one) => {
    const wording = wordingOf(one);
    if (/^php_(?:admin_)?(?:flag|value)$/.test(one.name)) return /^engine (?:off|0|false)/.test(wording);
    if (one.name === 'sethandler') return !wording.includes('php') && !wording.includes('fcgi');
    if (one.name === 'removehandler' || one.name === 'removetype') return /(?:^| )\.?php(?: |$)/.test(wording);
    return /^add(?:type|handler)$/.test(one.name) && /^(?!\S*(?:php|fcgi)).* \.?php(?: |$)/.test(wording);
  });
