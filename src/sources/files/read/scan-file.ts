import { closeSync, openSync } from 'node:fs';
import { codeOf, messageOf } from '../../../base/errors.js';
import type { Facts } from '../../../base/facts.js';
import { contextOf, withFacts } from '../../../base/facts.js';
import type { Finding, Problem } from '../../../base/model.js';
import type { FileEntry } from '../../../base/storage/paths.js';
import { findDependents } from '../../../text/depend/in-text.js';
import { isBoilerplate, markOf } from '../../../text/depend/marks.js';
import type { Reading } from '../../../text/depend/project-file.js';
import { TooDeepError } from '../../../text/extract/core/passage.js';
import { PositionCounter } from '../../../text/extract/core/positions.js';
import type { Site } from '../../../text/extract/core/site.js';
import { dateOfFile } from '../../../text/rules/dates.js';
import { loadOf } from '../../../text/rules/loads.js';
import { maskSecrets } from '../../../text/rules/secrets.js';
import type { DatabaseFacts } from '../../database/facts.js';
import { createFingerprint, findPins } from './hashes.js';
import type { Part, PartOptions } from './part.js';
import { ArchiveError, BinaryError, readParts } from './parts.js';
import { DamagedError, TooLargeError } from './source.js';

export interface FileScanOptions extends PartOptions {
  /** Also gather what a later rewrite needs. */
  forRewrite?: boolean;
}

export interface FileScan extends Reading {
  isText: boolean;
  dump?: DatabaseFacts;
  /** When the content was written, each from a finding on. */
  dates: [index: number, date: string | undefined][];
  pins: string[];
  fingerprint?: string;
  problem?: Problem;
}

/** A larger table costs more time in the collector than it saves memory. */
const MAX_INTERNED = 5000;
const interned = new Map<string, string>();

/** One copy of each string, cut loose from the file's text, which a slice would keep in memory. */
function intern(text: string): string {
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

function problemOf(error: unknown, file: string): Problem {
  if (error instanceof TooLargeError) return { code: 'too-large', file, message: error.message };
  if (error instanceof ArchiveError) return { code: 'archive', file, message: error.message };
  if (error instanceof DamagedError) return { code: 'unreadable', file, message: error.message };
  if (error instanceof BinaryError) return { code: 'binary', file, message: error.message };
  if (error instanceof TooDeepError) return { code: 'too-deep', file, message: error.message };
  if (!codeOf(error)) throw new Error(`${file}: ${messageOf(error)}`, { cause: error });
  return { code: 'unreadable', file, message: messageOf(error) };
}

export const emptyScan = (): FileScan => ({
  isText: false,
  findings: [],
  messages: [],
  dates: [],
  pins: [],
});

export function addFindings(
  scan: FileScan,
  { text, sites }: Pick<Part, 'text' | 'sites'>,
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

/** Yields after each part, so that the caller can attend to other things during a long dump. */
export function* scanFile(file: FileEntry, options: FileScanOptions): Generator<void, FileScan> {
  const { name, path } = file;
  const scan = emptyScan();
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const positions = new PositionCounter();
    const hash = options.forRewrite ? createFingerprint() : undefined;
    for (const part of readParts(descriptor, file, options)) {
      if (part.isPiece && part.bytes.length === 0 && !part.dump) {
        yield;
        continue;
      }
      if (!scan.isText && (part.isPiece || !part.sites.every(isBoilerplate))) scan.mark = markOf(part.text);
      if (!scan.isText && hash && part.sites.length > 0) scan.dates.push([0, dateOfFile(name, part.text)]);
      scan.isText = true;
      scan.dump = part.dump;
      positions.startPart(part.text);
      addFindings(scan, part, name, positions);
      if (hash) {
        hash.update(part.bytes);
        for (const pin of findPins(part)) scan.pins.push(intern(pin));
      }
      yield;
    }
    scan.fingerprint = hash?.digest('hex');
    return scan;
  } catch (error) {
    return { ...emptyScan(), problem: problemOf(error, name) };
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
