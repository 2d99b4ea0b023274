// What the names of a table and its columns say about their purpose, in any application.
import { wholeWord } from '../../base/regexp.js';
import { wordsOf } from './derived.js';

const LOG_WORD = wholeWord(
  'logs? logging audits? errors 404s? watchdog (?:access|error|event|audit|sys|debug|mail|request)_?logs?',
);
/** `history` alone may be a company's, so it counts only beside one of these words. */
const HISTORY_OF = wholeWord(
  'simple settings? config options? logins? requests? access errors? search',
);

/** Whether the name is a log's. Only whole words count, so a `blog` or a `changelog` is none. */
export function namesLog(name: string): boolean {
  const words = wordsOf(name);
  return (
    words.some((word) => LOG_WORD.test(word)) ||
    (words.includes('history') && words.some((word) => HISTORY_OF.test(word)))
  );
}

/** Whether a column or a setting holds a log. In `log_url` the word only says what a URL is for. */
export const holdsLog = (name: string): boolean => /(?:^|[_.-])logs?$|[a-z]Logs?$/.test(name);

/** A browser's or a robot's name often has a URL in it, and is compared with what a visitor sends. */
export const holdsUserAgent = (column: string): boolean =>
  /^(?:\w+,)*(?:user,?agent|(?:bot|comment|http|browser),agent|ua)$/.test(wordsOf(column).join());

const ADDRESS = '(?:,(?:url|uri|path|link|address|location))*';
const SOURCE = new RegExp(
  `^(?:redirect,)?(?:source|src|from|old|match|origin|original|request)${ADDRESS}$`,
);
const TARGET = new RegExp(`^(?:redirect,)*(?:target|dest|destination|to|new)${ADDRESS}$`);
/** `redirect_uri` is left out, since OAuth compares that with what a client sends. */
const REDIRECT = /^redirect(?:,(?:url|link)|,redirect,uri)?$/;
const PLAIN_ADDRESS = /^(?:url|uri|path)$/;
const CLIENTS = wholeWord(String.raw`oauth\d? clients? applications? apps? oidc saml`);

export type RedirectPart = 'source' | 'target';

/**
 * For each column, its part in a redirect, if the table holds redirects. A source is compared with
 * the address that a visitor asks for, and a target is a link.
 */
export function redirectParts(
  table: string,
  columns: readonly string[],
): (RedirectPart | undefined)[] {
  const names = columns.map((column) => wordsOf(column).join());
  const isTarget = (name: string): boolean => TARGET.test(name) || REDIRECT.test(name);
  const isNamed = /redirect/i.test(table);
  const hasSource = names.some((name) => SOURCE.test(name));
  if (wordsOf(table).some((word) => CLIENTS.test(word))) return [];
  if (
    !isNamed &&
    !names.some((name) =>
      hasSource ? isTarget(name) : name.includes('redirect') && isTarget(name),
    )
  )
    return [];
  return names.map((name) => {
    if (SOURCE.test(name) || (!hasSource && PLAIN_ADDRESS.test(name))) return 'source';
    // The Redirection plugin has both `url` and `match_url`.
    if (isNamed && PLAIN_ADDRESS.test(name) && names.includes(`match,${name}`)) return 'source';
    return isTarget(name) ? 'target' : undefined;
  });
}
