// Writes nginx's server block for a site, or a snippet for a site that is already served.

import { createHash } from 'node:crypto';
import { ACME_PATH, OTHER_PROXY_HEADERS, UPGRADE_HEADER } from '../../text/rules/header-values.js';
import {
  ACME_NOTE,
  type Choices,
  DOT_PATH_CAUTION,
  proxyNote,
  REDIRECT_NOTES,
  replacementCaution,
  weakerRedirectCaution,
} from './choices.js';
import { type Configuration, comment, indented, type Lines, lines } from './lines.js';
import {
  DOTFILE,
  FILE_IN_PATH,
  HIDDEN_NOTE,
  PHP_IN_PATH,
  SCRIPT_SOURCE,
  SOURCE_NOTE,
  UPLOADED_PHP,
  WELL_KNOWN,
} from './paths.js';
import {
  type Gate,
  isPassword,
  isTested,
  labelOf,
  type Password,
  passwordsIn,
  type Rule,
  type SiteRules,
  type Test,
  under,
} from './rules.js';
import { rulesUnder } from './web-root.js';

const quoted = (value: string): string => `"${value.replace(/["\\]/g, '\\$&')}"`;
const block = (head: string, ...body: Lines[]): string[] => [
  `${head} {`,
  ...indented('    ', body),
  '}',
];

/**
 * Sets a variable to `usual`, or to the value of the last case that holds. It uses `set` and `if`,
 * since `map` is not allowed inside a server block.
 */
const variable = (
  name: string,
  usual: string,
  ...cases: (readonly [condition: string, value: string])[]
): string[] => [
  `set $th_${name} ${usual};`,
  ...cases.map(([condition, value]) => `if (${condition}) { set $th_${name} ${value}; }`),
];

interface Header {
  name: string;
  value: string;
  why: string;
  scheme: 'http' | 'https';
  /** Names the nginx variable with the header's value, which is empty when it is not sent. */
  key: string;
}

function headersOf({ headers, redirect, hosts, httpPort, snippet }: Choices): Header[] {
  const vary = {
    name: 'Vary',
    value: UPGRADE_HEADER,
    why: 'Caches must keep the redirect and the page apart.',
  };
  // Several sites may share the http block, so each has its own prefix for variables. It is a short
  // hash, since a long name would not fit nginx's table of variables.
  const site = snippet
    ? ''
    : `${createHash('sha256').update(`${hosts} ${httpPort}`).digest('hex').slice(0, 6)}_`;
  return [
    ...headers.map((header) => ({ ...header, scheme: 'https' as const })),
    ...(redirect === 'opt-in' ? [{ ...vary, scheme: 'http' as const }] : []),
  ].map((header, index) => ({ ...header, key: `${site}header${index}` }));
}

const addHeader = ({ name, key }: Header): string => `add_header ${name} $th_${key} always;`;

function upgrades(choices: Choices): string[] {
  const { redirect, forwarded, port, snippet } = choices;
  const header = `$http_${forwarded?.header.toLowerCase().replaceAll('-', '_')}`;
  const rule = (pattern: string, status: number): string =>
    `if ($th_request ~ "${pattern}") { return ${status} https://$host${port}$request_uri; }`;
  return lines(
    forwarded
      ? [
          `# ${proxyNote(forwarded.header)}`,
          variable(
            'scheme',
            '$scheme',
            [`${header} ~* "${forwarded.https}"`, 'https'],
            [`${header} ~* "${forwarded.http}"`, 'http'],
          ),
          "# nginx's own redirects, as from /a to /a/, would name the scheme of the last hop.",
          'absolute_redirect off;',
        ]
      : variable('scheme', '$scheme'),
    '',
    '# An empty value sends no header.',
    headersOf(choices).map((one) => [
      `# ${one.why}`,
      variable(one.key, '""', [`$th_scheme = ${one.scheme}`, quoted(one.value)]),
      snippet && addHeader(one),
    ]),
    redirect !== 'off' && [
      '',
      `# ${REDIRECT_NOTES[redirect]}`,
      `# ${ACME_NOTE}`,
      variable(
        'request',
        `"$th_scheme ${redirect === 'opt-in' ? '$http_upgrade_insecure_requests' : '$request_method'}"`,
        [`$uri ~ "^${ACME_PATH.replace('.', '[.]')}"`, '""'],
      ),
      redirect === 'opt-in'
        ? rule('^http 1$', 307)
        : [rule('^http (GET|HEAD)$', 301), rule('^http ', 308)],
    ],
  );
}

