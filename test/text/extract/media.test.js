import { itReads } from '../../support/marked.js';

itReads([
  [
    'lazy loaders',
    'a.html',
    '<img data-flickity-lazyload="«link»http://a.test/1" data-zoom="«link»http://a.test/2.jpg" data-old="«literal»http://a.test/3.jpg" data-x="«literal»http://a.test/4" data-bgset="«link»http://a.test/5 1x">',
  ],
  [
    'players',
    'a.js',
    'p.setup({ file: "«autoupgraded»http://a.test/1.mp4", source: "«literal»http://a.test/2" }); hls.loadSource("«autoupgraded»http://a.test/3.m3u8")',
  ],
  [
    'a stream',
    'a.m3u8',
    '#EXTM3U\r\n#EXT-X-MAP:URI="«blocked»http://a.test/0"\r\n#EXT-X-DATERANGE:CLASS="«literal»http://a.test/c"\r\n«blocked»http://a.test/1.ts\r\n',
  ],
  [
    'an encoded link in a shortcode, and not in a query',
    'a.html',
    '[btn link="title:Go|url:«link»http%3A%2F%2Fa.test%2F1"] <a href="/out?to=http%3A%2F%2Fa.test"> "http%3A%2F%2Fa.test"',
  ],
]);
