import { expect, it } from 'vitest';
import { ARTICLE, bothSides, redirect, send } from '../../../../lab/replies.js';
import { fix } from '../../../../src/index.js';
import { contentsOf, folderWith } from '../../../support/folders.js';
import { networkOf } from '../../../support/network.js';
import { cli } from '../../../support/programs.js';

const home = bothSides(send(`${ARTICLE}<script src="http://blog.test/a.js"></script>`));
const files = (scheme) => ({
  'a.html': `<a href="${scheme}://www.blog.test/1"></a><img src="${scheme}://blog.test/{{ id }}"><pre>http://blog.test/2</pre>`,
  'a.php': `<?php define('WP_HOME', '${scheme}://blog.test'); $old_url = 'http://blog.test/3'; $guid = 'http://blog.test/4';`,
});

it('a site is proved once, with its www. form, and all its addresses follow', async () => {
  const network = await networkOf({
    'blog.test': home,
    'www.blog.test': bothSides(redirect('http://blog.test/')),
  });
  const cwd = folderWith(files('http'));
  await fix('.', { cwd, site: ['blog.test'], ...network.options });
  expect(contentsOf(cwd)).toEqual(files('https'));
  expect(network.log.filter(({ url }) => !url.endsWith('.test/'))).toEqual([]);
});

it('one that is not on https is named once, and nothing changes', async () => {
  const network = await networkOf({ 'blog.test': { ...home, tls: 'off' } });
  const before = { ...files('http'), 'b.md': 'http://code.jquery.com/a.js' };
  const cwd = folderWith(before);
  const { code, stdout, stderr } = await cli(
    ['.', '--site', 'blog.test', '--verbose', '-r', '0', ...network.flags],
    cwd,
  );
  expect([code, stderr.match(/not proved on https/g).length, contentsOf(cwd)]).toEqual([
    1,
    1,
    before,
  ]);
  expect(stdout).not.toContain('ask the owner');
});

it('a site must be a host', async () => {
  await expect(fix('.', { cwd: folderWith(), site: ['*.blog.test'] })).rejects.toThrow(
    'not the host of a site',
  );
});
