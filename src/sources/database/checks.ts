// Decides whether changing a URL in a column could break a CHECK constraint or a generated column.
import { anyOf, inOrder, wordOf } from '../../base/regexp.js';
import type { Column, Expression } from './schema/model.js';

/** Replaces the column's name in an expression, so that the patterns below fit any column. */
const IT = '§';
const CAST = / : : (?:character varying|\w+)(?: \[ \])?/g;
/** MySQL writes a character set, such as `_utf8mb4`, before each string in a check. */
const CHARACTER_SET = /(?<=^| )_(?:utf8\w*|latin1|ascii) (?=')/g;
const LENGTH = wordOf('length char_length character_length octet_length');

/** Tests whose result is the same whichever URL the text contains, such as `IS NOT NULL`. */
const INDIFFERENT = anyOf(
  {
    isNull: /§ is (?:not )?null/,
    isEmpty: /(?:(?:b?trim) )?§ (?:< >|! =|=) ''/,
    isLongEnough: inOrder({ call: LENGTH, comparison: / § (?:> =|>|< >|! =) [0-7]\b/ }),
    ofItsType: inOrder({
      call: wordOf('json_valid json_type jsonb?_typeof typeof'),
      argument: / §/,
    }),
  },
  'g',
);
const TAKES_BOTH_SCHEMES = /§ (?:(?:like|~ ~) 'http%'|(?:~|~ \*|regexp) '\^https\?:\/\/')/g;
const AT_MOST = inOrder({
  start: /^(?:\( )*/,
  call: LENGTH,
  comparison: / § <( =)? (\d+)/,
  end: /(?: \))*$/,
});

export interface Tolerance {
  width?: number;
  countsBytes?: boolean;
  /**
   * Only the scheme may change. Another address, such as a path from the root, could be refused.
   */
  isSchemeOnly?: boolean;
}

function spelled(expression: Expression, name: string): string {
  let text = expression
    .map((token) => (token === name ? IT : token.replaceAll(IT, '?')))
    .join(' ')
    .replace(CAST, '')
    .replace(CHARACTER_SET, '');
  while (text.includes(`( ${IT} )`)) text = text.replaceAll(`( ${IT} )`, IT);
  return text;
}

/**
 * The limits within which a check lets a column change. Returns undefined if any change could fail
 * the check.
 */
export function toleranceOf(check: Expression, name: string): Tolerance | undefined {
  const text = spelled(check, name);
  const [, orEqual, most] = AT_MOST.exec(text) ?? [];
  // `length` counts bytes in MySQL.
  if (most) return { width: Number(most) - (orEqual ? 0 : 1), countsBytes: !text.includes('char') };
  const rest = text.replace(INDIFFERENT, '');
  if (!rest.includes(IT)) return {};
  return rest.replace(TAKES_BOTH_SCHEMES, '').includes(IT) ? undefined : { isSchemeOnly: true };
}

const OPENING = /^(?:\( )*(?:left \( § ,|substr(?:ing)? \( § (?:, 1 ,|from 1 for)) (\d+)(?: \))+$/;
const DIGEST = /^(?:\( )*(?:unhex \( )?(?:md5|sha1?|sha2|sha\d+) /;
const BY_POSITION = wordOf('substr substring mid right split_part');

/**
 * Whether the server can still compute and store a generated column after the column `name` has
 * changed.
 */
export function followsSafely({ type, generated = [] }: Column, name: string): boolean {
  const text = spelled(generated, name);
  const opening = OPENING.exec(text)?.[1];
  if (opening)
    return (
      type.holds === 'text' &&
      (type.width ?? Infinity) >= Number(opening) * (type.countsBytes ? 4 : 1)
    );
  if (BY_POSITION.test(text) || generated.some((token) => /^'.*http/s.test(token))) return false;
  return type.holds !== 'choice' && (type.width === undefined || DIGEST.test(text));
}
