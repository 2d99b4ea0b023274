import { describe } from 'vitest';
import { itReads } from '../../../support/marked.js';

describe('HTML', () => {
  itReads([
    [
      'tells loads, forms and links apart',
      'a.html',
      '<script src="«blocked»http://a.test/1"></script><img src=«autoupgraded»http://a.test/2><form action="«form»http://a.test/3"></form><a href=\'«link»http://a.test/4\'>«text»http://a.test/5</a>',
    ],
    [
      'reads each candidate of a srcset, commas and all',
      'a.html',
      '<img srcset="«blocked»http://a.test/w_1,h_2/a.png 1x,«blocked»http://a.test/b.png 2x, /c.png 3x">',
    ],
    [
      'finds a scheme behind entities',
      'a.html',
      '<img src="«autoupgraded»http&#58;//a.test/"><img src="«autoupgraded»&#104;ttp&colon;//a.test/">',
      '<img src="https&#58;//a.test/"><img src="&#104;ttps&colon;//a.test/">',
    ],
    ['keeps the letter case of a scheme', 'a.html', '<A HREF=«link»HTTP://A.TEST/>x</A>'],
    [
      'drops port 80 and no other',
      'a.html',
      '<a href="«link»http://a.test:80/a:80"><a href="«link»http://a.test:8080/"><a href="«link»http://a.test:80">',
      '<a href="https://a.test/a:80"><a href="https://a.test:8080/"><a href="https://a.test">',
    ],
    [
      'leaves a URL inside another',
      'a.html',
      '<a href="https://b.test/web/2015/http://a.test/">x</a><a href="/out?to=http://a.test/">y</a><a href="«link»http://a.test/?u=http://a.test/">z</a>',
    ],
    [
      'leaves a data URI',
      'a.html',
      "<img src=\"data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg'><a href='http://a.test/'/></svg>\">",
    ],
    [
      'takes code for a sample',
      'a.html',
      '<pre>curl «literal»http://a.test/1 <a href="«link»http://a.test/2">x</a></pre><p><code><b>«literal»http://a.test/3</b></code> «text»http://a.test/4<textarea>«literal»http://a.test/5</textarea>',
    ],
    [
      'takes a comment for text, but not a namespace in it',
      'a.html',
      '<!-- <script src="«text»http://a.test/1"></script> <g xmlns:x="«identifier»http://a.test/ns"/> -->',
    ],
    [
      'knows names by their attribute',
      'a.html',
      '<!DOCTYPE html SYSTEM "«identifier»http://a.test/d"><html xmlns:x="«identifier»http://a.test/1" prefix="og: «identifier»http://a.test/2"><head profile="«identifier»http://a.test/3"><link rel=profile href="«identifier»http://a.test/4"><link itemprop=availability href="«identifier»http://a.test/5"><p itemtype="«identifier»http://a.test/6" itemid="«identifier»http://a.test/7">',
    ],
    [
      'knows addresses by their name',
      'a.html',
      '<meta property="og:image" content="«link»http://a.test/1"><img data-src="«link»http://a.test/2" data-x="«literal»http://a.test/3" alt="see «text»http://a.test/4"><input value="«literal»http://a.test/5">',
    ],
    [
      'leaves the URLs that comments and likes are stored under',
      'a.html',
      '<div data-disqus-url="«identifier»http://a.test/1"></div><div class="fb-like" data-href="«identifier»http://a.test/2"></div>',
    ],
    [
      'reads a refresh',
      'a.html',
      '<meta http-equiv=Refresh content="0; URL=\'«link»http://a.test/\'">',
    ],
    [
      'hands on styles, handlers and srcdoc',
      'a.html',
      '<p style="background:url(&quot;«autoupgraded»http://a.test/1&quot;)" onclick="fetch(\'«blocked»http://a.test/2\')"><iframe srcdoc="&lt;img src=&quot;«autoupgraded»http://a.test/3?a&amp;amp;b&quot;>"></iframe><a href="javascript:window.open(\'«link»http://a.test/4\')">',
    ],
    [
      'reads JSON-LD',
      'a.html',
      '<script type="application/ld+json">{"@context":{"url":"«identifier»http://a.test/1"},"@id":"«identifier»http://a.test/2","url":"«link»http://a.test/3","sameAs":["«link»http://a.test/4"],"x":"«literal»http://a.test/5"}</script>',
    ],
    [
      'reads an import map',
      'a.html',
      '<script type=importmap>{"imports":{"«identifier»http://a.test/1":"«blocked»http://a.test/2"}}</script>',
    ],
    [
      'rewrites what is inert without calling it mixed',
      'a.html',
      '<template><img src="«link»http://a.test/1"></template><noscript><img src="«link»http://a.test/2"></noscript><script type="text/template"><img src="«link»http://a.test/3"></script>',
    ],
    [
      'stays in a script past a nested end tag',
      'a.html',
      '<script><!--\ndocument.write("<script></script>"); if (u == "«identifier»http://a.test/1") go();\n//--></script>«text»http://a.test/2',
    ],
    [
      'upgrades a base with all that depends on it',
      'a.html',
      '<base href="«link»http://a.test/"><img src="«autoupgraded!»b.png"><a href="https://b.test/">',
    ],
    [
      'keeps a base when a dependent must stay',
      'a.html',
      '<base href="«link!»http://a.test/"><img src="«autoupgraded!»b.png?token=1">',
    ],
    [
      'keeps inline code that a policy pins by hash',
      'a.html',
      '<meta http-equiv=content-security-policy content="script-src \'sha256-abc\'"><script>fetch("«blocked!»http://a.test/1")</script><img src="«autoupgraded»http://a.test/2">',
    ],
    [
      'skips loopback however it is spelled',
      'a.html',
      '<script src="«local»http://0x7f.1/"></script><img src="«local»http://app.localhost:3000/">',
    ],
    [
      'leaves examples, private hosts and secrets',
      'a.html',
      '<a href="«link!»http://example.com/"><a href="«link!»http://10.0.0.1/"><a href="«link!»http://me:pw@a.test/"><a href="«link!»http://wiki/">',
    ],
    [
      'goes on past broken markup',
      'a.html',
      '<p <b></i></ ><a href="«link»http://a.test/1"<img>"<!--> «text»http://a.test/2 <img src="«literal»http://a.test/3',
    ],
    [
      'reads well past a long stretch with no URL',
      'a.html',
      '<p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><p><code>x</code><script>a<b</script><pre><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b><b>x</b>«literal»http://a.test/1</pre><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i><i>y</i>«text»http://a.test/2',
    ],
    [
      'upgrades a link to a licence, but not its name',
      'a.html',
      '<a href="«link»http://www.apache.org/licenses/LICENSE-2.0">«identifier»http://www.apache.org/licenses/LICENSE-2.0</a>',
    ],
  ]);
});
