import { ACME_PATH, UPGRADE_HEADER } from '../header-values.js';
import { ACME_NOTE, type Choices, indented, lines, proxyNote, REDIRECT_NOTES } from './choices.js';

const quoted = (value: string): string => `\`${value}\``;
const block = (head: string, ...body: Parameters<typeof lines>): string[] => [
  `${head} {`,
  ...indented('\t', body),
  '}',
];

function site(choices: Choices, encrypted: boolean): string[] {
  const { hosts, redirect, forwarded, tls, headers, upstream } = choices;
  const addresses = hosts.map((host) =>
    encrypted ? `https://${host}:${choices.httpsPort}` : `http://${host}:${choices.httpPort}`,
  );
  // Without a proxy, the port decides. With one, its header overrules the port.
  const overrules =
    forwarded && `header_regexp ${forwarded.header} ${quoted(`(?i)${encrypted ? forwarded.http : forwarded.https}`)}`;
  const [isHttp, isHttps] = overrules
    ? encrypted
      ? [overrules, `not ${overrules}`]
      : [`not ${overrules}`, overrules]
    : [];
  const rule = (name: string, status: number, condition: string): string[] => [
    ...block(`@${name}`, isHttp, condition, `not path ${ACME_PATH}*`),
    `redir @${name} https://{host}${choices.port}{uri} ${status}`,
  ];

  return block(
    addresses.join(', '),
    encrypted && tls && choices.certificateWasGiven && `tls ${quoted(tls.cert)} ${quoted(tls.key)}`,
    (forwarded || !encrypted) &&
      redirect !== 'off' && [
        `# ${REDIRECT_NOTES[redirect]}`,
        `# ${ACME_NOTE}`,
        redirect === 'opt-in'
          ? [
              rule('asks', 307, `header ${UPGRADE_HEADER} 1`),
              '# Caches must keep the redirect and the page apart.',
              isHttp && `@insecure ${isHttp}`,
              `header ${isHttp ? '@insecure ' : ''}+Vary ${UPGRADE_HEADER}`,
            ]
          : [rule('reads', 301, 'method GET HEAD'), rule('writes', 308, 'not method GET HEAD')],
        '',
      ],
    (forwarded || encrypted) && [
      isHttps && `@secure ${isHttps}`,
      headers.map(({ name, value, why }) => [
        `# ${why}`,
        `header ${isHttps ? '@secure ' : ''}+${name} ${quoted(value)}`,
      ]),
      '',
    ],
    upstream ? `reverse_proxy ${upstream}` : [`root * ${quoted(choices.root)}`, 'file_server'],
  );
}

export function caddy(choices: Choices): string[] {
  const { tls, forwarded, certificateWasGiven } = choices;
  return lines(
    "# Add this to the Caddyfile. Naming the http address takes the place of Caddy's own redirect.",
    tls && !certificateWasGiven && '# Caddy gets the certificate itself.',
    forwarded && `# ${proxyNote(forwarded.header)}`,
    '',
    site(choices, false),
    tls && ['', site(choices, true)],
  );
}
