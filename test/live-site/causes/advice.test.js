// From one reply to the words of its causes, with no network.
import { describe, expect, it } from 'vitest';
import { allOf } from '../../../src/applications/list.js';
import { readSource } from '../../../src/live-site/audit/observe/served-texts.js';
import { unseenBy } from '../../../src/live-site/audit/score/unseen.js';
import { ownedBy } from '../../../src/live-site/causes/addresses.js';
import { causesOf } from '../../../src/live-site/causes/causes.js';
import { DIAGNOSES } from '../../../src/live-site/causes/diagnoses/table.js';
import { mergeFacts } from '../../../src/live-site/causes/facts.js';
import { FRONTS } from '../../../src/live-site/causes/fronts.js';
import { factsOfHops } from '../../../src/live-site/causes/replies.js';
import { siteOf } from '../../../src/live-site/causes/site.js';
import { explainedIn, partsOf } from '../../../src/reports/wording/causes.js';

const PAGE = 'https://site.test/';
const isOwn = ownedBy([PAGE]);
const CANONICAL = '<link rel=canonical href=http://site.test/>';
const generator = (name) => `<meta name="generator" content="${name}">`;
const cookie = (...lines) => ({ 'set-cookie': lines.join('\n') });

/** The facts pass through JSON, as they do in a journal or a queue. */
const factsOf = (markup, headers = {}) =>
  JSON.parse(
    JSON.stringify(
      mergeFacts([
        readSource(markup, 'page', PAGE, isOwn).facts,
        factsOfHops([{ url: PAGE, status: headers.location ? 302 : 200, headers }], isOwn),
      ]),
    ),
  );
const causesIn = (facts, breaks) => causesOf(facts, PAGE, [], isOwn, breaks);
const wordsOf = (causes) => causes.map(({ summary, fix }) => `${summary}\n${fix}`).join('\n');

const SIGNED = 'aUvXyg.0123456789abcdefghijklmnopq';
const TOMCAT = `JSESSIONID=${'0123456789ABCDEF'.repeat(2)}`;

it.each([
  ['Tomcat', 'by the value of its cookie', '', cookie(TOMCAT)],
  [
    'Spring',
    'although it runs in Tomcat',
    '<input name=_csrf><script src=/webjars/a.js></script>',
    cookie(TOMCAT),
  ],
  ['Ghost', 'although it runs on Express', generator('Ghost 5.80'), { 'x-powered-by': 'Express' }],
  ['Flask', 'by its session', '', cookie(`session=eyJhIjoxfQ.${SIGNED}; HttpOnly; Path=/`)],
  ['uvicorn', 'by a second Server after a comma', '', { server: 'Caddy, uvicorn' }],
  ['uvicorn', 'by a second Server after a line feed', '', { server: 'Caddy\nuvicorn' }],
  [
    'Django',
    'although it runs in uvicorn',
    '<input name=csrfmiddlewaretoken>',
    { server: 'uvicorn' },
  ],
  ['Rails', 'by two signs', '', { 'x-runtime': '0.01', ...cookie('_shop_session=1') }],
  [
    'Symfony',
    'by its login form',
    '<input name=_username>',
    { 'cache-control': 'no-cache, private' },
  ],
  ['Laravel', 'by its encrypted cookie', '', cookie('XSRF-TOKEN=eyJpdiI6Ik')],
  ['Drupal', 'by its header', '', { 'x-generator': 'Drupal 10 (https://www.drupal.org)' }],
  ['Drupal 7', 'by its header', '', { 'x-generator': 'Drupal 7 (http://drupal.org)' }],
  ['WordPress', 'by its own scripts', '<script src=/wp-includes/js/a.js?ver=6></script>'],
  ['Gitea', 'by its cookie', '', cookie('i_like_gitea=1')],
  ['Roundcube', 'by its cookie', '', cookie('roundcube_sessid=1')],
  ['NextAuth', 'by its cookie', '', cookie('next-auth.csrf-token=1')],
  [
    'Hugo',
    'by a tag late in the page',
    `<style>${'p{}'.repeat(40_000)}</style>${generator('Hugo 0.111')}`,
  ],
  [undefined, 'by JSESSIONID alone', '', cookie('JSESSIONID=node01abc.node0')],
  [undefined, 'by Passenger', '', { 'x-powered-by': 'Phusion Passenger(R) 6.0' }],
  [undefined, "by a library's Server", '', { server: 'Werkzeug/2.2.2 Python/3.11' }],
  [
    undefined,
    'by text about WordPress',
    '<code>/wp-includes/js/a.js &lt;meta name=generator content=WordPress></code>',
  ],
  [undefined, 'by a comment', `<p>x<!-- ${generator('WordPress 6')} -->`],
  [
    undefined,
    'by a sample',
    `<textarea>${generator('WordPress 6')}</textarea><script>'<input name=authenticity_token>'</script>`,
  ],
  [
    undefined,
    "by another site's WordPress",
    '<script src=https://blog.test/wp-includes/js/a.js></script><a href=/wp-includes/a.js>x</a>',
  ],
  [
    undefined,
    'by equal signs of two programs',
    generator('WordPress 6'),
    { 'x-powered-by': 'Express' },
  ],
])('%s is recognised %s', (name, _, markup, headers) => {
  expect(siteOf(factsOf(markup, headers), PAGE).application?.name).toBe(name);
});

