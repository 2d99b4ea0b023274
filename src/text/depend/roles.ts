// The one place that decides a file's role. No I/O happens here.

import { APPLICATIONS } from '../../applications/list.js';
import type { Role } from '../../base/model.js';
import { natureOf } from '../extract/file-types.js';
import * as names from '../rules/project-names.js';
import type { Mark } from './marks.js';

export interface Attribute {
  value: boolean;
  pattern: string;
  /** Such as `.gitattributes:3`. */
  place: string;
}

/**
 * Paths are from the project's top, with forward slashes. A folder's ends in one, and the top's is
 * empty.
 */
export interface Neighbours {
  namesIn(folder: string, pattern: RegExp): readonly string[];
  /** The names of the files at any depth. For a large folder, only some are given. */
  namesBelow(folder: string): readonly string[];
  attribute(path: string, name: string): Attribute | undefined;
}

export interface RoleWithEvidence {
  role: Role;
  /** The reason for the role, worded to follow "since" in a message. */
  evidence: string;
}

interface File {
  path: string;
  name: string;
  /** The folders that contain the file, outermost first. */
  folders: { name: string; path: string; parent: string }[];
  mark?: Mark;
  nature: ReturnType<typeof natureOf>;
  /** A page or a document, as opposed to something that a program reads. */
  isReadByPeople: boolean;
  neighbours: Neighbours;
}

type Folder = File['folders'][number];
type Rule = (file: File) => RoleWithEvidence | undefined | false;

export const CONTENT: RoleWithEvidence = { role: 'content', evidence: '' };
const byName = (role: Role): RoleWithEvidence => ({ role, evidence: 'its name says so' });
const byHead = (role: Role): RoleWithEvidence => ({ role, evidence: 'its first lines say so' });
const byFolder = (role: Role, { path }: Folder): RoleWithEvidence => ({
  role,
  evidence: `it lies under ${path}`,
});

export const isCode = (name: string): boolean => names.CODE_FILE.test(name);
const isTestCode = (name: string): boolean =>
  isCode(name) && names.TEST_STEM.test(name.replace(/\.\w+$/, ''));
const hasEntry = ({ neighbours }: File, folder: string, pattern: RegExp): boolean =>
  neighbours.namesIn(folder, pattern).length > 0;

/**
 * Whether a folder with a name such as `tests` or `vendor` is only a section of a site.
 * `isTelltale` picks out the file names which prove that it is not.
 */
function isSection(file: File, folder: Folder, isTelltale: (name: string) => boolean): boolean {
  const above = file.folders.slice(0, file.folders.indexOf(folder));
  const below = file.neighbours.namesBelow(folder.path);
  const inProgram = hasEntry(file, folder.parent, names.PROGRAM_MANIFEST);
  if (below.some((name) => isTelltale(name) || (inProgram && isCode(name)))) return false;
  if (above.some(({ name }) => names.CONTENT_FOLDER.test(name))) return true;
  const around = ['', ...file.folders.map(({ path }) => path)];
  if (around.some((path) => hasEntry(file, path, names.SITE_GENERATOR))) return true;
  return !inProgram && around.some((path) => hasEntry(file, path, names.HOME_PAGE));
}

/**
 * Whether all the code in a program's folder is tests, so that the data beside it is for them. A
 * site is left out, since there `test.php` is someone's old experiment.
 */
function hasOnlyTestCode(file: File, { path, parent }: Folder): boolean {
  if (!hasEntry(file, parent, names.PROGRAM_MANIFEST) || hasEntry(file, path, names.HOME_PAGE))
    return false;
  const code = file.neighbours.namesIn(path, names.CODE_FILE);
  return code.length > 1 && code.every((name) => isTestCode(name) || name === '__init__.py');
}

