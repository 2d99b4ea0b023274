// What the files of one project say about each other's URLs. No I/O happens here.

import { countBelow } from '../extract/core/hits.js';
import type { Message } from '../extract/core/passage.js';
import { LOCK_FILE, natureOf } from '../extract/file-types.js';
import { type Dependence, type Finding, isForTests, outweighs } from '../model.js';
import { nameAmong } from '../rules/identifiers.js';
import { withoutFragment } from '../rules/urls.js';
import { holdOfRole, isRemark } from './holds.js';
import type { Mark } from './marks.js';
import type { Casting } from './roles.js';

/** What reading one file gives. Plain data, since it passes between threads. */
export interface Reading {
  /** One for each site, in order. */
  findings: Finding[];
  mark?: Mark;
  /** Indexes of the findings that are links only by a variable's name. */
  variables: number[];
  /** Indexes of the identifiers that say nothing of the same URL elsewhere. */
  ownPlaces: number[];
  /** For a catalogue of translations: the message that each finding is part of. */
  messages: [index: number, message: Message][];
}

export interface ProjectFile extends Casting {
  name: string;
  reading: Reading;
  isProgram(): boolean;
  /** Reads it again. */
  text(): string;
}

const placeOf = ({ file, line }: Finding): string => `${file}:${line}`;
const mayChange = ({ kind }: Finding): boolean => kind !== 'identifier' && kind !== 'local';
const folderOf = (name: string): string => name.slice(0, name.lastIndexOf('/') + 1);
const isLockFile = (name: string): boolean => LOCK_FILE.test(name.slice(folderOf(name).length));

function hold(finding: Finding, dependence: Dependence, by: string): void {
  if (!mayChange(finding) || !outweighs(dependence, finding.held)) return;
  finding.held = dependence;
  finding.heldBy = by;
}

