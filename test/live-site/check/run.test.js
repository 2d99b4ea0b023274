import { expect, it } from 'vitest';
import {
  ARTICLE,
  article,
  bothSides,
  hang,
  layout,
  redirect,
  routes,
  send,
  status,
  toHttps,
  words,
} from '../../../lab/replies.js';
import { runChecks } from '../../../src/live-site/check/judge.js';
import { check } from '../../../src/live-site/check/run.js';
import { surveyServer } from '../../../src/live-site/check/survey.js';
import { httpsUpgrade } from '../../../src/middleware.js';
import { settleNetwork } from '../../../src/proof/net/client/settings.js';
import { freePort, networkOf } from '../../support/network.js';
import { cli } from '../../support/programs.js';

const ours = (options) => {
  const middleware = httpsUpgrade(options);
  return bothSides((request, response) =>
    middleware(request, response, () => article(request, response)),
  );
};
const sending = (headers) => ({ http: toHttps, https: send(ARTICLE, headers) });
const serving = (table) => ({ http: toHttps, https: routes({ ...table, '*': article }) });
const locked = (table) => ({
  http: toHttps,
  https: routes({
    ...table,
    '*': (request, response) =>
      (request.url.startsWith('/admin/') ? status(401) : article)(request, response),
  }),
});
const hsts = (value) => sending({ 'strict-transport-security': value });
const optIn = (code, vary) => (request, response) =>
  (request.headers['upgrade-insecure-requests']
    ? redirect(`https://site.test${request.url}`, { status: code, ...vary })
    : send(ARTICLE, vary))(request, response);

it.each([
  ['the middleware', ours({}), []],
  [
    'the middleware with everything on',
    ours({ redirect: 'always', reportUri: '/r', hsts: { includeSubDomains: true, preload: true } }),
    [],
  ],
  ['an expired certificate', { ...ours({}), tls: 'expired' }, ['certificate']],
  ['a missing intermediate', { ...ours({}), tls: 'no-intermediate' }, ['certificate']],
  ['no TLS', { tls: 'off', http: article }, ['tls']],
  ['no redirect', bothSides(article), ['http-browser']],
  ['another site on https', { http: toHttps, https: status(404) }, ['https']],
  ['a home page that is refused', { http: toHttps, https: status(403) }, ['https']],
  [
    'PHP that is sent as text',
    { http: toHttps, https: routes({ '/wp-config.php': send('<?php'), '*': article }) },
    ['exposure'],
  ],
  [
    "a wiki's closed folder",
    serving({ '/conf/mime.conf': send('jpg     image/jpeg\n') }),
    ['exposure'],
  ],
  ['a database', serving({ '/db.sqlite3': send('SQLite format 3\0') }), ['exposure']],
  [
    'PHP under another ending',
    serving({ '/core/modules/system/system.module': send('<?php') }),
    ['exposure'],
  ],
  ['PHP that runs past a password', locked({ '/admin/index.php': send('Panel') }), ['exposure']],
  ['a password that covers PHP', locked({}), []],
  [
    'a password, and a missing script that gets the home page',
    locked({ '/admin/index.php': article }),
    [],
  ],
  ['a redirect with no Vary', { http: optIn(307), https: article }, ['vary']],
  [
    'a permanent redirect for those who ask',
    { http: optIn(301, { vary: 'Upgrade-Insecure-Requests' }), https: article },
    ['http-other'],
  ],
  [
    'a redirect to the home page',
    { http: redirect('https://site.test/'), https: article },
    ['path'],
  ],
  ['a loop behind a proxy', bothSides(toHttps), ['loop']],
  [
    'a redirect back to http',
    { http: toHttps, https: redirect('http://site.test/') },
    ['https', 'loop'],
  ],
  [
    'the directive in Report-Only',
    sending({ 'content-security-policy-report-only': 'upgrade-insecure-requests' }),
    ['policy'],
  ],
  ['HSTS with no age', hsts('includeSubDomains'), ['hsts']],
  ['HSTS with a repeated directive', hsts('max-age=1; max-age=2'), ['hsts']],
  ['HSTS with a quoted age', hsts('Max-Age="60";'), []],
  ['preload with a short age', hsts('max-age=60; includeSubDomains; preload'), ['preload']],
])('%s', async (_, host, faults) => {
  const network = await networkOf({ 'site.test': host });
  const failed = (
    await check('https://site.test/', { ...network.options, retries: 0 })
  ).checks.filter((one) => one.status === 'fail');
  expect(failed).toEqual(
    faults.map((id) => ({
      id,
      status: 'fail',
      message: expect.any(String),
      fix: expect.any(String),
    })),
  );
});

const checksOf = async (hosts, address = 'https://site.test/', options = {}) => {
  const network = await networkOf(hosts);
  const { checks, causes } = await check(address, { ...network.options, retries: 0, ...options });
  return { causes, ...Object.fromEntries(checks.map((one) => [one.id, one])) };
};
const WELCOME = send('<title>Welcome to nginx!</title><h1>Welcome to nginx!</h1>');
const NEIGHBOUR = send(layout('Fresh bread', words('bread', 300)));

