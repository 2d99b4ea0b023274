import { resolve } from 'node:path';
import type { Command } from 'commander';
import { UsageError } from '../../model.js';
import { attended } from '../attended.js';
import {
  addFileFlags,
  addOutputFlags,
  addProofFlags,
  type FileFlags,
  type NetworkFlags,
  networkOptions,
  withFiles,
} from '../flags.js';
import { conclude, type OutputFlags } from '../output.js';

interface FixFlags extends FileFlags, NetworkFlags, OutputFlags {
  dryRun?: boolean;
  diff?: boolean;
  sqlPatch?: string;
}

const EXAMPLES = `
Examples:
  try-https site/ --dry-run --verbose
  try-https -i 'src/**/*.html' -i 'contents/**/*.md'
  try-https . --diff > https.patch
  try-https - --stdin-filename post.md < post.md > new.md
  try-https dump.sql --site blog.test --sql-patch https.sql`;

export function addFixCommand(program: Command): Command {
  const command = program.command('fix', { isDefault: true }).description('find, prove and rewrite (the default)');
  addProofFlags(addFileFlags(command))
    .optionsGroup('Rewriting:')
    .option('--dry-run', 'write nothing')
    .option('--diff', 'write nothing, and print a patch for `git apply`')
    .option('--sql-patch <file>', 'leave a MySQL dump alone, and write UPDATE statements and an undo file')
    .option('--unsafe', 'also rewrite literals, and what is held as a matter of judgement, such as test data');
  return addOutputFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (given: string[], flags: FixFlags) => {
      if (flags.diff && flags.format !== 'text' && flags.output === undefined)
        throw new UsageError(`--diff and --format ${flags.format} both need stdout; choose one`);
      const { fix } = await import('../../fix.js');
      const options = {
        ...networkOptions(flags),
        sqlPatch: flags.sqlPatch && resolve(flags.sqlPatch),
        edits: flags.format === 'sarif',
        dryRun: flags.dryRun || flags.diff,
        onPatch: flags.diff && !flags.silent ? (bytes: Uint8Array) => process.stdout.write(bytes) : undefined,
      };
      const isFilter = given.includes('-') && !options.dryRun;
      const report = await withFiles(given, flags, command, isFilter, ({ paths, ...files }) =>
        attended(flags, (run) => fix(paths, { ...options, ...files, ...run })),
      );
      await conclude(report, flags, flags.diff || isFilter ? process.stderr : process.stdout);
    });
}
