// Writes Apache's virtual hosts for a site, or a snippet for a site that is already served.
import { ACME_PATH, OTHER_PROXY_HEADERS, UPGRADE_HEADER } from '../../text/rules/header-values.js';
import {
  ACME_NOTE,
  type Choices,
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
  PHP_SCRIPT,
  SCRIPT_SOURCE,
  SOURCE_NOTE,
  UPLOADED_PHP,
  WELL_KNOWN,
} from './paths.js';
import type { Gate, Test } from './rules.js';
import { rulesUnder } from './web-root.js';

const quoted = (value: string): string => `"${value.replaceAll('"', '\\"')}"`;
const section = (name: string, argument: string, ...body: Lines[]): string[] => [
  `<${name} ${argument}>`,
  ...indented('    ', body),
  `</${name}>`,
];

/**
 * Builds the Apache expression that is true for an https request. The connection decides, unless a
 * proxy's header overrules it.
 */
function httpsTest({ forwarded }: Choices): string {
  const says = (pattern: string): string => `req_novary('${forwarded?.header}') =~ /${pattern}/i`;
  const encrypted = "%{HTTPS} == 'on'";
  return forwarded
    ? `(${says(forwarded.https)} || (${encrypted} && !(${says(forwarded.http)})))`
    : `(${encrypted})`;
}

/**
 * Writes the redirect to https. The snippet avoids mod_rewrite: in a folder, its rules would hide
 * those that the folder inherits, and without FollowSymLinks they give 403. It uses `Redirect`,
 * which escapes the decoded path anew, so Location is then set from the original request line.
 */
function redirecting(choices: Choices, status: number, condition: string): string[] {
  // The condition comes first, since RewriteCond takes a leading `!` to negate the whole test.
  const applies = `${condition} && !${httpsTest(choices)} && %{THE_REQUEST} !~ m#^\\S+ ${ACME_PATH.replace('.', '[.]')}#`;
  const origin = `https://%{SERVER_NAME}${choices.port}`;
  if (!choices.snippet)
    return [
      `RewriteCond expr "${applies}"`,
      'RewriteCond %{THE_REQUEST} "^\\S+ (/\\S*)"',
      `RewriteRule ^ ${origin}%1 [R=${status},NE,L,UnsafeAllow3F]`,
    ];
  const isOurs = `"expr=%{REQUEST_STATUS} == ${status} && %{THE_REQUEST} =~ m#^\\S+ /#"`;
  return section(
    'If',
    `"${applies}"`,
    `Redirect ${status} "${origin}%{REQUEST_URI}"`,
    `Header always set Location "expr=${origin} %{THE_REQUEST}" ${isOurs}`,
    `Header always edit Location " \\S+ (/\\S*).*" "$1" ${isOurs}`,
  );
}

function upgrades(choices: Choices): string[] {
  const { redirect, headers } = choices;
  const isHttps = httpsTest(choices);
  return lines(
    redirect !== 'off' && [
      `# ${REDIRECT_NOTES[redirect]}`,
      `# ${ACME_NOTE} THE_REQUEST holds the path and query exactly as they were sent.`,
      redirect === 'opt-in'
        ? [
            redirecting(choices, 307, `req_novary('${UPGRADE_HEADER}') == '1'`),
            '# Caches must keep the redirect and the page apart.',
            `Header always merge Vary ${UPGRADE_HEADER} "expr=!${isHttps}"`,
          ]
        : [
            redirecting(choices, 301, '%{REQUEST_METHOD} =~ /^(GET|HEAD)$/'),
            redirecting(choices, 308, '%{REQUEST_METHOD} !~ /^(GET|HEAD)$/'),
          ],
    ],
    '',
    headers.map(({ name, value, why }) => [
      `# ${why}`,
      `Header always add ${name} ${quoted(value)} "expr=${isHttps}"`,
    ]),
  );
}

const NOT_FOUND = 'RewriteRule ^ - [R=404,L]';
const IS_HIDDEN = `%{REQUEST_URI} =~ m#${DOTFILE}# && %{REQUEST_URI} !~ m#${WELL_KNOWN}#`;

