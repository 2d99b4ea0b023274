import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  bothSides,
  inTurn,
  layout,
  redirect,
  routes,
  send,
  status,
  words,
} from '../../../../lab/replies.js';
import { audit } from '../../../../src/index.js';
import { folderWith, read } from '../../../support/folders.js';
import { networkOf } from '../../../support/network.js';
import { cli, cliReport, needChromium } from '../../../support/programs.js';
import { redisServer, startRedis } from '../../../support/redis.js';
import { css, html, js, linksTo, moved, picture, story } from '../../../support/sites.js';

const hasBrowser = Boolean(needChromium());

const MENU = html(linksTo('/a/', '/b/', '/c/'));
const SITE = { '/': MENU, '/a/': story, '/b/': story, '/c/': story };
const OTHERS = { 'old.test': { tls: 'off', http: routes({ '/a.js': js(''), '*': picture }) } };
const onHttp = (pages) => ({
  'site.test': { tls: 'off', http: routes({ ...SITE, ...pages }) },
  ...OTHERS,
});
const onHttps = (pages) => ({ 'site.test': moved({ ...SITE, ...pages }), ...OTHERS });
const storyWith = (extra, headers) => send(layout('Tides', words('tides', 150), extra), headers);
const fresh = (reply) => (request, response) => reply(Math.random())(request, response);

async function run(hosts, start, options) {
  const { options: network } = await networkOf(hosts);
  return audit(start, { ...network, crawl: true, retries: 0, cache: false, ...options });
}

async function breaksAfter(before, after, first, second = first) {
  const cwd = folderWith();
  await run(onHttp(before), 'http://site.test/', { cwd, record: 'before.json', ...first });
  const options = { cwd, against: 'before.json', ...second };
  const { breaks } = await run(onHttps({ ...before, ...after }), 'https://site.test/', options);
  return breaks.map(({ cause, url }) => `${cause} ${url.replace('https://site.test', '')}`);
}

/** Each row has the pages as they were, those that differ after the move, and the breaks. */
const SEEN_BY_BOTH = {
  'a page is gone': [{}, { '/b/': status(404) }, ['lost-since-record /b/']],
  'a page is gone, and so is its link': [
    {},
    { '/': html(linksTo('/a/', '/c/')), '/b/': status(404) },
    ['lost-since-record /b/'],
  ],
  'a page asks for a password now': [{}, { '/b/': status(401) }, ['lost-since-record /b/']],
  'a page has become another': [{}, { '/b/': storyWith('') }, ['lost-since-record /b/']],
  'a page redirects to the front page': [{}, { '/b/': redirect('/') }, ['lost-since-record /b/']],
  'a page has become another under the title that all share': [
    { '/b/': html(words('b', 40)) },
    { '/b/': html(words('other', 40)) },
    ['lost-since-record /b/'],
  ],
  'a page has lost its text': [
    { '/b/': storyWith('') },
    { '/b/': send(layout('Tides', '')) },
    ['lost-since-record /b/'],
  ],
  'a page has become a download': [
    {},
    { '/b/': send('<?php', { type: 'application/octet-stream' }) },
    ['lost-since-record /b/'],
  ],
  'an old address no longer redirects': [
    { '/': html(linksTo('/old')), '/old': redirect('/a/') },
    { '/old': status(404) },
    ['lost-since-record /old'],
  ],
  'a page has noindex': [
    { '/b/': storyWith('') },
    { '/b/': storyWith('<meta name=ROBOTS content="follow, NOINDEX">') },
    ['closed-to-search-engines /b/'],
  ],
  'a header says noindex': [
    { '/b/': storyWith('') },
    { '/b/': storyWith('', { 'x-robots-tag': 'none' }) },
    ['closed-to-search-engines /b/'],
  ],
  'robots.txt closes a folder': [
    {},
    { '/robots.txt': send('User-agent: *\nDisallow: /b/') },
    ['closed-to-search-engines /b/'],
  ],
  'a picture is gone': [
    { '/b/': storyWith('<img src=/a.gif?1>'), '/a.gif': picture },
    { '/b/': storyWith('<img src=/a.gif?2>'), '/a.gif': status(404) },
    ['lost-since-record /a.gif?2'],
  ],
  "a picture's copy was not deployed": [
    { '/b/': storyWith('<img src=http://old.test/a.gif>') },
    { '/b/': storyWith('<img src=/copies/a.gif>') },
    ['lost-since-record /copies/a.gif'],
  ],
  'a script is blocked as mixed content': [
    { '/b/': storyWith('<script src=http://old.test/a.js></script>') },
    {},
    ['blocked-as-mixed http://old.test/a.js'],
  ],
  'the browser upgrades a picture that is only on http': [
    { '/b/': storyWith('<img src=http://old.test/a.gif>') },
    {},
    ['lost-since-record https://old.test/a.gif'],
  ],

  'nothing has changed': [{}, {}, []],
  'most links and all files were gone then too': [
    {
      '/': html(
        `<link rel=stylesheet href=/a.css><script src=/a.js></script>${linksTo('/x', '/y', '/z')}`,
      ),
    },
    {},
    [],
  ],
  'counters and random queries change': [
    {
      '/b/': fresh((number) =>
        html(
          `Visitor ${number} <img src="/a.gif?${number}"><img src="/lost/${String(number).slice(2)}.gif">`,
        ),
      ),
      '/a.gif': picture,
    },
    {},
    [],
  ],
  'a page shows another article each time': [
    { '/b/': fresh((number) => send(layout(words(number, 3), words(number, 150)))) },
    {},
    [],
  ],
  'the front page has only new posts': [
    { '/': send(layout('News', words('old', 200), linksTo('/a/'))) },
    { '/': send(layout('News', words('new', 200), linksTo('/a/'))) },
    [],
  ],
  'a page has a new title, and a page has moved for good': [
    { '/a/': storyWith(''), '/b/': send(layout('Moon', words('moon', 150))) },
    {
      '/a/': send(layout('Tide tables', words('tides', 150))),
      '/b/': redirect('/moon/'),
      '/moon/': send(layout('Moon', words('moon', 150))),
    },
    [],
  ],
  'a page fails once': [{}, { '/b/': inTurn(status(500), story) }, []],
  'a page was closed then too, or is closed to another crawler': [
    { '/a/': storyWith('<meta name=robots content=noindex>'), '/b/': storyWith('') },
    {
      '/b/': storyWith('<!-- <meta name=robots content=noindex> -->', {
        'x-robots-tag': 'otherbot: nofollow, noindex',
      }),
    },
    [],
  ],
  'a picture was taken out, and a new page has a dead one': [
    { '/b/': storyWith('<img src=/a.gif>'), '/a.gif': picture },
    { '/b/': storyWith(linksTo('/new')), '/new': html('<img src=/lost.gif>') },
    [],
  ],
};

