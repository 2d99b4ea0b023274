// Decides whether two answers have the same content. docs/verdicts.md explains what counts.
import { type Family, familyOf, familyOfType, isBinary } from '../../net/answers/families.js';
import type { Answer } from '../../net/answers/observation.js';
import { textOf } from '../../net/answers/text.js';
import { differencesOf, type Looks, shareOf, steadyDifference } from './differences.js';
import { fieldsOf, steadyField } from './json.js';
import { differOnlyInUnread, readPage } from './page.js';
import { tokensOfCode } from './tokens.js';

export interface Comparison {
  likeness: 'same' | 'similar' | 'different';
  /** The difference, in words for the report. */
  detail?: string;
  /**
   * Further evidence that could show them to be the same: a second request to each side, or byte
   * ranges of a large file.
   */
  wants?: 'second-look' | 'ranges';
}

/** An answer, and the URL that gave it. */
export interface Served extends Answer {
  url: string;
}

const SAME: Comparison = { likeness: 'same' };
const DIFFERENT: Comparison = { likeness: 'different' };
/** If a larger share of the tokens differs, the content is different and is not fetched again. */
const DIFFERENT_SHARE = 0.4;
/** Two live streams must begin with this many equal bytes to count as the same. */
const LEAST_PREFIX = 1024;

const unlessSteady = (detail: string | undefined): Comparison =>
  detail ? { likeness: 'similar', detail, wants: 'second-look' } : SAME;

function eachLook<Seen>(looks: Looks<Served>, read: (answer: Served) => Seen): Looks<Seen> {
  const { a, b, againA, againB } = looks;
  return { a: read(a), b: read(b), againA: againA && read(againA), againB: againB && read(againB) };
}

function comparePages(looks: Looks<Served>): Comparison {
  if (differOnlyInUnread(looks.a.body, looks.b.body)) return SAME;
  const { a, b, againA, againB } = eachLook(looks, (answer) =>
    readPage(textOf(answer), answer.url),
  );
  const hunks = differencesOf(a.tokens, b.tokens);
  const detail = steadyDifference(hunks, {
    a: a.tokens,
    b: b.tokens,
    againA: againA?.tokens,
    againB: againB?.tokens,
  });
  if (!detail) return SAME;
  const isNamedAlike = a.title === b.title && a.headings === b.headings;
  // On a short page, one advert is a large share, so equal titles and headings outweigh the share.
  const isShort = Math.max(a.tokens.length, b.tokens.length) < 150;
  const share = shareOf(hunks, a.tokens, b.tokens);
  const isOther =
    (a.title !== b.title && a.headings !== b.headings && share > 0.1) ||
    (share > DIFFERENT_SHARE && !(isNamedAlike && isShort));
  return isOther ? { ...DIFFERENT, detail } : unlessSteady(detail);
}

/**
 * Matches a comment only at the start of a line. Later in a line, `//` may be part of a string or a
 * regular expression.
 */
const LEADING_COMMENT = /^[ \t]*(?:\/\*(?:[^*]|\*(?!\/)){0,2000}\*\/|\/\/.*)/gm;

function compareTexts(looks: Looks<Served>, family: Family): Comparison {
  if (family === 'json') {
    const { a, b, ...again } = eachLook(looks, (answer) => fieldsOf(textOf(answer)));
    if (a && b) return unlessSteady(steadyField({ a, b, ...again }));
  }
  const isCode = family === 'script' || family === 'style';
  const tokens = eachLook(looks, (answer) =>
    tokensOfCode(isCode ? textOf(answer).replace(LEADING_COMMENT, '') : textOf(answer)),
  );
  const hunks = differencesOf(tokens.a, tokens.b);
  const detail = steadyDifference(hunks, tokens);
  return detail && family !== 'json' && shareOf(hunks, tokens.a, tokens.b) > DIFFERENT_SHARE
    ? DIFFERENT
    : unlessSteady(detail);
}

function lengthOf({ headers, body, truncated, read }: Answer): number | undefined {
  if (!truncated) return body.length;
  if (read?.isWhole) return read.size;
  return headers['content-encoding'] || !headers['content-length']
    ? undefined
    : Number(headers['content-length']);
}

/** Whether this is a live stream: media or events, with none of the headers that a file has. */
const isLive = ({ headers }: Answer): boolean =>
  /^(?:media|events)$/.test(familyOfType(headers['content-type']) ?? '') &&
  !(
    headers['content-length'] ||
    headers['last-modified'] ||
    headers.etag ||
    headers['accept-ranges'] === 'bytes'
  );

/** Compares binary content, and text that was too long to be kept whole. */
function compareBytes(a: Answer, b: Answer): Comparison {
  const lengthA = lengthOf(a);
  const lengthB = lengthOf(b);
  const common = Math.min(a.body.length, b.body.length);
  const startAlike = a.body.compare(b.body, 0, common, 0, common) === 0;
  const readAlike =
    startAlike && (a.read?.size !== b.read?.size || a.read?.digest === b.read?.digest);
  const isWhole = ({ truncated, read }: Answer): boolean => !truncated || read?.isWhole === true;
  if (isWhole(a) && isWhole(b) && readAlike && lengthA === lengthB) return SAME;
  if (!isWhole(a) && !isWhole(b) && isLive(a) && isLive(b)) {
    // Two requests may join a stream at different points, so unequal bytes prove no difference.
    const isEnough = common >= LEAST_PREFIX || familyOf(a) === 'events';
    return readAlike && isEnough ? SAME : { likeness: 'similar', detail: 'two live streams' };
  }
  if (!readAlike || (lengthA !== undefined && lengthB !== undefined && lengthA !== lengthB))
    return isBinary(familyOf(a))
      ? DIFFERENT
      : { likeness: 'similar', detail: 'it is too long to see what differs' };
  const dateA = a.headers['last-modified'];
  const dateB = b.headers['last-modified'];
  if (dateA && dateB && dateA !== dateB)
    return { likeness: 'similar', detail: 'it is too large to read, and has two dates' };
  return {
    likeness: 'similar',
    detail: 'it is too large to read, and is not served in ranges',
    wants: 'ranges',
  };
}

export function compare(looks: Looks<Served>): Comparison {
  const { a, b } = looks;
  const family = familyOf(a);
  const other = familyOf(b);
  if (isBinary(family) && isBinary(other)) return compareBytes(a, b);
  const identical = a.body.equals(b.body);
  // A browser refuses a style sheet or a module that comes under another type.
  if (family !== other)
    return identical
      ? { likeness: 'similar', detail: `https sends it as ${b.headers['content-type']}` }
      : DIFFERENT;
  if (a.truncated || b.truncated) return compareBytes(a, b);
  if (identical) return SAME;
  return family === 'page' ? comparePages(looks) : compareTexts(looks, family);
}

/** Each pair is the same part of a large file, as the two sides gave it. */
export function compareRanges(
  pairs: readonly (readonly (Answer | undefined)[])[],
): Comparison | undefined {
  if (pairs.length === 0 || pairs.flat().some((answer) => answer?.status !== 206)) return undefined;
  const agree = ([a, b]: readonly (Answer | undefined)[]): boolean =>
    a?.headers['content-range'] === b?.headers['content-range'] &&
    Boolean(a && b?.body.equals(a.body));
  return pairs.every(agree) ? SAME : DIFFERENT;
}
