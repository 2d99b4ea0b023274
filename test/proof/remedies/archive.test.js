import { expect, it } from 'vitest';
import { bothSides, hang, redirect, routes, send, status, words } from '../../../lab/replies.js';
import { fix } from '../../../src/index.js';
import { folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { pathsAsked } from '../../support/sites.js';

const gif = (colour) =>
  Buffer.from(`47494638396101000100800000${colour}0000002c00000000010001000002024401003b`, 'hex');
const picture = (colour) => send(gif(colour), { type: 'image/gif' });
const TIME = '20120304050607';
const CAPTURES = {
  'http://gone.test/post': send(`<title>Post</title>${words('post', 80)}`),
  'http://gone.test/a.gif': picture('ff0000'),
  'http://gone.test/sold': send('<h1>gone.test is for sale</h1>'),
  'http://gone.test/lost': status(404),
  'http://gone.test/moved': redirect(`https://archive.test/web/${TIME}id_/http://gone.test/post`),
};

function archive(request, response) {
  const [, time, original] = /^\/web\/(\d+)id_\/(.*)$/.exec(request.url);
  if (!CAPTURES[original]) return status(404)(request, response);
  if (time !== TIME)
    return response.writeHead(302, { location: `/web/${TIME}id_/${original}` }).end();
  response.setHeader('memento-datetime', 'Sun, 04 Mar 2012 05:06:07 GMT');
  return CAPTURES[original](request, response);
}

async function mend(files, more, hosts) {
  const network = await networkOf({
    'gone.test': bothSides(status(404)),
    'archive.test': { https: archive },
    ...hosts,
  });
  const cwd = folderWith(files);
  const run = () =>
    fix('.', {
      cwd,
      ...network.options,
      retries: 0,
      archive: true,
      archiveUrl: 'https://archive.test/web',
      ...more,
    });
  return { ...(await run()), run, cwd, asked: () => pathsAsked(network, 'archive.test') };
}
const COPYING = { copyTo: 'copies', copyUrl: '/copies/' };
const CAPTURE = `https://archive.test/web/${TIME}/http://gone.test/post`;

it('a dead link goes to the capture nearest to when it was written, and stays there', async () => {
  const row = (url) =>
    `INSERT INTO t (post_date, a) VALUES ('2009-06-02 03:04:05', 's:${url.length + 9}:"<a href=${url}>";');`;
  const { cwd, asked, run } = await mend({
    'a.md': '---\ndate: 2011-05-06\n---\n[x](http://gone.test/post#end)',
    '2014-07-08-b.html': '<a href="http://gone.test/post">x</a>',
    'c.sql': row('http://gone.test/post'),
  });
  expect([read(cwd, 'a.md').split('\n').at(-1), read(cwd, 'c.sql')]).toEqual([
    `[x](${CAPTURE}#end)`,
    row(CAPTURE),
  ]);
  expect(
    asked()
      .flatMap((path) => /\/(\d{8})id_/.exec(path)?.[1] ?? [])
      .sort(),
  ).toEqual(['20090602', '20110506', '20140708']);
  expect((await run()).findings).toEqual([]);
});

it("a dead picture is copied from its capture's bytes", async () => {
  const { cwd, findings } = await mend({ 'a.html': '<img src="http://gone.test/a.gif">' }, COPYING);
  expect(read(cwd, findings[0].replacement, null)).toEqual(gif('ff0000'));
});

it('a capture that is not the thing is refused', async () => {
  const links = ['sold', 'lost', 'moved', 'never'].map(
    (path) => `<a href="http://gone.test/${path}">x</a>`,
  );
  expect(
    (await mend({ 'a.html': links.join('') })).findings.map(({ obstacle }) => obstacle),
  ).toEqual([
    'its capture is a parked page',
    'its capture is an error (404)',
    'its capture only leads elsewhere',
    'the archive has no capture',
  ]);
});

/** An archive that leads any address to this one capture. */
function archiveWith({ time = TIME, original, body, ...headers }) {
  const date = new Date(time.replace(/(....)(..)(..).*/, '$1-$2-$3')).toUTCString();
  const https = (request, response) =>
    (request.url.startsWith(`/web/${time}`)
      ? send(body, { 'memento-datetime': date, ...headers })
      : send('', { status: 302, location: `/web/${time}id_/${original}` }))(request, response);
  return { 'archive.test': { https } };
}
const POST = {
  original: 'http://gone.test/Post?id=3',
  body: `<html><title>Post</title>${words('post', 80)}</html>`,
};
const GIF = { original: 'http://gone.test/a.gif', body: gif('ff0000'), type: 'image/gif' };
const MP3 = {
  original: 'http://gone.test/a.mp3',
  body: `ID3${words('song', 50)}`,
  type: 'audio/mpeg',
};

it.each([
  [
    'that the archive marks as cut',
    { ...GIF, warning: '299 wayback content truncated by "time"' },
    'cut short',
  ],
  ['that lacks its end', { ...GIF, body: GIF.body.subarray(0, 20) }, 'cut short'],
  [
    'that is shorter than the site said',
    { ...MP3, 'x-archive-orig-content-length': '9999' },
    'cut short',
  ],
  ['with nothing to show its end', MP3, 'whole'],
  [
    'that is as long as the site said',
    { ...MP3, 'x-archive-orig-content-length': String(MP3.body.length) },
  ],
  ['of a page that is cut', { ...POST, body: POST.body.slice(0, 200) }, 'cut short'],
  [
    'of a page that a crawler cut',
    { ...POST, 'x-archive-orig-x-crawler-content-length': '9999' },
    'cut short',
  ],
  [
    'of a PDF that is cut',
    { ...POST, body: '%PDF-1.4 and so on', type: 'application/pdf' },
    'cut short',
  ],
  ['from long after', { ...POST, time: '20250101000000' }, 'from 2025'],
  ['from long before', { ...POST, time: '20010101000000' }, 'from 2001'],
  ['with no date', { ...POST, 'memento-datetime': 'once' }, 'when'],
  ['of a path in another case', { ...POST, original: 'http://gone.test/post?id=3' }, 'elsewhere'],
  ['of another query', { ...POST, original: 'http://gone.test/Post?id=4' }, 'elsewhere'],
  ['of no query', { ...POST, original: 'http://gone.test/Post' }, 'elsewhere'],
  [
    'that names another original',
    { ...POST, link: '<http://gone.test/POST?id=3>; rel="original"' },
    'another address',
  ],
  [
    'of the same address in another spelling',
    { ...POST, original: 'https://www.gone.test:443/%50ost?id=3' },
  ],
])('a capture %s', async (_, capture, obstacle) => {
  const element = { 'image/gif': 'img', 'audio/mpeg': 'audio' }[capture.type];
  const page = element
    ? `<${element} src="${capture.original}">`
    : `<a href="${POST.original}">x</a>`;
  const [finding] = (await mend({ '2010-07-01-a.html': page }, COPYING, archiveWith(capture)))
    .findings;
  expect([finding.rewritten, finding.obstacle]).toEqual([
    !obstacle,
    obstacle && expect.stringContaining(obstacle),
  ]);
});

it("a picture is not copied from an archive that wants the user's header", async () => {
  const https = (request, response) =>
    (request.headers.cookie ? archive : status(401))(request, response);
  const headers = [{ host: 'archive.test', name: 'Cookie', value: 'member=1' }];
  const files = { 'a.html': '<img src="http://gone.test/a.gif">' };
  const { findings } = await mend(files, { ...COPYING, headers }, { 'archive.test': { https } });
  expect(findings).toMatchObject([{ rewritten: false, obstacle: 'the archive answered 401' }]);
});

it('code, frames, forms, secrets and what is only silent are not looked up', async () => {
  const page = `<script src="http://gone.test/post"></script><iframe src="http://gone.test/post"></iframe><form action="http://gone.test/post"></form>
    <link rel=canonical href="http://gone.test/post"><a href="http://gone.test/post?token=1">x</a><a href="http://slow.test/">x</a><a href="http://shut.test/">x</a>`;
  const shut = { tls: 'off', http: (request) => request.socket.destroy() };
  const { asked, cwd } = await mend(
    { 'a.html': page },
    { ...COPYING, copyScripts: true, timeout: 300 },
    { 'slow.test': bothSides(hang), 'shut.test': shut },
  );
  expect([asked(), read(cwd, 'a.html')]).toEqual([[], page]);
});

it('the first 429 ends the asking', async () => {
  const links = [1, 2, 3].map((path) => `[x](http://gone.test/${path})`).join(' ');
  const { asked, problems } = await mend(
    { 'a.md': links },
    {},
    { 'archive.test': { https: status(429) } },
  );
  expect([asked().length, problems]).toMatchObject([1, [{ code: 'archive-stopped' }]]);
});

it('a person is asked before the archive is', async () => {
  const decide = ({ url, canArchive }) => ({
    action: canArchive && url.endsWith('post') ? 'archive' : 'leave',
  });
  const { cwd, asked } = await mend(
    { 'a.md': '[x](http://gone.test/post) [y](http://gone.test/lost)' },
    { decide },
  );
  expect([read(cwd, 'a.md'), asked().length]).toEqual([
    `[x](${CAPTURE}) [y](http://gone.test/lost)`,
    2,
  ]);
});

it.each([
  ['that stands at every address', picture('00ff00')],
  [
    'that a redirect names as removed',
    routes({ '/a.gif': redirect('/removed.gif'), '/removed.gif': picture('00ff00') }),
  ],
])('a picture %s is no copy', async (_, http) => {
  const { findings } = await mend({ 'a.html': '<img src="http://pics.test/a.gif">' }, COPYING, {
    'pics.test': { tls: 'off', http },
  });
  expect(findings).toMatchObject([
    { rewritten: false, obstacle: expect.stringContaining('for any address') },
  ]);
});

it.each([
  [
    'keeps the path, and knows no other',
    routes({ '/2011/tides': send('<title>Tides</title>') }),
    true,
  ],
  [
    'makes up a page for any path',
    (request, response) =>
      send(`<title>${request.url}</title>${words(request.url, 200)}`)(request, response),
    false,
  ],
])('a move to another domain that %s', async (_, https, isFollowed) => {
  const http = (request, response) =>
    response.writeHead(301, { location: `https://other.test${request.url}` }).end();
  const { findings } = await mend(
    { 'a.md': '[x](http://harbour.test/2011/tides)' },
    { followMoves: true },
    { 'harbour.test': { tls: 'off', http }, 'other.test': { https } },
  );
  expect(findings[0].rewritten).toBe(isFollowed);
});
