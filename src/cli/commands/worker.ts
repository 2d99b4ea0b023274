// `try-https worker` audits pages from the Redis queue of an `audit --queue` that runs elsewhere.
import type { Command } from 'commander';
import { attended } from '../attended.js';
import { addNetworkFlags, networkOptions } from '../flags.js';
import { EXIT, warn } from '../output.js';
import { type AuditFlags, addBrowserFlags } from './audit.js';

export function addWorkerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description('audit pages for an `audit --queue` that runs elsewhere')
    .requiredOption('--queue <redis-url>', 'the Redis server that the audit uses')
    .option('--debug', 'log activity to stderr');
  addNetworkFlags(addBrowserFlags(command)).action(
    async (flags: AuditFlags & { queue: string }) => {
      const [{ work }, { settleAudit }] = await Promise.all([
        import('../../live-site/audit/crawl/queue.js'),
        import('../../live-site/audit/settings.js'),
      ]);
      await attended(flags, (run) =>
        work(flags.queue, settleAudit({ ...networkOptions(flags), ...run }), () =>
          warn('waiting for pages'),
        ),
      );
      process.exitCode = EXIT.clean;
    },
  );
}
