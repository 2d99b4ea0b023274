// The findings that a site has accepted for now. No line is stored, so an entry survives when its line moves.

import { readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { codeOf, type Finding, isSettled, KINDS, messageOf, UsageError } from '../model.js';

const VERSION = 1;
/** Raise it when a release gives some URLs another kind. A baseline that names none is from the first. */
const KINDS_EDITION = 2;

interface Entry {
  /** From the baseline's own folder. An audit's findings have none. */
  file?: string;
  url: string;
  kind: string;
  count: number;
}

export interface Baseline {
  kindsEdition?: number;
  baseline: Entry[];
}

const isOpen = (finding: Finding): boolean => !isSettled(finding) && !finding.rewritten;
const keyOf = ({ file, url, kind }: Omit<Entry, 'count'>): string => JSON.stringify([file, url, kind]);

function entryOf({ file, page, url, kind }: Finding, path: string): Omit<Entry, 'count'> {
  return {
    file: file && !page ? relative(dirname(resolve(path)), resolve(file)).replaceAll(sep, '/') : undefined,
    url,
    kind,
  };
}

/** Gives nothing if there is no such file. */
export function readBaseline(path: string): Baseline | undefined {
  let contents: Baseline & { version: number };
  try {
    contents = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
    const isEntry = (entry: Entry): boolean => typeof entry.url === 'string' && Number.isInteger(entry.count);
    if (!(contents.version > VERSION) && !(contents.version === VERSION && contents.baseline?.every(isEntry)))
      throw new Error('its fields are not those of one');
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new UsageError(`${path} cannot be read as a baseline (${messageOf(error)})`);
  }
  if (contents.version > VERSION)
    throw new UsageError(`${path} was written by a later release of try-https; upgrade to read it`);
  return contents;
}

/**
 * A URL that a file now holds more often than before is new that many times. So is a link that has become a script,
 * unless the baseline is from before a change to the kinds: then the URL may be just where it was.
 */
export function applyBaseline(
  findings: readonly Finding[],
  { baseline, kindsEdition = 1 }: Baseline,
  path: string,
): void {
  const left = new Map(baseline.map((entry) => [keyOf(entry), entry.count]));
  const cover = (finding: Finding, kind: string): boolean => {
    const key = keyOf({ ...entryOf(finding, path), kind });
    const count = left.get(key) ?? 0;
    if (count === 0) return false;
    left.set(key, count - 1);
    finding.baselined = true;
    return true;
  };
  const uncovered = findings.filter((finding) => isOpen(finding) && !cover(finding, finding.kind));
  if (kindsEdition < KINDS_EDITION) for (const finding of uncovered) KINDS.some((kind) => cover(finding, kind));
}

export function baselineOf(findings: readonly Finding[], path: string): Entry[] {
  const entries = new Map<string, Entry>();
  for (const finding of findings.filter(isOpen)) {
    const entry = entryOf(finding, path);
    entries.set(keyOf(entry), { ...entry, count: (entries.get(keyOf(entry))?.count ?? 0) + 1 });
  }
  return [...entries].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, entry]) => entry);
}

/** One entry to a line, so that a change to it reads well in a diff. */
export function* formatBaseline(entries: readonly Entry[]): Generator<string> {
  yield `{\n  "version": ${VERSION},\n  "kindsEdition": ${KINDS_EDITION},\n  "baseline": [`;
  for (const [index, entry] of entries.entries()) yield `${index > 0 ? ',' : ''}\n    ${JSON.stringify(entry)}`;
  yield '\n  ]\n}\n';
}
