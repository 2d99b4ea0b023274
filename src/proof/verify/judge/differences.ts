// Finds where two lists of tokens differ, and discounts noise: places that also change between two
// requests to the same side, such as adverts and counters. The second request is a "second look".
import { diffArrays } from 'diff';
import { BREAK, isHarmless, quote } from './tokens.js';

type Tokens = readonly string[];
type Span = [start: number, end: number];

interface Hunk {
  a: Span;
  b: Span;
}

/**
 * A diff takes time quadratic in its number of edits. Past this limit, everything between the
 * common start and the common end is one hunk.
 */
const MOST_EDITS = 400;
/** Two unrelated texts have runs of this many words in common by chance. */
const CHANCE_RUN = 3;
/**
 * Noise that only one side shows is excused up to this many tokens, which is enough for an advert
 * or a counter but not for the whole content.
 */
const MOST_ONE_SIDED = 60;

const sizeOf = ([start, end]: Span): number => end - start;
const isPlainWord = (token: string): boolean => /^[\p{L}\p{M}\p{P}]+$/u.test(token);

function align(a: Tokens, b: Tokens): Hunk[] {
  let head = 0;
  let endA = a.length;
  let endB = b.length;
  while (head < endA && head < endB && a[head] === b[head]) head++;
  while (endA > head && endB > head && a[endA - 1] === b[endB - 1]) {
    endA--;
    endB--;
  }
  if (head === endA && head === endB) return [];
  const changes = diffArrays(a.slice(head, endA), b.slice(head, endB), {
    maxEditLength: MOST_EDITS,
  });
  if (!changes) return [{ a: [head, endA], b: [head, endB] }];
  const hunks: Hunk[] = [];
  let atA = head;
  let atB = head;
  for (const { added, removed, count } of changes) {
    const last = hunks.at(-1);
    const hunk: Hunk =
      last?.a[1] === atA && last.b[1] === atB ? last : { a: [atA, atA], b: [atB, atB] };
    atA += added ? 0 : count;
    atB += removed ? 0 : count;
    if (!added && !removed) continue;
    hunk.a[1] = atA;
    hunk.b[1] = atB;
    if (hunk !== last) hunks.push(hunk);
  }
  return hunks;
}

function blocksOf(tokens: Tokens): { texts: string[]; starts: number[] } {
  const starts = [0];
  for (let at = tokens.indexOf(BREAK); at >= 0; at = tokens.indexOf(BREAK, at + 1))
    starts.push(at + 1);
  const texts = starts.map((start, index) => tokens.slice(start, starts[index + 1]).join(' '));
  return { texts, starts: [...starts, tokens.length] };
}

/** Diffs whole blocks first, and then the tokens within the blocks that differ. */
function hunksOf(a: Tokens, b: Tokens): Hunk[] {
  const blocksA = blocksOf(a);
  const blocksB = blocksOf(b);
  const fine = align(blocksA.texts, blocksB.texts).flatMap((blocks) => {
    const [startA = 0, endA] = blocks.a.map((index) => blocksA.starts[index]);
    const [startB = 0, endB] = blocks.b.map((index) => blocksB.starts[index]);
    return align(a.slice(startA, endA), b.slice(startB, endB)).map(
      (hunk): Hunk => ({
        a: [startA + hunk.a[0], startA + hunk.a[1]],
        b: [startB + hunk.b[0], startB + hunk.b[1]],
      }),
    );
  });

  const hasWords = (hunk: Hunk): boolean =>
    a.slice(...hunk.a).some(isPlainWord) || b.slice(...hunk.b).some(isPlainWord);
  const hunks: Hunk[] = [];
  for (const hunk of fine) {
    const last = hunks.at(-1);
    const isNear =
      last &&
      hunk.a[0] - last.a[1] <= CHANCE_RUN &&
      a.slice(last.a[1], hunk.a[0]).every(isPlainWord);
    if (isNear && hasWords(hunk) && hasWords(last)) {
      last.a[1] = hunk.a[1];
      last.b[1] = hunk.b[1];
    } else hunks.push(hunk);
  }
  return hunks;
}

