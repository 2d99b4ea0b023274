// `try-https fix`, the default command, finds http URLs, proves their twins and rewrites them.
// Given URLs in place of paths, it explains the verdict on each instead. Like every file in this
// folder, it declares the flags of one subcommand, turns them into options for the library, and
// prints the result. Start at `addFixCommand`.
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../../base/errors.js';
import type { Decide } from '../../proof/remedies/decisions.js';
import { attended } from '../attended.js';
import { MILDEST } from '../choices.js';
import {
  addFileFlags,
  addOutputFlags,
  addProofFlags,
  type FileFlags,
  type NetworkFlags,
  networkOptions,
  withFiles,
} from '../flags.js';
import { conclude, EXIT, type OutputFlags, onlyCountsPlaces, print, warn } from '../output.js';
import { refuseMistakenPath } from '../slips.js';

export interface FixFlags extends FileFlags, NetworkFlags, OutputFlags {
  diff?: boolean;
  interactive?: boolean;
  archive?: boolean;
  config?: string | false;
}

const EXAMPLES = `
Examples:
  try-https site/ --dry-run --verbose
  try-https -i 'src/**/*.html' -i 'contents/**/*.md'
  try-https site/ --follow-moves --copy-to site/copies --copy-url /copies/ --interactive
  try-https http://old.test/page
  try-https . --diff > https.patch
  try-https - --stdin-filename post.md < post.md > new.md
  try-https dump.sql --site blog.test --sql-patch https.sql
  try-https --database wp-config.php wp-content/themes --site blog.test --undo-file ../undo.sql`;

async function explainUrls(urls: string[], flags: FixFlags): Promise<void> {
  const [{ explain }, { formatExplanations }] = await Promise.all([
    import('../../jobs/explain.js'),
    import('../../reports/formats/explanation.js'),
  ]);
  const report = await attended(flags, (run) =>
    explain(urls, { ...networkOptions(flags), ...run }),
  );
  if (flags.format === 'text') await print(flags, (paint) => formatExplanations(report, paint));
  else await conclude(report, { ...flags, baseline: undefined });
  const passes =
    MILDEST[flags.failOn] === undefined ||
    report.findings.every(({ verdict }) => verdict === 'upgradable');
  process.exitCode = passes ? EXIT.clean : EXIT.findings;
}

export const UNSAFE = [
  '--unsafe',
  'also rewrite literals, and what is held as a matter of judgement, such as test data',
] as const;

export function addRemedyFlags(command: Command): Command {
  return command
    .optionsGroup('What has no twin:')
    .option('--follow-moves', 'write the https address that a URL has moved to for good')
    .option(
      '--copy-to <folder>',
      'copy images, fonts, media and style sheets that are only on http',
    )
    .option('--copy-url <prefix>', 'where the site serves that folder, such as /copies/')
    .option('--copy-scripts', "copy scripts and SVG too, which then run with the site's rights")
    .option('--archive', 'tell a web archive of each dead URL, and use its capture')
    .option('--archive-url <prefix>', 'that archive (default: https://web.archive.org/web/)')
    .option('--interactive', 'ask about each URL that is left');
}

/** Runs `work` with the prompts of `--interactive`, and then stores what is to be left for good. */
export async function asking(
  flags: FixFlags,
  work: (decide?: Decide) => Promise<void>,
): Promise<void> {
  if (!flags.interactive) return work();
  const allowed: string[] = [];
  const { askAtTerminal } = await import('../interactive.js');
  await work(await askAtTerminal(flags.config === false ? undefined : allowed));
  if (allowed.length === 0) return;
  if (flags.dryRun || flags.diff)
    warn('nothing was added to the configuration, since this is a dry run');
  else await (await import('../allow-list.js')).allowForGood(allowed, flags.config || undefined);
}

export function addFixCommand(program: Command): Command {
  const command = program
    .command('fix', { isDefault: true })
    .description('find, prove and rewrite (the default)');
  addProofFlags(addFileFlags(command))
    .optionsGroup('Rewriting:')
    .option('--dry-run', 'write nothing')
    .option('--diff', 'write nothing, and print a patch for `git apply`')
    .option(
      '--sql-patch <file>',
      'leave a SQL dump alone, and write UPDATE statements and an undo file',
    )
    .option('--undo-file <file>', 'with --database: write the SQL that takes the changes back')
    .option(...UNSAFE);
  addRemedyFlags(command);
  return addOutputFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (given: string[], flags: FixFlags) => {
      if (given.some((word) => /^(?:http|ws)s?:\/\//i.test(word))) return explainUrls(given, flags);
      refuseMistakenPath(program, given[0]);
      if (flags.diff && flags.format !== 'text' && flags.output === undefined)
        throw new UsageError(`--diff and --format ${flags.format} both need stdout; choose one`);
      const { fix } = await import('../../jobs/fix.js');
      await asking(flags, async (decide) => {
        const options = {
          ...networkOptions(flags),
          sqlPatch: flags.sqlPatch && resolve(flags.sqlPatch),
          decide,
          // A run on standard input works in a temporary folder, so this path must be absolute.
          copyTo: flags.copyTo && (given.includes('-') ? resolve(flags.copyTo) : flags.copyTo),
          foldsPlaces: onlyCountsPlaces(flags) && !flags.archive,
          edits: flags.format === 'sarif',
          dryRun: flags.dryRun || flags.diff,
          onPatch:
            flags.diff && !flags.silent
              ? (bytes: Uint8Array) => process.stdout.write(bytes)
              : undefined,
        };
        const isFilter = given.includes('-') && !options.dryRun;
        const report = await withFiles(given, flags, command, isFilter, ({ paths, ...files }) =>
          attended(flags, (run) => fix(paths, { ...options, ...files, ...run })),
        );
        await conclude(
          report,
          { ...flags, dryRun: options.dryRun },
          flags.diff || isFilter ? process.stderr : process.stdout,
        );
      });
    });
}