function folderOfTests(file: File): Folder | undefined {
  const isTelltale = (name: string): boolean =>
    isTestCode(name) || names.OTHER_CODE_FILE.test(name) || names.EXPECTED_OUTPUT.test(name);
  // In Perl, `lib/Test` is the namespace of published modules.
  const isNamespace = ({ path }: Folder): boolean =>
    /(?:^|\/)lib\/Test\/$/.test(path) && /\.(?:pm|pod)$/.test(file.name);
  const named = file.folders.filter(
    (folder) =>
      (names.TEST_FOLDER.test(folder.name) || names.SURE_TEST_FOLDER.test(folder.name)) &&
      !isNamespace(folder),
  );
  const known = named.find(
    (folder) =>
      names.SURE_TEST_FOLDER.test(folder.name) ||
      /(?:^|\/)(?:src\/test|(?:tests?|spec)\/fixtures)\/$/.test(folder.path) ||
      !isSection(file, folder, isTelltale),
  );
  return (
    known ??
    (isCode(file.name) ? undefined : file.folders.find((folder) => hasOnlyTestCode(file, folder)))
  );
}

const test: Rule = (file) => {
  const { name, folders, neighbours } = file;
  if (neighbours.attribute(file.path, 'linguist-documentation')?.value && file.isReadByPeople)
    return undefined;
  const folder = folderOfTests(file);
  const inData =
    folder &&
    folders.slice(folders.indexOf(folder)).some((one) => names.DATA_FOLDER.test(one.name));
  if (isTestCode(name) && !inData) return byName('test');
  if (folder)
    return /^readme\b/i.test(name) && folder === folders.at(-1) && !inData
      ? CONTENT
      : byFolder('test-data', folder);

  // A post may well be called `not-what-i-expected.md`.
  const isOutput = (other: string): boolean =>
    names.EXPECTED_OUTPUT.test(other) &&
    !(natureOf(other) !== 'other' && /^[^.]*-[^.]*\.\w+$/.test(other));
  if (isOutput(name)) return byName('test-data');
  const stem = `${name.split('.', 1)[0]}.`;
  const output =
    !isCode(name) &&
    neighbours
      .namesIn(folders.at(-1)?.path ?? '', names.EXPECTED_OUTPUT)
      .find((other) => other.startsWith(stem) && isOutput(other));
  return output
    ? { role: 'test-data', evidence: `${output} is what is expected of it` }
    : undefined;
};

const recording: Rule = ({ name, mark, nature }) =>
  mark === 'recording' && nature !== 'document'
    ? byHead('recording')
    : names.RECORDING_FILE.test(name) && byName('recording');

const migration: Rule = ({ name, path, folders, mark, nature, isReadByPeople }) => {
  if (isReadByPeople) return undefined;
  if (mark === 'migration') return byHead('migration');
  if (names.MIGRATION_FILE.test(name)) return byName('migration');
  const folder = folders.find(
    (one) => names.MIGRATION_FOLDER.test(one.name) || /(?:^|\/)db\/changelogs?\/$/.test(one.path),
  );
  // People who move a site also keep its dump or export in a folder called `migration`.
  const isStore = (mark === 'dump' || mark === 'feed') && !/\/v?\d/i.test(path);
  return folder && !isStore && nature !== 'style' && byFolder('migration', folder);
};

const checksummed: Rule = (file) => {
  if (
    names.COPY.test(file.name) &&
    hasEntry(file, file.folders.at(-1)?.path ?? '', names.IS_LIST_OF_COPIES)
  )
    return { role: 'generated', evidence: `${names.LIST_OF_COPIES} has its hash` };
  if (names.HASHED_FILE.test(file.name))
    return { role: 'generated', evidence: 'it is named by the hash of its content' };
  const isInVendor = file.folders.findIndex(({ name }) => name === 'vendor');
  const folder =
    isInVendor >= 0 &&
    file.folders.slice(isInVendor).find(({ path }) => hasEntry(file, path, names.CHECKSUM_LIST));
  return folder && { role: 'generated', evidence: `a toolchain fills and checks ${folder.path}` };
};