const ONLY_ON_HTTP =
  "if (location.protocol !== 'http:') throw new Error('no such origin ' + Date.now())";
const SEEN_IN_BROWSER = {
  'a script throws on https': [
    { '/b/': storyWith('<script src=/a.js></script>'), '/a.js': js(ONLY_ON_HTTP) },
    {},
    ['new-script-error /a.js'],
  ],
  'a promise is rejected': [
    { '/b/': storyWith(`<script>(async () => { ${ONLY_ON_HTTP} })()</script>`) },
    {},
    ['new-script-error /b/'],
  ],
  'a script throws because another is gone': [
    {
      '/b/': storyWith('<script src=/a.js></script><script>start()</script>'),
      '/a.js': js('function start() {}'),
    },
    { '/a.js': status(404) },
    ['lost-since-record /a.js'],
  ],
  "a sheet's picture is gone": [
    {
      '/b/': storyWith('<link rel=stylesheet href=/a.css>'),
      '/a.css': css('html{background:url(a.gif)}'),
      '/a.gif': picture,
    },
    { '/a.gif': status(404) },
    ['lost-since-record /a.gif'],
  ],
  'a POST is refused': [
    { '/b/': storyWith("<script>fetch('/token', { method: 'POST' })</script>"), '/token': js('') },
    { '/token': status(403) },
    ['lost-since-record /token'],
  ],
  'an application renders nothing': [
    {
      '/b/': html(
        `<main></main><script>if (location.protocol === 'http:') document.querySelector('main').append('${words('app', 80)}')</script>`,
      ),
    },
    {},
    ['lost-since-record /b/'],
  ],

  'a script threw then too, with another address and number in its message': [
    {
      '/b/': storyWith(
        "<script>throw new Error('no ' + location.href + ' at ' + Date.now())</script>",
      ),
    },
    {},
    [],
  ],
  'a script throws once': [
    { '/b/': storyWith('') },
    { '/b/': inTurn(storyWith('<script>missing()</script>'), storyWith('')) },
    [],
  ],
};

const testEach = (table, options) =>
  it.each(Object.entries(table))('%s', async (_, [before, after, expected]) => {
    expect(await breaksAfter(before, after, options)).toEqual(expected);
  });

describe('without a browser', () => testEach(SEEN_BY_BOTH, { browser: false }));

