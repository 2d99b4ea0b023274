// Paths as the rest of the code wants them: with forward slashes on every system.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import { UsageError } from '../errors.js';

export interface FileEntry {
  /** The name that reports show: relative to the working folder, with forward slashes. */
  name: string;
  /** Absolute, with links resolved. */
  path: string;
  /** The user named this very file, as opposed to a folder or a glob that includes it. */
  isNamed?: boolean;
}

export const slashed = (path: string): string =>
  sep === '/' ? path : path.replaceAll(sep, '/').replace(/^[a-z]:/, (drive) => drive.toUpperCase());
export const withSlash = (folder: string): string => (folder.endsWith('/') ? folder : `${folder}/`);

export const nameFrom = (cwd: string, path: string): string => slashed(relative(cwd, path));

/** The top of the git checkout that a folder is in, with a trailing slash. */
export function repositoryOf(folder: string): string | undefined {
  for (let top = resolve(folder); ; top = dirname(top)) {
    if (existsSync(join(top, '.git'))) return withSlash(slashed(top));
    if (dirname(top) === top) return undefined;
  }
}

const IGNORES_CASE = process.platform === 'win32';
const folded = (path: string): string => (IGNORES_CASE ? path.toLowerCase() : path);

/** Compiles paths and globs into a test, which takes an absolute path with forward slashes. */
export function pathMatcher(patterns: readonly string[], cwd: string): (path: string) => boolean {
  const tests = patterns.map((pattern): ((path: string) => boolean) => {
    if (pattern === '') throw new UsageError('a pattern for paths is empty');
    const literal = resolve(cwd, pattern);
    if (existsSync(literal)) {
      const real = folded(withSlash(slashed(realpathSync(literal))));
      return (path) => folded(`${path}/`).startsWith(real);
    }
    // As in .gitignore, a pattern with no slash in it matches at any depth.
    const glob = slashed(pattern).replace(/\/+$/, '');
    const matches = picomatch(
      glob.includes('/') ? [glob, `${glob}/**`] : [`**/${glob}`, `**/${glob}/**`],
      {
        dot: true,
        nocase: IGNORES_CASE,
      },
    );
    if (isAbsolute(pattern)) return matches;
    return (path) => {
      const name = nameFrom(cwd, path);
      return matches(name) || matches(name.replace(/^(?:\.\.\/)+/, ''));
    };
  });
  return (path) => tests.some((test) => test(path));
}
