// Asks git which files have changed, and which are ignored.
import { execFileSync, spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { codeOf, messageOf, UsageError } from '../errors.js';

function git(cwd: string, ...args: string[]): string {
  try {
    return execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });
  } catch (error) {
    const cause =
      codeOf(error) === 'ENOENT'
        ? 'git is not installed'
        : String((error as { stderr?: string }).stderr || messageOf(error));
    throw new UsageError(`the changed files cannot be listed: ${cause.trim().split('\n', 1)[0]}`);
  }
}

function forkPoint(top: string, ref: string): string {
  try {
    return git(top, 'merge-base', '--end-of-options', ref, 'HEAD').trim();
  } catch {
    throw new UsageError(
      `"${ref}" is no commit that shares history with HEAD; in a shallow clone, fetch it first`,
    );
  }
}

/**
 * The real paths of the files that have changed since the current branch left `ref`, including
 * uncommitted and untracked files. With `true`, they are compared with the last commit.
 */
export function changedFiles(cwd: string, ref: string | true): Set<string> {
  const top = realpathSync(git(cwd, 'rev-parse', '--show-toplevel').replace(/\n$/, '')).replaceAll(
    '\\',
    '/',
  );
  const hasCommits = git(top, 'rev-list', '-n1', '--all') !== '';
  const tracked =
    hasCommits || ref !== true
      ? git(
          top,
          'diff',
          '--name-only',
          '-z',
          '--no-renames',
          forkPoint(top, ref === true ? 'HEAD' : ref),
          '--',
        )
      : git(top, 'ls-files', '-z');
  const names = (tracked + git(top, 'ls-files', '-z', '--others', '--exclude-standard')).split(
    '\0',
  );
  return new Set(names.map((name) => `${top}/${name}`));
}

/** The paths that git ignores. The list is empty outside a checkout, or if git is missing. */
export function ignoredAmong(paths: readonly string[], cwd: string): string[] {
  const { stdout } = spawnSync('git', ['check-ignore', '-z', '--stdin'], {
    cwd,
    input: paths.join('\0'),
    encoding: 'utf8',
  });
  return stdout?.split('\0').filter(Boolean) ?? [];
}

/** The files that git tracks although an ignore rule matches them, relative to `folder`. */
export function trackedThoughIgnored(folder: string): string[] {
  // `core.fsmonitor` is turned off, since a checkout's own settings could name a program to run.
  const args = [
    '-c',
    'core.fsmonitor=false',
    'ls-files',
    '-z',
    '--cached',
    '--ignored',
    '--exclude-standard',
  ];
  return (
    spawnSync('git', args, { cwd: folder, encoding: 'utf8', maxBuffer: 1 << 28 })
      .stdout?.split('\0')
      .filter(Boolean) ?? []
  );
}
