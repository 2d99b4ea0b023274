// `try-https check` tests a server's certificate, redirects and headers.
import { type Command, Option } from 'commander';
import { counted, json, neutralize, type Paint, type Style } from '../../base/terminal.js';
import type { CheckOptions, CheckReport } from '../../live-site/check/run.js';
import { formatCauses } from '../../reports/formats/text.js';
import { attended } from '../attended.js';
import {
  addNetworkFlags,
  addPrintingFlags,
  atLeast,
  type NetworkFlags,
  networkOptions,
} from '../flags.js';
import { EXIT, type OutputFlags, print } from '../output.js';

const STYLES: Record<string, Style> = { pass: 'green', info: 'dim', warn: 'yellow', fail: 'red' };

function* formatChecks({ url, checks, causes }: CheckReport, paint: Paint): Generator<string> {
  yield* formatCauses({ causes, findings: [] }, { verbose: true, paint });
  yield `${paint('bold', neutralize(url))}\n`;
  for (const { id, status, message, fix } of checks) {
    yield `  ${paint(STYLES[status] ?? 'dim', status)}  ${id.padEnd(13)}${neutralize(message)}\n`;
    if (fix) yield `${' '.repeat(21)}${fix}\n`;
  }
  const count = (wanted: string): number => checks.filter(({ status }) => status === wanted).length;
  yield `${counted(count('fail'), 'fault')}, ${counted(count('warn'), 'warning')}${causes.length > 0 ? `, ${counted(causes.length, 'cause')} to mend` : ''}.\n`;
}

type CheckFlags = CheckOptions &
  NetworkFlags &
  Omit<OutputFlags, 'failOn'> & { failOn: 'fail' | 'warn' | 'none' };

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description("test a server's certificate, redirects and headers")
    .argument('<url>', 'a page of the site')
    .option('--http-port <port>', 'where http is served, if not on 80', atLeast(1))
    .option('--https-port <port>', 'where https is served, if not on 443', atLeast(1));
  addNetworkFlags(command)
    .optionsGroup('Output:')
    .addOption(
      new Option('--format <format>', 'how to print the report')
        .choices(['text', 'json'])
        .default('text'),
    )
    .addOption(
      new Option('--fail-on <level>', 'exit 1 if a check is this bad or worse')
        .choices(['fail', 'warn', 'none'])
        .default('fail'),
    );
  addPrintingFlags(command)
    .addHelpText(
      'after',
      '\nExamples:\n  try-https check https://site.test/\n  try-https check site.test --connect-to site.test::staging.test:',
    )
    .action(async (url: string, flags: CheckFlags) => {
      const { check } = await import('../../live-site/check/run.js');
      const report = await attended(flags, (run) =>
        check(url, { ...networkOptions(flags), ...run }),
      );
      const failing = { fail: ['fail'], warn: ['fail', 'warn'], none: [] }[
        flags.failOn
      ] as string[];
      process.exitCode = report.checks.some(({ status }) => failing.includes(status))
        ? EXIT.findings
        : EXIT.clean;
      await print(flags, (paint) =>
        flags.format === 'json' ? [`${json(report)}\n`] : formatChecks(report, paint),
      );
    });
}
