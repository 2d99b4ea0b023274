import { expect, it } from 'vitest';
import { article, redirect, routes, send, status } from '../../../lab/replies.js';
import { fix } from '../../../src/index.js';
import { folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { html, js } from '../../support/sites.js';

const NEW = routes({
  '/': html('<h1>Home</h1>'),
  '/guide': html('<h1>Guide</h1><p>Formerly at www.old.test.'),
  '/a.js': js('run();'),
  '/login': article,
  '/members': html('<h1>Sign in</h1><input type=password>'),
  '/cookie': (request, response) =>
    (request.headers.cookie ? article : redirect('/'))(request, response),
});
const LINK = '<a href="http://www.old.test/x/page#top">';
const SCRIPT = '<script src="http://www.old.test/x/page"></script>';

async function follow(page, reply, options = { followMoves: true }) {
  const network = await networkOf({
    'www.old.test': {
      tls: 'off',
      http: typeof reply === 'string' ? routes({ '/x/page': redirect(reply) }) : reply,
    },
    'new.test': { https: NEW },
    'cdn.old.test': { https: NEW },
    'parked.test': { https: article },
  });
  const cwd = folderWith({ 'a.html': page });
  const run = () => fix('.', { cwd, ...network.options, retries: 0, ...options });
  const [finding] = (await run()).findings;
  const text = read(cwd, 'a.html');
  expect((await run()).summary.rewritten).toBe(0);
  return { finding, text };
}

it.each([
  ['keeps the fragment', LINK, 'https://new.test/guide', '<a href="https://new.test/guide#top">'],
  [
    'takes a frame to another domain',
    '<iframe src="http://www.old.test/x/page"></iframe>',
    'https://new.test/guide',
    '<iframe src="https://new.test/guide"></iframe>',
  ],
  [
    'escapes the query',
    LINK,
    'https://new.test/guide?a=1&b=2',
    '<a href="https://new.test/guide?a=1&amp;b=2#top">',
  ],
  [
    'takes a script within its domain',
    SCRIPT,
    'https://cdn.old.test/a.js',
    '<script src="https://cdn.old.test/a.js"></script>',
  ],
])('a move %s', async (_, page, target, after) => {
  expect(await follow(page, target)).toMatchObject({
    text: after,
    finding: { remedy: 'move', rewritten: true },
  });
});

it.each([
  ['a home page', LINK, 'https://new.test/'],
  ['a login', LINK, 'https://new.test/login'],
  ['a login that only its form gives away', LINK, 'https://new.test/members'],
  ['a session', LINK, 'https://new.test/guide?PHPSESSID=1234'],
  ['a token', LINK, 'https://new.test/guide?access_token=abcdef0123456789'],
  ['a host that answers anything', LINK, 'https://parked.test/x/page'],
  ['where every path leads', LINK, redirect('https://new.test/guide')],
  ['a missing page', LINK, 'https://new.test/nothing'],
  [
    'a place for the time being',
    LINK,
    routes({ '/x/page': send('', { status: 302, location: 'https://new.test/guide' }) }),
  ],
  ['a script on another domain', SCRIPT, 'https://new.test/a.js'],
  ['a script inside a frame', `<iframe srcdoc='${SCRIPT}'></iframe>`, 'https://new.test/a.js'],
  [
    'a page in place of an image',
    '<img src="http://www.old.test/x/page">',
    'https://new.test/guide',
  ],
])('no move goes to %s', async (_, page, target) => {
  expect((await follow(page, target)).text).toBe(page);
});

it('a move is only suggested without the option, and not written in a dry run', async () => {
  const target = 'https://new.test/guide';
  expect(await follow(LINK, target, {})).toMatchObject({
    text: LINK,
    finding: { suggestion: target },
  });
  expect(await follow(LINK, target, { followMoves: true, dryRun: true })).toMatchObject({
    text: LINK,
    finding: { wouldRewrite: true, replacement: target },
  });
});

/** `target` gives the new path and query for the old query. */
async function moveOf(query, target) {
  const http = (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://old.test');
    const reply =
      pathname === '/view.php'
        ? redirect(`https://www.old.test${target(searchParams)}`)
        : status(404);
    reply(request, response);
  };
  const https = (request, response) =>
    (/[\da-f]{12}/.test(request.url) ? status(404) : article)(request, response);
  const network = await networkOf({ 'old.test': { tls: 'off', http }, 'www.old.test': { https } });
  const cwd = folderWith({ 'a.md': `[a](http://old.test/view.php?${query})` });
  return (await fix('.', { cwd, ...network.options, retries: 0, followMoves: true })).findings[0];
}

it.each([
  ['drops the id', 'id=3', () => '/news/'],
  ['changes the id', 'id=3', () => '/view?id=1'],
  ['changes the case of the id', 'id=aB', (query) => `/view?id=${query.get('id').toLowerCase()}`],
  ['keeps one part of two', 'forum=2&topic=3', (query) => `/view?forum=${query.get('forum')}`],
  ['keeps one value of two', 'tag=a&tag=b', () => '/view?tag=a'],
  ['keeps only the tracking', 'id=3&utm_source=a', () => '/view?utm_source=a'],
  ['drops a bare word', 'about', () => '/news/'],
  ['has the id inside a longer number', 'id=3', () => '/news/2013/'],
  ['has the id in its path by chance', 'id=3', () => '/docs/3/'],
])('a move that %s is not followed', async (_, query, target) => {
  expect(await moveOf(query, target)).toMatchObject({
    rewritten: false,
    obstacle: expect.stringContaining('query'),
  });
});

it.each([
  [
    'keeps the query in another order',
    'a=1&b=2',
    (query) => `/view?b=${query.get('b')}&a=${query.get('a')}`,
  ],
  ['drops only tracking', 'id=3&utm_source=a&fbclid=b', (query) => `/view?id=${query.get('id')}`],
  ['drops an empty value', 'q=', () => '/view'],
  ['carries the id into its path', 'id=3', (query) => `/posts/${query.get('id')}-tides`],
  [
    'carries a title into its path',
    'title=Tide+Tables',
    (query) => `/wiki/${query.get('title').replace(' ', '_')}`,
  ],
  ['renames the id', 'id=3', (query) => `/view?post=${query.get('id')}`],
])('a move that %s is followed', async (_, query, target) => {
  expect(await moveOf(query, target)).toMatchObject({ rewritten: true, remedy: 'move' });
});
