// MySQL keeps JSON in a binary form, with types that its text does not show: a DECIMAL or a DATE
// would come back as a double or a string. So such a cell is never assigned as text. Only the
// strings that differ are replaced in it.

import type { Column, Dialect } from '../schema/model.js';
import {
  bytesOf,
  type Content,
  digestOf,
  type Replaced,
  type Version,
  type Versions,
} from './values.js';

export const JSON_KEYS = "the key that it is in MySQL's JSON";

type Difference = [path: string, before: string, after: string];

/**
 * Lists the strings that differ between two JSON values. Returns undefined if anything else
 * differs, such as a key.
 */
function differencesOf(before: unknown, after: unknown, path: string): Difference[] | undefined {
  if (before === after) return [];
  if (typeof before === 'string' && typeof after === 'string') return [[path, before, after]];
  if (!(before instanceof Object && after instanceof Object)) return undefined;
  const others = new Map(Object.entries(after));
  const inner = Object.entries(before).map(([key, value]) =>
    differencesOf(
      value,
      others.get(key),
      Array.isArray(before) ? `${path}[${key}]` : `${path}.${JSON.stringify(key)}`,
    ),
  );
  return inner.every((one) => one !== undefined) ? inner.flat() : undefined;
}

/**
 * Parses JSON with one character for each byte, which works in any character set that a dump may
 * have.
 */
function parsed(content: Content): unknown {
  const text = bytesOf(content).toString('latin1');
  const inBytes = (escapes: string): string =>
    Buffer.from(JSON.parse(`"${escapes}"`)).toString('latin1');
  return JSON.parse(
    text.replace(/(?:\\u(?!00[0-7])[\da-f]{4})+|\\./gi, (one) =>
      one.length > 2 ? inBytes(one) : one,
    ),
  );
}

/**
 * Converts a cell's two versions to the form that can be assigned to its column. Only MySQL's JSON
 * needs converting. Returns undefined if the change has no such form.
 */
export function assignableTo(
  dialect: Dialect,
  column: Column | undefined,
  { from, to }: Versions,
): Versions | undefined {
  if (dialect !== 'mysql' || column?.type.holds !== 'json') return { from, to };
  let differences: Difference[] | undefined;
  try {
    differences = differencesOf(parsed(from as Content), parsed(to as Content), '$');
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const version = (content: Version, side: 1 | 2): Replaced => ({
    form: 'text',
    digest: digestOf(content),
    strings: (differences ?? []).map((one) => [
      Buffer.from(one[0], 'latin1'),
      Buffer.from(one[side], 'latin1'),
    ]),
  });
  return differences?.length ? { from: version(from, 1), to: version(to, 2) } : undefined;
}
