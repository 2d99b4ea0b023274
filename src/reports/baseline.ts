// Reads, applies and writes a baseline: the findings and breaks that a site has accepted for now.
// No line number is stored, so an entry still matches when its line moves.

import { dirname, relative, resolve, sep } from 'node:path';
import { groupBy } from '../base/groups.js';
import { type Break, type Finding, isSettled, type Report } from '../base/model.js';
import { readVersioned } from '../base/storage/versioned.js';
import { lastingUrlOf } from '../live-site/audit/report.js';

const VERSION = 1;
/**
 * Raise this when a release gives some URLs another kind. A baseline without it is of edition 1.
 */
const KINDS_EDITION = 4;

interface Entry {
  /** The path relative to the baseline's own folder. An audit's findings have none. */
  file?: string;
  url: string;
  /** A finding's kind, or `break`. Releases that know no breaks pass over those entries. */
  kind: string;
  count: number;
}

interface Baseline {
  kindsEdition?: number;
  baseline: Entry[];
}

const isOpen = (finding: Finding): boolean => !isSettled(finding) && !finding.rewritten;
const keyOf = ({ file, url, kind }: Omit<Entry, 'count'>): string =>
  JSON.stringify([file, url, kind]);

/** Editions also differ in whether they see that more is appended to a URL. */
const stemOf = (url: string): string => url.replace(/\/?(?:\{….*)?$/, '');

function entryOf(item: Finding | Break, path: string): Omit<Entry, 'count'> {
  if (!('kind' in item)) return { url: lastingUrlOf(item), kind: 'break' };
  const { file, page, url, kind } = item;
  return {
    file:
      file && !page
        ? relative(dirname(resolve(path)), resolve(file)).replaceAll(sep, '/')
        : undefined,
    url,
    kind,
  };
}

export const readBaseline = (path: string): Baseline | undefined =>
  readVersioned<Baseline>(path, {
    name: 'a baseline',
    version: VERSION,
    isValid: ({ baseline }) =>
      baseline?.every(({ url, count }) => typeof url === 'string' && Number.isInteger(count)),
  });

/**
 * Marks the findings and breaks that the baseline covers. If a file holds a URL more often than the baseline
 * counts, the extra findings are new. A URL whose kind has changed, as from a link to a script, is
 * new too, unless the baseline is of an older edition, in which the same place may have had another
 * kind.
 */
export function applyBaseline(
  { findings, breaks = [] }: Pick<Report, 'findings' | 'breaks'>,
  { baseline, kindsEdition = 1 }: Baseline,
  path: string,
): void {
  const left = new Map(baseline.map((entry) => [keyOf(entry), entry.count]));
  const cover = (item: Finding | Break, kind: string, url?: string): boolean => {
    const key = keyOf({ ...entryOf(item, path), kind, ...(url && { url }) });
    const count = left.get(key) ?? 0;
    if (count === 0) return false;
    left.set(key, count - 1);
    item.baselined = true;
    return true;
  };
  for (const one of breaks) cover(one, 'break');
  const uncovered = findings.filter((finding) => isOpen(finding) && !cover(finding, finding.kind));
  if (kindsEdition >= KINDS_EDITION) return;
  const byStem = groupBy(baseline, (entry) =>
    keyOf({ ...entry, url: stemOf(entry.url), kind: '' }),
  );
  for (const finding of uncovered)
    byStem
      .get(keyOf({ ...entryOf(finding, path), url: stemOf(finding.url), kind: '' }))
      ?.some((entry) => entry.kind !== 'break' && cover(finding, entry.kind, entry.url));
}

export function baselineOf(
  { findings, breaks = [] }: Pick<Report, 'findings' | 'breaks'>,
  path: string,
): Entry[] {
  const entries = new Map<string, Entry>();
  for (const item of [...findings.filter(isOpen), ...breaks]) {
    const entry = entryOf(item, path);
    entries.set(keyOf(entry), { ...entry, count: (entries.get(keyOf(entry))?.count ?? 0) + 1 });
  }
  return [...entries].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
}

/** One entry to a line, so that a change to it reads well in a diff. */
export function* formatBaseline(entries: readonly Entry[]): Generator<string> {
  yield `{\n  "version": ${VERSION},\n  "kindsEdition": ${KINDS_EDITION},\n  "baseline": [`;
  for (const [index, entry] of entries.entries())
    yield `${index > 0 ? ',' : ''}\n    ${JSON.stringify(entry)}`;
  yield '\n  ]\n}\n';
}
