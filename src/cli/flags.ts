// Flags that several commands share, and how they become the library's options.

import { existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { type Report, ROLES } from '../base/model.js';
import type { ScanOptions } from '../jobs/scan.js';
import type { HostHeader } from '../proof/net/client/settings.js';
import type { VerifyOptions } from '../proof/verify/settings.js';
import { FAIL_LEVELS, FORMATS } from './choices.js';
import type { Input } from './standard-input.js';

export const repeatable = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export const atLeast =
  (least: number) =>
  (value: string): number => {
    if (/^\d{1,9}$/.test(value) && Number(value) >= least) return Number(value);
    throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
  };

function addRole(value: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, pattern, role] = /^(.+)=([\w-]+)$/s.exec(value) ?? [];
  if (pattern && role) return { ...earlier, [pattern]: role };
  throw new InvalidArgumentError('Write it as PATH=ROLE, such as site/tests=content.');
}

export const ALLOW = [
  '--allow <pattern>',
  'leave URLs of this host or prefix; * matches anything',
] as const;

export const SITE = ['--site <host>', "the site's own host, with or without www."] as const;

export interface FileFlags
  extends Pick<
    ScanOptions,
    | 'exclude'
    | 'allow'
    | 'protocolRelative'
    | 'encoding'
    | 'changed'
    | 'roles'
    | 'site'
    | 'database'
  > {
  include?: string[];
  stdinFilename?: string;
  baseline?: string;
  output?: string;
}

export function addFileFlags(command: Command): Command {
  return command
    .argument('[path...]', 'files, folders or globs; - is standard input')
    .optionsGroup('Files:')
    .option('-i, --include <path...>', 'more files, folders or globs to read')
    .option('-x, --exclude <path...>', 'files, folders or globs to leave out')
    .option(
      '--database <address>',
      'also read a mysql:// or postgres:// URL, a SQLite file, or what a wp-config.php names',
    )
    .option(
      '--changed [ref]',
      'read only what git says has changed, since HEAD or since this commit',
    )
    .option('--stdin-filename <name>', 'the name, and so the syntax, of standard input')
    .option(...ALLOW, repeatable)
    .option(...SITE, repeatable)
    .option('--roles <path=role>', `set the role of files: ${ROLES.join(', ')}`, addRole)
    .option('--protocol-relative', 'also take //host/… in loads and links')
    .option('--encoding <label>', 'for files that are not UTF-8 and declare nothing');
}

type Selected = Input & Pick<ScanOptions, 'exclude' | 'changed'>;

/** The tool's own files hold URLs as records, and rewriting them would falsify the record. */
export const ownFiles = ({ baseline = '', output = '' }: FileFlags): string[] =>
  [baseline, output, 'try-https-reports.json', 'try-https.config.json'].filter(existsSync);

/** Joins the paths and `--include`. Prints the help and ends the run if there are none. */
function select(paths: string[], flags: FileFlags, command: Command): Selected {
  const all = [...paths, ...(flags.include ?? [])];
  let { changed } = flags;
  // No commit is named `.` or `./posts`, so such a word after the flag is a path.
  if (typeof changed === 'string' && /^\.|\/$/.test(changed) && existsSync(changed)) {
    all.push(changed);
    changed = true;
  }
  const exclude = [...(flags.exclude ?? [])];
  // `-x` takes every word after it, since the shell may have expanded a glob. So in `-x site/old
  // site` it takes the path to read as well. No glob lists a folder after its content, so such a
  // last word is taken back as the path.
  const [previous, last] = exclude.slice(-2).map((path) => resolve(path) + sep);
  // The two words must be neighbours on the command line. A word that has its own `-x`, or that
  // follows an entry from the configuration, is meant to be left out.
  const areNeighbours = process.argv.some(
    (word, index) => word === exclude.at(-1) && process.argv[index - 1] === exclude.at(-2),
  );
  if (
    all.length === 0 &&
    areNeighbours &&
    previous &&
    last &&
    previous !== last &&
    previous.startsWith(last)
  )
    all.push(exclude.pop() as string);
  exclude.push(...ownFiles(flags));
  if (all.length > 0 || changed) return { paths: all.length > 0 ? all : ['.'], exclude, changed };
  if (flags.database !== undefined) return { paths: [], exclude };
  if ((flags.exclude?.length ?? 0) > 1)
    throw new UsageError(
      'no path was given: --exclude takes every word after it, so put the paths first',
    );
  command.outputHelp();
  throw new UsageError('no path was given');
}

