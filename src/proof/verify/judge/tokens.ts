// Content as a list of tokens: words with their punctuation, the ends of blocks, link targets and
// pictures.
import { anyOf } from '../../../base/regexp.js';
import { maskSecrets } from '../../../text/rules/secrets.js';

export const BREAK = '\n';
/**
 * A token for a link or a picture is one of these marks, followed by the URL without its scheme.
 */
export const LINK = '\u0001';
export const PICTURE = '\u0002';

const OWN_SCHEME = /\b(http|ws)s(?=\\*:|%3a|&#58;)/gi;
export const withoutSchemes = (text: string): string => text.replace(OWN_SCHEME, '$1');

/** In writing systems that put no spaces between words, each character counts as a word. */
const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\p{sc=Tibetan}';
const WORD = new RegExp(`[${UNSPACED}]|[^\\s${UNSPACED}]+`, 'gu');

export const wordsOf = (text: string): string[] =>
  withoutSchemes(text).match(/[\u0e00-\uffff]/.test(text) ? WORD : /\S+/g) ?? [];

/**
 * Splits code or data into tokens. Blocks end at `;`, `}` and `>`, since a minified file is one
 * line.
 */
export function tokensOfCode(text: string): string[] {
  const tokens = withoutSchemes(text).match(/[\p{L}\p{N}_.:+-]+|\S/gu) ?? [];
  return tokens.flatMap((token) => (';}>'.includes(token) ? [token, BREAK] : token));
}

const TIME = anyOf(
  {
    clock: /(?<![\d:])(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)?(?![\d:])/,
    epoch: /(?<![\d.])(1[6-9]\d{8})(?:\d{3})?(?:\.\d+)?(?!\d)/,
  },
  'g',
);

/**
 * Whether two tokens differ only by the current time. A time with seconds is taken for a clock. One
 * without is more often an opening hour, so the two must agree within a minute. Unix timestamps
 * must agree within a day.
 */
function isClock(a: string, b: string): boolean {
  if (a.replace(TIME, '') !== b.replace(TIME, '')) return false;
  const timesA = [...a.matchAll(TIME)];
  const timesB = [...b.matchAll(TIME)];
  return (
    timesA.length === timesB.length &&
    timesA.every(([, hours, minutes, seconds, stamp], index) => {
      const [, otherHours, otherMinutes, otherSeconds, otherStamp] = timesB[index] ?? [];
      if (stamp || otherStamp) return Math.abs(Number(stamp) - Number(otherStamp)) < 86_400;
      const apart =
        (Number(hours) - Number(otherHours)) * 60 + Number(minutes) - Number(otherMinutes);
      return Boolean(seconds && otherSeconds) || Math.abs(apart) <= 1;
    })
  );
}

const SECURE_LABEL = /(?:^|(?<=[.-]))(?:secure|ssl|https|tls)[.-]?|-(?:secure|ssl)(?=\.)/g;

/**
 * Whether two pictures have the same path and domain, and the second is on a host named as secure.
 * For example, `secure.gravatar.com` is such an alias of `1.gravatar.com`.
 */
function isSecureAlias(plain: string, secure: string): boolean {
  const [a, b] = [plain, secure].map((token) => /^\u0002\/\/([^/]+)(\/.+)/.exec(token));
  if (!a?.[1] || !b?.[1] || a[2] !== b[2] || b[1].search(SECURE_LABEL) < 0) return false;
  const domainOf = (host: string): string =>
    host.replace(SECURE_LABEL, '').split('.').slice(-2).join('.');
  return domainOf(a[1]) === domainOf(b[1]);
}

/** Whether two tokens differ only in a way that is known to do no harm. */
export const isHarmless = (plain: string, secure: string): boolean =>
  plain === secure ||
  isSecureAlias(plain, secure) ||
  (plain.length < 2000 && isClock(plain, secure));

const MOST_QUOTED = 70;

export function quote(tokens: readonly string[]): string {
  const text = tokens
    .slice(0, MOST_QUOTED)
    .map((token) =>
      token.startsWith(LINK) || token.startsWith(PICTURE)
        ? `<${maskSecrets(token.slice(1))}>`
        : token,
    )
    .join(' ')
    .replace(/\s+/g, ' ')
    .trim();
  return text
    ? `"${text.length > MOST_QUOTED ? `${text.slice(0, MOST_QUOTED)}…` : text}"`
    : 'nothing';
}
