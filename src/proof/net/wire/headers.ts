// A reply's headers, as one value for each name.
import { Failure, type Head } from '../answers/observation.js';

export const MAX_HEAD = 256 * 1024;

/** Chromium refuses two different values of these, since one may have been injected. */
const ONLY_ONCE = new Set(['location', 'content-length', 'content-disposition']);

/**
 * `fields` alternates lower-case names and values. Throws a `Failure` if a header that may have
 * only one value has two.
 */
export function headersOf(fields: readonly string[]): Head['headers'] {
  const headers: Head['headers'] = Object.create(null);
  for (let at = 0; at < fields.length; at += 2) {
    const name = fields[at] as string;
    const value = fields[at + 1] as string;
    const earlier = headers[name];
    if (name.startsWith(':')) continue;
    if (earlier === undefined || (name === 'content-type' && value.includes('/')))
      headers[name] = value;
    // Cookies are joined by line feeds, since their dates hold commas.
    else if (name === 'set-cookie') headers[name] = `${earlier}\n${value}`;
    else if (name === 'content-type') continue;
    else if (!ONLY_ONCE.has(name)) headers[name] = `${earlier}, ${value}`;
    else if (earlier !== value) throw new Failure('unreadable', `it has two values for ${name}`);
  }
  return headers;
}