it('an application is built only on others that the list has', () => {
  const names = allOf(({ name, live }) => live && name);
  expect(names).toEqual(expect.arrayContaining(allOf(({ live }) => live?.builtOn).flat()));
});

it('facts that an earlier release stored name the same software', () => {
  const stored = { software: ['nginx', 'Express', 'Spring'], cookies: ['connect.sid'] };
  expect(siteOf(stored, PAGE)).toMatchObject({
    application: { name: 'Express' },
    fronts: [{ name: 'nginx' }],
  });
});

it.each([
  [
    'a possible program is offered, and not named',
    '',
    cookie('JSESSIONID=A1'),
    /^The site does not.*not recognised.*only if it is that.*RemoteIpValve/s,
    /^Tomcat|^Spring/,
  ],
  [
    'a generator has no proxy',
    generator('Hugo 0.111'),
    { server: 'nginx' },
    /baseURL = 'https:\/\/site.test\/'/,
    /proxy/i,
  ],
  [
    'nor has a static host',
    '',
    { server: 'cloudflare', 'x-github-request-id': '1' },
    /base URL/,
    /proxy|X-Forwarded/i,
  ],
  [
    'nor has a hosting service',
    '',
    { server: 'Vercel', ...cookie('next-auth.csrf-token=1') },
    /NEXTAUTH_URL=https:\/\/site.test/,
    /proxy/i,
  ],
  [
    'Caddy sends the scheme by itself',
    generator('WordPress 6'),
    { server: 'Caddy, nginx' },
    /wp-config/,
    /proxy_set_header|header_up/,
  ],
  [
    'Caddy passes on what Rails believes',
    '<input name=authenticity_token>',
    { via: '1.1 Caddy' },
    /header_up -Forwarded/,
    /header_up X-/,
  ],
  [
    'Apache needs its module first',
    '',
    { server: 'Apache/2.4' },
    /^1\. .*\n {4}a2enmod headers\n2\. .*\n {4}RequestHeader/m,
    /nginx/,
  ],
  [
    'Drupal 7 has $conf',
    generator('Drupal 7 (http://drupal.org)'),
    {},
    /\$conf\['reverse_proxy'\]/,
    /\$settings/,
  ],
  [
    'Symfony overrides php.ini',
    '',
    { 'x-debug-token': '1', ...cookie('PHPSESSID=1') },
    /cookie_secure: true/,
    /php\.ini/,
  ],
  [
    'Ghost has its url',
    generator('Ghost 5.80'),
    { 'x-powered-by': 'Express' },
    /ghost config url https:\/\/site.test/,
    /trust proxy/,
  ],
])('%s', (_, markup, headers, says, never) => {
  const words = wordsOf(causesIn(factsOf(markup + CANONICAL, headers)));
  expect(words).toMatch(says);
  expect(words).not.toMatch(never);
});

