// Writes Caddy's site blocks for a site, or a snippet for a site that is already served.

import { readFileSync } from 'node:fs';
import { codeOf } from '../../base/errors.js';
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
  PHP_SCRIPT,
  SCRIPT_SOURCE,
  SOURCE_NOTE,
  UPLOADED_PHP,
  WELL_KNOWN,
} from './paths.js';
import { type Gate, isTested, labelOf, passwordsIn, type SiteRules, type Test } from './rules.js';
import { rulesUnder } from './web-root.js';

const quoted = (value: string): string => `\`${value}\``;
const block = (head: string, ...body: Lines[]): string[] => [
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
  const says = (pattern: string): string =>
    `{header.${forwarded?.header}}.matches("(?i)${pattern}")`;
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
    headers.map(({ name, value, why }) => [
      `# ${why}`,
      `header @th_https +${name} ${quoted(value)}`,
    ]),
  );
}

/**
 * Refuses the matching paths with a 404. This uses `redir`, since Caddy runs a site's `handle` and
 * `route` blocks before `respond`. `redir` accepts the status 404 only from a variable.
 */
const refuse = (name: string, pattern: string, unless?: string): string[] => [
  ...block(
    `@th_${name}`,
    `path_regexp ${quoted(`(?i)${pattern}`)}`,
    unless && `not path_regexp ${quoted(unless)}`,
  ),
  `redir @th_${name} "" {http.vars.th_refusal}`,
];

const HIDDEN = [
  `# ${HIDDEN_NOTE}`,
  'vars th_refusal 404',
  ...refuse('hidden', DOTFILE, WELL_KNOWN),
];

const BCRYPT_USER = /^([\w.@+-]+):(\$2[aby]\$\d\d\$[./A-Za-z\d]{53})$/;

/**
 * Caddy cannot read an htpasswd file, and of its hashes knows only bcrypt. Returns the file's users
 * as lines for `basicauth`, or a string that says why they cannot be used.
 */
