import { join } from 'node:path';
import { expect, it } from 'vitest';
import { routes, send } from '../../../lab/replies.js';
import { servedFolderFor } from '../../../src/jobs/plan/served-folder.js';
import { folderWith, read } from '../../support/folders.js';
import { networkOf } from '../../support/network.js';
import { cli, need, pathWithCommand, run } from '../../support/programs.js';
import { succeed } from '../../support/servers.js';

const PICTURE = '<img src="http://old.test/a.gif">';
const JEKYLL = { '_posts/2010-07-01-a.md': PICTURE };
const HUGO = { 'content/a.md': PICTURE };
const HEXO = { 'package.json': '{"hexo":{}}', 'source/_posts/a.md': PICTURE };
const ON_GITHUB = { '.git/config': 'url = git@github.com:owner/notes.git' };

it.each([
  ['a plain site', { 'site/index.html': '', 'site/a/index.html': PICTURE }, 'site/copies /copies/'],
  ['pages with no index', { 'site/a.html': PICTURE }],
  ['a section of a site', { 'site/a.html': '', 'site/a/index.html': PICTURE }],
  ['two sites', { 'a/index.html': PICTURE, 'b/index.html': PICTURE }],
  [
    'a site under a path',
    { 'index.html': `<link rel=canonical href="https://a.test/~me/">${PICTURE}` },
  ],
  [
    'a page whose root is elsewhere',
    { 'index.html': `<script src="/js/a.js"></script>${PICTURE}` },
  ],
  ["an application's template", { 'templates/index.html': PICTURE }],
  ["a bundler's page", { 'package.json': '{}', 'index.html': PICTURE }],
  ['a project page', { ...ON_GITHUB, 'index.html': PICTURE }],
  [
    'a project page with a domain',
    { ...ON_GITHUB, CNAME: 'a.test', 'index.html': PICTURE },
    'copies /copies/',
  ],
  [
    'Jekyll with a source',
    { '_config.yml': 'source: src', 'src/a.md': PICTURE },
    'src/copies /copies/',
  ],
  ['Jekyll with no settings', { ...JEKYLL, Gemfile: "gem 'github-pages'" }, 'copies /copies/'],
  ['Jekyll that excludes the folder', { ...JEKYLL, '_config.yml': 'exclude:\n  - copies\n' }],
  [
    'Jekyll with two paths',
    { ...JEKYLL, '_config.yml': 'baseurl: /a', '_config_live.yml': 'baseurl: /b' },
  ],
  [
    'front matter under a path',
    { '_config.yml': 'baseurl: /a', 'a.md': `---\nimage: ${PICTURE}\n---` },
  ],
  ["a README beside a site's sources", { ...HUGO, 'hugo.toml': '', 'README.md': PICTURE }],
  ['what Hugo has built', { 'hugo.toml': '', 'public/index.html': PICTURE }],
  ['Hugo with another static folder', { ...HUGO, 'hugo.toml': 'staticDir = "files"' }],
  [
    'Hugo with a folder of settings',
    { ...HUGO, 'config/_default/hugo.yaml': 'baseURL: /a/' },
    'static/copies /a/copies/',
  ],
  ['Zola', { ...HUGO, 'config.toml': 'base_url = "https://a.test"' }, 'static/copies /copies/'],
  ['Hexo', { ...HEXO, '_config.yml': 'url: https://a.test\nroot: /' }, 'source/copies /copies/'],
  ['Hexo under a path', { ...HEXO, '_config.yml': 'url: https://a.test/blog' }],
  ['Pelican with other static paths', { ...HUGO, 'pelicanconf.py': "STATIC_PATHS = ['files']" }],
  ['MkDocs with no address', { 'mkdocs.yml': 'site_name: a', 'docs/a.md': PICTURE }],
  ['Astro', { 'astro.config.mjs': '', 'src/a.md': PICTURE }, 'public/copies /copies/'],
  ['Gatsby under a path', { 'gatsby-config.js': "pathPrefix: '/a'", 'src/a.md': PICTURE }],
])('the folder for %s', (_, files, expected) => {
  const findings = Object.keys(files).flatMap((file) =>
    files[file].includes(PICTURE) ? { file, line: 2 } : [],
  );
  const served = servedFolderFor(findings, folderWith(files));
  expect(served && `${served.copyTo} ${served.copyUrl}`).toBe(expected);
});

it('no folder is suggested for a row of a dump', () => {
  expect(
    servedFolderFor([{ file: 'a.sql', table: 'posts' }], folderWith({ 'index.html': '' })),
  ).toBeUndefined();
});

/** Each has its sources, the arguments that build them into `out`, and the page that results. All are served at `/blog/`. */
const BUILDS = {
  jekyll: [
    { '_config.yml': 'baseurl: "/blog" # a path', 'a.md': `---\n---\n${PICTURE}` },
    'build -d out',
    'a.html',
  ],
  hugo: [
    {
      'config.toml': 'baseURL = "https://a.test/blog/"',
      'layouts/_default/single.html': '{{ .Content }}',
      'content/a.md': '---\ntitle: a\n---\n![](http://old.test/a.gif)',
    },
    '-d out',
    'a/index.html',
  ],
  pelican: [
    {
      'pelicanconf.py': "PATH = 'content'\nSITEURL = 'https://a.test/blog'\nTIMEZONE = 'UTC'",
      'content/a.rst': 'A\n#\n\n:date: 2010-07-01\n\n.. image:: http://old.test/a.gif\n',
    },
    '-o out',
    'a.html',
  ],
  mkdocs: [
    {
      'mkdocs.yml': 'site_name: a\nsite_url: https://a.test/blog/',
      'docs/a.md': '![](http://old.test/a.gif)',
    },
    'build -d out',
    'a/index.html',
  ],
};

for (const [name, [files, args, page]] of Object.entries(BUILDS)) {
  const program = need(name, name);
  it.skipIf(!program)(
    `after the next step, ${name} builds a site that serves the copy`,
    async () => {
      const http = routes({ '/a.gif': send('GIF89a', { type: 'image/gif' }) });
      const { flags } = await networkOf({ 'old.test': { tls: 'off', http } });
      const cwd = folderWith(
        Object.fromEntries(Object.entries(files).map(([file, text]) => [`site/${file}`, text])),
      );
      const [, next] = /^Next: (.*)/m.exec((await cli(['site', '-r', '0', ...flags], cwd)).stdout);
      await run('sh', ['-c', next], { cwd, env: { PATH: pathWithCommand() } });
      await succeed(program, args.split(' '), '', { cwd: join(cwd, 'site') });
      const [, path] = /src="\/blog\/([^"]+\.gif)"/.exec(read(cwd, `site/out/${page}`));
      expect(read(cwd, `site/out/${path}`)).toBe('GIF89a');
    },
    60_000,
  );
}
