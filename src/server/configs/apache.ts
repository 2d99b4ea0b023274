import { ACME_PATH, UPGRADE_HEADER } from '../header-values.js';
import { ACME_NOTE, type Choices, indented, lines, proxyNote, REDIRECT_NOTES } from './choices.js';

const quoted = (value: string): string => `"${value.replaceAll('"', '\\"')}"`;

function virtualHost(choices: Choices, encrypted: boolean): string[] {
  const { hosts, redirect, forwarded, tls, headers, upstream, root } = choices;
  const [name, ...aliases] = hosts;
  // Without a proxy, the port decides. With one, its header overrules the port.
  const says = (pattern: string): string => `%{HTTP:${forwarded?.header}} =~ /${pattern}/i`;
  const isHttps = forwarded && (encrypted ? `!(${says(forwarded.http)})` : says(forwarded.https));
  const [mayBeHttp, mayBeHttps] = [Boolean(forwarded) || !encrypted, Boolean(forwarded) || encrypted];
  const onlyIf = (expression: string | undefined): string => (expression ? ` "expr=${expression}"` : '');

  const rule = (status: number, condition?: string): string[] =>
    lines(
      isHttps && `RewriteCond expr "!(${isHttps})"`,
      `RewriteCond %{REQUEST_URI} !^${ACME_PATH.replace('.', '\\.')}`,
      condition,
      'RewriteCond %{THE_REQUEST} "^\\S+ (/\\S*)"',
      `RewriteRule ^ https://%{SERVER_NAME}${choices.port}%1 [R=${status},NE,L,UnsafeAllow3F]`,
    );

  return lines(
    `<VirtualHost *:${encrypted ? choices.httpsPort : choices.httpPort}>`,
    indented(
      '    ',
      `ServerName ${name}`,
      aliases.length > 0 && `ServerAlias ${aliases.join(' ')}`,
      encrypted &&
        tls && [
          'SSLEngine on',
          `SSLCertificateFile ${quoted(tls.cert)}`,
          `SSLCertificateKeyFile ${quoted(tls.key)}`,
          'SSLProtocol -all +TLSv1.2 +TLSv1.3',
        ],
      upstream
        ? [
            'ProxyPreserveHost On',
            `ProxyPass / ${upstream}/ nocanon`,
            !forwarded && `RequestHeader set X-Forwarded-Proto ${encrypted ? 'https' : 'http'}`,
          ]
        : [`DocumentRoot ${quoted(root)}`, `<Directory ${quoted(root)}>`, '    Require all granted', '</Directory>'],
      mayBeHttp &&
        redirect !== 'off' && [
          '',
          `# ${REDIRECT_NOTES[redirect]}`,
          `# ${ACME_NOTE} THE_REQUEST holds the path and query exactly as they were sent.`,
          'RewriteEngine On',
          redirect === 'opt-in'
            ? [
                rule(307, `RewriteCond %{HTTP:${UPGRADE_HEADER}} =1`),
                '# Caches must keep the redirect and the page apart.',
                `Header always merge Vary ${UPGRADE_HEADER}${onlyIf(isHttps && `!(${isHttps})`)}`,
              ]
            : [rule(301, 'RewriteCond %{REQUEST_METHOD} ^(GET|HEAD)$'), rule(308)],
        ],
      mayBeHttps && [
        '',
        headers.map(({ name: header, value, why }) => [
          `# ${why}`,
          `Header always add ${header} ${quoted(value)}${onlyIf(isHttps)}`,
        ]),
      ],
    ),
    '</VirtualHost>',
  );
}

export function apache(choices: Choices): string[] {
  const { tls, upstream, forwarded } = choices;
  return lines(
    `# For Apache 2.4.60 and later, with these modules: ${lines('headers rewrite', tls && 'ssl', upstream && 'proxy proxy_http').join(' ')}.`,
    forwarded && `# ${proxyNote(forwarded.header)}`,
    '',
    virtualHost(choices, false),
    tls && ['', virtualHost(choices, true)],
  );
}
