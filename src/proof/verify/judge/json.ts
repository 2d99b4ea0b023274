// Compares two JSON documents field by field.
import type { Looks } from './differences.js';
import { isHarmless, PICTURE, quote, withoutSchemes } from './tokens.js';

/**
 * Maps each path, such as `$.items[0].id`, to its value. Arrays and objects have an entry too, so
 * that an empty one is compared.
 */
type Fields = Map<string, string>;

/** Fields with these names describe the request rather than the content, so they may differ. */
const ABOUT_REQUEST = /\.(?:nonce|csrf\w*|(?:request|trace)[-_]?id|took|elapsed\w*)$/i;
/**
 * Finds integers too long for a double. They are quoted before parsing, so that two different ids
 * are not rounded to the same number.
 */
const LONG_NUMBER = /"(?:[^"\\]|\\.)*"|(?<![\d.])-?\d{16,}(?![\d.eE])/g;

/** Gives nothing unless the text is JSON. */
export function fieldsOf(text: string): Fields | undefined {
  const fields: Fields = new Map();
  const add = (path: string, value: unknown): void => {
    if (typeof value !== 'object' || value === null) {
      fields.set(path, typeof value === 'string' ? withoutSchemes(value) : ` ${value}`);
      return;
    }
    fields.set(path, Array.isArray(value) ? `${value.length} items` : 'an object');
    for (const [key, inner] of Object.entries(value))
      add(Array.isArray(value) ? `${path}[${key}]` : `${path}.${withoutSchemes(key)}`, inner);
  };
  try {
    add(
      '$',
      JSON.parse(
        /\d{16}/.test(text)
          ? text.replace(LONG_NUMBER, (token) => (token[0] === '"' ? token : `"${token}"`))
          : text,
      ),
    );
    return fields;
  } catch {
    return undefined;
  }
}

const differing = (a: Fields, b: Fields | undefined): string[] =>
  b ? [...new Set([...a.keys(), ...b.keys()])].filter((path) => a.get(path) !== b.get(path)) : [];

/** The first field that differs and that no second look has shown to change by itself, in words. */
export function steadyField({ a, b, againA, againB }: Looks<Fields>): string | undefined {
  const noisy = new Set([...differing(a, againA), ...differing(b, againB)]);
  const asAddress = (value: string): string => value.replace(/^http:/, PICTURE);
  const steady = differing(a, b).find((path) => {
    const plain = a.get(path);
    const secure = b.get(path);
    if (plain !== undefined && secure !== undefined) {
      if (ABOUT_REQUEST.test(path) || isHarmless(asAddress(plain), asAddress(secure))) return false;
      // A changing value is excused, unless it is a number on one side and something else, such as
      // null or an error, on the other.
      if (noisy.has(path)) return /^ -?\d/.test(plain) !== /^ -?\d/.test(secure);
    }
    // When a list changes its length between requests, its items shift, so all of them are noise.
    const isInLiveList = [...path.matchAll(/\[/g)].some(({ index }) =>
      noisy.has(path.slice(0, index)),
    );
    const comesAndGoes = (first: Fields, again: Fields | undefined): boolean =>
      again !== undefined && first.has(path) !== again.has(path);
    return !isInLiveList && !comesAndGoes(a, againA) && !comesAndGoes(b, againB);
  });
  const shown = (fields: Fields): string => quote([fields.get(steady ?? '') ?? '']);
  return steady && `at ${steady.slice(0, 80)}, http has ${shown(a)} where https has ${shown(b)}`;
}
