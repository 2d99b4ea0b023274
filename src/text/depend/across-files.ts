// The depend folder finds URLs that something else relies on, such as a test, a translation or a
// feed's ids, and puts a hold on them. Occurrences and findings go in, and are marked in place. No
// I/O happens here. Start at `holdDependedOn` below, which compares the files of one project.
// in-text.ts looks at the text around one URL, and roles.ts decides what a file is to its project.

import { type Container, factsOf, hasName, isA } from '../../base/facts.js';
import { type Finding, isForTests } from '../../base/model.js';
import { nameAmong } from '../rules/identifiers.js';
import { holdBaseUrls } from './base-url.js';
import { holdExpected } from './expected.js';
import { holdOfRole } from './holds.js';
import { hold, mayChange, type ProjectFile, placeOf } from './project-file.js';
import { holdTranslated } from './translated.js';

/**
 * Tests compare ordinary addresses too. So in a test, only a declaration such as a namespace or a
 * schema shows that a URL is an identifier.
 */
const declaresName = (path: readonly Container[]): boolean =>
  hasName(path, /namespace|xmlns|doctype|schema|@context|\$id/i) ||
  path.some((container) => isA(container, 'call') && /NS$/i.test(container.name));

/**
 * A URL that is an identifier in one place is taken for one in every file, wherever it is only
 * text, a literal or a variable's value.
 */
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
