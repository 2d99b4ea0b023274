// This folder writes configurations for nginx, Apache and Caddy. The command's options go in, and
// the configuration's lines come out, with cautions for the owner. Start at `choose`, which checks
// each option because it ends up in the server's syntax. Then read nginx.ts, apache.ts or caddy.ts.
// web-root.ts finds the files that must not be served, and htaccess/ translates the access rules of
// .htaccess files.
import { UsageError } from '../../base/errors.js';
import { hstsValue, reportingHeaders } from '../../text/rules/header-values.js';

export interface ConfigOptions {
  host: string[];
  redirect: 'opt-in' | 'always' | 'off';
  proxy?: 'cloudflare' | 'other';
  hsts?: number;
  hstsSubdomains?: boolean;
  hstsPreload?: boolean;
  reportUri?: string;
  root?: string;
  upstream?: string;
  php?: string;
  snippet?: boolean;
  cert?: string;
  key?: string;
  httpPort: number;
  httpsPort: number;
}

export interface Choices
  extends Pick<ConfigOptions, 'redirect' | 'upstream' | 'snippet' | 'httpPort' | 'httpsPort'> {
  hosts: [string, ...string[]];
  root: string;
  /** php-fpm's socket: a path, or a host and a port. */
  php?: string;
  /** The certificate's files. Behind a proxy there may be none. */
  tls?: { cert: string; key: string };
  certificateWasGiven: boolean;
  /** The port in a redirect's URL, such as `:8443`. It is empty for 443. */
  port: string;
  /** Response headers that are sent only over https. `why` becomes a comment in the output. */
  headers: { name: string; value: string; why: string }[];
  /** The header in which a proxy names the client's scheme, and a pattern for each scheme. */
  forwarded?: { header: string; https: string; http: string };
}

const FORWARDED = {
  cloudflare: { header: 'CF-Visitor', https: 'scheme.[ :]+.https', http: 'scheme.[ :]+.http[^s]' },
  other: { header: 'X-Forwarded-Proto', https: '^https', http: '^http([^s]|$)' },
};

function checked(value: string, pattern: RegExp, flag: string, expected: string): string {
  if (pattern.test(value)) return value;
  throw new UsageError(`${flag} must be ${expected}, not "${value}"`);
}

const pathOf = (value: string, flag: string): string =>
  checked(
    value,
    /^\/[\p{L}\p{N} _./@+-]*$/u,
    flag,
    'an absolute path of letters, digits, spaces and _ . / @ + -',
  );

export function choose(options: ConfigOptions): Choices {
  const { proxy, cert, key, upstream, hsts, httpPort, httpsPort } = options;
  const [first = 'example.com', ...others] = options.host.map((host) =>
    checked(host, /^[a-z\d][a-z\d-]*(?:\.[a-z\d-]+)*$/i, '--host', 'a host name').toLowerCase(),
  );
  if ((cert === undefined) !== (key === undefined))
    throw new UsageError('--cert and --key go together');
  if (upstream !== undefined && options.root !== undefined)
    throw new UsageError('give --root or --upstream, not both');
  if (upstream !== undefined && options.php !== undefined)
    throw new UsageError('give --php or --upstream, not both');
  if (
    options.snippet &&
    [upstream, options.root, options.php, cert].some((value) => value !== undefined)
  )
    throw new UsageError(
      '--snippet goes into a site that is served already, so it takes no --root, --php, --upstream or --cert',
    );
  if (Math.max(httpPort, httpsPort) > 65_535 || httpPort === httpsPort)
    throw new UsageError('--http-port and --https-port must be two port numbers');
  if (hsts === undefined && (options.hstsSubdomains || options.hstsPreload))
    throw new UsageError('--hsts-subdomains and --hsts-preload need --hsts');
  if (options.hstsPreload && options.redirect !== 'always')
    throw new UsageError('--hsts-preload needs --redirect always');

  const headers = [
    {
      name: 'Content-Security-Policy',
      value: 'upgrade-insecure-requests',
      why: 'Browsers load http:// resources over https instead. A policy that the app sends applies too.',
    },
  ];
  if (hsts !== undefined) {
    const value = hstsValue({
      maxAge: hsts,
      includeSubDomains: options.hstsSubdomains,
      preload: options.hstsPreload,
    });
    headers.push({
      name: 'Strict-Transport-Security',
      value,
      why: 'Browsers use only https for this long. It cannot be taken back sooner.',
    });
  }
  if (options.reportUri !== undefined) {
    const { policy, endpoints } = reportingHeaders(options.reportUri);
    headers.push(
      {
        name: 'Content-Security-Policy-Report-Only',
        value: policy,
        why: 'Browsers report insecure loads and forms. This blocks nothing.',
      },
      { name: 'Reporting-Endpoints', value: endpoints, why: 'Where those reports go.' },
    );
  }
  const live = `/etc/letsencrypt/live/${first}`;
  return {
    ...options,
    hosts: [first, ...others],
    root: pathOf(options.root ?? '/var/www/html', '--root').replace(/(?<=.)\/+$/, ''),
    upstream:
      upstream &&
      checked(
        upstream,
        /^http:\/\/(?:[a-z\d.-]+|\[[\da-f:]+\])(?::\d{1,5})?$/i,
        '--upstream',
        'like http://127.0.0.1:3000',
      ),
    php:
      options.php &&
      checked(
        options.php.replace(/^unix:/, ''),
        /^\/[\w./@+-]+$|^[a-z\d.-]+:\d{1,5}$/i,
        '--php',
        'like /run/php/php-fpm.sock or 127.0.0.1:9000',
      ),
    tls:
      proxy && !cert
        ? undefined
        : {
            cert: pathOf(cert ?? `${live}/fullchain.pem`, '--cert'),
            key: pathOf(key ?? `${live}/privkey.pem`, '--key'),
          },
    certificateWasGiven: cert !== undefined,
    port: httpsPort === 443 ? '' : `:${httpsPort}`,
    headers,
    forwarded: proxy && FORWARDED[proxy],
  };
}

export const REDIRECT_NOTES = {
  'opt-in':
    'Only clients that ask for https are redirected, and not for good, so old ones still get the site.',
  always: 'Every client is redirected for good. 308 keeps the method and the body.',
};
export const ACME_NOTE = 'Certificate challenges stay on http.';
export const proxyNote = (header: string): string =>
  `The proxy names the visitor's scheme in ${header}. Let nothing else reach this server.`;
export const replacementCaution = (block: string): string =>
  `If this takes the place of a ${block}, repeat that one's passwords, denials and headers here, or keep it and use --snippet.`;
export const DOT_PATH_CAUTION =
  'The last rule gives 404 for every path with a part that starts with a dot, except .well-known. If an application behind this server has such paths of its own, take that rule out.';
export const weakerRedirectCaution = ({ redirect }: Choices): string | false =>
  redirect === 'opt-in' &&
  "If the site already sends everyone to https, as certbot's lines do, this may answer first and give browsers a 307 in place of the 301. Then pass --redirect always.";
