// Looks around a file for what decides its role: the top of its project, its neighbours and
// `.gitattributes`.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, resolve } from 'node:path';
import picomatch from 'picomatch';
import { UsageError } from '../../../base/errors.js';
import { remembered } from '../../../base/groups.js';
import { ROLES, type Role } from '../../../base/model.js';
import { pathMatcher, repositoryOf, slashed, withSlash } from '../../../base/storage/paths.js';
import type { Mark } from '../../../text/depend/marks.js';
import {
  type Attribute,
  type Neighbours,
  type RoleWithEvidence,
  roleOf,
} from '../../../text/depend/roles.js';

const MOST_NAMES_BELOW = 2000;

interface AttributeLine extends Attribute {
  name: string;
  matches(path: string): boolean;
}

/**
 * gitattributes(5): a pattern with no slash matches at any depth, and `-name`, `!name` or
 * `name=false` turns one off.
 */
function parseAttributes(text: string, folder: string): AttributeLine[] {
  return text.split('\n').flatMap((line, index) => {
    const [, quoted, bare, rest = ''] = /^\ufeff?\s*(?:"([^"]+)"|([^#\s]\S*))(.*)/.exec(line) ?? [];
    const pattern = quoted ?? bare ?? '';
    if (!rest.includes('linguist-')) return [];
    const isMatch = picomatch(
      pattern.includes('/') ? pattern.replace(/^\/(?=.)/, '') : `**/${pattern}`,
      { dot: true },
    );
    return [...rest.matchAll(/\s([-!]?)(linguist-\w+)(=false)?/g)].map(
      ([, off, name = '', no]) => ({
        name,
        value: !off && !no,
        pattern,
        place: `${folder}.gitattributes:${index + 1}`,
        matches: (path) => isMatch(path.slice(folder.length)),
      }),
    );
  });
}

function neighboursUnder(top: string): Neighbours {
  const entriesIn = remembered((folder) => {
    try {
      return readdirSync(top + folder, { withFileTypes: true });
    } catch {
      // `walk.ts` reports a folder that cannot be read, and a bundler's module may have no folder
      // on disk.
      return [];
    }
  });
  const namesLike = remembered((pattern: RegExp) =>
    remembered((folder) =>
      entriesIn(folder).flatMap(({ name }) => (pattern.test(name) ? name : [])),
    ),
  );
  /** The attribute lines of a folder and the folders above it, highest precedence first. */
  const attributesIn: (folder: string) => AttributeLine[] = remembered((folder) => {
    const above = folder ? attributesIn(folder.replace(/[^/]*\/$/, '')) : [];
    const isThere = entriesIn(folder).some(
      (entry) => entry.name === '.gitattributes' && entry.isFile(),
    );
    return isThere
      ? [
          ...parseAttributes(
            readFileSync(`${top}${folder}.gitattributes`, 'utf8'),
            folder,
          ).reverse(),
          ...above,
        ]
      : above;
  });
  return {
    namesIn: (folder, pattern) => namesLike(pattern)(folder),
    namesBelow: remembered((folder) => {
      const folders = [folder];
      const files = [] as string[];
      for (const next of folders) {
        if (files.length > MOST_NAMES_BELOW) break;
        for (const entry of entriesIn(next)) {
          if (entry.isDirectory()) folders.push(`${next}${entry.name}/`);
          else files.push(entry.name);
        }
      }
      return files;
    }),
    attribute: (path, name) =>
      attributesIn(path.slice(0, path.lastIndexOf('/') + 1)).find(
        (line) => line.name === name && line.matches(path),
      ),
  };
}

type RoleSettings = Readonly<Record<string, Role>>;

export class Project {
  private readonly given: (RoleWithEvidence & { matches(path: string): boolean })[];
  private readonly neighboursOf = remembered(neighboursUnder);
  private readonly repositoryOf = remembered(repositoryOf);
  private readonly home: string;

  /**
   * `cwd` must have its links resolved. `anchors` are the parents of the folders that were walked.
   */
  constructor(
    private readonly cwd: string,
    roles: RoleSettings = {},
    private readonly anchors: readonly string[] = [],
  ) {
    if (typeof roles !== 'object' || roles === null || Array.isArray(roles))
      throw new UsageError('roles must be an object from paths or globs to roles');
    this.given = Object.entries(roles).map(([pattern, role]) => {
      if (!ROLES.includes(role))
        throw new UsageError(`"${role}" is no role; ${pattern} can be ${ROLES.join(', ')}`);
      return {
        role,
        evidence: `the role of ${pattern} is set`,
        matches: pathMatcher([pattern], cwd),
      };
    });
    this.home = withSlash(slashed(cwd));
  }

  /**
   * The top folder of a file's project, which is its repository if it has one. Otherwise it is the
   * working folder or the parent of the walked folder, since the names of the folders above those
   * say nothing about the file's role.
   */
  topOf(path: string): string {
    const ours = this.repositoryOf(this.home);
    if (ours && path.startsWith(ours)) return ours;
    const folder = withSlash(dirname(path));
    return (
      this.repositoryOf(folder) ??
      [this.home, ...this.anchors].find((top) => path.startsWith(top)) ??
      folder
    );
  }

  /** Also returns `inner`, the file's path from the top of its project. */
  roleOf(file: string, mark: Mark | undefined): RoleWithEvidence & { inner: string } {
    const path = slashed(isAbsolute(file) ? file : resolve(this.cwd, file));
    const top = this.topOf(path);
    const inner = path.slice(top.length);
    const { role, evidence } =
      this.given.findLast(({ matches }) => matches(path)) ??
      roleOf(inner, mark, this.neighboursOf(top));
    return { role, evidence, inner };
  }
}
