// Turns the URLs that the readers found in a text into findings. Every source does that in the same
// way.

import type { Container, Matcher } from '../base/facts.js';
import { contextOf, type FindingFacts, withFacts } from '../base/facts.js';
import type { Finding } from '../base/model.js';
import { findDependents } from '../text/depend/in-text.js';
import { matcherOf } from '../text/depend/matchers.js';
import type { Reading } from '../text/depend/project-file.js';
import type { Occurrence } from '../text/extract/core/occurrence.js';
import type { PositionCounter } from '../text/extract/core/positions.js';
import { derivationsOf } from '../text/rewrite/edits.js';
import { loadOf } from '../text/rules/loads.js';
import { maskSecrets } from '../text/rules/secrets.js';

/**
 * The result of reading one file or database. It is plain data, since it passes between threads.
 */
export interface TextScan extends Reading {
  isText: boolean;
  /**
   * When the content was written. Each date applies from the finding at its index up to the index
   * of the next entry.
   */
  dates: [index: number, date: string | undefined][];
  /** The digests that would be renewed with the finding at each index, in its own cell or beside it. */
  digests: [index: number, digest: number, isInCell: boolean][];
}

/** A larger table costs more in garbage collection than it saves in memory. */
const MAX_INTERNED = 5000;
const interned = new Map<string, string>();

/**
 * Returns one shared copy of each string. A real copy is made, since in V8 a slice of a file's text
 * would keep that whole text in memory.
 */
export function intern(text: string): string {
  let copy = interned.get(text);
  if (copy === undefined) {
    if (interned.size >= MAX_INTERNED) interned.clear();
    copy = ` ${text}`.slice(1);
    interned.set(copy, copy);
  }
  return copy;
}

/** By their label. Most findings stand in the same few places, and so share their facts. */
const sharedFacts = new Map<string, FindingFacts[]>();

const FLAGS = [
  'isVariable',
  'isOwnPlace',
  'isFrame',
  'isLink',
  'isInBlock',
  'isInHeading',
  'looksLike',
] as const;

const typeOf = (container?: Container): string =>
  typeof container === 'object' ? container.type : '';

function sharedFactsOf(
  { path, use, slot, inBlock, ownPlace, inHeading, inCode }: Occurrence,
  context: string,
  matcher: Matcher | undefined,
): FindingFacts {
  const facts: FindingFacts = {
    path,
    isVariable: use === 'variable',
    isOwnPlace: ownPlace === true,
    isFrame: slot === 'frame',
    isLink: use === 'hyperlink' && (slot ?? 'reference') === 'reference',
    isInBlock: inBlock === true,
    isInHeading: inHeading === true,
    looksLike: inCode?.looksLike,
  };
  if (matcher) return JSON.parse(JSON.stringify({ ...facts, matcher }));
  const alike = sharedFacts.get(context) ?? [];
  const known = alike.find(
    (other) =>
      FLAGS.every((flag) => other[flag] === facts[flag]) &&
      other.path.every((container, at) => typeOf(container) === typeOf(path[at])),
  );
  if (known) return known;
  if (sharedFacts.size >= MAX_INTERNED) sharedFacts.clear();
  // A copy, since a name that is a slice would keep the file's whole text in memory.
  facts.path = JSON.parse(JSON.stringify(path));
  sharedFacts.set(context, [...alike, facts]);
  return facts;
}

const mayLoad = ({ inCode, use, kind }: Occurrence): boolean =>
  Boolean(inCode?.mayLoad) &&
  !inCode?.isCompared &&
  (kind === 'literal' || (kind === 'link' && use !== 'hyperlink'));

/** A cell of a live database has no line, and so no `positions`. */
function findingOf(
  occurrence: Occurrence,
  text: string,
  file: string,
  positions?: PositionCounter,
): Finding {
  const { kind, use, start, end } = occurrence;
  const context = intern(contextOf(occurrence.path));
  const finding: Finding = {
    url: intern(maskSecrets(occurrence.url)),
    kind,
    context,
    file,
  };
  if (positions) {
    const column = positions.columnAt(start);
    const lineEnd =
      end - start === occurrence.url.length ? -1 : text.slice(start, end).search(/[\r\n]/);
    finding.line = positions.line;
    finding.column = column;
    finding.endColumn = column + (lineEnd < 0 ? end - start : lineEnd);
  }
  if (occurrence.cell?.key) finding.heldBy = intern(occurrence.cell.key);
  if (occurrence.cell) {
    finding.table = intern(occurrence.cell.table);
    finding.row = intern(occurrence.cell.label);
  }
  const loads = loadOf(occurrence);
  if (loads) finding.loads = loads;
  if (occurrence.ignored) finding.allowed = true;
  if (occurrence.placeholder) finding.placeholder = true;
  if (use === 'form' || use === 'request') finding.endpoint = true;
  if (occurrence.dependent && kind !== 'identifier' && kind !== 'local') {
    finding.held = occurrence.dependent.hold;
    if (occurrence.dependent.by) finding.heldBy = intern(occurrence.dependent.by);
  }
  const matcher = matcherOf(text, occurrence);
  if (mayLoad(occurrence) && !matcher) finding.mayLoad = true;
  return withFacts(finding, sharedFactsOf(occurrence, context, matcher));
}

export const emptyScan = (): TextScan => ({
  isText: false,
  findings: [],
  messages: [],
  dates: [],
  digests: [],
});

export function addFindings(
  scan: TextScan,
  { text, occurrences }: { text: string; occurrences: readonly Occurrence[] },
  name: string,
  positions?: PositionCounter,
): void {
  findDependents(text, occurrences);
  for (const occurrence of occurrences) {
    if (occurrence.cell && occurrence.cell.date !== scan.dates.at(-1)?.[1])
      scan.dates.push([scan.findings.length, occurrence.cell.date && intern(occurrence.cell.date)]);
    if (occurrence.dependent?.message)
      scan.messages.push([scan.findings.length, structuredClone(occurrence.dependent.message)]);
    for (const { digest, neighbour } of derivationsOf(occurrence))
      if (digest !== undefined)
        scan.digests.push([scan.findings.length, digest, neighbour === undefined]);
    scan.findings.push(findingOf(occurrence, text, name, positions));
  }
}
