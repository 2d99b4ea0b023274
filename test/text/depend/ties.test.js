import { describe, expect, it } from 'vitest';
import { fix } from '../../../src/index.js';
import { adviceFor } from '../../../src/reports/wording/advice.js';
import { readerFor } from '../../../src/text/extract/file-types.js';
import { createUpgrader } from '../../../src/text/rewrite/upgrade.js';
import { folderWith } from '../../support/folders.js';
import { itHolds } from '../../support/marked.js';

const frame = (outcome, path = 'chat') =>
  `<iframe src="«${outcome}»http://a.test/${path}"></iframe>`;

describe('what matches a URL', () => {
  itHolds([
    [
      "changes with it, as a message's origin",
      {
        'a.html': `${frame('free')}<script src="a.js"></script>`,
        'a.js':
          'w.postMessage(JSON.stringify({ a, b }), "«free»http://a.test"); onmessage = (e) => { if (e.origin !== "«free»http://a.test") return; };',
      },
    ],
    [
      'changes with it, as a selector',
      {
        'a.md': `${frame('free')}\n\n[A](«free»http://b.test/1)`,
        'vendor/fit.js': `all("iframe[src^='«free»http://a.test']"); all("iframe[src^='«vendored»http://c.test']");`,
        'a.css': 'a[href^="«free»http://b.test/"] { color: red }',
      },
    ],
    [
      "changes with it, as the start of an element's address",
      {
        'a.html': `<img src="«free»http://a.test/s/1"><script>if (img.src.indexOf("«free»http://a.test/s/") === 0) grow(); /^«free»http:\\/\\/a\\.test/.test(img.src)</script>`,
      },
    ],
    [
      'stays with it, if one of the URLs must',
      {
        'a.html': `${frame('matched')}${frame('allowed', 'old')}<img src="«free»http://a.test/1">`,
        'a.css': 'iframe[src^="«matched»http://a.test"] { width: 100% }',
      },
      { allow: ['a.test/old'] },
    ],
    [
      'holds it, as an origin in a variable',
      {
        'a.html': `${frame('matched')}<img src="«free»http://a.test/1"><script>var chat = "«literal»http://a.test"; w.postMessage(1, chat);</script>`,
      },
    ],
    [
      'holds it, as an allow-list',
      {
        'a.html': `${frame('matched')}<a href="«free»http://a.test/1">`,
        'a.js': 'sce.resourceUrlWhitelist(["self", "«literal»http://*.test/**"]);',
      },
    ],
    [
      "holds it, as an extension's permission",
      {
        'a.js': 'fetch("«matched»http://a.test/1")',
        'manifest.json': '{"permissions": ["«literal»http://a.test/*"]}',
      },
    ],
    [
      'holds it, as a prefix that a server looks for',
      {
        'a.html': frame('matched'),
        'a.php': `<?php if (strpos($html, '«identifier»http://a.test/') !== false) wrap();`,
      },
    ],
    [
      'holds it, if a test expects the matcher',
      {
        'a.html': frame('matched'),
        'a.js': 'w.postMessage(1, "«expected»http://a.test");',
        'a.test.js': 'sentTo("«test-data»http://a.test");',
      },
    ],
    [
      'holds it, if the matcher cannot be written',
      {
        'a.html': frame('matched'),
        'a.js':
          'w.postMessage(1, "«signed»http://a.test");\n/*\n-----BEGIN PGP SIGNED MESSAGE-----\n*/',
      },
    ],
    [
      'holds a URL that is tied to a stuck one',
      {
        'a.html': `${frame('matched')}<img src="«matched»http://a.test/chat.png"><img src="«allowed»http://a.test/chat.gif">`,
        'a.css': '[src^="«matched»http://a.test/chat"] { a: b }',
        'a.js': 'w.postMessage(1, "«matched»http://a.test")',
      },
      { allow: ['a.test/chat.gif'] },
    ],
    [
      'is no tie if it takes https too',
      {
        'a.html': frame('free'),
        'a.js': 'var allowedOrigins = ["«beside-twin»http://a.test", "https://a.test"];',
      },
    ],
    [
      "is no tie if it is about the page's own address, or about callers",
      {
        'a.html': frame('free'),
        'a.js': 'if (location.href.indexOf("«identifier»http://a.test/") === 0) count();',
        'a.py': 'CORS_ALLOWED_ORIGINS = ["«identifier»http://a.test"]',
      },
    ],
    [
      'stays alone if it matches nothing',
      { 'a.js': 'w.postMessage(1, "«literal»http://a.test");' },
    ],
  ]);

  it('says which held which', async () => {
    const cwd = folderWith({
      'a.html': '<iframe src="http://a.test/1"></iframe>\n<iframe src="http://a.test/2"></iframe>',
      'a.css': 'iframe[src^="http://a.test"] { width: 100% }',
    });
    const { findings } = await fix('.', { cwd, offline: true, assume: ['*'], allow: ['a.test/2'] });
    expect(findings.map((finding) => adviceFor(finding).cause)).toEqual([
      'it matches other URLs, and a.html:2 must stay',
      'a.css:1 matches it, and a.html:2 must stay',
      'left by --allow or by a comment',
    ]);
  });

  it('is kept together in a single text too', () => {
    const page = (origin) =>
      `<iframe src="http://a.test/1"></iframe><script>w.postMessage(1, ${origin})</script>`;
    const upgrade = createUpgrader({ hosts: ['a.test'] });
    expect(upgrade(page('"http://a.test"'), readerFor('a.html')).edits).toHaveLength(2);
    expect(upgrade(page('of("http://a.test")'), readerFor('a.html')).edits).toEqual([]);
  });
});