const vendored: Rule = (file) => {
  const { name, folders, isReadByPeople } = file;
  const attribute = file.neighbours.attribute(file.path, 'linguist-vendored');
  // `*.html linguist-vendored` is a common way to keep pages out of a repository's statistics.
  const isForStatistics =
    isReadByPeople && /^[*/]*(?:\.\w+)?$|^\/?docs?\//.test(attribute?.pattern ?? '');
  if (attribute && !isForStatistics)
    return attribute.value && { role: 'vendored', evidence: `${attribute.place} says so` };

  const isTelltale = (other: string): boolean =>
    isCode(other) || natureOf(other) === 'style' || /^licen[cs]e/i.test(other);
  const folder = folders.find(
    (one) =>
      names.SURE_VENDOR_FOLDER.test(one.name) ||
      (names.VENDOR_FOLDER.test(one.name) && !isSection(file, one, isTelltale)),
  );
  if (folder) return byFolder('vendored', folder);
  const isManaged = ({ path }: Folder): boolean =>
    hasEntry(file, path, names.RECEIPT) ||
    (path.endsWith('wwwroot/lib/') &&
      hasEntry(file, path.slice(0, -'wwwroot/lib/'.length), names.LIBRARY_MANAGER));
  const copied = folders.find(isManaged);
  if (copied) return { role: 'vendored', evidence: `a package manager filled ${copied.path}` };
  const submodule =
    hasEntry(file, '', names.SUBMODULE_LIST) &&
    folders.find(({ path }) => hasEntry(file, path, names.CHECKOUT));
  if (submodule) return { role: 'vendored', evidence: `${submodule.path} is a submodule` };
  const owner = APPLICATIONS.find(
    ({ files: { coreFiles } = {} }) =>
      coreFiles?.names.test(name) && hasEntry(file, folders.at(-1)?.path ?? '', coreFiles.beside),
  );
  if (owner) return { role: 'vendored', evidence: `it is part of ${owner.name}` };
  return names.VENDORED_FILE.test(name) && byName('vendored');
};

const generated: Rule = ({ name, path, mark, nature, neighbours }) => {
  // Pages, styles, feeds and dumps count as content even if a tool generated them.
  if (nature === 'page' || nature === 'style' || mark === 'feed' || mark === 'dump')
    return undefined;
  const attribute = neighbours.attribute(path, 'linguist-generated');
  if (attribute)
    return attribute.value && { role: 'generated', evidence: `${attribute.place} says so` };
  return mark === 'generated'
    ? byHead('generated')
    : names.GENERATED_FILE.test(name) && byName('generated');
};

/** The first rule that answers decides. Roles that hold more URLs come first. */
const RULES: readonly Rule[] = [recording, migration, test, checksummed, generated, vendored];

export function roleOf(
  path: string,
  mark: Mark | undefined,
  neighbours: Neighbours,
): RoleWithEvidence {
  const parts = path.split('/');
  const name = parts.pop() ?? '';
  const folders: Folder[] = [];
  for (const part of parts) {
    const parent = folders.at(-1)?.path ?? '';
    folders.push({ name: part, path: `${parent}${part}/`, parent });
  }
  const nature = natureOf(name);
  const file = {
    path,
    name,
    folders,
    mark,
    nature,
    isReadByPeople: nature === 'page' || nature === 'document',
    neighbours,
  };
  for (const rule of RULES) {
    const found = rule(file);
    if (found) return found;
  }
  return CONTENT;
}

const TEMPLATE_TAG = /\{[{%]|<%|<\?php|\sth:\w+=/;

/**
 * Whether a test may run the file or render it. A document, a finished page and stored content are
 * only read.
 */
export function isProgram(path: string, mark: Mark | undefined, text: () => string): boolean {
  const nature = natureOf(path);
  if (nature === 'page')
    return (
      path.split('/').some((part) => names.TEMPLATE_FOLDER.test(part)) || TEMPLATE_TAG.test(text())
    );
  return nature !== 'document' && mark !== 'dump' && mark !== 'feed';
}
