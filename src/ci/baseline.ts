// The findings that a site has accepted for now. No line is stored, so an entry survives when its line moves.
import { readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { codeOf, type Finding, messageOf, UsageError } from '../model.js';

const VERSION = 1;

interface Entry {
  /** From the baseline's own folder. An audit's findings have none. */
  file?: string;
  url: string;
  kind: string;
  count: number;
}

const keyOf = ({ file, url, kind }: Omit<Entry, 'count'>): string => JSON.stringify([file, url, kind]);
const isOpen = ({ kind, allowed, rewritten }: Finding): boolean =>
  kind !== 'identifier' && kind !== 'local' && !allowed && !rewritten;

function entryOf({ file, page, url, kind }: Finding, path: string): Omit<Entry, 'count'> {
  return {
    file: file && !page ? relative(dirname(resolve(path)), resolve(file)).replaceAll(sep, '/') : undefined,
    url,
    kind,
  };
}

/** Gives nothing if there is no such file. */
export function readBaseline(path: string): Entry[] | undefined {
  let contents: { version: number; baseline: Entry[] };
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
  return contents.baseline;
}

/** A URL that a file now holds more often than before is new that many times. */
export function applyBaseline(findings: readonly Finding[], entries: readonly Entry[], path: string): void {
  const left = new Map(entries.map((entry) => [keyOf(entry), entry.count]));
  for (const finding of findings.filter(isOpen)) {
    const key = keyOf(entryOf(finding, path));
    const count = left.get(key) ?? 0;
    if (count === 0) continue;
    left.set(key, count - 1);
    finding.baselined = true;
  }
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
  yield `{\n  "version": ${VERSION},\n  "baseline": [`;
  for (const [index, entry] of entries.entries()) yield `${index > 0 ? ',' : ''}\n    ${JSON.stringify(entry)}`;
  yield '\n  ]\n}\n';
}