it.each([
  ['ws://site.test/live', PAGE, /spells.*ws:\/\/.*location\.protocol/s],
  [
    'http://site.test/api',
    `${PAGE}a.js?v=2`,
    /^A script or style sheet spells.*try-https \. --site/s,
  ],
])('%s in a script is no setting of the proxy', (url, source, says) => {
  const addresses = [{ url, origin: 'template', context: 'fetch', source }];
  const words = wordsOf(
    causesIn({ ...factsOf('', { server: 'nginx', 'x-powered-by': 'Express' }), addresses }),
  );
  expect(words).toMatch(says);
  expect(words).not.toMatch(/proxy/);
});

const INNER = ['host-not-passed'];
const NGINX = { server: 'nginx' };

it.each([
  ['a canonical', '<link rel=canonical href=http://127.0.0.1:8080/>', {}, INNER],
  ['a base', '<base href="https://backend/">', {}, INNER],
  ['og:url', '<meta property=og:url content=http://app:3000/>', {}, INNER],
  ['a Link header', '', { link: '<http://10.0.0.5/wp-json/>; rel="https://api.w.org/"' }, INNER],
  ['a redirect', '', { location: 'http://app:3000/login' }, INNER],
  ["NextAuth's cookie", '', cookie('next-auth.callback-url=http%3A%2F%2Flocalhost%3A3000'), INNER],
  ['a form behind a proxy', '<form action=http://backend/login></form>', NGINX, INNER],
  [
    'a site that was built on localhost',
    `${generator('Jekyll v4')}<link rel=canonical href=http://localhost:4000/>`,
    NGINX,
    ['development-address'],
  ],
  [
    "a developer's reloading script",
    '<script src=http://localhost:5173/@vite/client></script>',
    NGINX,
    [],
  ],
  ['a hyperlink in a manual', '<a href=http://localhost:3000/>Open it</a>', NGINX, []],
  ['a redirect to the intranet', '', { location: 'https://wiki.corp/start' }, []],
  ["a redirect to an app's own scheme", '', { location: 'shop://done' }, []],
  ["another site's canonical", '<link rel=canonical href=https://other.test/>', NGINX, []],
])('an inner host in %s', (_, markup, headers, ids) => {
  expect(causesIn(factsOf(markup, headers)).map(({ id }) => id)).toEqual(ids);
});

const TOKEN = 'k3j4h5g6f7d8s9a0q1w2e3r4t5';

it.each([
  [`MoodleSession=${TOKEN}; path=/; HttpOnly`, true],
  ['shop=3f2b8c1e-5d4a-4b6f-9a7c-1e2d3c4b5a69; HttpOnly', true],
  [`MoodleSession=${TOKEN}; HttpOnly; Secure`, false],
  [`readable=${TOKEN}`, false],
  [`device=${TOKEN}; HttpOnly; Max-Age=31536000`, false],
  [`_csrf=${TOKEN}; HttpOnly`, false],
  [`BIGipServerpool=${TOKEN}; HttpOnly`, false],
  [`INGRESSCOOKIE=${TOKEN}; HttpOnly`, false],
  ['theme=solarized-dark-high-contrast; HttpOnly', false],
  ['back=%2Fshop%2Fa1b2c3d4e5f6; HttpOnly', false],
])('the cookie %s is a lax session: %s', (line, isLax) => {
  const facts = factsOf('', cookie(line));
  expect(facts.cookies ?? []).toEqual(isLax ? [line.split('=')[0]] : []);
  expect(JSON.stringify(facts)).not.toContain(TOKEN);
});