function usersIn(file: string): string[] | string {
  try {
    const entries = readFileSync(file, 'utf8').match(/^[^#\s].*?(?=\s*$)/gm) ?? [];
    return entries.length > 0 && entries.every((entry) => BCRYPT_USER.test(entry))
      ? entries.map((entry) => entry.replace(':', ' '))
      : `Caddy takes only bcrypt passwords (htpasswd -B) under plain names, and ${file} has others or none`;
  } catch (error) {
    return `${file} cannot be read (${codeOf(error)})`;
  }
}

const SUBJECTS: Record<Test['subject'], string> = {
  path: 'path_regexp',
  name: 'vars_regexp th_name',
  target: 'vars_regexp th_target',
  request: 'vars_regexp th_request',
  method: 'vars_regexp {http.request.method}',
  query: 'vars_regexp {http.request.uri.query}',
  agent: 'vars_regexp {http.request.header.User-Agent}',
  referrer: 'vars_regexp {http.request.header.Referer}',
};

/**
 * A matcher may be named only once in a block, but `not` may be repeated. So a positive test is
 * written as a double negation.
 */
const matching = ({ subject, pattern, negated }: Test): string[] => {
  const matcher = `not ${SUBJECTS[subject]} ${quoted(pattern)}`;
  return negated ? [matcher] : block('not', matcher);
};

function guards(gates: readonly Gate[]): { matchers: string[]; steps: string[] } {
  const rules = gates.flat();
  const passwords = passwordsIn(gates);
  const labels = passwords.map((password) => labelOf(password, passwords));
  const matchers = lines(
    `@th_named path_regexp th_named ${quoted(FILE_IN_PATH)}`,
    isTested(gates, 'target') && block('@th_found', block('file', 'try_files {path} {path}/')),
    ['closed', ...labels].map((label) => `@th_${label} vars th_access ${label}`),
    rules.map(({ origin, tests }, index) => [
      origin !== rules[index - 1]?.origin && comment(origin),
      block(`@th_rule${index}`, tests.length > 0 ? tests.map(matching) : 'path *'),
    ]),
  );
  const steps = lines(
    'vars @th_named th_name {http.regexp.th_named.1}{http.regexp.th_named.2}',
    isTested(gates, 'target') && ['vars th_target missing', 'vars @th_found th_target found'],
    isTested(gates, 'request') &&
      'vars th_request "{http.request.method} {http.request.orig_uri} {http.request.proto}"',
    gates.map((gate) => [
      'vars th_access open',
      gate.map(
        (rule) =>
          `vars @th_rule${rules.indexOf(rule)} th_access ${labelOf(rule.access, passwords)}`,
      ),
      'respond @th_closed 403',
    ]),
    passwords.map(({ realm, file }, index) =>
      block(`basicauth @th_${labels[index]} bcrypt ${quoted(realm)}`, usersIn(file)),
    ),
  );
  return { matchers, steps };
}

/** Caddy also serves `a.php` for `/a.php/`, so the pattern must allow trailing slashes. */
const withSlashes = (pattern: string): string => pattern.replace(/\$$/, '/*$');

function files({ root, php }: Choices, { gates, refusals }: SiteRules): string[] {
  const all = [refusals, ...gates].filter((gate) => gate.length > 0);
  const { matchers, steps } = all.length > 0 ? guards(all) : { matchers: [], steps: [] };
  return lines(
    `root * ${quoted(root)}`,
    HIDDEN,
    `# ${SOURCE_NOTE}`,
    refuse('source', withSlashes(SCRIPT_SOURCE), php && withSlashes(PHP_SCRIPT)),
    php && [refuse('uploaded', UPLOADED_PHP), 'vars @th_https th_tls on'],
    matchers,
    block('@th_folder', 'path */', `file ${php ? '{path}index.php ' : ''}{path}index.html`),
    php &&
      block(
        '@th_missing',
        block('not', block('file', 'try_files {path} {path}/', 'split_path .php')),
        'file /index.php',
      ),
    block(
      'route',
      steps,
      'rewrite @th_folder {http.matchers.file.relative}',
      php && 'rewrite @th_missing /index.php',
      steps.length > 0 && ['# Once more, for the file that will answer.', steps],
      php &&
        block(
          `php_fastcgi ${php.startsWith('/') ? 'unix/' : ''}${php}`,
          'try_files {path}',
          'env HTTPS {http.vars.th_tls}',
        ),
      'file_server',
    ),
  );
}

const app = ({ upstream, forwarded }: Choices): string[] =>
  block(
    `reverse_proxy ${upstream}`,
    // Behind a proxy, Caddy would tell the app the scheme of the last hop, not the visitor's.
    forwarded && `header_up X-Forwarded-Proto ${SCHEME}`,
    OTHER_PROXY_HEADERS.map((name) => `header_up -${name}`),
  );

function site(choices: Choices, encrypted: boolean, content: readonly string[]): string[] {
  const { hosts, tls } = choices;
  const addresses = hosts.map((host) =>
    encrypted ? `https://${host}:${choices.httpsPort}` : `http://${host}:${choices.httpPort}`,
  );
  return block(
    addresses.join(', '),
    encrypted && tls && choices.certificateWasGiven && `tls ${quoted(tls.cert)} ${quoted(tls.key)}`,
    upgrades(choices),
    '',
    content,
  );
}

function faultOf(file: string): string | undefined {
  const users = usersIn(file);
  return typeof users === 'string' ? users : undefined;
}

const TLS_CAUTION =
  "Caddy 2.6 refuses an http:// address in a block that has a tls line. If the site's block has one, leave its address as it is, and add a copy of the block for http:// without that line.";

export function caddy(choices: Choices): Configuration {
  const { tls, forwarded, certificateWasGiven, redirect, upstream } = choices;
  const note = forwarded && `# ${proxyNote(forwarded.header)}`;
  const reopens =
    redirect !== 'always' &&
    !forwarded &&
    'Naming the http address ends the redirect that Caddy makes by itself. If every client was sent to https before, pass --redirect always.';
  if (choices.snippet)
    return {
      cautions: lines(TLS_CAUTION, reopens || weakerRedirectCaution(choices), DOT_PATH_CAUTION),
      body: lines(
        "# Put this in the site's block, whose addresses must name http:// too.",
        note,
        '',
        upgrades(choices),
        '',
        HIDDEN,
      ),
    };
  const rules = upstream ? undefined : rulesUnder(choices, { hasLookarounds: false, faultOf });
  const content = rules ? files(choices, rules) : app(choices);
  return {
    cautions: lines(
      replacementCaution('site block'),
      reopens,
      rules?.cautions,
      passwordsIn(rules?.gates ?? []).length > 0 &&
        'This holds hashes of passwords. Keep it private, and generate it again when one changes.',
    ),
    body: lines(
      '# Add this to the Caddyfile.',
      tls && !certificateWasGiven && '# Caddy gets the certificate itself.',
      note,
      '',
      site(choices, false, content),
      tls && ['', site(choices, true, content)],
    ),
  };
}
