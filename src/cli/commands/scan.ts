// `try-https scan` reports http URLs, and neither proves nor rewrites them.
import type { Command } from 'commander';
import { attended } from '../attended.js';
import { addFileFlags, addOutputFlags, type FileFlags, withFiles } from '../flags.js';
import { conclude, type OutputFlags, onlyCountsPlaces } from '../output.js';

const EXAMPLES = `
Examples:
  try-https scan .                          fail if there is mixed content
  try-https scan docs --fail-on link --allow old.test
  try-https scan dump.sql --format json`;

export function addScanCommand(program: Command): void {
  const command = program
    .command('scan')
    .description('find only; uses no network')
    .addHelpText('after', EXAMPLES);
  addOutputFlags(addFileFlags(command)).action(
    async (given: string[], flags: FileFlags & OutputFlags) => {
      const { scan } = await import('../../jobs/scan.js');
      const folding = { foldsPlaces: onlyCountsPlaces(flags) };
      const report = await withFiles(given, flags, command, false, ({ paths, ...files }) =>
        attended(flags, (run) => scan(paths, { ...flags, ...folding, ...files, ...run })),
      );
      await conclude(report, flags);
    },
  );
}
