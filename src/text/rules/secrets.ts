// URLs that carry a secret are never requested, and reports show them masked.
import { anyOf, inOrder, wholeWord, wordOf } from '../../base/regexp.js';
import { withoutFragment } from './urls.js';

const MASK = '***';
const USER_INFO = /^([a-z]+:\/\/)[^/?#]*@/i;
const PARAMETER = /([?&#;])([^=&#;?]+)=([^&#;]+)/g;
const SECRET_NAME = anyOf(
  {
    byEnding: inOrder({
      word: wordOf(`token secret passw(?:or)?d signature credentials? (?:api|access|private|auth|licen[cs]e)[-_]?key
    sess(?:ion)?[-_]?id nonce`),
      end: /$/,
    }),
    alone: wholeWord('key sig auth authorization pass pwd jwt otp session hmac'),
  },
  'i',
);
/** These names are as often a country code or a page number, so the value must look random too. */
const SOMETIMES_SECRET_NAME = /^(?:code|sid|ticket|hash|t|k)$|[-_]key$/i;
const RANDOM_VALUE = /^(?=.*\d)(?=.*[a-z])[\w%.~+/=-]{20,}$/i;
const JSON_WEB_TOKEN = /^eyJ[\w-]+\.[\w-]+\./;

const isSecret = (name: string, value: string): boolean =>
  value === MASK ||
  SECRET_NAME.test(name) ||
  JSON_WEB_TOKEN.test(value) ||
  (SOMETIMES_SECRET_NAME.test(name) && RANDOM_VALUE.test(value));

export function maskSecrets(href: string): string {
  if (!href.includes('=') && !href.includes('@')) return href;
  return href
    .replace(USER_INFO, `$1${MASK}@`)
    .replace(PARAMETER, (whole, mark: string, name: string, value: string) =>
      isSecret(name, value) ? `${mark}${name}=${MASK}` : whole,
    );
}

/**
 * Whether the only secret is an API's key. A page hands such a key to every visitor, and it signs
 * nothing, so it works whatever the scheme is.
 */
export const carriesOnlyKey = (href: string): boolean =>
  !carriesSecret(href.replace(/([?&;])(?:api[-_]?)?key=/gi, '$1'));

/** Gives the same answer before and after masking. The fragment is ignored, as it is never sent. */
export const carriesSecret = (href: string): boolean =>
  USER_INFO.test(href) ||
  [...withoutFragment(href).matchAll(PARAMETER)].some(([, , name = '', value = '']) =>
    isSecret(name, value),
  );
