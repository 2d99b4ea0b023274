// `try-https config` prints a web server's configuration. For our own, see ../config-file.ts.
import { Argument, type Command, Option } from 'commander';
import type { ConfigOptions } from '../../serving/configs/choices.js';
import { atLeast, repeatable } from '../flags.js';
import { type OutputFlags, print, warn } from '../output.js';

const WRITERS = {
  nginx: async () => (await import('../../serving/configs/nginx.js')).nginx,
  apache: async () => (await import('../../serving/configs/apache.js')).apache,
  caddy: async () => (await import('../../serving/configs/caddy.js')).caddy,
};

const CONFIG_EXAMPLES = `
Examples:
  try-https config apache --snippet
  try-https config nginx --host site.test --root /srv/site
  try-https config nginx --host blog.test --root /srv/blog --php /run/php/php-fpm.sock
  try-https config caddy --host site.test --upstream http://127.0.0.1:3000 --redirect always --hsts 31536000
  try-https config apache --host site.test --proxy cloudflare --report-uri https://reports.site.test/`;

export function addConfigCommand(program: Command): void {
  program
    .command('config')
    .description('print a configuration for nginx, Apache or Caddy')
    .addArgument(new Argument('<server>').choices(Object.keys(WRITERS)))
    .option(
      '--host <name>',
      "the site's host; repeat it for more (default: example.com)",
      repeatable,
    )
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
    .option('--php <socket>', 'run PHP with php-fpm, and give other paths to index.php')
    .option('--snippet', 'print only what goes into an existing server block or .htaccess')
    .option('--cert <file>', "the certificate chain (default: Let's Encrypt's path)")
    .option('--key <file>', "the certificate's key")
    .option('--http-port <port>', 'the port for http', atLeast(1), 80)
    .option('--https-port <port>', 'the port for https', atLeast(1), 443)
    .option('-o, --output <file>', 'write to this file, and not to stdout')
    .addHelpText('after', CONFIG_EXAMPLES)
    .action(
      async (server: keyof typeof WRITERS, flags: ConfigOptions & Pick<OutputFlags, 'output'>) => {
        const { choose } = await import('../../serving/configs/choices.js');
        const { textOf } = await import('../../serving/configs/lines.js');
        const configuration = (await WRITERS[server]())(
          choose({ ...flags, host: flags.host ?? [] }),
        );
        await print(flags, () => [textOf(configuration)]);
        for (const caution of configuration.cautions) warn(caution);
      },
    );
}
