// Whether two answers are the same thing. docs/verdicts.md explains the thresholds.
import { type Family, familyOf, isBinary } from '../../net/families.js';
import type { Answer } from '../../net/observation.js';
import { textOf } from '../../net/text.js';
import { type Page, type Run, readPage } from './page.js';
import { differenceOf, hasAllShared, withoutClocksAndSchemes, wordsOf } from './words.js';

export type Likeness = 'same' | 'similar' | 'different';

/** The share of the main text that may differ, where the page marks its main text and where it does not. */
const NOISE_IN_MARKED_TEXT = 0.1;
const NOISE_IN_UNMARKED_TEXT = 0.05;
/** However long the page, more words than this are content and not an advert. */
const MOST_NOISE_WORDS = 60;
const DIFFERENT_SHARE = 0.4;
/** The words after the first heading, which must agree. */
const LEAD_WORDS = 8;
/** With fewer words than this, a page is judged by its scripts too. */
const FEW_WORDS = 20;
/** The least that two slow downloads must have in common. */
const LEAST_PREFIX = 1024;

const wordsIn = (runs: readonly Run[]): string[] => wordsOf(runs.map((run) => run.text).join(' '));
const isEqual = (a: readonly string[], b: readonly string[]): boolean => a.join(' ') === b.join(' ');

function mainText({ runs }: Page): { runs: Run[]; marked: boolean } {
  const content = runs.filter((run) => !run.furniture);
  const main = content.filter((run) => run.main);
  if (main.length > 0) return { runs: main, marked: true };
  // Teasers are articles too, so articles count as the main text only if they are most of it.
  const articles = content.filter((run) => run.article);
  if (wordsIn(articles).length > wordsIn(content).length / 2) return { runs: articles, marked: true };
  return { runs: content.length > 0 ? content : runs, marked: false };
}

function leadOf(runs: readonly Run[]): string[] {
  const heading = runs.findIndex((run) => run.heading);
  const after = runs.slice(heading).filter((run) => !run.heading);
  return heading < 0 ? [] : wordsIn(after.slice(0, LEAD_WORDS)).slice(0, LEAD_WORDS);
}

const headingsOf = (runs: readonly Run[]): string[] => wordsIn(runs.filter((run) => run.heading));

function comparePages(a: Page, b: Page, truncated: boolean): Likeness {
  const [mainA, mainB] = [mainText(a), mainText(b)];
  const [wordsA, wordsB] = [wordsIn(mainA.runs), wordsIn(mainB.runs)];
  const difference = differenceOf(wordsA, wordsB);
  const agree = (part: (runs: readonly Run[]) => string[]): boolean => isEqual(part(mainA.runs), part(mainB.runs));
  const sameTitle = isEqual(wordsOf(a.title), wordsOf(b.title));
  const sameHeadings = agree(headingsOf);
  if (!sameTitle && !sameHeadings) return 'different';
  const mayBeNoise = sameTitle && sameHeadings && difference.words <= MOST_NOISE_WORDS;
  if (difference.share > DIFFERENT_SHARE && !mayBeNoise) return 'different';
  if (!mayBeNoise || !agree(leadOf)) return 'similar';

  // With no mark and no heading, nothing shows that the words in common are the content and not the template.
  const unmarkedNoise = mainA.runs.some((run) => run.heading) ? NOISE_IN_UNMARKED_TEXT : 0;
  const noise = mainA.marked && mainB.marked ? NOISE_IN_MARKED_TEXT : unmarkedNoise;
  if (difference.share > noise) return 'similar';
  if (difference.words > 0) {
    // A menu that nothing marks as one is still made of links, and must not outweigh a short text.
    const unlinked = (runs: readonly Run[]): string[] => wordsIn(runs.filter((run) => !run.link));
    if (differenceOf(unlinked(mainA.runs), unlinked(mainB.runs)).share > 2 * noise) return 'similar';
  }
  // In case what was set aside as furniture was the content.
  if (!mainA.marked && differenceOf(wordsIn(a.runs), wordsIn(b.runs)).share > DIFFERENT_SHARE) return 'similar';
  if (wordsA.length >= FEW_WORDS) return 'same';
  const scripts = differenceOf(wordsOf(a.scripts.join(' ')), wordsOf(b.scripts.join(' ')));
  return truncated || scripts.share > NOISE_IN_MARKED_TEXT ? 'similar' : 'same';
}

/**
 * For pages that are only similar: whether they differ just where `a` also differs from a second copy of itself.
 * From two copies alone, an unmarked advert on a short page cannot be told from its content.
 */