const HIDDEN = [
  `# ${HIDDEN_NOTE}`,
  `if ($uri ~* "^(?!${WELL_KNOWN.slice(1)}).*${DOTFILE}") { return 404; }`,
];

const SUBJECTS: Record<Test['subject'], string> = {
  path: '$uri',
  name: '$th_name',
  target: '$th_target',
  request: '$request',
  method: '$request_method',
  query: '$args',
  agent: '$http_user_agent',
  referrer: '$http_referer',
};

const condition = ({ subject, pattern, negated = false }: Test, holds: boolean): string =>
  `${SUBJECTS[subject]} ${negated === holds ? '!~' : '~'} ${quoted(pattern)}`;

/**
 * Writes one access rule. An `if` takes only one condition, so a rule with several tests is first
 * assumed to apply, and each test that fails puts back what earlier rules decided.
 */
function accessRule({ tests, access }: Rule, passwords: readonly Password[]): string[] {
  const label = labelOf(access, passwords);
  const [only, ...more] = tests;
  if (only && more.length === 0)
    return [`if (${condition(only, true)}) { set $th_access ${label}; }`];
  const failures = tests.map((test) => [condition(test, false), '$th_access'] as const);
  return [...variable('rule', label, ...failures), 'set $th_access $th_rule;'];
}

/**
 * Writes the access checks. nginx runs them again after it has found an index file or fallen back
 * on index.php, so they also cover the file that finally answers.
 */
function guards(gates: readonly Gate[]): string[] {
  const passwords = passwordsIn(gates);
  return lines(
    isTested(gates, 'name') && variable('name', '""', [`$uri ~ "${FILE_IN_PATH}"`, '$1$2']),
    isTested(gates, 'target') && variable('target', 'missing', ['-e $request_filename', 'found']),
    gates.map((gate) => [
      'set $th_access open;',
      gate.map((rule, index) => [
        rule.origin !== gate[index - 1]?.origin && comment(rule.origin),
        accessRule(rule, passwords),
      ]),
      'if ($th_access = closed) { return 403; }',
    ]),
    passwords.length > 0 &&
      (['realm', 'file'] as const).map((field) =>
        variable(
          field,
          'off',
          ...passwords.map(
            (one) => [`$th_access = ${labelOf(one, passwords)}`, quoted(one[field])] as const,
          ),
        ),
      ),
  );
}

/**
 * Lists the outermost folders that have a password. Only these get `auth_basic`, so that a password
 * set in the http block stays in force elsewhere.
 */
function lockedFolders(gates: readonly Gate[]): string[] {
  const folders = [
    ...new Set(gates.flat().flatMap(({ access, folder }) => (isPassword(access) ? folder : []))),
  ];
  return folders.filter(
    (folder) => !folders.some((other) => other !== folder && folder.startsWith(other)),
  );
}

const ASKING = ['satisfy all;', 'auth_basic $th_realm;', 'auth_basic_user_file $th_file;'];
const FALLING_BACK = 'try_files $uri $uri/ /index.php$is_args$args;';

const byEnding = (php: string | undefined): string[] =>
  lines(
    php && [
      `location ~* "${UPLOADED_PHP}" { return 404; }`,
      block(
        `location ~ "${PHP_IN_PATH}"`,
        'fastcgi_split_path_info "^(.+?[.]php)(/.*)$";',
        '# try_files empties this one.',
        'set $th_path_info $fastcgi_path_info;',
        'try_files $fastcgi_script_name =404;',
        "# Without nginx's own fastcgi_params, which would take the scheme from the last hop.",
        Object.entries(FASTCGI).map(([name, value]) => `fastcgi_param ${name} ${value};`),
        `fastcgi_pass ${php.startsWith('/') ? 'unix:' : ''}${php};`,
      ),
    ],
    `# ${SOURCE_NOTE}`,
    `location ~* "${SCRIPT_SOURCE}" { return 404; }`,
  );

function files({ root, php }: Choices, { gates, refusals }: SiteRules): string[] {
  const asking = (folder: string): string[] =>
    folder === '/'
      ? ASKING
      : block(
          `location ~ ${quoted(under(folder).pattern)}`,
          ASKING,
          php && FALLING_BACK,
          byEnding(php),
        );
  return lines(
    `root ${quoted(root)};`,
    'autoindex off;',
    HIDDEN,
    guards([refusals, ...gates].filter((gate) => gate.length > 0)),
    lockedFolders(gates).map(asking),
    php && [
      'index index.php index.html;',
      'client_max_body_size 64m;',
      variable('https', '""', ['$th_scheme = https', 'on']),
      block('location /', FALLING_BACK),
    ],
    byEnding(php),
  );
}

