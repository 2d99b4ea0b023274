// `find/` decides which files a run reads. Paths, globs and exclusions go in, and a `Selection`
// comes out. Folders are walked with `.gitignore` in force.
//
// Start with `selectFiles` below. `project.ts` then gives each file its role, and `templates.ts`
// finds a generator's templates.

import {
  type Dirent,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  realpathSync,
  statSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import picomatch from 'picomatch';
import { codeOf, messageOf, UsageError } from '../../../base/errors.js';
import type { Problem } from '../../../base/model.js';
import { withExtension } from '../../../base/regexp.js';
import { trackedThoughIgnored } from '../../../base/storage/git.js';
import {
  type FileEntry,
  nameFrom,
  pathMatcher,
  slashed,
  withSlash,
} from '../../../base/storage/paths.js';
import { TEMPORARY_FILE } from '../../../base/storage/whole-file.js';
import { LOCK_FILE } from '../../../text/extract/file-types.js';

export interface Selection {
  files: FileEntry[];
  problems: Problem[];
  /** Temporary files that other runs are writing, or have left behind. */
  temporaries: string[];
  /** The parent of each folder that was walked. */
  anchors: string[];
}

interface IgnoreFile {
  /** With a trailing slash. */
  folder: string;
  rules: Ignore;
}

const PASSED_OVER = new Set(['.git', '.hg', '.svn', 'node_modules']);
/**
 * Files with these names are skipped unopened when a folder is walked. Any other binary file is
 * recognized by its first bytes.
 */
const BINARY_NAME =
  withExtension(`png jpe?g gif webp avif ico bmp tiff? psd woff2? [ot]tf eot mp[34] m4[av] og[agv] wav webm mov avi
    pdf zip gz bz2 xz zst 7z tar tgz jar wasm`);

function readIgnoreFile(folder: string): IgnoreFile[] {
  try {
    const text = readFileSync(join(folder, '.gitignore'), 'utf8').replace(/^\ufeff/, '');
    return [{ folder: withSlash(slashed(folder)), rules: ignore({ ignorecase: false }).add(text) }];
  } catch (error) {
    if (/^(?:ENOENT|EISDIR)$/.test(codeOf(error))) return [];
    throw error;
  }
}

/** The deepest `.gitignore` with a matching rule decides. A folder's path must end in a slash. */
function isIgnored(ignoreFiles: readonly IgnoreFile[], path: string): boolean {
  for (const { folder, rules } of ignoreFiles.toReversed()) {
    const inner = path.slice(folder.length);
    const { ignored, unignored } = ignore.isPathValid(inner)
      ? rules.test(inner)
      : { ignored: false, unignored: false };
    if (ignored || unignored) return ignored;
  }
  return false;
}

/**
 * The `.gitignore` files above a folder that the user named. Any that would hide the whole folder
 * is dropped, since the user asked for that folder.
 */
function inheritedRules(folder: string, cwd: string): IgnoreFile[] {
  const above: string[] = [];
  let top = folder;
  while (!existsSync(join(top, '.git')) && dirname(top) !== top) {
    top = dirname(top);
    above.unshift(top);
  }
  const inRepository = existsSync(join(top, '.git'));
  const anyChild = `${withSlash(slashed(folder))}\0`;
  return above
    .filter(
      (parent) => inRepository || withSlash(slashed(parent)).startsWith(withSlash(slashed(cwd))),
    )
    .flatMap(readIgnoreFile)
    .filter((file) => !isIgnored([file], anyChild));
}

class Walk {
  readonly selection: Selection = { files: [], problems: [], temporaries: [], anchors: [] };
  private readonly seen = new Set<string>();
  private matched = 0;

  constructor(
    private readonly cwd: string,
    private readonly isExcluded: (path: string) => boolean,
    private readonly takesLockFiles: boolean,
  ) {}

  include(pattern: string): void {
    if (pattern === '') throw new UsageError('a path is empty');
    const path = resolve(this.cwd, pattern);
    if (existsSync(path)) {
      const stats = statSync(path);
      if (stats.isDirectory()) this.walkFrom(path, () => true);
      else if (stats.isFile())
        this.add(nameFrom(this.cwd, path), slashed(realpathSync(path)), true);
      else throw new UsageError(`${pattern}: neither a file nor a folder`);
      return;
    }
    if (/^(?:mysql|mariadb|postgres(?:ql)?):\/\//i.test(pattern))
      throw new UsageError("a database's URL is no path; give it to --database");
    if (/^[a-z]+:\/\//i.test(pattern))
      throw new UsageError(`${pattern}: this is a URL; give a file, a folder or a glob`);
    const { base, glob, isGlob, negated } = picomatch.scan(slashed(pattern), { unescape: true });
    if (negated) throw new UsageError(`${pattern}: to leave files out, use --exclude`);
    if (!isGlob) throw new UsageError(`${pattern}: no such file or folder`);
    const bare = glob.replace(/\/+$/, '');
    const root = resolve(this.cwd, base);
    const before = this.matched;
    // Like a shell, a glob takes in the whole of a folder that it matches.
    if (existsSync(root)) this.walkFrom(root, picomatch([bare, `${bare}/**/*`], { dot: true }));
    if (this.matched === before) throw new UsageError(`${pattern}: no file matches this pattern`);
  }

  private add(name: string, path: string, isNamed = false): void {
    this.matched++;
    if (this.seen.has(path) || this.isExcluded(path)) return;
    this.seen.add(path);
    if (isNamed) this.selection.files.push({ name, path, isNamed });
    else if (!BINARY_NAME.test(path) || /\.sql\.gz$/i.test(path))
      this.selection.files.push({ name, path });
  }

  private walkFrom(root: string, matches: (inner: string) => boolean): void {
    const real = realpathSync(root);
    const top = withSlash(slashed(real));
    this.selection.anchors.push(withSlash(slashed(dirname(real))));
    const shown = nameFrom(this.cwd, root);
    const prefix = shown ? `${shown}/` : '';
    let ignoresSome = false;
    const isLeftOut = (ignoreFiles: readonly IgnoreFile[], path: string): boolean => {
      const isExcludedByGit = isIgnored(ignoreFiles, path);
      ignoresSome ||= isExcludedByGit;
      return isExcludedByGit;
    };
    const isWanted = (name: string, child: string): boolean =>
      (this.takesLockFiles || !LOCK_FILE.test(name)) && matches(child);
    const visit = (inner: string, inherited: readonly IgnoreFile[]): void => {
      let entries: Dirent[];
      let ignoreFiles = inherited;
      try {
        entries = readdirSync(top + inner, { withFileTypes: true });
        if (entries.some(({ name }) => name === '.gitignore'))
          ignoreFiles = [...inherited, ...readIgnoreFile(top + inner)];
      } catch (error) {
        this.selection.problems.push({
          code: 'unreadable',
          file: prefix + inner,
          message: messageOf(error),
        });
        return;
      }
      // Symbolic links are skipped. If one leads into the tree, its target is reached anyway.
      for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
        const child = inner + entry.name;
        const path = top + child;
        if (PASSED_OVER.has(entry.name)) continue;
        if (entry.isDirectory()) {
          if (!isLeftOut(ignoreFiles, `${path}/`)) visit(`${child}/`, ignoreFiles);
        } else if (TEMPORARY_FILE.test(entry.name)) {
          this.selection.temporaries.push(path);
        } else if (entry.isFile() && isWanted(entry.name, child) && !isLeftOut(ignoreFiles, path)) {
          this.add(prefix + child, path);
        }
      }
    };
    visit('', inheritedRules(real, this.cwd));
    for (const child of ignoresSome ? trackedThoughIgnored(real) : []) {
      const names = child.split('/');
      const isPlain =
        lstatSync(top + child, { throwIfNoEntry: false })?.isFile() &&
        slashed(realpathSync(top + child)) === top + child;
      if (
        isPlain &&
        !names.some((name) => PASSED_OVER.has(name)) &&
        isWanted(names.at(-1) ?? '', child)
      )
        this.add(prefix + child, top + child);
    }
  }
}

export function selectFiles(
  include: readonly string[],
  exclude: readonly string[],
  folder: string,
  takesLockFiles = false,
): Selection {
  if (!existsSync(folder)) throw new UsageError(`${folder}: no such folder`);
  const cwd = realpathSync(folder);
  const walk = new Walk(cwd, pathMatcher(exclude, cwd), takesLockFiles);
  for (const pattern of include) walk.include(pattern);
  return walk.selection;
}