export function differOnlyInNoise(a: Answer, again: Answer, b: Answer): boolean {
  if ([a, again, b].some((answer) => answer.truncated || familyOf(answer) !== 'page')) return false;
  const outline = (answer: Answer): { labels: string[]; words: string[] } => {
    const page = readPage(textOf(answer));
    const { runs } = mainText(page);
    return { labels: [...wordsOf(page.title), ...headingsOf(runs)], words: wordsIn(runs) };
  };
  const [first, second, twin] = [outline(a), outline(again), outline(b)];
  const noise = differenceOf(first.words, second.words).words;
  const isSmall = noise > 0 && Math.max(noise, differenceOf(first.words, twin.words).words) <= MOST_NOISE_WORDS;
  return isSmall && isEqual(first.labels, twin.labels) && hasAllShared(first.words, second.words, twin.words);
}

const VOLATILE_FIELD =
  /((?:nonce|csrf\w*|token|(?:request|trace)[-_]?id|took|elapsed\w*)["']?\s*[:=]\s*)(?:"[^"]*"|'[^']*'|[\d.]+)/gi;
/** Only at the start of a line, where it cannot be inside a string or a pattern. */
const LEADING_COMMENT = /^[ \t]*(?:\/\*(?:[^*]|\*(?!\/)){0,2000}\*\/|\/\/.*)/gm;

function sortedJson(text: string): string {
  const sortKeys = (_: string, value: unknown): unknown =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  try {
    return JSON.stringify(JSON.parse(text), sortKeys);
  } catch {
    return text;
  }
}

/** One changed character can be another release of a library, so code and data must be equal but for noise. */
function compareTexts(a: Answer, b: Answer, family: Family): Likeness {
  const normalized = (answer: Answer): string => {
    let text = textOf(answer);
    if (family === 'json') text = sortedJson(text);
    if (family === 'script' || family === 'style') text = text.replace(LEADING_COMMENT, '');
    return withoutClocksAndSchemes(text).replace(VOLATILE_FIELD, '$1').replace(/\s+/g, ' ').trim();
  };
  const [textA, textB] = [normalized(a), normalized(b)];
  const common = Math.min(textA.length, textB.length);
  if (a.truncated && b.truncated ? textA.slice(0, common) === textB.slice(0, common) : textA === textB) return 'same';
  const isLive = family === 'json' || family === 'events';
  return isLive || differenceOf(wordsOf(textA), wordsOf(textB)).share <= DIFFERENT_SHARE ? 'similar' : 'different';
}

const lengthOf = ({ headers, body, truncated }: Answer): number | undefined => {
  if (!truncated) return body.length;
  return headers['content-encoding'] || !headers['content-length'] ? undefined : Number(headers['content-length']);
};

function compareBytes(a: Answer, b: Answer): Likeness {
  const [lengthA, lengthB] = [lengthOf(a), lengthOf(b)];
  const common = Math.min(a.body.length, b.body.length);
  const agree = a.body.compare(b.body, 0, common, 0, common) === 0;
  // Two listeners join a live stream at different points.
  if (!agree) return lengthA === undefined && lengthB === undefined ? 'similar' : 'different';
  if (!a.truncated && !b.truncated) return lengthA === lengthB ? 'same' : 'different';
  // With no length to go by, a date is all that speaks for the part that was not read.
  const sameRest =
    lengthA === lengthB && (lengthA !== undefined || a.headers['last-modified'] === b.headers['last-modified']);
  return sameRest && common >= LEAST_PREFIX ? 'same' : 'similar';
}

export function compare(a: Answer, b: Answer): Likeness {
  const [family, other] = [familyOf(a), familyOf(b)];
  const [lengthA, lengthB] = [lengthOf(a), lengthOf(b)];
  const lengthsDiffer = lengthA !== undefined && lengthB !== undefined && lengthA !== lengthB;
  if (lengthsDiffer && family !== 'page' && (a.truncated || b.truncated)) return 'different';
  if (isBinary(family) && isBinary(other)) return compareBytes(a, b);
  const identical = a.body.equals(b.body);
  // A browser refuses a style sheet or a module that comes under another type.
  if (family !== other) return identical ? 'similar' : 'different';
  if (identical && !(a.truncated && family === 'page')) return 'same';
  if (family !== 'page') return compareTexts(a, b, family);
  return comparePages(readPage(textOf(a)), readPage(textOf(b)), a.truncated || b.truncated);
}