describe('a name that a build makes', () => {
  const feed = (id) =>
    `<feed>{% for post in site.posts %}<entry><id>${id}</id></entry>{% endfor %}</feed>`;
  const post = (outcome) =>
    `---\nsource_url: «${outcome}»http://a.test/1\nimage: «free»http://a.test/2\n---\n`;
  itHolds([
    [
      "is a feed's id from front matter",
      {
        '_config.yml': 'a: b',
        'atom.xml': feed('{{ post.source_url }}'),
        '_posts/a.md': post('feed-ids'),
      },
    ],
    [
      'is one by way of a variable',
      {
        '_config.yml': 'a: b',
        'atom.xml': `{% assign to = post.source_url %}${feed('{{ to }}')}`,
        '_posts/a.md': post('feed-ids'),
      },
    ],
    [
      "is one in Hugo's `with`",
      {
        'hugo.toml': 'a = 1',
        'layouts/rss.xml': '{{ with .Params.source_url }}<guid>{{ . }}</guid>{{ end }}',
        'content/a.md': post('feed-ids'),
      },
    ],
    [
      'is the link of an item with no id',
      {
        '_config.yml': 'a: b',
        'rss.xml': '<rss><item><link>{{ post.source_url }}</link></item></rss>',
        '_posts/a.md': post('feed-ids'),
      },
    ],
    [
      'is not a link beside an id',
      {
        '_config.yml': 'a: b',
        'atom.xml': `${feed('{{ post.id }}')}<link href="{{ post.source_url }}"/>`,
        '_posts/a.md': post('free'),
      },
    ],
    [
      "is a feed's id from a data file",
      {
        '_config.yml': 'a: b',
        'talks.xml':
          '<feed>{% for talk in site.data.talks %}<id>{{ talk.url }}</id>{% endfor %}</feed>',
        '_data/talks.yml': '- url: «feed-ids»http://a.test/1\n  video: «free»http://a.test/2\n',
        '_data/friends.yml': '- url: «free»http://a.test/3\n',
      },
    ],
    [
      "is the anchor of Hugo's heading with a link",
      {
        'config.toml': 'a = 1',
        'content/a.md':
          '## [A](«anchor»http://a.test/1)\n\n## [B](«free»http://a.test/2) {#b}\n\n## [C][c]\n\n[c]: «free»http://a.test/3\n',
      },
    ],
    [
      "is not the anchor of Zola's",
      {
        'config.toml': 'a = 1',
        'templates/a.html': '',
        'content/a.md': '## [A](«free»http://a.test/1)\n',
      },
    ],
    [
      'is not a value that a layout only loads',
      {
        '_config.yml': 'a: b',
        '_layouts/a.html': '<iframe src="{{ page.talk }}"></iframe>',
        'a.md': '---\ntalk: «free»http://a.test/1\nother: «literal»http://a.test/2\n---\n',
      },
    ],
  ]);
});

describe('a comment about what is generated', () => {
  const file = (comment, outcome) => [
    comment,
    { 'a.js': `// ${comment}\nfetch("«${outcome}»http://a.test/");` },
  ];
  itHolds([
    ...[
      'Auto-generated by a tool.',
      'This file was automatically generated.',
      'WARNING: generated code',
      'The contents of this file are machine-generated',
      'Code generated by a tool. DO NOT EDIT.',
      'Please do not edit this file.',
      'AUTOGENERATED FILE',
      'This is an automatically generated source file',
    ].map((comment) => file(comment, 'generated')),
    ...[
      'Shortens automatically generated excerpts.',
      'TODO Auto-generated method stub',
      'The slug is automatically generated.',
      'Auto-generated ids start at 1',
      'Do not modify the query here.',
    ].map((comment) => file(comment, 'free')),
  ]);
});

describe('--assume', () => {
  const embed = (outcome, rest) => `s.src = '«${outcome}»http://' + name + '${rest}';`;
  itHolds([
    [
      'covers a host from pieces if its pattern does',
      {
        'a.js': [
          embed('free', '.comments.test/embed.js'),
          embed('placeholder-host', '.other.test/embed.js'),
          embed('placeholder-host', 'comments.test/embed.js'),
          `t.src = '«free»http://img' + n + '.comments.test/1';`,
        ].join('\n'),
        'a.html': '<script src="«free»http://{{ site.name }}.comments.test/a.js"></script>',
      },
      { assume: ['*.comments.test'] },
    ],
    [
      'does not cover a host that is wholly unknown',
      { 'a.js': embed('placeholder-host', '/embed.js') },
    ],
    [
      "covers an API's key, and no other secret",
      {
        'a.html':
          '<script src="«free»http://a.test/maps?key=abc"></script><script src="«credentials»http://a.test/maps?key=abc&signature=d"></script><script src="«credentials»http://b.test/?key=abc"></script>',
      },
      { assume: ['a.test'] },
    ],
  ]);
});
