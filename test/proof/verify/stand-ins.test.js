import { describe, expect, it } from 'vitest';
import { bothSides, redirect, routes, send, words } from '../../../lab/replies.js';
import { fix, verify } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli } from '../../support/programs.js';
import { js } from '../../support/sites.js';

const answer =
  (status, headers, body = '') =>
  (_, response) =>
    response.writeHead(status, { 'content-type': 'text/html', ...headers }).end(body);
const ARTICLE = send(`<title>Tides</title><p>${words('tides', 300)}`);
const FOR_SALE = send('<title>a.test</title><h1>a.test may be for sale</h1><p>Related searches');
const toTwin = (request, response) =>
  response.writeHead(301, { location: `https://a.test${request.url}` }).end();

describe('a reply', () => {
  it.each([
    [
      'with a challenge in its headers',
      bothSides(answer(405, { 'x-amzn-waf-action': 'captcha' })),
      'bot-wall',
      'AWS WAF',
    ],
    [
      'with a challenge on https alone',
      {
        http: ARTICLE,
        https: send('<title>Just a moment...</title><script>_cf_chl_opt={}</script>'),
      },
      'bot-wall',
      'Cloudflare',
    ],
    [
      "with an application's shell and a vendor's tag",
      bothSides(
        send('<title>Mail</title><div id=app></div><script src="/_Incapsula_Resource?a"></script>'),
      ),
      'same-content',
    ],
    [
      "that quotes a vendor's markup",
      bothSides(
        send('<title>Notes</title><p>Look for _cf_chl_opt and sedoparking.com/ in the page.'),
      ),
      'same-content',
    ],
    [
      'about selling domains',
      bothSides(send(`<title>This domain is for sale</title><p>${words('essay', 120)}`)),
      'same-content',
    ],
    ['that sells its domain', bothSides(FOR_SALE), 'parked'],
    ['that sends the reader to a parked twin', { http: toTwin, https: FOR_SALE }, 'parked'],
    [
      'that sends the reader to a wall',
      { http: toTwin, https: answer(403, { 'cf-mitigated': 'challenge' }) },
      'redirects-to-twin',
    ],
    ['that is parked on https alone', { http: ARTICLE, https: FOR_SALE }, 'different-content'],
    [
      'that leads to a market',
      { tls: 'off', http: redirect('https://sedo.com/search/details/?domain=a.test') },
      'parked',
      'Sedo',
    ],
    [
      "with Cloudflare's 525",
      { http: ARTICLE, https: answer(525, { server: 'cloudflare' }) },
      'no-tls',
    ],
    ["with Cloudflare's 530", bothSides(answer(530, { server: 'cloudflare' })), 'unreachable'],
  ])('%s', async (_, host, reason, detail) => {
    const { options } = await networkOf({ 'a.test': host, 'sedo.com': bothSides(ARTICLE) });
    const [finding] = (await verify(['http://a.test/page'], { ...options, retries: 0 })).findings;
    expect(finding).toMatchObject({ reason, ...(detail && { detail }) });
    expect(finding.suggestion).toBeUndefined();
  });
});

it('a script on a lapsed domain stays, and leads the report', async () => {
  const { flags } = await networkOf({
    'a.test': bothSides(routes({ '/': FOR_SALE, '/a.js': js('var a') })),
    'old.test': { tls: 'off', http: js('') },
  });
  const cwd = folderWith({
    'a.html':
      '<script src="http://old.test/a.js"></script><script src="http://a.test/a.js"></script>',
  });
  expect(await cli(['.', ...flags, '-r', '0'], cwd)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^Loads from lapsed domains\n {2}a\.test/),
  });
});

describe('under a quota', () => {
  const urls = Array.from({ length: 60 }, (_, index) => `http://a.test/${index}`);

  it('every link that http sends to its twin is upgradable', async () => {
    const { options, log } = await networkOf({ 'a.test': { http: toTwin, https: answer(429) } });
    expect((await verify(urls, options)).summary.verdicts.upgradable).toBe(60);
    expect(log.filter(({ url }) => url.startsWith('https:')).length).toBeLessThan(20);
  });

  it('a later run goes on where the host began to refuse', async () => {
    let left = 0;
    const { options } = await networkOf({
      'a.test': bothSides((request, response) =>
        (left-- > 0 ? ARTICLE : answer(429))(request, response),
      ),
    });
    const proved = [];
    for (const quota of [70, 70]) {
      left = quota;
      proved.push((await verify(urls, { ...options, retries: 0 })).summary.verdicts.upgradable);
    }
    expect([proved[0] < 40, proved[1]]).toEqual([true, 60]);
  });
});

it('a picture is asked for as one', async () => {
  const picky = (request, response) =>
    (request.headers.accept.startsWith('image/')
      ? send('GIF89a', { type: 'image/gif' })
      : send(words(String(Math.random()), 50)))(request, response);
  const { options } = await networkOf({ 'a.test': bothSides(picky) });
  const cwd = folderWith({ 'a.html': '<img src="http://a.test/a.gif">' });
  expect((await fix('.', { cwd, ...options })).summary.rewritten).toBe(1);
});
