// The `try-https` command. Arguments and the configuration file go in; a printed report and an exit
// status come out. This file registers the subcommands and turns errors into messages. Each file in
// commands/ declares one subcommand's flags, and imports the code that does the work only when it
// runs, so that the command starts quickly. Start with commands/scan.ts, the simplest: flags.ts
// selects the files, attended.ts runs the job, and output.ts prints the report.
import { Command, CommanderError } from 'commander';
import { messageOf, UsageError } from '../base/errors.js';
import { VERSION } from '../base/model.js';
import { addAuditCommand } from './commands/audit.js';
import { addCheckCommand } from './commands/check.js';
import { addCollectCommand } from './commands/collect.js';
import { addConfigCommand } from './commands/config.js';
import { addFixCommand } from './commands/fix.js';
import { addMigrateCommand, meansFolder } from './commands/migrate.js';
import { addScanCommand } from './commands/scan.js';
import { addWorkerCommand } from './commands/worker.js';
import { applyConfig } from './config-file.js';
import { checkBaseline, EXIT, warn } from './output.js';
import { takeFormatFromOutput } from './slips.js';

// DNS look-ups share libuv's thread pool. At its default size, two dead domains hold up every other
// host.
process.env.UV_THREADPOOL_SIZE ??= '64';

const EXAMPLES = `
Examples:
  try-https migrate http://site.test/ site/   the whole move, one safe step at a time
  try-https site/ --dry-run --verbose     see what would change, and why
  try-https site/                         rewrite what is proved
  try-https -i 'src/**/*.html' -x src/old --diff
  try-https http://old.test/page          does this one URL work on https?
  try-https scan . --fail-on link         for CI; uses no network
  try-https audit https://site.test/ --crawl

Run \`try-https help COMMAND\` for another command's flags.
Exit status: 0 clean, 1 findings remain at the --fail-on level, 2 usage or runtime error.`;

const program: Command = new Command('try-https')
  .description(
    'Moves a site to HTTPS without breaking it: finds http:// URLs, proves the https twin, rewrites only those.',
  )
  .usage('[command] [options] PATH...')
  .version(VERSION)
  .exitOverride()
  .hook('preAction', (_, command) => {
    applyConfig(command);
    takeFormatFromOutput(command);
    checkBaseline(command.opts());
  })
  .configureOutput({
    outputError: (message) =>
      warn(
        message
          .replace(/^error: /, '')
          .trim()
          .replaceAll('\n', ' '),
      ),
  })
  .addHelpText('after', () => `\nFlags of fix, the default command\n\n${flagsOfFix()}${EXAMPLES}`);
addMigrateCommand(program);
const fix = addFixCommand(program);
/** The groups of flags from fix's help, which the main help shows since fix is the default. */
const flagsOfFix = (): string =>
  /^Files:.*?(?=\nOptions:|$(?!\n))/ms.exec(fix.helpInformation())?.[0] ?? '';
addScanCommand(program);
addAuditCommand(program);
addWorkerCommand(program);
addCheckCommand(program);
addConfigCommand(program);
addCollectCommand(program);

function report(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.clean : EXIT.error;
  } else if (error instanceof Error && error.name === 'AbortError') {
    warn('stopped; nothing is left half done, and the same command goes on from here');
  } else {
    process.exitCode = EXIT.error;
    warn(messageOf(error));
    if (!(error instanceof UsageError) && process.argv.includes('--debug')) console.error(error);
  }
}

// EPIPE only means that the other end of a pipe has closed, as with `| head`. Any other failure to
// print is an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') report(error);
});

if (meansFolder(process.argv.slice(2))) process.argv.splice(2, 0, 'fix');
if (process.argv.length === 2) program.outputHelp();
else program.parseAsync().catch(report);
