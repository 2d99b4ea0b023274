// Holds URLs in a program that also appear in a test, a recording or a lock file.

import { factsOf, hasName, isA, isOnly } from '../../base/facts.js';
import { groupBy } from '../../base/groups.js';
import { type Finding, isForTests } from '../../base/model.js';
import { countBelow } from '../extract/core/hits.js';
import { LOCK_FILE } from '../extract/file-types.js';
import { withoutFragment } from '../rules/urls.js';
import { isRemark } from './holds.js';
import { hold, mayChange, type ProjectFile, placeOf, sharesPhrase } from './project-file.js';
import { isCode } from './roles.js';

const folderOf = (name: string): string => name.slice(0, name.lastIndexOf('/') + 1);
const isLockFile = (name: string): boolean => LOCK_FILE.test(name.slice(folderOf(name).length));

/** The URLs of some files, indexed for lookup by whole URL or by prefix. */
class UrlIndex {
  private readonly places = new Map<string, Finding>();
  private readonly sorted: string[];

  constructor(findings: readonly Finding[]) {
    for (const finding of findings.toReversed())
      this.places.set(withoutFragment(finding.url), finding);
    this.sorted = [...this.places.keys()].sort();
  }

  /** `isBase` says that a program may append to the URL, so any URL that starts with it matches. */
  find({ url, placeholder }: Finding, isBase: boolean): Finding | undefined {
    if (this.sorted.length === 0) return undefined;
    const address = withoutFragment(url);
    const exact = this.places.get(address);
    if (exact || !(isBase || placeholder)) return exact;
    const isOpen = placeholder || /[/?=&]$/.test(address);
    const stem = placeholder
      ? (address.replace(/[{$<]|%(?![\dA-F]{2})/, '\0').split('\0', 1)[0] ?? '')
      : address;
    for (const prefix of isOpen ? [stem] : [`${stem}/`, `${stem}?`, `${stem}&`, `${stem}.`]) {
      const next = this.sorted[countBelow(this.sorted, prefix)];
      if (next?.startsWith(prefix) && prefix.length > 'http://'.length)
        return this.places.get(next);
    }
    return undefined;
  }
}

/**
 * The findings that a test may check. Assertions count in any file, since tests may share a file
 * with the code that they test.
 */
const expectationsIn = ({ role, reading }: ProjectFile): Finding[] =>
  reading.findings.filter((finding) => {
    const { path } = factsOf(finding);
    if (isForTests(role)) return !isRemark(role, finding.kind, path);
    return isA(path[0], 'call') && /^(?:assert|expect)\w*$/.test(path[0].name);
  });

const lineAround = (
  { line = 1, column = 1, endColumn = 1 }: Finding,
  lines: readonly string[],
): string => lines[line - 1]?.slice(Math.max(0, column - 200), endColumn + 200) ?? '';

/**
 * Gives a function that finds the test which depends on a URL in a comment. Running code never
 * prints its comments, so a test sees one only if the file itself is copied or printed. The test
 * then contains the comment's words as well as its URL.
 */
function commentWitnesses(
  files: readonly ProjectFile[],
): (finding: Finding, line: string) => Finding | undefined {
  const addressOf = ({ url }: Finding): string => withoutFragment(url);
  const firstInEachFile = files.flatMap((file) =>
    [...groupBy(expectationsIn(file), addressOf).values()].map(([first]) => ({
      file,
      finding: first as Finding,
    })),
  );
  const byUrl = groupBy(firstInEachFile, ({ finding }) => addressOf(finding));
  return (comment, line) =>
    byUrl.get(addressOf(comment))?.find(({ file }) => sharesPhrase(file, line))?.finding;
}

export function holdExpected(files: readonly ProjectFile[]): void {
  const inTests = new UrlIndex(files.flatMap(expectationsIn));
  let witnessOfComment: ReturnType<typeof commentWitnesses> | undefined;
  const locks = files.filter(({ name }) => isLockFile(name));
  const inLocks = new Map(locks.map(({ name }) => [folderOf(name), [] as UrlIndex[]]));
  for (const { name, reading } of locks)
    inLocks.get(folderOf(name))?.push(new UrlIndex(reading.findings));

  for (const file of files) {
    const { name, reading } = file;
    let isProgram: boolean | undefined;
    let lines: string[] | undefined;
    const beside = isLockFile(name) ? [] : (inLocks.get(folderOf(name)) ?? []);
    for (const finding of reading.findings) {
      if (finding.held || !mayChange(finding)) continue;
      const { path, isVariable } = factsOf(finding);
      const isValue =
        finding.kind === 'literal' || (finding.kind === 'link' && !isA(path.at(-1), 'attribute'));
      const isBase =
        Boolean(isVariable || finding.endpoint) || (isValue && !hasName(path, /homepage|website/i));
      let witness = inTests.find(finding, isBase);
      // A lock file holds a digest of the sources that its manifest names.
      if (isValue && !hasName(path, /homepage/i))
        for (const lock of beside) witness ??= lock.find(finding, false);
      if (witness && finding.kind === 'text' && isOnly(path, 'comment') && isCode(name)) {
        witnessOfComment ??= commentWitnesses(files);
        lines ??= file.text().split(/\r\n?|\n/);
        witness = witnessOfComment(finding, lineAround(finding, lines));
      }
      if (!witness) continue;
      isProgram ??= file.isProgram();
      if (isProgram) hold(finding, 'expected', placeOf(witness));
    }
  }
}
