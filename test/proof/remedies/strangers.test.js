// A copy is public, so it is made only of what anyone can fetch.
import { expect, it } from 'vitest';
import { hang, redirect, routes, send, status } from '../../../lab/replies.js';
import { fix } from '../../../src/index.js';
import { settleNetwork } from '../../../src/proof/net/client/settings.js';
import { strangerTo } from '../../../src/proof/remedies/strangers.js';
import { contentsOf, folderWith } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { css } from '../../support/sites.js';

const gif = (text) => send(`GIF89a${text}`, { type: 'image/gif' });
const forMembers = (otherwise) => (request, response) =>
  (request.headers.cookie ? gif('secret') : otherwise)(request, response);
const FILES = {
  tls: 'off',
  http: routes({
    '/open.gif': gif('open'),
    '/refused.gif': forMembers(status(401)),
    '/hidden.gif': forMembers(status(404)),
    '/teaser.gif': forMembers(gif('members only')),
    '/inside.gif': redirect('http://files.intranet/open.gif'),
    '/hidden.css': css('a { background: url(hidden.gif) }'),
    '/inside.css': css('a { background: url(http://files.intranet/open.gif) }'),
    '/password.css': css('a { background: url(http://me:word@old.test/open.gif) }'),
    '/slow/open.gif': gif('open'),
    '*': (request, response) =>
      (request.url.startsWith('/slow/') ? hang : status(404))(request, response),
  }),
};

async function copy(url, options) {
  const network = await networkOf({ 'old.test': FILES, 'files.intranet': FILES });
  const page = url.endsWith('.css') ? `<link rel=stylesheet href="${url}">` : `<img src="${url}">`;
  const cwd = folderWith({ 'a.html': page });
  const { findings } = await fix('.', {
    cwd,
    ...network.options,
    retries: 0,
    allowPrivate: true,
    headers: [{ host: 'old.test', name: 'Cookie', value: 'member=1' }],
    copyTo: 'c',
    copyUrl: '/c/',
    decide: () => ({ action: 'copy' }),
    ...options,
  });
  return { ...findings[0], files: contentsOf(cwd), page };
}

it.each([
  ['http://old.test/refused.gif', '--header'],
  ['http://old.test/hidden.gif', '--header'],
  ['http://old.test/teaser.gif', '--header'],
  ['http://old.test/hidden.css', '--header'],
  ['http://me:word@old.test/open.gif', 'password'],
  ['http://old.test/password.css', 'password'],
  ['http://files.intranet/open.gif', 'private'],
  ['http://old.test/inside.gif', 'private'],
  ['http://old.test/inside.css', 'private'],
])('%s is not published', async (url, words) => {
  const { obstacle, files, page } = await copy(url);
  expect([obstacle, files]).toEqual([expect.stringContaining(words), { 'a.html': page }]);
});

it('what a stranger gets too is copied from a host that has a header', async () => {
  expect(await copy('http://old.test/open.gif')).toMatchObject({ remedy: 'copy', rewritten: true });
});

it('a picture is left while its host does not say what a made-up address gives', async () => {
  expect((await copy('http://old.test/slow/open.gif', { timeout: 1000 })).obstacle).toContain(
    'made-up address',
  );
});

// The router only decides; nothing in here connects.
it.each([
  ['10.1.2.3', true],
  ['93.184.216.34', false],
])('a name with the address %s is private: %s', async (address, isPrivate) => {
  const settings = settleNetwork(
    { allowPrivate: true },
    { env: {}, lookup: async () => [address] },
  );
  expect(await strangerTo(settings, () => {}).cannotReach(new URL('http://files.test/'))).toBe(
    isPrivate,
  );
});
