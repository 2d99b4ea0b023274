import { describe, expect, it } from 'vitest';
import { scan } from '../../../src/index.js';
import { adviceFor } from '../../../src/reports/wording/advice.js';
import { folderWith } from '../../support/folders.js';
import { itHolds, itReads } from '../../support/marked.js';

describe('a load', () => {
  itReads([
    [
      'in Pug',
      'a.pug',
      `// «text»http://a.test/0
- var note = '«literal»http://a.test/1'
html(xmlns="«identifier»http://a.test/ns")
  link(
    rel='stylesheet'
    href='«blocked»http://a.test/2'
  )
  li: a.more(href="«link»http://a.test/3") See «text»http://a.test/4
  script.
    fetch('«blocked»http://a.test/5')
  pre.
    <img src="«literal»http://a.test/6">
  | <img src="«autoupgraded»http://a.test/7">`,
    ],
    [
      'in Haml',
      'a.html.haml',
      `%img.logo{src: "«autoupgraded»http://a.test/1", alt: "x"}
%script(src="«blocked»http://a.test/2")
= javascript_include_tag "«blocked»http://a.test/3"
- if host == "«identifier»http://a.test/4"
:css
  p { background: url(«autoupgraded»http://a.test/5) }
:ruby
  a = "«literal»http://a.test/6"`,
    ],
    [
      'in Slim',
      'a.slim',
      `iframe width=4 src="«blocked»http://a.test/1"\njavascript:\n  import('«blocked»http://a.test/2')\n/ «text»http://a.test/3`,
    ],
    [
      'in a shortcode or a Liquid tag',
      'a.md',
      `{{< figure src="«autoupgraded»http://a.test/1.png" link="«link»http://a.test/2" other="«literal»http://a.test/3" >}}
{% img left «autoupgraded»http://a.test/4 %} {% include iframe.html src="«blocked»http://a.test/5" %}
{% include disqus.html url="«identifier»http://a.test/6" %} {% if url == "«identifier»http://a.test/7" %}
{{</* figure src="«literal»http://a.test/8.png" */>}}`,
    ],
    [
      "in Ruby's markup, and not in its settings",
      'a.rb',
      `a = <<~HTML\n  <img src="«autoupgraded»http://a.test/1">\nHTML\nb = { :url => "«literal»http://a.test/2" }`,
    ],
    [
      "in ERB's helpers",
      'a.html.erb',
      '<%= image_tag("«autoupgraded»http://a.test/1") %><%= other "«literal»http://a.test/2" %>',
    ],
    [
      'in PHP under any ending',
      'a.module',
      `<?php $a = ['url' => '«link»http://a.test/1', 'ns' => '«identifier»http://a.test/2']; header('Location: «link»http://a.test/3'); ?><img src="«autoupgraded»http://a.test/4">`,
    ],
    [
      'not in a tag that is a sample',
      'a.md',
      '```\n{% img «literal»http://a.test/1 %}\n```\n\n{% raw %}{% img «literal»http://a.test/2 %}{% endraw %} {% img «autoupgraded»http://a.test/3 %}',
    ],
    [
      'in an include with no ending',
      'comments',
      '<div></div><script src="«blocked»http://a.test/a.js"></script>',
    ],
    [
      'through a constant',
      'a.js',
      "const W = '«blocked»http://a.test/a.js'; // W is the widget\nscript.src = W;",
    ],
    [
      'through a setting',
      'a.ts',
      `const config = { cdn2: '«blocked»http://a.test/' };\nfetch(\`\${config.cdn2}a.json\`);`,
    ],
    [
      "through PHP's variable",
      'a.php',
      `<?php $w = '«blocked»http://a.test/a.js'; ?><script src="<?php echo $w; ?>"></script>`,
    ],
    [
      'through front matter',
      'a.html',
      '---\nhero: «autoupgraded»http://a.test/a\n---\n<img src="{{ page.hero }}">',
    ],
    [
      'not through a constant with another use',
      'a.js',
      "const W = '«blocked!»http://a.test/a.js'; script.src = W; if (seen === W) stop();",
    ],
    [
      'not through a name that a parameter hides',
      'a.js',
      "const w = '«literal»http://a.test/'; function get(w) { fetch(w); }",
    ],
    [
      'through an export, which stays',
      'a.js',
      "export const W = '«blocked!»http://a.test/'; fetch(W);",
    ],
    [
      'through a constant whose other use has no space before it',
      'a.js',
      "const A = '«blocked!»http://a.test/1', B = '«blocked!»http://a.test/2'; fetch(A); fetch(B); id(()=>A); sum([...B]);",
    ],
    [
      'through a name between two strings',
      'a.js',
      `var w = '«blocked»http://a.test/a.js'; document.write('<script src="' + w + '"></script>');`,
    ],
    [
      "through a name between two of PHP's strings",
      'a.php',
      `<?php $w = '«blocked»http://a.test/1'; $v = '«blocked!»http://a.test/2';
echo '<script src="'.$w.'"></script><script src="' . $v . '"></script>'; $key = md5($salt.$v);`,
    ],
    [
      "is no comment thread's key",
      'a.jsx',
      '<DiscussionEmbed config={{ url: "«identifier»http://a.test/1" }} />;<Comments url="«identifier»http://a.test/2" />',
    ],
  ]);

  it.each([
    ["s.src = 'http://' + name + '.a.test/embed.js'", 'http://{…}.a.test/embed.js'],
    ["const address = 'ws://' + location.host; new WebSocket(address)", 'ws://{…}'],
    [
      "layer({ template: 'http://{s}.a.test/{z}/{x}/{y}.png' })",
      'http://{s}.a.test/{z}/{x}/{y}.png',
    ],
    [
      "if (!/^http/.test(a)) a = 'http://' + a; link.href = 'http://' + host; s.src = (tls ? 'https://' : 'http://') + host",
      undefined,
    ],
  ])('that is built from pieces is listed: %s', async (code, url) => {
    const { findings } = await scan('.', { cwd: folderWith({ 'a.js': code }) });
    expect(findings).toMatchObject(
      url ? [{ url, kind: expect.stringMatching(/blocked|autoupgraded/) }] : [],
    );
  });

  it('whose host is built from pieces is not sent to `fix`, which would skip it', async () => {
    const { findings } = await scan('.', {
      cwd: folderWith({ 'a.js': "new WebSocket('ws://' + location.host)" }),
    });
    expect(adviceFor(findings[0]).nextStep).toMatch(/change it to wss:\/\/ by hand/);
  });
});

