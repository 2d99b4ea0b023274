import type { Command } from 'commander';
import { addFileFlags, addOutputFlags, type FileFlags, pathsAndExclusions } from './flags.js';
import { conclude, type OutputFlags } from './output.js';
import { attended } from './run.js';

const EXAMPLES = `
Examples:
  try-https scan .                          fail if there is mixed content
  try-https scan docs --fail-on link --allow old.test
  try-https scan dump.sql --format json`;

export function addScanCommand(program: Command): void {
  const command = program.command('scan').description('find only; uses no network').addHelpText('after', EXAMPLES);
  addOutputFlags(addFileFlags(command)).action(async (given: string[], flags: FileFlags & OutputFlags) => {
    const { paths, exclude } = pathsAndExclusions(given, flags, command);
    const { scan } = await import('../scan.js');
    await conclude(await attended(flags, (run) => scan(paths, { ...flags, exclude, ...run })), flags);
  });
}
