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
const section = (name: string, argument: string, ...body: Parameters<typeof lines>): string[] => [
  `<${name} ${argument}>`,
  ...indented('    ', body),
  `</${name}>`,
];

/** An expression. The connection decides, unless a proxy's header overrules it. */
function httpsTest({ forwarded }: Choices): string {
  const says = (pattern: string): string => `req_novary('${forwarded?.header}') =~ /${pattern}/i`;
  const encrypted = "%{HTTPS} == 'on'";
  return forwarded ? `(${says(forwarded.https)} || (${encrypted} && !(${says(forwarded.http)})))` : `(${encrypted})`;
}

function upgrades(choices: Choices): string[] {
  const { redirect, headers } = choices;
  const isHttps = httpsTest(choices);
  const rule = (status: number, condition?: string): string[] =>
    lines(
      `RewriteCond expr "!${isHttps}"`,
      `RewriteCond %{REQUEST_URI} !^${ACME_PATH.replace('.', '\\.')}`,
      condition,
      'RewriteCond %{THE_REQUEST} "^\\S+ (/\\S*)"',
      `RewriteRule ^ https://%{SERVER_NAME}${choices.port}%1 [R=${status},NE,L,UnsafeAllow3F]`,
    );
  return lines(
    'RewriteEngine On',
    redirect !== 'off' && [
      `# ${REDIRECT_NOTES[redirect]}`,
      `# ${ACME_NOTE} THE_REQUEST holds the path and query exactly as they were sent.`,
      redirect === 'opt-in'
        ? [
            rule(307, `RewriteCond %{HTTP:${UPGRADE_HEADER}} =1`),
            '# Caches must keep the redirect and the page apart.',
            `Header always merge Vary ${UPGRADE_HEADER} "expr=!${isHttps}"`,
          ]
        : [rule(301, 'RewriteCond %{REQUEST_METHOD} ^(GET|HEAD)$'), rule(308)],
    ],
    '',
    headers.map(({ name, value, why }) => [`# ${why}`, `Header always add ${name} ${quoted(value)} "expr=${isHttps}"`]),
  );
}

const refuse = (pattern: string, unless?: string): string[] =>
  lines(
    unless && `RewriteCond %{REQUEST_URI} "!${unless}"`,
    `RewriteCond %{REQUEST_URI} "${pattern}" [NC]`,
    'RewriteRule ^ - [R=404,L]',
  );

const HIDDEN = [`# ${HIDDEN_NOTE}`, ...refuse(DOTFILE, WELL_KNOWN)];

function files(choices: Choices): string[] {
  const { root, php, forwarded, port } = choices;
  return lines(
    `DocumentRoot ${quoted(root)}`,
    section(
      'Directory',
      quoted(root),
      'Require all granted',
      'Options -Indexes -MultiViews',
      php && ['DirectoryIndex index.php index.html', 'FallbackResource /index.php'],
    ),
    HIDDEN,
    `# ${SOURCE_NOTE}`,
    // By the file that would be sent, since `/a.php/b` reaches `a.php` too.
    section('FilesMatch', `"(?i)${SCRIPT_SOURCE}"`, 'Require all denied'),
    php && [
      refuse(UPLOADED_PHP),
      section(
        'FilesMatch',
        `"${PHP_SCRIPT}"`,
        'Require all granted',
        `SetHandler "proxy:${php.startsWith('/') ? `unix:${php}|fcgi://localhost` : `fcgi://${php}`}"`,
      ),
      forwarded && `ProxyFCGISetEnvIf "${httpsTest(choices)}" HTTPS on`,
    ],
    forwarded && [
      "# Apache's own redirect from /a to /a/ would name the scheme of the last hop.",
      `RewriteCond expr "${httpsTest(choices)} && -d '%{DOCUMENT_ROOT}%{REQUEST_URI}'"`,
      `RewriteRule [^/]$ https://%{SERVER_NAME}${port}%{REQUEST_URI}/ [R=301,L]`,
    ],
  );
}

const app = (choices: Choices): string[] => [
  'ProxyPreserveHost On',
  `ProxyPass / ${choices.upstream}/ nocanon upgrade=websocket`,
  // The app may trust these, and Apache would put its own value after the visitor's.
  'RequestHeader unset X-Forwarded-Host',
  'RequestHeader unset Forwarded',
  `RequestHeader set X-Forwarded-Proto https "expr=${httpsTest(choices)}"`,
  `RequestHeader set X-Forwarded-Proto http "expr=!${httpsTest(choices)}"`,
];

function virtualHost(choices: Choices, encrypted: boolean): string[] {
  const [name, ...aliases] = choices.hosts;
  const { tls } = choices;
  return section(
    'VirtualHost',
    `*:${encrypted ? choices.httpsPort : choices.httpPort}`,
    `ServerName ${name}`,
    aliases.length > 0 && `ServerAlias ${aliases.join(' ')}`,
    encrypted &&
      tls && [
        'SSLEngine on',
        `SSLCertificateFile ${quoted(tls.cert)}`,
        `SSLCertificateKeyFile ${quoted(tls.key)}`,
        'SSLProtocol -all +TLSv1.2 +TLSv1.3',
      ],
    '',
    upgrades(choices),
    '',
    choices.upstream ? app(choices) : files(choices),
  );
}

export function apache(choices: Choices): string[] {
  const { tls, upstream, forwarded, php, snippet } = choices;
  const modules = lines(
    'headers rewrite',
    tls && !snippet && 'ssl',
    upstream && 'proxy proxy_http',
    php && 'dir proxy proxy_fcgi',
  );
  return lines(
    `# For Apache 2.4.60 and later, with these modules: ${modules.join(' ')}.`,
    snippet && "# Put this at the top of the site's .htaccess, or in each of its virtual hosts.",
    forwarded && `# ${proxyNote(forwarded.header)}`,
    '',
    snippet ? [upgrades(choices), '', HIDDEN] : [virtualHost(choices, false), tls && ['', virtualHost(choices, true)]],
  );
}