it.each([
  ['a welcome page', { http: article, https: WELCOME }],
  [
    'a welcome page, to which all are sent already',
    { http: toHttps, https: send('<h1>It works!</h1>') },
  ],
  ["a neighbour's site", { http: article, https: NEIGHBOUR }],
  ["a neighbour's site, to which browsers are sent", { http: optIn(307), https: NEIGHBOUR }],
  ['a redirect to a neighbour', { http: article, https: redirect('https://bakery.test/') }],
  ['an empty page', { http: article, https: send('') }],
  ['data', { http: article, https: send('{"ok":true}', { type: 'application/json' }) }],
  ['an error', { http: article, https: status(404) }],
])('https fails, and no redirect is advised, where it serves %s', async (_, host) => {
  const checks = await checksOf({ 'site.test': host, 'bakery.test': { https: NEIGHBOUR } });
  expect([checks.https.status, checks['http-browser'].fix]).toEqual(['fail', undefined]);
});

let visits = 0;
const changing = (request, response) =>
  send(
    layout('Tide tables', `${words('tides', 300)} Visitor ${++visits}. <p>${words(visits, 20)}`),
  )(request, response);
const spellingItsScheme = (scheme) =>
  send(layout('Tides', `${words('tides', 50)} <a href="${scheme}://site.test/a">a</a>`));

it.each([
  ['the same page', bothSides(article)],
  ['a page that changes with each request', bothSides(changing)],
  [
    'a page that spells its own scheme',
    { http: spellingItsScheme('http'), https: spellingItsScheme('https') },
  ],
  ['the site, while http has a welcome page', { http: WELCOME, https: article }],
  [
    'the site, while http has a link to it',
    { http: send('Now <a href="https://site.test/">here</a>'), https: article },
  ],
  ['the site, while http has an error', { http: status(404), https: article }],
])('https passes, and a redirect is advised, where it serves %s', async (_, host) => {
  const checks = await checksOf({ 'site.test': host });
  expect([checks.https.status, checks['http-browser'].fix]).toEqual([
    'pass',
    expect.stringMatching(/^Redirect it/),
  ]);
});

it('an older copy on https is a warning', async () => {
  const older = send(layout('Tide tables', words('tides', 280)));
  expect((await checksOf({ 'site.test': { http: article, https: older } })).https.status).toBe(
    'warn',
  );
});

it.each([
  'expired',
  'not-yet-valid',
  'wrong-host',
  'self-signed',
  'no-intermediate',
  'unknown-root',
])('a certificate of the other name that is %s fails', async (tls) => {
  for (const [name, other] of [
    ['site.test', 'www.site.test'],
    ['www.site.test', 'site.test'],
  ])
    expect(await checksOf({ [name]: ours({}), [other]: { tls } }, name)).toMatchObject({
      sibling: { status: 'fail', message: expect.stringContaining(`for ${other},`) },
      causes: [{ id: 'sibling-certificate' }],
    });
});

it.each([
  ['is sound', { http: toHttps, https: redirect('https://site.test/') }, 'pass'],
  ['is only on http', { tls: 'off', http: article }, 'warn'],
  ['is not served', { tls: 'off' }, 'info'],
])('the other name %s', async (_, other, expected) => {
  const { sibling, causes } = await checksOf({ 'site.test': ours({}), 'www.site.test': other });
  expect([sibling.status, causes]).toEqual([expected, []]);
});

it('a private file is looked for on the name to which the site redirects', async () => {
  const toWww = (request, response) =>
    redirect(`https://www.site.test${request.url}`)(request, response);
  const hosts = {
    'site.test': bothSides(toWww),
    'www.site.test': serving({ '/.env': send('KEY=1') }),
  };
  expect((await checksOf(hosts)).exposure.status).toBe('fail');
});

it('a private file about which the server says nothing is not taken for closed', async () => {
  const { exposure } = await checksOf({ 'site.test': serving({ '/.env': hang }) }, 'site.test', {
    timeout: 1500,
  });
  expect(exposure).toMatchObject({ status: 'warn', message: expect.stringContaining('/.env') });
});

it('a redirect to an https address that gives no page is a warning', async () => {
  const toElsewhere = (request, response) =>
    redirect(`https://lost.test${request.url}`)(request, response);
  expect(
    (await checksOf({ 'site.test': { http: toElsewhere, https: article } }))['http-browser'].status,
  ).toBe('warn');
});

it('warns when few days are left', async () => {
  const network = await networkOf({ 'site.test': ours({}) });
  const survey = await surveyServer(
    new URL('http://site.test/'),
    new URL('https://site.test/'),
    settleNetwork(network.options),
  );
  expect(runChecks(survey, Date.now() + 20 * 86_400_000)[0]).toMatchObject({
    status: 'warn',
    message: 'the certificate is valid for 9 more days',
  });
});

it('prints each fault with its remedy, and sets the exit status', async () => {
  const network = await networkOf({
    'good.test': ours({}),
    'bad.test': { ...ours({}), tls: 'expired' },
  });
  expect(await cli(['check', 'bad.test', ...network.flags])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /fail +certificate +the certificate expired \(2024-03-01\)\n +Renew it/,
    ),
  });
  expect(await cli(['check', 'good.test', ...network.flags])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/pass +certificate.*warn +hsts/s),
  });
  expect(await cli(['check', 'good.test', '--fail-on', 'warn', ...network.flags])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/warn +hsts/),
  });
  const down = await cli([
    'check',
    'good.test',
    '-r',
    '0',
    '--connect-to',
    `::127.0.0.1:${await freePort()}`,
  ]);
  expect(down).toMatchObject({ code: 2, stderr: expect.stringContaining('cannot be reached') });
});
