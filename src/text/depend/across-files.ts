// The depend folder finds URLs that something else relies on, such as a test, a translation or a
// feed's ids, and puts a hold on them. Occurrences and findings go in, and are marked in place. No
// I/O happens here. Start at `holdDependedOn` below, which compares the files of one project.
// in-text.ts looks at the text around one URL, and roles.ts decides what a file is to its project.

import { type Container, factsOf, hasName, isA, nameOf } from '../../base/facts.js';
import { type Finding, isForTests, markAsLoad } from '../../base/model.js';
import { nameAmong } from '../rules/identifiers.js';
import type { OwnHosts } from '../rules/own-hosts.js';
import { setsOwnAddress } from '../rules/settings.js';
import { holdExpected } from './expected.js';
import { holdOfRole } from './holds.js';
import { followIntoTemplates, holdHeadingLinks } from './printed.js';
import { hold, mayChange, type ProjectFile, placeOf } from './project-file.js';
import { takeRequested } from './requested.js';
import { type Tie, type Tieable, tiesAmong } from './ties.js';
import { holdTranslated } from './translated.js';

/**
 * Tests compare ordinary addresses too, and a database's records are filed under them. So there,
 * only a declaration such as a namespace or a schema shows that a URL is an identifier everywhere.
 */
const declaresName = (path: readonly Container[]): boolean =>
  hasName(path, /namespace|xmlns|doctype|schema|@context|\$id/i) ||
  path.some((container) => isA(container, 'call') && /NS$/i.test(container.name));

/** A cell or a setting with the site's own address moves with the site, whatever else is named by it. */
function isSiteAddress(finding: Finding, own: OwnHosts): boolean {
  const setting = nameOf(factsOf(finding).path.at(-1) ?? 'text');
  return (finding.table !== undefined || setsOwnAddress(setting)) && own.covers(finding.url);
}

/**
 * A URL that is an identifier in one place is taken for one in every file, wherever it is only
 * text, a literal or a variable's value.
 */
function learnNames(files: readonly ProjectFile[], own: OwnHosts): void {
  const names = new Map<string, Finding>();
  for (const file of files) {
    for (const finding of file.reading.findings) {
      if (finding.kind !== 'identifier' || names.has(finding.url)) continue;
      const { path, isOwnPlace } = factsOf(finding);
      if (!isOwnPlace && (!(isForTests(file.role) || finding.table) || declaresName(path)))
        names.set(finding.url, finding);
    }
  }
  const learn = (finding: Finding): void => {
    const source = nameAmong(names, finding.url);
    if (!source || isSiteAddress(finding, own)) return;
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

/** A string in a browser's code that nothing compares is a load if its address looks like one. */
function takeForLoads(files: readonly ProjectFile[]): void {
  for (const finding of files.flatMap(({ reading }) => reading.findings)) {
    const { looksLike } = factsOf(finding);
    if (finding.kind === 'identifier') delete finding.mayLoad;
    if (finding.mayLoad && looksLike) markAsLoad(finding, looksLike);
  }
}

function holdByRoles(files: readonly ProjectFile[], isWanted: (finding: Finding) => boolean): void {
  for (const { role, evidence, reading } of files.filter((file) => file.role !== 'content')) {
    for (const finding of reading.findings.filter((one) => mayChange(one) && isWanted(one))) {
      finding.role = role;
      const dependence = holdOfRole(role, finding.kind, factsOf(finding).path);
      if (dependence) hold(finding, dependence, evidence);
    }
  }
}

const asTieable = (finding: Finding): Tieable => {
  const { path, matcher } = factsOf(finding);
  return { url: finding.url, kind: finding.kind, mayLoad: finding.mayLoad, path, matcher };
};

export interface Dependences {
  /** The findings that change together or not at all. */
  ties: Tie<Finding>[];
  /** For each string that a browser has built URLs from, the requests for those. */
  builtFrom: Map<Finding, Finding[]>;
}

/**
 * Marks each finding that something depends on, in place. `requested` are the URLs that a browser
 * was seen to load.
 */
export function holdDependedOn(
  files: readonly ProjectFile[],
  own: OwnHosts,
  requested: readonly Finding[],
): Dependences {
  const running = files.filter(({ role }) => !isForTests(role) && role !== 'migration');
  const hasMatcher = ({ reading }: ProjectFile): boolean =>
    reading.findings.some((finding) => factsOf(finding).matcher);
  learnNames(files, own);
  const builtFrom = takeRequested(
    requested.length > 0 ? running.flatMap(({ reading }) => reading.findings) : [],
    requested,
  );
  takeForLoads(files);
  const ties = running.some(hasMatcher)
    ? tiesAmong(
        running.flatMap(({ reading }) => reading.findings),
        asTieable,
      )
    : [];
  const followers = new Map(
    ties.flatMap(({ matchers, matched: [first] }) =>
      matchers.filter((one) => factsOf(one).matcher?.follows).map((one) => [one, first as Finding]),
    ),
  );
  for (const follower of followers.keys()) {
    follower.kind = 'link';
    delete follower.heldBy;
    delete follower.mayLoad;
  }
  // A copy of outside code may change where it has mixed content, and so may what matches that. A
  // string that may still turn out to be a load is held last, so that any other hold comes first.
  const isVendored = ({ role }: ProjectFile): boolean => role === 'vendored';
  const vendored = files.filter(isVendored);
  holdByRoles(
    files.filter((file) => !isVendored(file)),
    () => true,
  );
  holdByRoles(vendored, (finding) => !finding.mayLoad && !followers.has(finding));
  followIntoTemplates(files);
  holdHeadingLinks(files);
  holdExpected(files);
  holdTranslated(files);
  holdByRoles(vendored, (finding) => finding.mayLoad === true);
  for (const [follower, first] of followers)
    hold(follower, 'matched', `it matches ${placeOf(first)}`);
  return { ties, builtFrom };
}