/** The differences that are of no known harmless form. */
export function differencesOf(a: Tokens, b: Tokens): Hunk[] {
  return hunksOf(a, b).flatMap((hunk): Hunk[] => {
    const [startA, endA] = hunk.a;
    const [startB, endB] = hunk.b;
    const isSame = (atA: number, atB: number): boolean => isHarmless(a[atA] ?? '', b[atB] ?? '');
    const room = Math.min(sizeOf(hunk.a), sizeOf(hunk.b));
    let head = 0;
    let tail = 0;
    while (head < room && isSame(startA + head, startB + head)) head++;
    while (head + tail < room && isSame(endA - 1 - tail, endB - 1 - tail)) tail++;
    const rest: Hunk = { a: [startA + head, endA - tail], b: [startB + head, endB - tail] };
    return sizeOf(rest.a) + sizeOf(rest.b) > 0 ? [rest] : [];
  });
}

/** The share of tokens that differ, from 0 to 1, on the side where that share is larger. */
export function shareOf(hunks: readonly Hunk[], a: Tokens, b: Tokens): number {
  const share = (side: keyof Hunk, all: Tokens): number =>
    hunks.reduce((sum, hunk) => sum + sizeOf(hunk[side]), 0) / (all.length || 1);
  return Math.max(share('a', a), share('b', b));
}

/** A place that changed between two looks at one side, and what stood there each time. */
interface Noise {
  span: Span;
  seen: Tokens[];
}

function noiseIn(first: Tokens, second: Tokens | undefined): Noise[] {
  // Two adverts may begin or end with the same words, so a noisy span is widened to the edge of its
  // block if only a few words lie between.
  const toEdge = (from: number, step: 1 | -1): number => {
    for (let count = 0; count <= CHANCE_RUN; count++) {
      const token = first[from + count * step];
      if (token === undefined || token === BREAK) return count;
      if (!isPlainWord(token)) break;
    }
    return 0;
  };
  return (second ? hunksOf(first, second) : []).map(({ a: [start, end], b }) => ({
    span:
      end - start > CHANCE_RUN
        ? [start - toEdge(start - 1, -1), end + toEdge(end, 1)]
        : [start, end],
    seen: [first.slice(start, end), second?.slice(...b) ?? []],
  }));
}

/** Whether `other` is close enough in size and shape to be another variant of this noise. */
function fitsIn({ seen }: Noise, other: Tokens): boolean {
  const least = Math.min(...seen.map(({ length }) => length));
  const most = Math.max(...seen.map(({ length }) => length));
  const breaks = (tokens: Tokens): number => tokens.filter((token) => token === BREAK).length;
  const fitsSize =
    most > CHANCE_RUN
      ? other.length * 2 >= least && other.length <= 2 * most
      : other.length >= least && other.length <= most;
  return most <= MOST_ONE_SIDED && fitsSize && breaks(other) <= Math.max(...seen.map(breaks));
}

export interface Looks<Seen> {
  a: Seen;
  b: Seen;
  againA?: Seen;
  againB?: Seen;
}

/** The first difference that no second look has shown to be noise, in words. */
export function steadyDifference(
  hunks: readonly Hunk[],
  { a, b, againA, againB }: Looks<Tokens>,
): string | undefined {
  const noiseA = noiseIn(a, againA);
  const noiseB = noiseIn(b, againB);
  const around = (noise: readonly Noise[], [start, end]: Span): Noise | undefined =>
    noise.find(({ span }) => span[0] <= start && end <= span[1]);
  const steady = hunks.find((hunk) => {
    const inA = around(noiseA, hunk.a);
    const inB = around(noiseB, hunk.b);
    if (inA && inB) return false;
    return !(inA && fitsIn(inA, b.slice(...hunk.b))) && !(inB && fitsIn(inB, a.slice(...hunk.a)));
  });
  if (!steady) return undefined;
  const shown = (tokens: Tokens, [start, end]: Span): string => {
    if (start === end) return 'nothing';
    const from = Math.max(start - 2, start > 0 ? tokens.lastIndexOf(BREAK, start - 1) : 0, 0);
    return quote(tokens.slice(from, tokens[end] === BREAK ? end : end + 1));
  };
  return `http has ${shown(a, steady.a)} where https has ${shown(b, steady.b)}`;
}
