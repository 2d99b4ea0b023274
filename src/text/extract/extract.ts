// The extract folder finds the insecure URLs in a text and works out how each is used. A text and a
// reader go in, and occurrences come out, with exact offsets and the edits that upgrade them. Start
// at `extract` below, then read core/passage.ts and core/record.ts. file-types.ts picks the reader
// for a file. The readers are in markup/, styles/, code/, data/ and documents/.

import { CORE_NAMESPACES } from '../rules/identifiers.js';
import { Directives } from './core/directives.js';
import { distinct, type Occurrence } from './core/occurrence.js';
import { Passage, type Reader, type TextOptions, TooDeepError } from './core/passage.js';
import { READERS } from './embedded.js';

const SCHEME_LENGTH = 'http'.length;
/** Enough text after a hit to hold any core namespace and its closing quote. */
export const NAMESPACE_REACH = 64;
const QUOTED_NAMESPACE = new RegExp(
  `(["'])(${CORE_NAMESPACES.join('|').replaceAll('.', '\\.')})\\1`,
  'y',
);

/** The quoted core namespace whose colon is at `hit`. */
export function namespaceAt(text: string, hit: number): string | undefined {
  QUOTED_NAMESPACE.lastIndex = hit - SCHEME_LENGTH - 1;
  return hit > SCHEME_LENGTH ? QUOTED_NAMESPACE.exec(text)?.[2] : undefined;
}

function isInsideDataUrl(text: string, start: number): boolean {
  const before = text.slice(Math.max(0, start - 200), start);
  const data = before.lastIndexOf('data:image/svg');
  return data >= 0 && !/[)\r\n]/.test(before.slice(data));
}

/**
 * Records the core namespaces, and gives the other hits. Most pages have none left, and then need
 * no tokenizer.
 */
function settleNamespaces({ text, hits, scope }: Passage): number[] {
  return hits.filter((hit) => {
    const url = namespaceAt(text, hit);
    const start = hit - SCHEME_LENGTH;
    if (url && !isInsideDataUrl(text, start)) {
      const end = start + url.length;
      scope.occurrences.push({
        url,
        kind: 'identifier',
        use: 'identifier',
        path: ['namespace'],
        start,
        end,
        placeholder: false,
        edits: [],
      });
    }
    return !url;
  });
}

/**
 * Runs `read` over the text and gives the occurrences that it found, in the order of the text. A
 * caller that has already found the `hits` can pass them to save a second search.
 */
export function extract(
  text: string,
  read: Reader,
  options: TextOptions = {},
  hits?: number[],
): Occurrence[] {
  const passage = Passage.of(text, READERS, options);
  const { occurrences } = passage.scope;
  if (hits) passage.narrowedTo(hits);
  try {
    read(passage.narrowedTo(settleNamespaces(passage)));
  } catch (error) {
    // A parser's recursion, or a regular expression's backtracking, ran out of stack.
    if (error instanceof RangeError && /call stack/i.test(error.message))
      throw new TooDeepError('it nests too deeply to be read');
    throw error;
  }
  const found = distinct(occurrences);
  if (!options.isPiece && found.length > 0) new Directives().mark(text, found);
  return found;
}