it.each([
  [
    '<input type=password><input name=csrfmiddlewaretoken>',
    /login form on https:\/\/site.test\/.*not tried.*CSRF_TRUSTED_ORIGINS/,
  ],
  ['<INPUT TYPE="Password">', /not tried.*watch for a refused origin/],
  [
    '<input type=password autocomplete=new-password><code>type=password</code>',
    /^(?!.*login form)/,
  ],
])('what is unseen of %s', (markup, says) => {
  expect(unseenBy([], { behindLogin: 0, facts: factsOf(markup) }).join()).toMatch(says);
});

describe('a break', () => {
  const broken = (cause, url = 'https://api.site.test/a', more = {}) => ({
    url,
    context: 'fetch',
    page: PAGE,
    pageCount: 1,
    happened: 'it failed',
    evidence: 'its http form works',
    cause,
    ...more,
  });
  const OF_BREAKS = Object.keys(DIAGNOSES).filter((id) => !/^(?:cookie|sibling)-/.test(id));

  it.each(OF_BREAKS)('with the cause %s gets steps, whatever the software', (id) => {
    for (const application of [...allOf(({ name, live }) => live && name), 'unknown'])
      for (const front of [...Object.keys(FRONTS), 'unknown']) {
        const causes = causesIn({ software: [application, front] }, [broken(id), broken(id)]);
        expect(causes).toMatchObject([{ id, fix: expect.stringMatching(/\w/) }]);
        expect(causes[0].evidence[0]).toBe(
          'https://api.site.test/a: it failed; its http form works',
        );
        expect(wordsOf(causes)).not.toMatch(/undefined|\{[a-z]\w+\}/);
        // Markdown would take this for a tag, and hide it.
        for (const { text, isCode } of partsOf(causes[0].fix))
          if (!isCode) expect(text).not.toContain('<');
      }
  });

  it.each([
    [
      broken('cors-names-old-origin', undefined, { page: 'https://www.site.test/a' }),
      'Allow-Origin: https://www.site.test\n',
    ],
    [
      broken('policy-names-old-origin', 'wss://site.test/live', { context: 'websocket' }),
      'connect-src wss://site.test',
    ],
    [broken('host-without-tls', 'https://static.site.test/a.css'), '-d static.site.test'],
    [broken('socket-not-upgraded'), 'proxy_set_header Upgrade $http_upgrade;'],
    [broken('https-on-port-80', 'https://site.test:80/api'), /^A script asks.*\n.* -e ':80' \.$/],
    [
      broken('inner-port', `${PAGE}docs`, {
        context: 'page',
        leadsTo: 'https://site.test:8080/docs/',
      }),
      /absolute_redirect off.*proxy_redirect https:\/\/site.test:8080\/ https:\/\/site.test\//s,
    ],
  ])('gets its own setting: %#', (one, says) => {
    expect(causesIn({ software: ['nginx'] }, [one])[0].fix).toMatch(says);
  });

  it('puts its cause first, and shares it with the facts', () => {
    const facts = { ...factsOf(CANONICAL), downgrades: [[`${PAGE}a`, 'http://site.test/b']] };
    const causes = causesIn(facts, [broken('redirect-through-http', `${PAGE}a`)]);
    expect(causes.map(({ id, evidence }) => [id, evidence.length])).toEqual([
      ['redirect-through-http', 1],
      ['own-http-addresses', 1],
    ]);
  });
});

it('a step that two causes share is printed once', () => {
  const causes = causesIn(factsOf(CANONICAL, { ...NGINX, ...cookie('connect.sid=1') }));
  const printed = explainedIn({ causes, findings: [] }).map(({ fix }) => fix);
  expect(printed.join().match(/X-Forwarded-Proto \$scheme/g)).toHaveLength(1);
  expect(printed[1]).toMatch(
    /^1\. The same as step 1 for own-http-addresses, above\.\n.*secure: true/s,
  );
});
