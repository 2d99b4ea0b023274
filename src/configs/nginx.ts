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

const quoted = (value: string): string => `"${value.replaceAll('"', '\\"')}"`;
const block = (head: string, ...body: Parameters<typeof lines>): string[] => [
  `${head} {`,
  ...indented('    ', body),
  '}',
];

/** `set` and `if`, and no `map`, so that all of it can stand inside a server block. */
const variable = (name: string, usual: string, ...cases: (readonly [condition: string, value: string])[]): string[] => [
  `set $th_${name} ${usual};`,
  ...cases.map(([condition, value]) => `if (${condition}) { set $th_${name} ${value}; }`),
];

function upgrades({ redirect, forwarded, headers, port }: Choices): string[] {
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
    '# An empty value sends no header. A location with an add_header of its own must repeat these.',
    headers.map(({ name, value, why }, index) => [
      `# ${why}`,
      variable(`header${index}`, '""', ['$th_scheme = https', quoted(value)]),
      `add_header ${name} $th_header${index} always;`,
    ]),
    redirect === 'opt-in' && [
      '# Caches must keep the redirect and the page apart.',
      variable('vary', '""', ['$th_scheme = http', UPGRADE_HEADER]),
      'add_header Vary $th_vary always;',
    ],
    redirect !== 'off' && [
      '',
      `# ${REDIRECT_NOTES[redirect]}`,
      `# ${ACME_NOTE}`,
      variable(
        'request',
        `"$th_scheme ${redirect === 'opt-in' ? '$http_upgrade_insecure_requests' : '$request_method'}"`,
        [`$uri ~ "^${ACME_PATH.replace('.', '[.]')}"`, '""'],
      ),
      redirect === 'opt-in' ? rule('^http 1$', 307) : [rule('^http (GET|HEAD)$', 301), rule('^http ', 308)],
    ],
  );
}

const HIDDEN = [`# ${HIDDEN_NOTE}`, `if ($uri ~* "^(?!${WELL_KNOWN.slice(1)}).*${DOTFILE}") { return 404; }`];

function files({ root, php }: Choices): string[] {
  return lines(
    `root ${quoted(root)};`,
    HIDDEN,
    php && [
      'index index.php index.html;',
      'client_max_body_size 64m;',
      variable('https', '""', ['$th_scheme = https', 'on']),
      block('location /', 'try_files $uri $uri/ /index.php$is_args$args;'),
      `location ~* "${UPLOADED_PHP}" { return 404; }`,
      block(
        `location ~ "${PHP_SCRIPT}"`,
        'try_files $uri =404;',
        "# Without nginx's own fastcgi_params, which would take the scheme from the last hop.",
        Object.entries(FASTCGI).map(([name, value]) => `fastcgi_param ${name} ${value};`),
        `fastcgi_pass ${php.startsWith('/') ? 'unix:' : ''}${php};`,
      ),
    ],
    `# ${SOURCE_NOTE}`,
    `location ~* "${SCRIPT_SOURCE}" { return 404; }`,
  );
}

/** RFC 3875 §4.1, and what PHP adds to it. */
const FASTCGI = {
  SCRIPT_FILENAME: '$document_root$fastcgi_script_name',
  SCRIPT_NAME: '$fastcgi_script_name',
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
  HTTP_PROXY: '""',
};

const app = (upstream: string): string[] =>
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
      'proxy_set_header Forwarded "";',
      'proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;',
      'proxy_set_header Upgrade $http_upgrade;',
      'proxy_set_header Connection $th_connection;',
    ),
  );

export function nginx(choices: Choices): string[] {
  const { hosts, tls, upstream } = choices;
  if (choices.snippet)
    return lines(
      "# Include this in each of the site's server blocks, for http and for https.",
      '',
      upgrades(choices),
      '',
      HIDDEN,
    );
  return lines(
    '# Include this in the http block, as from /etc/nginx/conf.d/.',
    '',
    block(
      'server',
      `listen ${choices.httpPort};`,
      tls && `listen ${choices.httpsPort} ssl;`,
      `server_name ${hosts.join(' ')};`,
      tls && [
        `ssl_certificate ${quoted(tls.cert)};`,
        `ssl_certificate_key ${quoted(tls.key)};`,
        'ssl_protocols TLSv1.2 TLSv1.3;',
      ],
      '',
      upgrades(choices),
      '',
      upstream ? app(upstream) : files(choices),
    ),
  );
}