/** A test compares every URL that it checks, so only a declaration in one shows a name. */
const DECLARES_NAME = /namespace|xmlns|doctype|schema|@context|\$id|NS\(/i;

/** A word of a vocabulary is a name wherever nothing shows it to be an address. */
function learnNames(files: readonly ProjectFile[]): void {
  const names = new Map<string, Finding>();
  for (const file of files) {
    const ownPlaces = new Set(file.reading.ownPlaces);
    for (const [index, finding] of file.reading.findings.entries()) {
      if (finding.kind !== 'identifier' || names.has(finding.url) || ownPlaces.has(index)) continue;
      if (!isForTests(file.role) || DECLARES_NAME.test(finding.context)) names.set(finding.url, finding);
    }
  }
  const learn = (finding: Finding): void => {
    const source = nameAmong(names, finding.url);
    if (!source) return;
    finding.kind = 'identifier';
    finding.heldBy = placeOf(source);
    if (finding.held) delete finding.held;
  };
  for (const { reading } of files) {
    for (const finding of reading.findings) if (finding.kind === 'text' || finding.kind === 'literal') learn(finding);
    for (const index of reading.variables) learn(reading.findings[index] as Finding);
  }
}

/** The URLs that some files spell. */
class Spellings {
  private readonly places = new Map<string, Finding>();
  private readonly sorted: string[];

  constructor(findings: readonly Finding[]) {
    for (const finding of findings.toReversed()) this.places.set(withoutFragment(finding.url), finding);
    this.sorted = [...this.places.keys()].sort();
  }

  /** With `isBase`, a program may add to the URL, so any that starts with it counts. */
  find({ url, placeholder }: Finding, isBase: boolean): Finding | undefined {
    if (this.sorted.length === 0) return undefined;
    const address = withoutFragment(url);
    const exact = this.places.get(address);
    if (exact || !(isBase || placeholder)) return exact;
    const isOpen = placeholder || /[/?=&]$/.test(address);
    const stem = placeholder ? (address.replace(/[{$<]|%(?![\dA-F]{2})/, '\0').split('\0', 1)[0] ?? '') : address;
    for (const prefix of isOpen ? [stem] : [`${stem}/`, `${stem}?`, `${stem}&`, `${stem}.`]) {
      const next = this.sorted[countBelow(this.sorted, prefix)];
      if (next?.startsWith(prefix) && prefix.length > 'http://'.length) return this.places.get(next);
    }
    return undefined;
  }
}

function holdExpected(files: readonly ProjectFile[]): void {
  const inTests = new Spellings(
    files.flatMap((file) =>
      // Tests may stand in the file that they test.
      file.reading.findings.filter((one) =>
        isForTests(file.role) ? !isRemark(file.role, one) : /^(?:assert|expect)\w*\(/.test(one.context),
      ),
    ),
  );
  const locks = files.filter(({ name }) => isLockFile(name));
  const inLocks = new Map(locks.map(({ name }) => [folderOf(name), [] as Spellings[]]));
  for (const { name, reading } of locks) inLocks.get(folderOf(name))?.push(new Spellings(reading.findings));

  for (const file of files) {
    const { name, reading } = file;
    let isProgram: boolean | undefined;
    const variables = new Set(reading.variables);
    const beside = isLockFile(name) ? [] : (inLocks.get(folderOf(name)) ?? []);
    for (const [index, finding] of reading.findings.entries()) {
      if (finding.held || !mayChange(finding)) continue;
      const isValue = finding.kind === 'literal' || (finding.kind === 'link' && !finding.context.endsWith(']'));
      const isBase =
        variables.has(index) || Boolean(finding.endpoint) || (isValue && !/homepage|website/i.test(finding.context));
      let witness = inTests.find(finding, isBase);
      // A lock file holds a digest of the sources that its manifest names.
      if (isValue && !/homepage/i.test(finding.context))
        for (const lock of beside) witness ??= lock.find(finding, false);
      if (!witness) continue;
      isProgram ??= file.isProgram();
      if (isProgram) hold(finding, 'expected', placeOf(witness));
    }
  }
}

const PHRASE = 4;
const wordsOf = (text: string): string[] =>
  text.replace(/\w+:\/\/[^\s"'<>)]+|&\w+;/g, ' ').match(/[\p{L}\p{N}]+/gu) ?? [];

/** Loosely, since an extractor rewraps a message and may replace its markup. */
function holdsMessage(text: string, message: string): boolean {
  const words = wordsOf(message);
  const starts = Array.from({ length: Math.max(1, words.length - PHRASE + 1) }, (_, start) => start);
  return starts.some((start) => text.includes(words.slice(start, start + PHRASE).join(' ')));
}

const isDocument = (name: string): boolean => natureOf(name) === 'document';

function holdTranslated(files: readonly ProjectFile[]): void {
  /** By URL and then by text. A page does not look up a paragraph that was taken from a document. */
  const messagesWith = new Map<string, Map<string, { witness: Finding; isParagraph: boolean }>>();
  for (const { reading } of files) {
    for (const [index, { text, origins }] of reading.messages) {
      const witness = reading.findings[index] as Finding;
      const messages = messagesWith.get(witness.url) ?? new Map();
      const isParagraph = origins.length > 0 && origins.every(isDocument) && messages.get(text)?.isParagraph !== false;
      messagesWith.set(witness.url, messages.set(text, { witness, isParagraph }));
    }
  }
  if (messagesWith.size === 0) return;
  for (const file of files.filter(({ reading }) => reading.messages.length === 0)) {
    let words: string | undefined;
    for (const finding of file.reading.findings) {
      for (const [text, { witness, isParagraph }] of messagesWith.get(finding.url) ?? []) {
        if (isParagraph && natureOf(file.name) === 'page') continue;
        words ??= wordsOf(file.text()).join(' ');
        if (holdsMessage(words, text)) hold(finding, 'translated', placeOf(witness));
      }
    }
  }
}

/** Marks each finding that something depends on, in place. */
export function holdDependedOn(files: readonly ProjectFile[]): void {
  learnNames(files);
  for (const { role, evidence, reading } of files.filter((file) => file.role !== 'content')) {
    for (const finding of reading.findings.filter(mayChange)) {
      finding.role = role;
      const dependence = holdOfRole(role, finding);
      if (dependence) hold(finding, dependence, evidence);
    }
  }
  holdExpected(files);
  holdTranslated(files);
}