describe.skipIf(!hasBrowser)('in a browser', () => {
  testEach({ ...SEEN_BY_BOTH, ...SEEN_IN_BROWSER });

  it.each([true, false])(
    'with browser: %s, a record serves an audit of the other kind',
    async (browser) => {
      const app = html(
        `<img src=/a.gif><script>document.body.append('${words('app', 80)}'); missing()</script>`,
      );
      const before = { '/a/': app, '/a.gif': picture };
      expect(
        await breaksAfter(before, { '/b/': storyWith('') }, { browser }, { browser: !browser }),
      ).toEqual(['lost-since-record /b/']);
    },
  );

  it("takes no error of a stranger's script for a break", async () => {
    const cwd = folderWith();
    const ads = { 'ads.test': bothSides(js(ONLY_ON_HTTP)) };
    const pages = { '/': html('<script src=//ads.test/a.js></script>') };
    await run({ ...onHttp(pages), ...ads }, 'http://site.test/', { cwd, record: 'a' });
    const report = await run({ ...onHttps(pages), ...ads }, 'https://site.test/', {
      cwd,
      against: 'a',
    });
    expect(report).toMatchObject({ score: 100, breaks: [] });
  });
});

it('visits the recorded pages without --crawl, past the limit, and on the new www host', async () => {
  const cwd = folderWith();
  await run(onHttp(), 'http://site.test/', { cwd, record: 'a', browser: false });
  const hosts = {
    'site.test': bothSides(redirect('https://www.site.test/')),
    'www.site.test': moved({ ...SITE, '/c/': status(410) }),
  };
  const options = { cwd, against: 'a', browser: false, crawl: false, maxPages: 1 };
  const { pages, breaks } = await run(hosts, 'https://site.test/', options);
  expect([pages.length, breaks.map(({ url }) => url)]).toEqual([4, ['https://www.site.test/c/']]);
});

it.skipIf(!redisServer || !hasBrowser)('works through a queue', async () => {
  const { url: queue } = await startRedis();
  const before = { '/a/': storyWith(`<script>${ONLY_ON_HTTP}</script>`) };
  expect(await breaksAfter(before, { '/b/': status(404) }, { queue })).toEqual([
    'lost-since-record /b/',
    'new-script-error /a/',
  ]);
});

describe('the file', () => {
  async function recorded(pages) {
    const cwd = folderWith({ 'notes.txt': 'mine' });
    const { flags } = await networkOf({ 'site.test': bothSides(routes({ ...SITE, ...pages })) });
    const command = (start, ...more) =>
      cli(['audit', start, '--crawl', '--no-browser', ...flags, ...more], cwd);
    return { cwd, flags, command };
  }

  it('holds no text, cookie, header or secret', async () => {
    const page = html('hush <img src="/hush.gif?token=hush">', {
      'set-cookie': 'session=hush',
      'x-secret': 'hush',
    });
    const { cwd, command } = await recorded({ '/': page });
    await command(
      'http://site.test/?token=hush',
      '--header',
      'site.test=authorization: hush',
      '--record',
      'a.json',
    );
    expect(JSON.parse(read(cwd, 'a.json'))).toMatchObject({
      version: 1,
      pages: [{ url: 'http://site.test/?token=***', status: 200 }],
    });
    expect(read(cwd, 'a.json')).not.toContain('hush');
  });

  it('is refused with the reason, before any request, if it cannot be used', async () => {
    const { cwd, command } = await recorded();
    await command('http://site.test/', '--record', 'a.json');
    const whole = read(cwd, 'a.json');
    writeFileSync(join(cwd, 'cut.json'), whole.slice(0, whole.lastIndexOf(',\n')));
    writeFileSync(join(cwd, 'later.json'), whole.replace('"version":1', '"version":2'));
    writeFileSync(join(cwd, 'baseline.json'), '{"version":1,"baseline":[]}');
    writeFileSync(join(cwd, 'login.json'), '{"cookies":[]}');
    for (const [start, flags, words] of [
      ['site', '--against cut.json', 'may be cut short'],
      ['site', '--against later.json', 'a later release'],
      ['site', '--against baseline.json', "cannot be read as an audit's record"],
      ['site', '--against none.json', 'no such record'],
      ['other', '--against a.json', 'a record of site.test, not of other.test'],
      ['site', '--against a.json --storage-state login.json', 'recorded without a login'],
      ['site', '--against a.json --record ./a.json', 'would replace the file'],
      ['site', '--record notes.txt', 'replaces only a record'],
      ['site', '--record none/a.json', 'cannot be written'],
    ]) {
      const result = await command(`https://${start}.test/`, ...flags.split(' '));
      expect(result, flags).toMatchObject({
        code: 2,
        stdout: '',
        stderr: expect.stringContaining(words),
      });
    }
    expect([read(cwd, 'a.json'), read(cwd, 'notes.txt')]).toEqual([whole, 'mine']);
  });

  it('is not written if no page could be audited', async () => {
    const { cwd, flags } = await recorded({ '/': status(503) });
    const { problems } = await cliReport(
      [
        'audit',
        'http://site.test/',
        '--no-browser',
        '--retries',
        '0',
        '--record',
        'a.json',
        ...flags,
      ],
      cwd,
    );
    expect(problems).toMatchObject([{ code: 'nothing-audited' }]);
    expect(existsSync(join(cwd, 'a.json'))).toBe(false);
  });
});
