// `try-https audit` loads pages in a browser, and reports what breaks on https.
import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { messageOf, UsageError } from '../../base/errors.js';
import type { AuditOptions } from '../../live-site/audit/settings.js';
import { attended } from '../attended.js';
import {
  ALLOW,
  addOutputFlags,
  addProofFlags,
  atLeast,
  type NetworkFlags,
  networkOptions,
  repeatable,
  SITE,
} from '../flags.js';
import { conclude, type OutputFlags } from '../output.js';

export type AuditFlags = AuditOptions & NetworkFlags & OutputFlags & { urls?: string };

const EXAMPLES = `
Examples:
  try-https audit https://site.test/
  try-https audit http://site.test/ --crawl --source src --format html > report.html
  try-https audit http://site.test/ --crawl --record before.json
  try-https audit https://site.test/ --crawl --against before.json
  try-https audit --urls pages.txt --storage-state login.json
  try-https audit https://site.test/ --crawl --max-pages 1000000 --queue redis://queue.test`;

export function addBrowserFlags(command: Command): Command {
  return command
    .optionsGroup('Browser:')
    .option('--browser <path>', 'Chrome, Chromium or Edge, if it is not found by itself')
    .option('--no-browser', 'use the file readers alone: much faster, but blind to what scripts do')
    .option('--tabs <count>', 'pages at once', atLeast(1), 4)
    .option('--page-timeout <ms>', 'give up on a page after this long', atLeast(1), 30_000)
    .option('--storage-state <file>', "a login, saved as Playwright's storage state");
}

export const addCrawlLimits = (command: Command): Command =>
  command
    .option('--max-pages <count>', 'stop after this many pages (default: 1000)', atLeast(1))
    .option('--max-depth <count>', 'follow at most this many links from the start', atLeast(0), 10);

async function urlsIn(file: string): Promise<string[]> {
  const { decode, detectEncoding } = await import('../../text/encoding.js');
  try {
    const bytes = readFileSync(file === '-' ? 0 : file);
    const lines = decode(bytes, detectEncoding(bytes)).split(/[\r\n]+/);
    return lines.map((line) => line.trim()).filter((line) => line !== '' && !line.startsWith('#'));
  } catch (error) {
    throw new UsageError(`${file}: cannot be read as a list of URLs (${messageOf(error)})`);
  }
}

export function addAuditCommand(program: Command): void {
  const command = program
    .command('audit')
    .description('load pages in a browser, and report what breaks on https')
    .argument('[url...]', 'pages to load')
    .optionsGroup('Pages:')
    .option('--urls <file>', 'more pages, one to a line; - is standard input')
    .option('--crawl', 'follow links and sitemaps within the site');
  addCrawlLimits(command)
    .option('--no-resume', 'start afresh, even after an unfinished audit')
    .option('--queue <redis-url>', 'share the pages with `try-https worker` processes')
    .option('--record <file>', 'keep what the audit sees, to compare with after the move')
    .option('--against <file>', 'report as a break what worked in that record and does not now')
    .option('--source <folder>', 'point each finding to the file and line that hold it')
    .option(...SITE, repeatable)
    .option(...ALLOW, repeatable);
  addOutputFlags(addProofFlags(addBrowserFlags(command)))
    .addHelpText('after', EXAMPLES)
    .action(async (given: string[], flags: AuditFlags) => {
      const urls = [...given, ...(flags.urls === undefined ? [] : await urlsIn(flags.urls))];
      const { runAudit } = await import('../../jobs/audit.js');
      await conclude(
        await attended(flags, (run) => runAudit(urls, { ...networkOptions(flags), ...run })),
        flags,
      );
    });
}
