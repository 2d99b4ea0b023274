import { closeSync, openSync } from 'node:fs';
import { type Site, TooDeepError } from '../extract/core/passage.js';
import { PositionCounter } from '../extract/core/positions.js';
import { codeOf, type Finding, messageOf, type Problem } from '../model.js';
import { maskSecrets } from '../rules/secrets.js';
import { createFingerprint, findPins } from './hashes.js';
import { BinaryError, type PartOptions, readParts, TooLargeError } from './parts.js';
import type { FileEntry } from './walk.js';

export interface FileScanOptions extends PartOptions {
  /** Also gather what a later rewrite needs. */
  forRewrite?: boolean;
}

/** Plain data, since it passes between threads. */
export interface FileScan {
  isText: boolean;
  /** One for each site, in order. */
  findings: Finding[];
  /** Indexes of the findings that are links only by a variable's name. */
  variables: number[];
  pins: string[];
  fingerprint?: string;
  problem?: Problem;
}

const MAX_INTERNED = 50_000;
const interned = new Map<string, string>();

/** One copy of each string, cut loose from the file's text, which a slice would keep in memory. */
function intern(text: string): string {
  let copy = interned.get(text);
  if (copy === undefined) {
    if (interned.size >= MAX_INTERNED) interned.clear();
    copy = JSON.parse(JSON.stringify(text)) as string;
    interned.set(copy, copy);
  }
  return copy;
}

function findingOf(site: Site, file: string, positions: PositionCounter): Finding {
  const column = positions.columnAt(site.start);
  const { kind, use } = site;
  const finding: Finding = {
    url: intern(maskSecrets(site.url)),
    kind,
    context: intern(site.context),
    file,
    line: positions.line,
    column,
  };
  if (site.ignored) finding.allowed = true;
  if (site.placeholder) finding.placeholder = true;
  if (use === 'form' || use === 'request') finding.endpoint = true;
  return finding;
}

function problemOf(error: unknown, file: string): Problem {
  if (error instanceof TooLargeError) return { code: 'too-large', file, message: error.message };
  if (error instanceof BinaryError) return { code: 'binary', file, message: error.message };
  if (error instanceof TooDeepError) return { code: 'too-deep', file, message: error.message };
  if (!codeOf(error)) throw new Error(`${file}: ${messageOf(error)}`, { cause: error });
  return { code: 'unreadable', file, message: messageOf(error) };
}

/** Yields after each part, so that the caller can attend to other things during a long dump. */
export function* scanFile({ name, path }: FileEntry, options: FileScanOptions): Generator<void, FileScan> {
  const scan: FileScan = { isText: false, findings: [], variables: [], pins: [] };
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    const positions = new PositionCounter();
    const hash = options.forRewrite ? createFingerprint() : undefined;
    for (const part of readParts(descriptor, name, options)) {
      scan.isText = true;
      positions.startPart(part.text);
      for (const site of part.sites) {
        if (site.use === 'variable') scan.variables.push(scan.findings.length);
        scan.findings.push(findingOf(site, name, positions));
      }
      if (hash) {
        hash.update(part.bytes);
        for (const pin of findPins(part)) scan.pins.push(intern(pin));
      }
      yield;
    }
    scan.fingerprint = hash?.digest('hex');
    return scan;
  } catch (error) {
    return { isText: false, findings: [], variables: [], pins: [], problem: problemOf(error, name) };
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
