import { describe, expect, it } from 'vitest';
import { fix } from '../../../src/index.js';
import { folderWith } from '../../support/folders.js';
import { itHolds } from '../../support/marked.js';
import { cli } from '../../support/programs.js';

describe('a URL that a test spells', () => {
  itHolds([
    [
      'stays in code and templates, and is upgraded in documents',
      {
        'test_a.py': 'assert page.link == "«identifier»http://a.test/help"',
        'a.js':
          'const helpUrl = "«expected»http://a.test/help", docsUrl = "«free»http://a.test/docs";',
        'templates/a.html': '<a href="«expected»http://a.test/help">',
        'site/a.html': '<a href="«free»http://a.test/help">',
        'README.md': 'See «free»http://a.test/help',
      },
    ],
    [
      "stays in a comment of the code only if the test has the comment's words too",
      {
        'test/a.js': 'get("«test-data»http://a.test/")',
        'test/out/theme.js': '// Made with love by «test-data»http://a.test/me',
        'a.py': '"""Usage: «expected»http://a.test/"""\n# The manual is at «free»http://a.test/\n',
        'theme.js': '// Made with love by «expected»http://a.test/me',
      },
    ],
    [
      'keeps the base that it is built from',
      {
        'calls.yml':
          'http_interactions:\n- request:\n    uri: «recording»http://a.test/v1/books?id=1\n',
        'a.js':
          'const apiUrl = "«expected»http://a.test/v1"; fetch(`«expected»http://a.test/v1/${what}`); fetch("«free»http://a.test/v")',
      },
    ],
    [
      'counts when a lock file beside it does',
      {
        'Chart.yaml': 'repository: «expected»http://a.test/charts\n',
        'Chart.lock': 'repository: http://a.test/charts\n',
      },
    ],
  ]);

  it.each([
    ['another path', 'lib', {}],
    ['--exclude', '.', { exclude: ['test'] }],
  ])('counts when the tests are left out by %s', async (_, path, options) => {
    const cwd = folderWith({
      'package.json': '{}',
      'lib/a.js': 'const helpUrl = "http://a.test/help";',
      'test/a.js': '\nexpect(helpUrl).toBe("http://a.test/help");',
    });
    expect(
      (await fix(path, { cwd, offline: true, assume: ['*'], ...options })).findings,
    ).toMatchObject([
      { file: 'lib/a.js', rewritten: false, held: 'expected', heldBy: 'test/a.js:2' },
    ]);
  });

  it('is explained', async () => {
    const cwd = folderWith({
      'a.js': 'fetch("http://a.test/")',
      'a.test.js': 'mock("http://a.test/")',
    });
    expect((await cli(['.', '--offline'], cwd)).stdout).toContain('a.test.js:1 expects it');
  });
});

describe('a translated text', () => {
  const link = '<a href="«translated»http://a.test/">';
  itHolds([
    [
      'stays in a call',
      {
        'a.php': `<?php _e('${link}'); echo '<a href="«free»http://a.test/2">';`,
        'a.js': `i18n.t('${link}')`,
      },
    ],
    [
      'even against --unsafe',
      { 'a.py': 'gettext("See «translated»http://a.test/")' },
      { unsafe: true },
    ],
    [
      'in a template block',
      {
        'a.html': `{% trans "x" %}<a href="«free»http://a.test/2">{% blocktrans %}${link}{% endblocktrans %}`,
      },
    ],
    [
      'in a marked element',
      {
        'a.html': `${'<b>x</b>'.repeat(99)}<p i18n>${link}x</a></p><a href="«free»http://a.test/2">`,
        'a.jsx': `<Trans>${link}x</a></Trans>`,
      },
    ],
    [
      'and wherever a catalogue has its words, however they are wrapped',
      {
        'de.po':
          'msgid ""\n"Ask your question in the forum at «translated»http://a.te"\n"st/forum first."\nmsgstr "«translated»http://a.test/forum"\n',
        'a.rst': 'Ask your question in\nthe forum at «translated»http://a.test/forum first.\n',
        'README.md': 'We meet at «free»http://a.test/forum',
      },
    ],
    [
      'but not in a page, if the catalogue took it from a document',
      {
        'de.po':
          '#: ../a.rst:1\nmsgid "Forum «translated»http://a.test/1"\nmsgstr ""\n\n#: ../a.rst:3 b.html:1\nmsgid "Help «translated»http://a.test/2"\nmsgstr ""\n',
        'moved.rst': 'Forum «translated»http://a.test/1\n',
        'b.html': '<p>Forum «free»http://a.test/1 <p>Help «translated»http://a.test/2',
      },
    ],
  ]);
});

describe('an identifier', () => {
  itHolds([
    [
      "that is a record's key keeps only its own place",
      {
        'a.sql':
          "INSERT INTO t (guid, logo) VALUES ('«identifier»http://a.test/a.png', '«free»http://a.test/a.png');",
      },
    ],
    [
      'and so does one in a licence',
      { 'a.js': '/*! Lib «identifier»http://a.test/ */', 'a.md': '«free»http://a.test/' },
    ],
  ]);
});
