// One file as the rules across files see it.

import type { Dependence, Finding } from '../../base/model.js';
import type { Message } from '../extract/core/occurrence.js';
import { outweighs } from './holds.js';
import type { Mark } from './marks.js';
import type { RoleWithEvidence } from './roles.js';

/** What reading one file gives. Plain data, since it passes between threads. */
export interface Reading {
  /** One finding for each occurrence, in order. */
  findings: Finding[];
  mark?: Mark;
  /** For a catalogue of translations: the message that each finding is part of. */
  messages: [index: number, message: Message][];
}

export interface Template {
  name: string;
  text: string;
}

/** The folder of a generated site. */
export interface Site {
  root: string;
  /** The names in that folder. */
  names: readonly string[];
  /** Its layouts and feeds, including those that were not selected for the scan. */
  templates(): Template[];
}

export interface ProjectFile extends RoleWithEvidence {
  name: string;
  reading: Reading;
  isProgram(): boolean;
  /** Reads the file again. */
  text(): string;
  /** The generated site that the file is part of. `isSettings` says that it holds that site's settings. */
  site(isSettings: boolean): Site | undefined;
}

export const placeOf = ({ file, line, table }: Finding): string =>
  line ? `${file}:${line}` : `${file} (${table})`;
export const mayChange = ({ kind }: Finding): boolean => kind !== 'identifier' && kind !== 'local';

export function hold(finding: Finding, dependence: Dependence, by: string): void {
  if (!mayChange(finding) || !outweighs(dependence, finding.held)) return;
  finding.held = dependence;
  finding.heldBy = by;
}

const PHRASE = 4;
const wordsOf = (text: string): string[] =>
  text.replace(/\w+:\/\/[^\s"'<>)]+|&\w+;/g, ' ').match(/[\p{L}\p{N}]+/gu) ?? [];
const wordsIn = new WeakMap<ProjectFile, string>();

/**
 * Whether the file contains a few consecutive words of `text`. Only words are compared, since tools
 * rewrap a text and may replace its markup.
 */
export function sharesPhrase(file: ProjectFile, text: string): boolean {
  const all = wordsIn.get(file) ?? wordsOf(file.text()).join(' ');
  wordsIn.set(file, all);
  const words = wordsOf(text);
  const starts = Array.from(
    { length: Math.max(1, words.length - PHRASE + 1) },
    (_, start) => start,
  );
  return starts.some((start) => all.includes(words.slice(start, start + PHRASE).join(' ')));
}
