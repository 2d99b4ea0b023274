// Follows a URL through variables and parameters, to see whether its own file loads or compares it.
// Each use of the name is replaced by a dummy URL and the file is read again. So whatever a reader
// takes for a load counts, in any syntax.

import { type Container, isA, underKey } from '../../../base/facts.js';
import { isMixed, KINDS } from '../../../base/model.js';
import { anyOf } from '../../../base/regexp.js';
import { findHits } from '../core/hits.js';
import { distinct, type Occurrence } from '../core/occurrence.js';
import { Passage, type Reader } from '../core/passage.js';
import { changeUse, recordUrl } from '../core/record.js';
import {
  type Binding,
  isAppendedTo,
  type NameUse,
  parameterAt,
  usesOf,
  variableAt,
} from './bindings.js';

const LARGEST_FILE = 512 << 10;
const MOST_NAMES = 50;
/** How many names a URL is followed through, one after another. */
const MOST_STEPS = 3;
/** How many times one file may be read again. */
const MOST_TRIALS = 100;
const DUMMY_URL = 'http://constant.invalid/a';

/** Matches the start of `"http://" + host`, which is recorded only if it turns out to be loaded. */
const ONLY_SCHEME = /(?<=["'])(?:http|ws):\/\/(?=["'] *[+.])/g;

/** What a use of a name has come to. */
interface Fate {
  /** The dummy URL's occurrences at the last name that it was followed to. */
  found: Occurrence[];
  /** Every use was found. One that was not may be anything. */
  isComplete: boolean;
  isAppendedTo: boolean;
}

const isOpenUse = ({ use }: Occurrence): boolean =>
  use === 'literal' || use === 'variable' || use === 'address';

class Follower {
  private trials = 0;

  constructor(
    private readonly read: Reader,
    private readonly readers: Passage['scope']['readers'],
  ) {}

  fateOf(text: string, binding: Binding, steps = 1): Fate | undefined {
    const all = usesOf(text, binding);
    const uses = all.filter((use) => !isAppendedTo(text, use));
    if (uses.length === 0 || ++this.trials > MOST_TRIALS) return undefined;
    // Each step has a dummy of its own, since the text still holds those of the steps before.
    const dummy = DUMMY_URL + steps;
    const filled = fill(text, uses, dummy);
    const hits = findHits(filled).filter((hit) => filled.startsWith(dummy, hit - 'http'.length));
    const trial = Passage.of(filled, this.readers).narrowedTo(hits);
    this.read(trial);
    const direct = distinct(trial.scope.occurrences).filter(({ url }) => url.startsWith(dummy));
    const fates = direct.map((occurrence): Fate => {
      const next = steps < MOST_STEPS && isOpenUse(occurrence) && bindingOf(filled, occurrence);
      const further = next && !next.isExported ? this.fateOf(filled, next, steps + 1) : undefined;
      const isLonger = occurrence.url !== dummy;
      return further
        ? { ...further, isAppendedTo: further.isAppendedTo || isLonger }
        : { found: [occurrence], isComplete: true, isAppendedTo: isLonger };
    });
    return {
      found: fates.flatMap(({ found }) => found),
      isComplete: direct.length === uses.length && fates.every(({ isComplete }) => isComplete),
      isAppendedTo: uses.length < all.length || fates.some((fate) => fate.isAppendedTo),
    };
  }
}

const fill = (text: string, uses: readonly NameUse[], dummy: string): string =>
  uses.reduceRight(
    (rest, { start, end, isPrinted }) =>
      rest.slice(0, start) + (isPrinted ? dummy : `'${dummy}'`) + rest.slice(end),
    text,
  );

function bindingOf(text: string, { start, inCode }: Occurrence): Binding | undefined {
  return variableAt(text, start) ?? (inCode?.argument && parameterAt(text, start, inCode.argument));
}

const worstLoadIn = ({ found }: Fate): Occurrence | undefined =>
  found
    .filter(({ kind }) => isMixed(kind))
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind))[0];

const isCompared = ({ found }: Fate): boolean => found.some(({ kind }) => kind === 'identifier');

