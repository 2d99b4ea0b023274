// What the cookies that a site sets say about it.

import { anyApplication } from '../../applications/list.js';
import { anyOf } from '../../base/regexp.js';

export interface Cookie {
  name: string;
  value: string;
  /** Keyed by lower-case name. A flag such as `Secure` has the value ''. */
  attributes: ReadonlyMap<string, string>;
}

function parse(header: string): Cookie {
  const [[name, value] = ['', ''], ...attributes] = header.split(';').map((part) => {
    const [, key = '', rest = ''] = /^([^=]*)=?(.*)$/s.exec(part) ?? [];
    return [key.trim(), rest.trim()] as const;
  });
  return {
    name,
    value,
    attributes: new Map(attributes.map(([key, rest]) => [key.toLowerCase(), rest])),
  };
}

/** `header` has one `Set-Cookie` on each line. */
export const cookiesIn = (header: string | undefined): Cookie[] =>
  header?.split('\n').map(parse) ?? [];

const SESSION_NAME = anyOf(
  {
    byWord: /(?:^|[._-])(?:session|sess|sid|auth|jwt)(?:[._-]?(?:id|token|key))?$/,
    joined: /^\w*sess(?:ion)?id$|^aspsessionid/,
    ofApplications: new RegExp(anyApplication(({ live }) => live?.sessionCookie)),
  },
  'i',
);

/**
 * Proxies, load balancers and bot filters set these cookies on any response, so they say nothing
 * about the application.
 */
const OF_A_PROXY = anyOf(
  {
    ofServices: /^(?:__cf|_cfuvid|AWSALB|AWSELB|ARRAffinity|ApplicationGateway|GCI?LB|__ddg)/,
    ofFilters: /^(?:incap_|visid_|nlbi_|ak_bmsc|bm_|TS[\da-f]{6})/,
    ofBalancers:
      /^(?:BIGipServer|NSC_|INGRESSCOOKIE|SERVERID|SRV|route(?:id)?$|lb$|_[\da-f]{5}$|[\da-f]{32}$)/,
    byWord: /affinity|sticky/,
  },
  'i',
);

export const isOfProxy = ({ name }: Cookie): boolean => OF_A_PROXY.test(name);

/** These have random values too, but whoever reads one cannot log in with it. */
const NO_SESSION =
  /[cx]srf|forgery|verification|nonce|state|consent|track|trace|visit|anon|request|experiment/i;

/** A random token changes often between digits and letters, or cases, and a word does not. */
const isRandom = (value: string): boolean =>
  value.length >= 16 &&
  !/:\/\/|%2F%2F|^(?:\/|%2F|%7B|\{)/i.test(value) &&
  (value.match(/\d(?=[a-zA-Z])|[a-zA-Z](?=\d)|[a-z](?=[A-Z])/g) ?? []).length >= 3;

/**
 * A session cookie may be named after its program, as `MoodleSession` is. It is then known by its
 * shape: a random token that is hidden from scripts, and that ends when the browser is closed.
 */
const looksLikeSession = (cookie: Cookie): boolean =>
  cookie.attributes.has('httponly') &&
  !cookie.attributes.has('expires') &&
  !cookie.attributes.has('max-age') &&
  isRandom(cookie.value) &&
  !NO_SESSION.test(cookie.name) &&
  !isOfProxy(cookie);

export function isLaxSession(cookie: Cookie): boolean {
  const { name, value, attributes } = cookie;
  const isDeleted =
    Number(attributes.get('max-age') ?? 1) <= 0 ||
    Date.parse(attributes.get('expires') ?? '') < Date.now();
  if (!value || isDeleted || attributes.has('secure')) return false;
  return SESSION_NAME.test(name) || looksLikeSession(cookie);
}

const HOLDS_ADDRESS = new RegExp(anyApplication(({ live }) => live?.addressCookie));

/** The address that the application takes for its own, if this cookie holds it. */
export const addressIn = ({ name, value }: Cookie): string | undefined =>
  HOLDS_ADDRESS.test(name) ? (new URLSearchParams(`a=${value}`).get('a') ?? undefined) : undefined;