describe('what a build makes a name of', () => {
  const FEED =
    '<feed>{% for post in site.posts %}<id>{{ post.url | absolute_url }}</id>{% endfor %}</feed>';
  itHolds([
    [
      'a heading',
      {
        'a.md':
          '# At «anchor»http://a.test/1\n\n# [Go](«free»http://a.test/2)\n\n# At «free»http://a.test/3 {#at}\n\n<«anchor»http://a.test/4>\n---\n',
      },
    ],
    ['a title with room', { 'a.rst': 'At «anchor»http://a.test/\n========================\n' }],
    [
      'a sentence about the scheme',
      {
        'a.md':
          "«about-scheme»http://a.test/1 isn't encrypted. See «free»http://a.test/2 for more.",
      },
    ],
    [
      "a feed's base",
      {
        '_config.yml': 'url: «feed-ids»http://a.test\nauthor:\n  url: «free»http://b.test\n',
        'atom.xml': FEED,
      },
    ],
    [
      'a base whose ids are pinned',
      {
        '_config.yml': 'url: «free»http://a.test\n',
        'atom.xml': '<feed><id>tag:a.test,2011:{{ post.id }}</id></feed>',
      },
    ],
    ["Hugo's base", { 'config.toml': 'baseURL = "«feed-ids»http://a.test/"\n' }],
    [
      'a base under --site',
      { '_config.yml': 'url: «free»http://a.test\n', 'atom.xml': FEED },
      { site: ['a.test'] },
    ],
    [
      'a bundle',
      {
        'index-Bx3f9aQk.js': 'fetch("«generated»http://a.test/")',
        'facade.js': 'fetch("«free»http://a.test/")',
        'a-20110501.css': '/* «free»http://a.test/ */',
      },
    ],
    [
      'a library that was copied',
      {
        'libman.json': '{}',
        'wwwroot/lib/a/a.js': '// «vendored»http://a.test/',
        'wwwroot/js/a.js': '// «free»http://a.test/',
      },
    ],
  ]);
});