/** Gives the URL the kind of the worst load that it comes to, and holds it if more may depend on it. */
function reclassify(occurrence: Occurrence, { name, isExported }: Binding, fate: Fate): void {
  const load = worstLoadIn(fate);
  if (!load) {
    if (!occurrence.inCode) return;
    occurrence.inCode.isCompared = isCompared(fate);
    occurrence.inCode.looksLike ??= fate.found.find(
      ({ inCode }) => inCode?.looksLike,
    )?.inCode?.looksLike;
    return;
  }
  const isHarmless = ({ kind }: Occurrence): boolean =>
    kind === 'text' || kind === 'link' || isMixed(kind);
  const isOnlyLoaded = !isExported && fate.isComplete && fate.found.every(isHarmless);
  if (!isOnlyLoaded && (occurrence.use === 'literal' || isCompared(fate)))
    occurrence.dependent ??= {
      hold: 'expected',
      by: isExported ? `what imports ${name}` : `another use of ${name}`,
    };
  // A copy can replace the URL only if nothing is appended to it where it is loaded.
  changeUse(occurrence, {
    path: [underKey(name), ...load.path],
    use: fate.isAppendedTo ? 'request' : load.use,
    slot: fate.isAppendedTo ? undefined : load.slot,
  });
}

function recordScheme(passage: Passage, start: number, { name }: Binding, load: Occurrence): void {
  const scheme = passage.slice(start, passage.text.indexOf('//', start) + 2).openEnded();
  const outer = [...scheme.scope.path, underKey(name), ...load.path.slice(0, -1)];
  recordUrl(
    scheme.with({ path: outer }),
    0,
    scheme.text.length,
    load.use,
    load.path.at(-1) as Container,
  );
}

function schemesIn({ text, hits }: Passage): number[] {
  return hits.flatMap((hit) => {
    if (text[hit + 3] !== '"' && text[hit + 3] !== "'") return [];
    const from = Math.max(0, hit - 5);
    const [{ index = -1 } = {}] = text.slice(from, hit + 12).matchAll(ONLY_SCHEME);
    return index < 0 ? [] : from + index;
  });
}

/** The name of the variable whose string holds the markup that this URL is in. */
const holderOf = ({ path: [outer, ...inner], use }: Occurrence): string | undefined =>
  isA(outer, 'key') && isA(inner.at(-1), 'attribute') && use !== 'identifier' && use !== 'literal'
    ? outer.name
    : undefined;

/** Holds markup that the program searches for or compares, as in `page.replace(OLD_TAG, "")`. */
function holdSoughtMarkup({ text, scope }: Passage): void {
  const sought = new Map<string, boolean>();
  for (const occurrence of scope.occurrences) {
    const name = holderOf(occurrence);
    if (!name || !/^\$?\w+$/.test(name)) continue;
    if (!sought.has(name)) {
      const reaches = [() => ({ start: 0, end: text.length })];
      const definition = { start: 0, end: 0 };
      const binding = { name, isKey: false, isExported: false, definition, reaches };
      const isNeedle = (use: NameUse): boolean =>
        SOUGHT_AFTER.test(text.slice(Math.max(0, use.start - 40), use.start)) ||
        SOUGHT_BEFORE.test(text.slice(use.end, use.end + 10));
      sought.set(name, usesOf(text, binding).some(isNeedle));
    }
    if (sought.get(name))
      occurrence.dependent ??= { hold: 'expected', by: `another use of ${name}` };
  }
}

const SOUGHT_AFTER = anyOf(
  {
    firstArgument:
      /(?:replace(?:all)?|sub|index_?(?:of)?|find|contains|includes?\??|with\??|split|equals|remove)\s*\(\s*$/,
    secondArgument: /\b(?:stri?pos|stri?str|str_contains)\s*\([^(),]*,\s*$/,
    comparison: /[!=]==?\s*$/,
  },
  'i',
);
const SOUGHT_BEFORE = /^\s+(?:not\s+)?in\s/;

/** Wraps the reader of a whole file, so that it also follows each URL to where it is used. */
export const followingValues =
  (read: Reader): Reader =>
  (passage) => {
    read(passage);
    const { text, scope, hits } = passage;
    if (hits.length === 0 || text.length > LARGEST_FILE || text !== scope.whole) return;
    const follower = new Follower(read, scope.readers);
    holdSoughtMarkup(passage);
    for (const occurrence of distinct(scope.occurrences).filter(isOpenUse).slice(0, MOST_NAMES)) {
      const binding = bindingOf(text, occurrence);
      const fate = binding && follower.fateOf(text, binding);
      if (fate) reclassify(occurrence, binding, fate);
    }
    for (const start of schemesIn(passage).slice(0, MOST_NAMES)) {
      const binding = variableAt(text, start);
      const fate = binding && follower.fateOf(text, binding);
      const load = fate && worstLoadIn(fate);
      if (load) recordScheme(passage, start, binding, load);
    }
  };