const conditionsFor = ({ subject, pattern, negated }: Test): string[] =>
  lines(
    subject === 'name' && `RewriteCond %{REQUEST_URI} "${FILE_IN_PATH}"`,
    `RewriteCond ${subject === 'name' ? '%1%2' : '%{REQUEST_URI}'} "${negated ? '!' : ''}(?:${pattern})"`,
  );

function files(choices: Choices, refusals: Gate): string[] {
  const { root, php, forwarded, port } = choices;
  return lines(
    `DocumentRoot ${quoted(root)}`,
    "# Opens the site where Apache closes everything. The server's rules for any nearer folder still count.",
    section(
      'Directory',
      '"/"',
      'AuthMerging Or',
      `Require expr "%{REQUEST_FILENAME} -strmatch '${root}/*'"`,
    ),
    section(
      'Directory',
      quoted(root),
      'AllowOverride All',
      'Options -Indexes -MultiViews',
      php && [
        'DirectoryIndex index.php index.html',
        'FallbackResource /index.php',
        'CGIPassAuth On',
      ],
    ),
    `# ${HIDDEN_NOTE}`,
    `RewriteCond expr "${IS_HIDDEN}"`,
    NOT_FOUND,
    `# ${SOURCE_NOTE}`,
    // FilesMatch tests the file that would be sent, since `/a.php/b` reaches `a.php` too. The
    // pattern excludes PHP scripts, because denying them and granting them again afterwards would
    // override every password and address restriction that the site has.
    section(
      'FilesMatch',
      `"${php ? `^(?!.*${PHP_SCRIPT}).*` : ''}(?i)${SCRIPT_SOURCE}"`,
      'Require all denied',
    ),
    refusals.map(({ origin, tests }, index) => [
      origin !== refusals[index - 1]?.origin && comment(origin),
      tests.map(conditionsFor),
      'RewriteRule ^ - [F]',
    ]),
    php && [
      `RewriteCond %{REQUEST_URI} "${UPLOADED_PHP}" [NC]`,
      NOT_FOUND,
      section(
        'FilesMatch',
        `"${PHP_SCRIPT}"`,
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
  // The app may trust these headers, and Apache would keep the visitor's value before its own.
  ...lines('X-Forwarded-Host', !choices.forwarded && 'X-Forwarded-For', OTHER_PROXY_HEADERS).map(
    (name) => `RequestHeader unset ${name}`,
  ),
  `RequestHeader set X-Forwarded-Proto https "expr=${httpsTest(choices)}"`,
  `RequestHeader set X-Forwarded-Proto http "expr=!${httpsTest(choices)}"`,
];

function virtualHost(choices: Choices, encrypted: boolean, content: readonly string[]): string[] {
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
    'RewriteEngine On',
    upgrades(choices),
    '',
    content,
  );
}

export function apache(choices: Choices): Configuration {
  const { tls, upstream, forwarded, php, snippet } = choices;
  const modules = lines(
    snippet ? 'alias headers' : 'headers rewrite',
    tls && !snippet && 'ssl',
    upstream && 'proxy proxy_http',
    php && 'dir proxy proxy_fcgi',
  );
  const head = lines(
    `# For Apache 2.4.60 and later, with these modules: ${modules.join(' ')}.`,
    snippet && [
      "# Put this in each of the site's virtual hosts, or else in its .htaccess.",
      '# From an .htaccess, a folder with a password asks for it before the redirect.',
    ],
    forwarded && `# ${proxyNote(forwarded.header)}`,
    '',
  );
  if (snippet)
    return {
      cautions: lines(weakerRedirectCaution(choices)),
      body: lines(
        head,
        upgrades(choices),
        '',
        `# ${HIDDEN_NOTE} A path with no file may be an application's own.`,
        section('If', `"${IS_HIDDEN} && -e %{REQUEST_FILENAME}"`, 'Redirect 404'),
      ),
    };
  const rules = upstream ? undefined : rulesUnder(choices);
  const content = rules ? files(choices, rules.refusals) : app(choices);
  return {
    cautions: lines(replacementCaution('virtual host'), rules?.cautions),
    body: lines(
      head,
      virtualHost(choices, false, content),
      tls && ['', virtualHost(choices, true, content)],
    ),
  };
}
