import { describe } from 'vitest';
import { itReads } from '../../../support/marked.js';

describe('XML', () => {
  itReads([
    [
      'leaves namespaces, schemas and entities',
      'a.xml',
      '<!DOCTYPE a SYSTEM "«identifier»http://a.test/1" [<!ENTITY e "«identifier»http://a.test/2">]><a xmlns="«identifier»http://a.test/3" xsi:schemaLocation="«identifier»http://a.test/4 «identifier»http://a.test/5" Algorithm="«identifier»http://a.test/6"><url>«link»http://a.test/7</url><x y="«literal»http://a.test/8">«literal»http://a.test/9</x><!-- «text»http://a.test/10 --></a>',
    ],
    [
      'reads RSS',
      'a.rss',
      '<rss><item><link>«link»http://a.test/1</link><guid>«identifier»http://a.test/1</guid><category domain="«identifier»http://a.test/2"/><description>&lt;img src="«autoupgraded»http://a.test/3"&gt; «text»http://a.test/4</description><content:encoded><![CDATA[<a href="«link»http://a.test/5">]]></content:encoded><enclosure url="«link»http://a.test/6"/></item></rss>',
    ],
    [
      'reads Atom',
      'a.atom',
      '<feed><id>«identifier»http://a.test/1</id><link rel="«identifier»http://a.test/2" href="«link»http://a.test/3"/><category scheme="«identifier»http://a.test/4"/></feed>',
    ],
    [
      'reads a sitemap',
      'sitemap.xml',
      '<?xml-stylesheet href="«blocked»http://a.test/0"?><urlset><url><loc>«link»http://a.test/?a&amp;b</loc></url></urlset>',
    ],
    [
      'reads SVG',
      'a.svg',
      '<svg xmlns="«identifier»http://www.w3.org/2000/svg"><image xlink:href="«autoupgraded»http://a.test/1"/><style><![CDATA[@import "«blocked»http://a.test/2";]]></style><rdf:RDF><dc:source>«identifier»http://a.test/3</dc:source></rdf:RDF></svg>',
    ],
    [
      'keeps a signed document',
      'a.xml',
      '<a><url>«link!»http://a.test/</url><ds:Signature><ds:SignatureValue>x</ds:SignatureValue></ds:Signature></a>',
    ],
    [
      'repairs serialized values in a WordPress export',
      'a.xml',
      '<rss><wp:meta_value><![CDATA[a:1:{i:0;s:14:"«text»http://a.test/";}]]></wp:meta_value></rss>',
      '<rss><wp:meta_value><![CDATA[a:1:{i:0;s:15:"https://a.test/";}]]></wp:meta_value></rss>',
    ],
  ]);
});
