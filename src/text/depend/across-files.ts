// What the files of one project say about each other's URLs. No I/O happens here.

import type { Container } from '../../base/facts.js';
import { factsOf, hasName, isA } from '../../base/facts.js';
import { type Finding, isForTests } from '../../base/model.js';
import { nameAmong } from '../rules/identifiers.js';
import { holdBaseUrls } from './base-url.js';
import { holdExpected } from './expected.js';
import { holdOfRole } from './holds.js';
import { hold, mayChange, type ProjectFile, placeOf } from './project-file.js';
import { holdTranslated } from './translated.js';

/** A test compares every URL that it checks, so only a declaration in one shows a name. */
const declaresName = (path: readonly Container[]): boolean =>
  hasName(path, /namespace|xmlns|doctype|schema|@context|\$id/i) ||
  path.some((container) => isA(container, 'call') && /NS$/i.test(container.name));

/** A word of a vocabulary is a name wherever nothing shows it to be an address. */
function learnNames(files: readonly ProjectFile[]): void {
  const names = new Map<string, Finding>();
  for (const file of files) {
    for (const finding of file.reading.findings) {
      if (finding.kind !== 'identifier' || names.has(finding.url)) continue;
      const { path, isOwnPlace } = factsOf(finding);
      if (!isOwnPlace && (!isForTests(file.role) || declaresName(path)))
        names.set(finding.url, finding);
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
    for (const finding of reading.findings)
      if (finding.kind === 'text' || finding.kind === 'literal' || factsOf(finding).isVariable)
        learn(finding);
  }
}

/** Marks each finding that something depends on, in place. */
export function holdDependedOn(files: readonly ProjectFile[]): void {
  learnNames(files);
  for (const { role, evidence, reading } of files.filter((file) => file.role !== 'content')) {
    for (const finding of reading.findings.filter(mayChange)) {
      finding.role = role;
      const dependence = holdOfRole(role, finding.kind, factsOf(finding).path);
      if (dependence) hold(finding, dependence, evidence);
    }
  }
  holdBaseUrls(files);
  holdExpected(files);
  holdTranslated(files);
}
