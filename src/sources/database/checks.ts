// Whether another address in a column could change what an expression over it gives.
import { anyOf, inOrder, wordOf } from '../../base/regexp.js';
import type { Column, Expression } from './schema/model.js';

/** Stands for the column. */
const IT = '§';
const CAST = / : : (?:character varying|\w+)(?: \[ \])?/g;
/** MySQL writes one before each string of a check. */
const CHARACTER_SET = /(?<=^| )_(?:utf8\w*|latin1|ascii) (?=')/g;
const LENGTH = wordOf('length char_length character_length octet_length');

/** Each is true of a text with any URL in it, or of none. */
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
  /** A path from the root would fail it. */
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

/** What a check lets a column do. Gives nothing if a change could fail it. */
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

/** Whether the server can still work a generated column out, and store it. */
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
