import { beforeAll, describe, expect, it } from 'vitest';
import { scan } from '../../../../src/index.js';
import { mixedContentInChromium } from '../../../support/chromium.js';
import { folderWith } from '../../../support/folders.js';
import { needChromium } from '../../../support/programs.js';

const chromium = needChromium();

// @ stands for a URL. Pages are merged where they can be, since each costs a tab.
const PAGES = [
  '<video poster="@1"></video><audio src="@2"></audio><video><source src="@3"></video><source src="@4">',
  '<object data="@1"></object><embed src="@2.png"><object><param name=movie value="@3"></object>',
  '<link rel="shortcut icon" href="@1"><link rel=apple-touch-icon href="@2"><link rel=prefetch href="@3"><link rel=preconnect href="@4">',
  '<link rel=preload as=font href="@1"><link rel=preload as=video href="@2"><link rel=preload href="@3"><link rel=preload as=image imagesrcset="@4 1x">',
  '<link rel="alternate stylesheet" title=x href="@1"><link rel=stylesheet disabled href="@2"><link rel=stylesheet type=text/less href="@3">',
  '<template><img src="@1"></template><div><template shadowrootmode=open><img src="@2"></template></div><noscript><img src="@3"></noscript>',
  '<script nomodule src="@1"></script><script language=vbscript src="@2"></script><script type=" TEXT/JavaScript " src="@3"></script><script src=/x>fetch("@4")</script>',
  '<script src="@1"></script><meta http-equiv=Content-Security-Policy content=upgrade-insecure-requests><script src="@2"></script>',
  '<table background="@1"><tr><td background="@2">x</table><div background="@3">x</div><img lowsrc="@4">',
  '<svg><use href="@1#x"/><image href="@2"/><image src="@3"/><script src="@4"></script><foreignObject><img src="@5"></foreignObject><style>@import "@6";</style></svg>',
  '<p style=\'background:image-set("@1" 1x);cursor:url(@2),auto;behavior:url(@3)\'>x<style>@namespace url(@4);</style>',
  '<img src="@1" srcset="@2 1x"><img src="@3" srcset=""><picture><source srcset="@4"><img src="@5"></picture><picture><div><img src="@6"></div></picture>',
  '<img src=" ht\ntp://c.test/a b "><img src="&#104;ttp://c.test/2"><img src="http:c.test/3"><img src="http://c.test:8080/4">',
  '<iframe src="@1"></iframe><iframe src="@2" srcdoc=x></iframe><iframe><img src="@3"></iframe>',
  '<base href="@"><script src="//d.test/1"></script><form action=f></form><form></form><p style="background:url(b)">x<script>fetch("q")</script>',
  '<base href="/x/"><base href="@"><img src=a>',
  '<script><!-- <script> </script> <img src="@1"> --></script>',
  '<script>navigator.sendBeacon("@1"); new Image().src = "@2"; new Audio("@3"); fetch(new Request("@4")); fetch(new URL("@5"))</script>',
  '<script>var x = new XMLHttpRequest; x.open("GET", "@1"); x.send(); var s = document.createElement("script"); s.src = "@2"; document.head.append(s)</script>',
].map((page) => `<!doctype html>${page.replace(/@(?![a-z])/g, 'http://c.test/')}`);

describe.skipIf(!chromium)('scan names the mixed content that Chromium does', () => {
  let reported;
  beforeAll(async () => {
    reported = await mixedContentInChromium(chromium, PAGES);
  });

  it.each(PAGES.map((page, index) => [page, index]))('%s', async (page, index) => {
    const { findings } = await scan('.', { cwd: folderWith({ 'a.html': page }) });
    const mixed = findings.filter(({ kind }) => ['blocked', 'autoupgraded', 'form'].includes(kind));
    expect(Object.fromEntries(mixed.map(({ url, kind }) => [url, kind]))).toEqual(reported[index]);
  });
});
