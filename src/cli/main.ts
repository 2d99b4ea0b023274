import { Command, CommanderError } from 'commander';
import { messageOf, UsageError } from '../base/errors.js';
import { VERSION } from '../base/model.js';
import { addAuditCommand } from './commands/audit.js';
import { addCheckCommand } from './commands/check.js';
import { addCollectCommand } from './commands/collect.js';
import { addConfigCommand } from './commands/config.js';
import { addFixCommand } from './commands/fix.js';
import { addScanCommand } from './commands/scan.js';
import { addWorkerCommand } from './commands/worker.js';
import { applyConfig } from './config-file.js';
import { checkBaseline, EXIT, warn } from './output.js';

// Name look-ups share libuv's thread pool, and at its default size two dead domains hold up every other host.
process.env.UV_THREADPOOL_SIZE ??= '64';

const EXAMPLES = `
Examples:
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
const fix = addFixCommand(program);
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

// The reader has gone, as with `| head`. Any other failure to print is an error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') report(error);
});

if (process.argv.length === 2) program.outputHelp();
else program.parseAsync().catch(report);