/** The CGI variables of RFC 3875 §4.1, and those that PHP expects besides. */
const FASTCGI = {
  SCRIPT_FILENAME: '$document_root$fastcgi_script_name',
  SCRIPT_NAME: '$fastcgi_script_name',
  PATH_INFO: '$th_path_info if_not_empty',
  DOCUMENT_ROOT: '$document_root',
  REQUEST_URI: '$request_uri',
  REQUEST_METHOD: '$request_method',
  REQUEST_SCHEME: '$th_scheme',
  HTTPS: '$th_https if_not_empty',
  QUERY_STRING: '$query_string',
  CONTENT_TYPE: '$content_type',
  CONTENT_LENGTH: '$content_length',
  GATEWAY_INTERFACE: 'CGI/1.1',
  SERVER_SOFTWARE: 'nginx',
  SERVER_PROTOCOL: '$server_protocol',
  SERVER_NAME: '$host',
  SERVER_ADDR: '$server_addr',
  SERVER_PORT: '$server_port',
  REMOTE_ADDR: '$remote_addr',
  REMOTE_PORT: '$remote_port',
  HTTP_PROXY: '""',
};

const app = ({ upstream, forwarded }: Choices): string[] =>
  lines(
    variable('connection', 'close', ['$http_upgrade', 'upgrade']),
    block(
      'location /',
      `proxy_pass ${upstream};`,
      'proxy_http_version 1.1;',
      'proxy_set_header Host $http_host;',
      'proxy_set_header X-Forwarded-Proto $th_scheme;',
      // The app may trust these, so the visitor must not be able to set them.
      'proxy_set_header X-Forwarded-Host $http_host;',
      OTHER_PROXY_HEADERS.map((name) => `proxy_set_header ${name} "";`),
      // Behind a proxy, only that proxy's list has the visitor's address.
      `proxy_set_header X-Forwarded-For ${forwarded ? '$proxy_add_x_forwarded_for' : '$remote_addr'};`,
      'proxy_set_header Upgrade $http_upgrade;',
      'proxy_set_header Connection $th_connection;',
    ),
  );

const ORDER_CAUTION =
  'Put this above every rewrite and return line of the server block. After one of those, nginx skips the rest, and this would do nothing.';
const HEADERS_CAUTION =
  "A block with an add_header line inherits none. Repeat the http block's add_header lines, such as HSTS and X-Frame-Options, beside this snippet, and repeat this snippet's in each location that has its own.";

export function nginx(choices: Choices): Configuration {
  const { hosts, tls, upstream, php, httpPort, httpsPort } = choices;
  if (choices.snippet)
    return {
      cautions: lines(
        ORDER_CAUTION,
        HEADERS_CAUTION,
        weakerRedirectCaution(choices),
        DOT_PATH_CAUTION,
      ),
      body: lines(
        "# Include this in each of the site's server blocks, for http and for https.",
        '',
        upgrades(choices),
        '',
        HIDDEN,
      ),
    };
  const rules = upstream
    ? undefined
    : rulesUnder(choices, { hasLookarounds: true, faultOf: () => undefined });
  const uninherited = lines(
    upstream && 'proxy_set_header',
    php && ['fastcgi_param', 'client_max_body_size'],
    rules && lockedFolders(rules.gates).includes('/') && 'auth_basic',
  );
  const listening = (port: number, more = ''): string[] => [
    `listen ${port}${more};`,
    `listen [::]:${port}${more};`,
  ];
  return {
    cautions: lines(
      replacementCaution('server block'),
      uninherited.length > 0 &&
        `This sets ${uninherited.join(' and ')}, so any such lines in the http block no longer reach the site. Repeat them here.`,
      rules?.cautions,
    ),
    body: lines(
      '# Include this in the http block, as from /etc/nginx/conf.d/.',
      '',
      "# Inside the server block, these would drop the http block's own headers. They are empty for other sites.",
      headersOf(choices).map((header) => [
        `map "" $th_${header.key} { default ""; }`,
        addHeader(header),
      ]),
      '',
      block(
        'server',
        listening(httpPort),
        tls && listening(httpsPort, ' ssl'),
        `server_name ${hosts.join(' ')};`,
        tls && [
          `ssl_certificate ${quoted(tls.cert)};`,
          `ssl_certificate_key ${quoted(tls.key)};`,
          'ssl_protocols TLSv1.2 TLSv1.3;',
        ],
        '',
        upgrades(choices),
        '',
        rules ? files(choices, rules) : app(choices),
      ),
    ),
  };
}
