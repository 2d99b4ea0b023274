import { describe } from 'vitest';
import { itReads } from '../../../support/marked.js';

describe('CSS', () => {
  itReads([
    [
      'tells fonts and imports from images',
      'a.css',
      '@import "«blocked»http://a.test/1";@font-face{src:local(x),url(«blocked»http://a.test/2)}p{background:URL( \'«autoupgraded»http://a.test/3\' ),image-set("«autoupgraded»http://a.test/4" 1x)}',
    ],
    [
      'leaves namespaces, selectors and strings',
      'a.css',
      '@namespace x url(«identifier»http://a.test/1);a[href^="«identifier»http://a.test/2"]::after{content:"«literal»http://a.test/3"}/* «text»http://a.test/4 */',
    ],
    ['finds an escaped colon', 'a.css', 'p{background:url(«autoupgraded»http\\3a //a.test/)}'],
    [
      'is not misled by braces in strings',
      'a.css',
      'p{content:"}";background:url(}x)}/* } */q{content:"}«literal»http://a.test/"}',
    ],
    [
      'reads SCSS comments, variables and interpolation',
      'a.scss',
      '// it\'s at «text»http://a.test/1\n$logo-url: "«link»http://a.test/2";\n$x: "«literal»http://a.test/3";\np{b{background:url(«autoupgraded»http://a.test/#{$n}.png)}}',
    ],
    [
      'reads Less',
      'a.less',
      '@cdn: "«link»http://a.test/1";\n@import (css) url("«blocked»http://a.test/2");\n.a{background:url("«autoupgraded!»http://@{host}/a")}',
    ],
  ]);
});
