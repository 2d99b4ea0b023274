// `try-https collect` receives browsers' reports of mixed content, or prints those it has stored.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { Command } from 'commander';
import { messageOf, UsageError } from '../../base/errors.js';
import { attended } from '../attended.js';
import {
  ALLOW,
  addOutputFlags,
  addProofFlags,
  atLeast,
  type NetworkFlags,
  networkOptions,
  repeatable,
} from '../flags.js';
import { conclude, EXIT, type OutputFlags, warn } from '../output.js';

interface CollectFlags extends NetworkFlags, OutputFlags {
  store: string;
  print?: boolean;
  port: number;
  bind: string;
  site?: string[];
  maxEntries: number;
  rate: number;
}

const EXAMPLES = `
Examples:
  try-https collect --site site.test          receive, behind the site's own server
  try-https collect --print --format html -o report.html`;

async function receive(flags: CollectFlags): Promise<void> {
  const [{ createCollector }, { createServer }] = await Promise.all([
    import('../../live-site/collect/collector.js'),
    import('node:http'),
  ]);
  const { store, site: sites, maxEntries, rate } = flags;
  const collector = createCollector({
    store,
    sites,
    maxEntries,
    rate,
    onError: (error) => warn(`${store} cannot be written: ${error.message}`),
  });
  const server = createServer(
    { requestTimeout: 10_000, connectionsCheckingInterval: 5000 },
    collector,
  );
  server.maxConnections = 1000;
  try {
    await once(server.listen(flags.port, flags.bind), 'listening');
  } catch (error) {
    throw new UsageError(`cannot listen on ${flags.bind} port ${flags.port} (${messageOf(error)})`);
  }
  const { address, port } = server.address() as AddressInfo;
  await attended(flags, ({ signal }) => {
    warn(
      `receiving reports at http://${address.includes(':') ? `[${address}]` : address}:${port}/ into ${store}`,
    );
    return once(signal as AbortSignal, 'abort');
  });
  // A signal is the normal way to stop a server, so the status that `attended` set is undone.
  process.exitCode = EXIT.clean;
  server.close();
}

async function printStore(flags: CollectFlags): Promise<void> {
  const [{ findingsOf, readStore }, { verify }] = await Promise.all([
    import('../../live-site/collect/store.js'),
    import('../../proof/verify/verdicts.js'),
  ]);
  const contents = readStore(flags.store);
  if (!contents)
    throw new UsageError(`${flags.store}: no such file; no report has been received yet`);
  const report = await attended(flags, (run) =>
    verify(findingsOf(contents), { ...networkOptions(flags), site: [], ...run }),
  );
  const { causesOfReports } = await import('../../live-site/causes/causes.js');
  await conclude({ ...report, causes: causesOfReports(report.findings) }, flags);
  if (contents.dropped > 0)
    warn(`${contents.dropped} reports found the store full; raise --max-entries`);
}

export function addCollectCommand(program: Command): void {
  const command = program
    .command('collect')
    .description("receive visitors' reports of mixed content, or print them")
    .option('--store <file>', 'where the counts are kept', 'try-https-reports.json')
    .option('--print', 'print what is stored, with verdicts')
    .option(...ALLOW, repeatable)
    .optionsGroup('Receiving:')
    .option('--port <port>', 'the port to listen on; 0 takes a free one', atLeast(0), 8787)
    .option('--bind <address>', 'the address to listen on', '127.0.0.1')
    .option('--site <host-glob>', 'take reports only from pages on these hosts', repeatable)
    .option('--max-entries <count>', 'distinct URLs to keep', atLeast(1), 5000)
    .option('--rate <count>', 'requests a second to accept', atLeast(1), 100);
  addOutputFlags(addProofFlags(command))
    .addHelpText('after', EXAMPLES)
    .action((flags: CollectFlags) => (flags.print ? printStore(flags) : receive(flags)));
}
