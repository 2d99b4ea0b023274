// `try-https migrate` takes a site from http to done, and is run again after each of the owner's steps.
import { existsSync, realpathSync } from 'node:fs';
import { Command, Option } from 'commander';
import { UsageError } from '../../base/errors.js';
import type { MigrateOptions } from '../../jobs/migrate/migrate.js';
import { attended } from '../attended.js';
import {
  addFileFlags,
  addPrintingFlags,
  addProofFlags,
  networkOptions,
  ownFiles,
} from '../flags.js';
import { concludeMigration, onlyCountsPlaces } from '../output.js';
import { addBrowserFlags, addCrawlLimits } from './audit.js';
import { addFixCommand, addRemedyFlags, asking, type FixFlags, UNSAFE } from './fix.js';

const EXAMPLES = `
Each run does all that is safe now, and ends with the one thing that only you can do. Do it, and
run the same command again. The exit status is 0 when the move is done, and 1 until then.

Examples:
  try-https migrate http://site.test/ site
  try-https migrate https://blog.test/ wp-content/themes --database wp-config.php
  try-https migrate site.test                 only look, and advise`;

/**
 * Whether the words are those of `fix` on a folder that is named `migrate`, as they were before
 * there was such a command. They are unless a site's address follows.
 */
export function meansFolder(words: readonly string[]): boolean {
  if (words[0] !== 'migrate' || !existsSync('migrate')) return false;
  const quiet = new Command().exitOverride().configureOutput({ outputError: () => {} });
  try {
    const { operands, unknown } = addBrowserFlags(
      addCrawlLimits(addFixCommand(quiet)),
    ).parseOptions(words.slice(1));
    const [first = ''] = operands;
    const isHost = /^[\w-]+(?:\.[\w-]+)+(?::\d+)?\/?$/.test(first) && !existsSync(first);
    return (
      !isHost &&
      !/^https?:\/\//i.test(first) &&
      !unknown.some((word) => /^(?:-h|--help)$/.test(word))
    );
  } catch {
    // The command itself will say what is wrong with the flags.
    return false;
  }
}

export function addMigrateCommand(program: Command): void {
  const command = program
    .command('migrate')
    .description('take a site from http to done, one safe step at a time')
    .argument('<url>', "the site's address");
  addCrawlLimits(addFileFlags(command).optionsGroup('Pages:'));
  // It shares the flags of `fix`, but does not read standard input.
  for (const paths of command.registeredArguments.slice(1))
    paths.description = "the site's sources: files, folders or globs";
  command.options.find(({ long }) => long === '--stdin-filename')?.hideHelp();
  addProofFlags(addBrowserFlags(command))
    .optionsGroup('Rewriting:')
    .option('--dry-run', 'change no file and no row')
    .option(...UNSAFE);
  addRemedyFlags(command)
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <format>', 'how to print the report')
        .choices(['text', 'json', 'html'])
        .default('text'),
    )
    .option('--verbose', 'list each cause, break and URL that needs you or was mended')
    .option('--all', 'also list what needs nothing, and every place');
  addPrintingFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (url: string, given: string[], flags: FixFlags & MigrateOptions) => {
      const paths = [...given, ...(flags.include ?? [])];
      if (paths.includes('-'))
        throw new UsageError('migrate does not read standard input; name a folder');
      const { runMigration } = await import('../../jobs/migrate/migrate.js');
      await asking(flags, async (decide) => {
        const options = {
          ...networkOptions(flags),
          exclude: [...(flags.exclude ?? []), ...ownFiles(flags)],
          foldsPlaces: onlyCountsPlaces(flags) && !flags.archive,
          decide,
        };
        const { report, step } = await attended(flags, (run) =>
          runMigration(url, paths, { ...options, ...run }),
        );
        await concludeMigration(report, step, flags, realpathSync('.'));
      });
    });
}