/**
 * Calls `run` on the files that the flags select. If they select standard input and `filter` is
 * set, the input is then written to stdout with its changes.
 */
export async function withFiles(
  given: string[],
  flags: FileFlags,
  command: Command,
  filter: boolean,
  run: (selected: Selected) => Promise<Report>,
): Promise<Report> {
  const selected = select(given, flags, command);
  if (!selected.paths.includes('-')) return run(selected);
  if (flags.database !== undefined)
    throw new UsageError('- reads standard input, and does not go with --database');
  const { throughStandardInput } = await import('./standard-input.js');
  return throughStandardInput(selected.paths, flags.stdinFilename, filter, (input) =>
    run({ ...selected, ...input, changed: false }),
  );
}

export interface NetworkFlags extends Omit<VerifyOptions, 'headers'> {
  header?: string[];
}

export function addNetworkFlags(command: Command): Command {
  return command
    .optionsGroup('Network:')
    .option(
      '-t, --timeout <ms>',
      'time to wait in each attempt (default: 2000, then longer)',
      atLeast(1),
    )
    .option('-r, --retries <count>', 'further attempts after a passing failure', atLeast(0), 2)
    .option('--cacert <file>', 'trust the authorities in this PEM file instead')
    .option('--connect-to <rule>', 'HOST1:PORT1:HOST2:PORT2, as in curl', repeatable)
    .option('--header <header>', '"HOST=Name: value", sent to that host alone', repeatable)
    .option('--allow-private', 'connect to private and loopback addresses too');
}

export function addProofFlags(command: Command): Command {
  return addNetworkFlags(command)
    .option('--concurrency <count>', 'requests at once in all', atLeast(1), 128)
    .option('--per-host <count>', 'requests at once to one host', atLeast(1), 6)
    .optionsGroup('Proof:')
    .option('--offline', 'ask no host for proof')
    .option('--assume <host-glob>', 'take these hosts as upgradable without asking', repeatable)
    .option('--hsts-preload <file>', "Chromium's preload list; its hosts need no proof")
    .option('--no-cache', 'neither use nor keep earlier verdicts');
}

/** Parses `HOST=Name: value`. The error leaves the value out, since it may be a secret. */
function parseHeader(text: string): HostHeader {
  const [, host, name, value] = /^([^\s=]+(?<!:))=([^\s:]+):\s*(.*)$/s.exec(text) ?? [];
  if (host && name && value !== undefined) return { host, name, value };
  throw new UsageError(
    '--header needs the host that it is for, as in "site.test=Authorization: Bearer …"',
  );
}

export const networkOptions = ({
  header = [],
  cacert,
  hstsPreload,
  ...flags
}: NetworkFlags): VerifyOptions => ({
  ...flags,
  headers: header.map(parseHeader),
  // These paths are made absolute, since a run on standard input works in a temporary folder.
  cacert: cacert && resolve(cacert),
  hstsPreload: hstsPreload && resolve(hstsPreload),
});

export function addPrintingFlags(command: Command): Command {
  return command
    .option('-o, --output <file>', 'write to this file, and not to stdout')
    .option('--silent', 'print nothing on stdout')
    .option('--debug', 'log activity to stderr')
    .optionsGroup('Configuration:')
    .option('--config <file>', 'settings to use in place of try-https.config.json')
    .option('--no-config', 'use no settings from any file');
}

export function addOutputFlags(command: Command): Command {
  command
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <format>', 'how to print the report').choices(FORMATS).default('text'),
    )
    .addOption(
      new Option('--fail-on <level>', 'exit 1 if findings this bad or worse remain')
        .choices(FAIL_LEVELS)
        .default('mixed'),
    )
    .option('--baseline <file>', 'do not fail on the findings that this file lists')
    .option('--update-baseline', "make that file list this run's findings")
    .option('--verbose', 'list each URL that needs you or was mended, with its reason')
    .option('--all', 'also list what needs nothing, and every place');
  return addPrintingFlags(command);
}
