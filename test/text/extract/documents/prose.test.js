import { describe } from 'vitest';
import { itReads } from '../../../support/marked.js';

describe('Markdown', () => {
  itReads([
    [
      'reads each kind of link',
      'a.md',
      '[a](«link»http://a.test/1_(x) "t") <«link»http://a.test/2> [b](<«link»http://a.test/3 4>) [![c](«autoupgraded»http://a.test/5)](«link»http://a.test/6) ![d][pic]\n\n[ref]: «link»http://a.test/7\n[Pic]: <«autoupgraded»http://a.test/8>\n',
    ],
    [
      'leaves code',
      'a.md',
      '`«literal»http://a.test/1` ``a ` «literal»http://a.test/2``\n\n~~~\n«literal»http://a.test/3\n~~~\n\n    «literal»http://a.test/4\n\n> - ```\n>   [x](«literal»http://a.test/5)\n>   ```\n\n<code>«literal»http://a.test/6</code> «text»http://a.test/7',
    ],
    ['tells a list item from indented code', 'a.md', '- a\n\n    «text»http://a.test/1\n'],
    [
      'reads raw HTML, but not a stray bracket',
      'a.md',
      'a <b c «text»http://a.test/1\n\n<script src="«blocked»http://a.test/2"></script>\n\nx <img src="«autoupgraded»http://a.test/3"> <!-- «text»http://a.test/4 -->',
    ],
    [
      'reads TOML front matter',
      'a.md',
      '+++\nimage = "«link»http://a.test/1"\n+++\n«text»http://a.test/2',
    ],
    [
      'leaves the code blocks of site generators',
      'a.md',
      '{% highlight sh %}\ncurl «literal»http://a.test/1\n{% endhighlight %}\n{{< highlight sh >}}«literal»http://a.test/2{{< /highlight >}} «text»http://a.test/3\n{{< code-tabs >}}«literal»http://a.test/4{{</ code-tabs >}} «text»http://a.test/5',
    ],
    [
      'stays in a long code block',
      'a.md',
      `\`\`\`\n${'- x\n\n'.repeat(30_000)}«literal»http://a.test/1\n\`\`\`\n«text»http://a.test/2`,
    ],
    [
      'reads CRLF',
      'a.md',
      '```\r\n«literal»http://a.test/1\r\n```\r\n\r\n[a]: «link»http://a.test/2\r\n',
    ],
    [
      'reads a table and emphasis',
      'a.md',
      '|«text»http://a.test/1|**«text»http://a.test/2**|_«text»http://a.test/3_|',
    ],
    [
      'reads MDX',
      'a.mdx',
      'import x from "«blocked»http://a.test/1"\nexport const y = "«literal»http://a.test/2"\n\n<Card href="«link»http://a.test/3" x={"«literal»http://a.test/4"}>\n    [a](«link»http://a.test/5) {u === "«identifier»http://a.test/6"}\n</Card>\n\n`{«literal»http://a.test/7`',
    ],
  ]);
});

describe('plain text', () => {
  itReads([
    [
      'leaves out the punctuation after a URL',
      'a.txt',
      '(«text»http://a.test:80), "«text»http://a.test:80". «text»http://a.test:80。次は«text»http://a.test:80）',
      '(https://a.test), "https://a.test". https://a.test。次はhttps://a.test）',
    ],
    [
      'knows prose with no extension',
      'USERS',
      'These are the sites that use it:\n\n* Tides, at «text»http://a.test/\n',
    ],
    ['and does not take settings for it', 'servers', 'main = «literal»http://a.test/\n'],
    ['leaves a command', 'a.txt', 'wget «literal»http://a.test/1\nor see «text»http://a.test/2'],
    ['splits a list of URLs', 'a.txt', '«text»http://a.test/1,«text»http://a.test/2'],
    [
      'leaves a URL inside another, with or without a scheme',
      'a.txt',
      'b.test/web/2015/http://a.test/ /out?to=http://a.test/ git+http://a.test/ https://b.test/#http://a.test/',
    ],
    [
      'leaves a name that the words before it announce',
      'a.txt',
      'The namespace is «identifier»http://a.test/1, and xmlns="«identifier»http://a.test/2".',
    ],
    [
      'keeps a signed message',
      'a.txt',
      '-----BEGIN PGP SIGNED MESSAGE-----\n\n«text!»http://a.test/',
    ],
    [
      'keeps a serialized value that was pasted in',
      'a.txt',
      'Got a:1:{i:0;s:14:"«text!»http://a.test/";} from «text»http://a.test/2',
    ],
  ]);
});

describe('reStructuredText and AsciiDoc', () => {
  itReads([
    [
      'pairs the marks of inline literals when one holds a backtick, or is never closed',
      'a.rst',
      '``a`b`` «text»http://a.test/1 ``c\n«literal»http://a.test/2`` ``open\n\n«text»http://a.test/3 ``d``\n',
    ],
    [
      'reads reStructuredText',
      'a.rst',
      '`a <«link»http://a.test/1>`_ ``«literal»http://a.test/2`` «text»http://a.test/3\n\n.. image:: «autoupgraded»http://a.test/4\n   :target: «link»http://a.test/5\n\nRun::\n\n  curl «literal»http://a.test/6\n\n.. code-block:: sh\n\n   «literal»http://a.test/7\n\n.. note::\n\n   «text»http://a.test/8\n\n.. _a: «link»http://a.test/9\n',
    ],
    [
      "knows AsciiDoc's convention for attributes that hold links",
      'a.adoc',
      ':url-home: «link»http://a.test/1\n:uri-guide: «link»http://a.test/2\n:uri-old: «literal»http://a.test/3\n:uri-ns: «identifier»http://a.test/4\n',
    ],
    [
      'reads AsciiDoc',
      'a.adoc',
      ':home-url: «link»http://a.test/1\n\n«link»http://a.test/2[a] `«literal»http://a.test/3` «text»http://a.test/4\n\nimage::«autoupgraded»http://a.test/5[]\n\n----\n«literal»http://a.test/6\n----\n\n  «literal»http://a.test/7\n\n// «text»http://a.test/8\n',
    ],
  ]);
});
