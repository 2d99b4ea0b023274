import { CORE_NAMESPACES } from '../rules/identifiers.js';
import type { Searchable } from './hits.js';
import { Passage, type Reader, type ReadOptions, type Site, TooDeepError } from './passage.js';
import { recordUrl } from './record.js';

const SCHEME_LENGTH = 'http'.length;

/** The quoted core namespace whose colon is at `hit`. */
export function namespaceAt(text: Searchable, hit: number): string | undefined {
  const start = hit - SCHEME_LENGTH;
  const quote = text.charCodeAt(start - 1);
  if (quote !== 0x22 && quote !== 0x27) return undefined;
  const window = text.slice(start, start + 64);
  return CORE_NAMESPACES.find((name) => window.charCodeAt(name.length) === quote && window.startsWith(name));
}

/** Runs `read` over the text and gives the sites that it found, in the order of the text. */
export function extract(text: string, read: Reader, options: ReadOptions = {}): Site[] {
  const passage = Passage.of(text, options);
  const { sites } = passage.scope;
  try {
    // Most pages have no other URL than these, and then need no tokenizer.
    const namespaces = passage.hits.map((hit) => namespaceAt(text, hit));
    const open = passage.hits.filter((_, index) => !namespaces[index]);
    for (const [index, name] of namespaces.entries()) {
      const start = (passage.hits[index] as number) - SCHEME_LENGTH;
      if (name && !isInsideDataUrl(text, start))
        recordUrl(passage, start, start + name.length, 'identifier', 'namespace');
    }
    read(passage.narrowedTo(open));
  } catch (error) {
    // A parser's recursion, or a regular expression's backtracking, ran out of stack.
    if (error instanceof RangeError && /call stack/i.test(error.message))
      throw new TooDeepError('it nests too deeply to be read');
    throw error;
  }
  sites.sort((a, b) => a.start - b.start);
  return sites.filter((site, index) => site.start !== sites[index - 1]?.start);
}

const isInsideDataUrl = (text: string, start: number): boolean =>
  /data:image\/svg\+xml[^)\r\n]*$/i.test(text.slice(Math.max(0, start - 200), start));
