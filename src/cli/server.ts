// The commands for a deployed site's server: `config` and `check`.
import { Argument, type Command, Option } from 'commander';
import type { CheckOptions, CheckReport } from '../check/check.js';
import { counted, neutralize, type Paint, type Style } from '../report/terminal.js';
import type { ConfigOptions } from '../server/configs/choices.js';
import { addNetworkFlags, addPrintingFlags, atLeast, type NetworkFlags, networkOptions, repeatable } from './flags.js';
import { EXIT, type OutputFlags, print } from './output.js';
import { attended } from './run.js';

const WRITERS = {
  nginx: async () => (await import('../server/configs/nginx.js')).nginx,
  apache: async () => (await import('../server/configs/apache.js')).apache,
  caddy: async () => (await import('../server/configs/caddy.js')).caddy,
};

const CONFIG_EXAMPLES = `
Examples:
  try-https config nginx --host site.test --root /srv/site
  try-https config caddy --host site.test --upstream http://127.0.0.1:3000 --redirect always --hsts 31536000
  try-https config apache --host site.test --proxy cloudflare --report-uri https://reports.site.test/`;

export function addConfigCommand(program: Command): void {
  program
    .command('config')
    .description('print a configuration for nginx, Apache or Caddy')
    .addArgument(new Argument('<server>').choices(Object.keys(WRITERS)))
    .option('--host <name>', "the site's host; repeat it for more (default: example.com)", repeatable)
    .addOption(
      new Option('--redirect <when>', 'opt-in redirects only clients that ask for https')
        .choices(['opt-in', 'always', 'off'])
        .default('opt-in'),
    )
    .addOption(
      new Option('--proxy <kind>', 'TLS ends at a proxy; `other` reads X-Forwarded-Proto').choices([
        'cloudflare',
        'other',
      ]),
    )
    .option('--hsts <seconds>', 'send HSTS with this max-age', atLeast(0))
    .option('--hsts-subdomains', 'cover subdomains too')
    .option('--hsts-preload', 'ask to be preloaded in browsers')
    .option('--report-uri <url>', 'have browsers report insecure loads and forms there')
    .option('--root <folder>', 'serve these files (default: /var/www/html)')
    .option('--upstream <url>', 'pass requests to this app instead')
    .option('--cert <file>', "the certificate chain (default: Let's Encrypt's path)")
    .option('--key <file>', "the certificate's key")
    .option('--http-port <port>', 'the port for http', atLeast(1), 80)
    .option('--https-port <port>', 'the port for https', atLeast(1), 443)
    .option('-o, --output <file>', 'write to this file, and not to stdout')
    .addHelpText('after', CONFIG_EXAMPLES)
    .action(async (server: keyof typeof WRITERS, flags: ConfigOptions & Pick<OutputFlags, 'output'>) => {
      const { choose } = await import('../server/configs/choices.js');
      const lines = (await WRITERS[server]())(choose({ ...flags, host: flags.host ?? [] }));
      await print(flags, () => [`${lines.join('\n')}\n`]);
    });
}

const STYLES: Record<string, Style> = { pass: 'green', info: 'dim', warn: 'yellow', fail: 'red' };

function* formatChecks({ url, checks }: CheckReport, paint: Paint): Generator<string> {
  yield `${paint('bold', neutralize(url))}\n`;
  for (const { id, status, message, fix } of checks) {
    yield `  ${paint(STYLES[status] ?? 'dim', status)}  ${id.padEnd(13)}${neutralize(message)}\n`;
    if (fix) yield `${' '.repeat(21)}${fix}\n`;
  }
  const count = (wanted: string): number => checks.filter(({ status }) => status === wanted).length;
  yield `${counted(count('fail'), 'fault')}, ${counted(count('warn'), 'warning')}.\n`;
}

type CheckFlags = CheckOptions & NetworkFlags & Omit<OutputFlags, 'failOn'> & { failOn: 'fail' | 'warn' | 'none' };

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description("test a server's certificate, redirects and headers")
    .argument('<url>', 'a page of the site')
    .option('--http-port <port>', 'where http is served, if not on 80', atLeast(1))
    .option('--https-port <port>', 'where https is served, if not on 443', atLeast(1));
  addNetworkFlags(command)
    .optionsGroup('Output:')
    .addOption(new Option('--format <format>', 'how to print the report').choices(['text', 'json']).default('text'))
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
      const { check } = await import('../check/check.js');
      const report = await attended(flags, (run) => check(url, { ...networkOptions(flags), ...run }));
      const failing = { fail: ['fail'], warn: ['fail', 'warn'], none: [] }[flags.failOn] as string[];
      process.exitCode = report.checks.some(({ status }) => failing.includes(status)) ? EXIT.findings : EXIT.clean;
      await print(flags, (paint) =>
        flags.format === 'json' ? [`${neutralize(JSON.stringify(report))}\n`] : formatChecks(report, paint),
      );
    });
}
