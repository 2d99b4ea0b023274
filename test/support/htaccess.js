// Generates .htaccess files of the kinds that people write, for a small site whose every file can be asked for.
import fc from 'fast-check';

export const FOLDERS = ['', 'members/', 'members/open/'];
export const FILES = FOLDERS.flatMap((folder) =>
  [
    'a.pdf',
    'B.PDF',
    'my file.txt',
    'members.css',
    'page.shtml',
    'page.shtml.en',
    'index.html',
    'run.php',
  ].map((name) => folder + name),
);

const oneOf = (...choices) => fc.constantFrom(...choices);
const joined = (separator, ...parts) =>
  fc
    .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
    .map((all) => all.join(separator));
const some = (line, minLength, maxLength) =>
  fc.array(line, { minLength, maxLength }).map((lines) => lines.join('\n'));

const access = (users) =>
  oneOf(
    'Order deny,allow',
    'Order allow,deny',
    'Order mutual-failure',
    'Deny from all',
    'Allow from all',
    'Allow from 192.0.2.7',
    'Deny from 127.0.0.1',
    'Satisfy any',
    'Satisfy all',
    'Require all granted',
    'Require all denied',
    'Require ip 192.0.2.0/24',
    'Require env member',
    '<RequireAll>\nRequire all granted\nRequire not ip 127.0.0.1\n</RequireAll>',
    `AuthType Basic\nAuthName Members\nAuthUserFile ${users}\nRequire valid-user`,
  );

const pattern = joined(
  '',
  oneOf('', '', '', '!'),
  oneOf(
    '^',
    '.',
    '^(.*)$',
    '\\.pdf$',
    'members',
    '^members/',
    '^open/',
    '(^|/)a\\.',
    '^a\\.pdf$|css',
    '^my\\ file',
    '^(?!index).*\\.html',
    '(?<!/)run',
    '^index\\.html$',
  ),
);
const condition = joined(
  ' ',
  'RewriteCond',
  oneOf(
    '%{HTTP_COOKIE} !logged_in',
    '%{REMOTE_ADDR} !^192\\.0\\.2\\.',
    '%{REQUEST_FILENAME} -s',
    '%{REQUEST_FILENAME} -f',
    '%{REQUEST_FILENAME} !-f',
    '%{REQUEST_FILENAME} !-d',
    '%{REQUEST_FILENAME}.gz !-f',
    '%{REQUEST_FILENAME}.php -f',
    '%{REQUEST_FILENAME}.en -f',
    '%{REQUEST_URI} !open',
    '%{REQUEST_URI} \\.pdf$',
    '%{THE_REQUEST} "^GET /members/[a-m]"',
    '%{QUERY_STRING} !key=',
    '%{HTTP_REFERER} !^https://site',
    '%{HTTP_HOST} ^site\\.test',
    '%{HTTP_HOST} !^site\\.test',
    '$1 !^index',
  ),
  oneOf('', '', '[NC]', '[OR]'),
);
const rule = joined(
  '\n',
  some(condition, 0, 2),
  joined(
    ' ',
    'RewriteRule',
    pattern,
    oneOf(
      '- [F]',
      '- [F,NC]',
      '- [R=404,L]',
      '- [L]',
      '- [L]',
      '- [S=1]',
      '- [C]',
      '- [E=seen:1]',
      '/gate.html [L]',
      '/gate.html [R,L]',
      '/gate.php?file=$1 [L]',
      '/index.php [L]',
      'https://login.test/ [L]',
    ),
  ),
);
const rewrites = joined('\n', 'RewriteEngine On', some(rule, 1, 3));

const other = oneOf(
  'Redirect /members/a.pdf /gate.html',
  'Redirect gone /members/open/',
  'RedirectMatch 302 (?i)\\.pdf$ /gate.html',
  'RedirectPermanent "/members/my file.txt" /gate.html',
  'AddHandler "proxy:fcgi://127.0.0.1:1" .shtml txt',
  'AddType text/plain .css',
  '<FilesMatch "[.]">\nSetHandler default-handler\n</FilesMatch>',
  'Options None',
  'Options -Indexes',
  'RewriteOptions Inherit',
  'AuthMerging And',
  'Header set Cache-Control max-age=60',
  'NoSuchDirective On',
);

const section = (heads, body) =>
  fc
    .tuple(oneOf(...heads), body)
    .map(([head, inner]) => `<${head}>\n${inner}\n</${head.split(' ')[0]}>`);

/** `users` is the path of an htpasswd file. */
export function htaccess(users) {
  const accesses = some(access(users), 1, 3);
  const limited = section(
    ['Limit GET POST', 'Limit POST', 'LimitExcept GET', 'LimitExcept POST'],
    accesses,
  );
  const plain = fc.oneof(accesses, accesses, limited, rewrites, rewrites, other);
  const heads = [
    'Files *.pdf',
    'Files run.php',
    'FilesMatch "(?i)\\.(pdf|css)$"',
    'FilesMatch "^(?!index)"',
    'If "%{REQUEST_URI} =~ m#open#"',
    'If "! -n %{HTTP_COOKIE}"',
    'IfModule mod_rewrite.c',
    'IfModule mod_headers.c',
    'IfModule !mod_php.c',
    'IfModule mod_absent.c',
    'IfVersion < 2.4',
  ];
  return some(fc.oneof(plain, plain, section(heads, plain)), 0, 2);
}
