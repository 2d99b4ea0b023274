// Turns the URLs that the readers found in a text into findings. Every source does that in the same way.

import type { Facts } from '../base/facts.js';
import { contextOf, withFacts } from '../base/facts.js';
import type { Finding } from '../base/model.js';
import { findDependents } from '../text/depend/in-text.js';
import type { Reading } from '../text/depend/project-file.js';
import type { PositionCounter } from '../text/extract/core/positions.js';
import type { Site } from '../text/extract/core/site.js';
import { loadOf } from '../text/rules/loads.js';
import { maskSecrets } from '../text/rules/secrets.js';

/** What reading one file or database gives. Plain data, since it passes between threads. */
export interface TextScan extends Reading {
  isText: boolean;
  /** When the content was written. Each date holds from the finding at its index to that of the next. */
  dates: [index: number, date: string | undefined][];
}

/** A larger table costs more time in the collector than it saves memory. */
const MAX_INTERNED = 5000;
const interned = new Map<string, string>();

/** One copy of each string, cut loose from the file's text, which a slice would keep in memory. */
export function intern(text: string): string {
  let copy = interned.get(text);
  if (copy === undefined) {
    if (interned.size >= MAX_INTERNED) interned.clear();
    copy = ` ${text}`.slice(1);
    interned.set(copy, copy);
  }
  return copy;
}

const sharedFacts = new Map<string, { context: string; facts: Facts }>();

/** Most findings stand in the same few places, so they share their facts and their label. */
function sharedFactsOf({ path, use, slot, inBlock, ownPlace }: Site): { context: string; facts: Facts } {
  const context = contextOf(path);
  const types = path.map((container) => (typeof container === 'string' ? '' : container.type));
  const key = `${use} ${slot} ${inBlock} ${ownPlace} ${types} ${context}`;
  let shared = sharedFacts.get(key);
  if (!shared) {
    if (sharedFacts.size >= MAX_INTERNED) sharedFacts.clear();
    const facts: Facts = {
      path,
      isVariable: use === 'variable',
      isOwnPlace: ownPlace,
      isFrame: slot === 'frame',
      isLink: use === 'hyperlink' && (slot ?? 'reference') === 'reference',
      isInBlock: inBlock,
    };
    // A copy, since a name that is a slice would keep the file's whole text in memory.
    shared = JSON.parse(JSON.stringify({ context, facts })) as { context: string; facts: Facts };
    sharedFacts.set(intern(key), shared);
  }
  return shared;
}

/** A cell of a live database has no line, and so no `positions`. */
function findingOf(site: Site, text: string, file: string, positions?: PositionCounter): Finding {
  const { kind, use, start, end } = site;
  const { context, facts } = sharedFactsOf(site);
  const finding: Finding = {
    url: intern(maskSecrets(site.url)),
    kind,
    context,
    file,
  };
  if (positions) {
    const column = positions.columnAt(start);
    const lineEnd = end - start === site.url.length ? -1 : text.slice(start, end).search(/[\r\n]/);
    finding.line = positions.line;
    finding.column = column;
    finding.endColumn = column + (lineEnd < 0 ? end - start : lineEnd);
  }
  if (site.cell?.key) finding.heldBy = intern(site.cell.key);
  if (site.cell) [finding.table, finding.row] = [intern(site.cell.table), intern(site.cell.label)];
  const loads = loadOf(site);
  if (loads) finding.loads = loads;
  if (site.ignored) finding.allowed = true;
  if (site.placeholder) finding.placeholder = true;
  if (use === 'form' || use === 'request') finding.endpoint = true;
  if (site.dependent && kind !== 'identifier' && kind !== 'local') {
    finding.held = site.dependent.hold;
    if (site.dependent.by) finding.heldBy = intern(site.dependent.by);
  }
  return withFacts(finding, facts);
}

export const emptyScan = (): TextScan => ({
  isText: false,
  findings: [],
  messages: [],
  dates: [],
});

export function addFindings(
  scan: TextScan,
  { text, sites }: { text: string; sites: readonly Site[] },
  name: string,
  positions?: PositionCounter,
): void {
  findDependents(text, sites);
  for (const site of sites) {
    if (site.cell && site.cell.date !== scan.dates.at(-1)?.[1])
      scan.dates.push([scan.findings.length, site.cell.date && intern(site.cell.date)]);
    if (site.dependent?.message) scan.messages.push([scan.findings.length, structuredClone(site.dependent.message)]);
    scan.findings.push(findingOf(site, text, name, positions));
  }
}
