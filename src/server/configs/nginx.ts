import { ACME_PATH, UPGRADE_HEADER } from '../header-values.js';
import { ACME_NOTE, type Choices, indented, lines, proxyNote, REDIRECT_NOTES } from './choices.js';

const quoted = (value: string): string => `"${value.replaceAll('"', '\\"')}"`;
const block = (head: string, ...body: Parameters<typeof lines>): string[] => [
  `${head} {`,
  ...indented('    ', body),
  '}',
];

export function nginx(choices: Choices): string[] {
  const { hosts, redirect, forwarded, tls, headers, upstream } = choices;
  // Variables are global in nginx, so each site's have their own names. Long ones overflow its hash buckets.
  const site = [...hosts[0]].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 46_656, 0).toString(36);
  const variable = (name: string): string => `$th_${site}_${name}`;
  const scheme = forwarded ? variable('scheme') : '$scheme';
  const target = `https://$host${choices.port}$request_uri`;
  const statuses = redirect === 'opt-in' ? [307] : redirect === 'always' ? [301, 308] : [];

  return lines(
    '# Include this in the http block, as from /etc/nginx/conf.d/.',
    '',
    forwarded && [
      `# ${proxyNote(forwarded.header)}`,
      block(
        `map $http_${forwarded.header.toLowerCase().replaceAll('-', '_')} ${scheme}`,
        `"~*${forwarded.https}" https;`,
        `"~*${forwarded.http}" http;`,
        'default $scheme;',
      ),
      '',
    ],
    redirect !== 'off' && [
      `# ${REDIRECT_NOTES[redirect]}`,
      block(
        `map "${scheme} ${redirect === 'opt-in' ? '$http_upgrade_insecure_requests' : '$request_method'} $uri" ${variable('redirect')}`,
        `# ${ACME_NOTE}`,
        `"~^\\S+ \\S* ${ACME_PATH.replace('.', '[.]')}" "";`,
        redirect === 'opt-in' ? '"~^http 1 " 307;' : ['"~^http (GET|HEAD) " 301;', '"~^http " 308;'],
      ),
    ],
    redirect === 'opt-in' && [
      '# Caches must keep the redirect and the page apart.',
      block(`map ${scheme} ${variable('vary')}`, `http ${UPGRADE_HEADER};`),
    ],
    headers.map(({ value, why }, index) => [
      `# ${why}`,
      block(`map ${scheme} ${variable(`header${index}`)}`, `https ${quoted(value)};`),
    ]),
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
      '# An empty value sends no header. A location with an add_header of its own must repeat these.',
      redirect === 'opt-in' && `add_header Vary ${variable('vary')} always;`,
      headers.map(({ name }, index) => `add_header ${name} ${variable(`header${index}`)} always;`),
      statuses.map((status) => `if (${variable('redirect')} = ${status}) { return ${status} ${target}; }`),
      '',
      upstream
        ? block(
            'location /',
            `proxy_pass ${upstream};`,
            'proxy_set_header Host $host;',
            `proxy_set_header X-Forwarded-Proto ${scheme};`,
          )
        : `root ${quoted(choices.root)};`,
    ),
  );
}
