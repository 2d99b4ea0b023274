import { ACME_PATH, UPGRADE_HEADER } from '../server/header-values.js';
import {
  ACME_NOTE,
  type Choices,
  DOTFILE,
  HIDDEN_NOTE,
  indented,
  lines,
  PHP_SCRIPT,
  proxyNote,
  REDIRECT_NOTES,
  SCRIPT_SOURCE,
  SOURCE_NOTE,
  UPLOADED_PHP,
  WELL_KNOWN,
} from './choices.js';

const quoted = (value: string): string => `\`${value}\``;
const block = (head: string, ...body: Parameters<typeof lines>): string[] => [
  `${head} {`,
  ...indented('\t', body),
  '}',
];

const SCHEME = '{http.vars.th_scheme}';

function upgrades({ redirect, forwarded, headers, port }: Choices): string[] {
  const rule = (name: string, status: number, condition: string): string[] => [
    ...block(`@th_${name}`, 'vars th_scheme http', condition, `not path ${ACME_PATH}*`),
    `redir @th_${name} https://{host}${port}{uri} ${status}`,
  ];
  // The connection decides, unless a proxy's header overrules it.
  const says = (pattern: string): string => `{header.${forwarded?.header}}.matches("(?i)${pattern}")`;
  const isHttps = forwarded
    ? `${says(forwarded.https)} || ({scheme} == "https" && !${says(forwarded.http)})`
    : '{scheme} == "https"';
  return lines(
    `@th_https expression ${quoted(isHttps)}`,
    `@th_http not expression ${quoted(isHttps)}`,
    'vars @th_https th_scheme https',
    'vars @th_http th_scheme http',
    redirect !== 'off' && [
      '',
      `# ${REDIRECT_NOTES[redirect]}`,
      `# ${ACME_NOTE}`,
      redirect === 'opt-in'
        ? [
            rule('asks', 307, `header ${UPGRADE_HEADER} 1`),
            '# Caches must keep the redirect and the page apart.',
            `header @th_http +Vary ${UPGRADE_HEADER}`,
          ]
        : [rule('reads', 301, 'method GET HEAD'), rule('writes', 308, 'not method GET HEAD')],
    ],
    '',
    headers.map(({ name, value, why }) => [`# ${why}`, `header @th_https +${name} ${quoted(value)}`]),
  );
}

const refuse = (name: string, pattern: string, unless?: string): string[] => [
  ...block(`@th_${name}`, `path_regexp ${quoted(`(?i)${pattern}`)}`, unless && `not path_regexp ${quoted(unless)}`),
  `respond @th_${name} 404`,
];

const HIDDEN = [`# ${HIDDEN_NOTE}`, ...refuse('hidden', DOTFILE, WELL_KNOWN)];

function files({ root, php }: Choices): string[] {
  return lines(
    `root * ${quoted(root)}`,
    HIDDEN,
    `# ${SOURCE_NOTE}`,
    refuse('source', SCRIPT_SOURCE.replace(/\$$/, '/*$'), php && PHP_SCRIPT),
    php && [
      refuse('uploaded', UPLOADED_PHP),
      'vars @th_https th_tls on',
      block(`php_fastcgi ${php.startsWith('/') ? 'unix/' : ''}${php}`, 'env HTTPS {http.vars.th_tls}'),
    ],
    'file_server',
  );
}

function site(choices: Choices, encrypted: boolean): string[] {
  const { hosts, tls, upstream, forwarded } = choices;
  const addresses = hosts.map((host) =>
    encrypted ? `https://${host}:${choices.httpsPort}` : `http://${host}:${choices.httpPort}`,
  );
  return block(
    addresses.join(', '),
    encrypted && tls && choices.certificateWasGiven && `tls ${quoted(tls.cert)} ${quoted(tls.key)}`,
    upgrades(choices),
    '',
    // Caddy would tell the app the scheme of the last hop.
    upstream
      ? forwarded
        ? block(`reverse_proxy ${upstream}`, `header_up X-Forwarded-Proto ${SCHEME}`, 'header_up -Forwarded')
        : `reverse_proxy ${upstream}`
      : files(choices),
  );
}

export function caddy(choices: Choices): string[] {
  const { tls, forwarded, certificateWasGiven } = choices;
  const note = forwarded && `# ${proxyNote(forwarded.header)}`;
  if (choices.snippet)
    return lines(
      "# Put this in the site's block, whose addresses must name http:// too.",
      note,
      '',
      upgrades(choices),
      '',
      HIDDEN,
    );
  return lines(
    "# Add this to the Caddyfile. Naming the http address takes the place of Caddy's own redirect.",
    tls && !certificateWasGiven && '# Caddy gets the certificate itself.',
    note,
    '',
    site(choices, false),
    tls && ['', site(choices, true)],
  );
}
