import { describe, expect, it } from 'vitest';
import { bothSides, routes, send } from '../../../lab/replies.js';
import { verify } from '../../../src/index.js';
import { upgradeStream } from '../../../src/stream.js';
import { itHolds } from '../../support/marked.js';
import { networkOf } from '../../support/network.js';

describe('a URL beside its own twin', () => {
  itHolds([
    [
      'stays in a wrapped sentence',
      {
        'a.md':
          'We send «beside-twin»http://a.test\nto https://www.a.test/.\n\n«free»http://a.test',
      },
    ],
    [
      'in a row',
      {
        'a.csv':
          'a,b\n«beside-twin»http://a.test/1,https://a.test/1\n«free»http://a.test/2,x\nhttps://a.test/2,x\n',
      },
    ],
    [
      'in a row of a dump',
      {
        'a.sql':
          "INSERT INTO t VALUES ('«beside-twin»http://a.test/1','https://a.test/1'),('«free»http://a.test/1','x');",
      },
    ],
    [
      'and anywhere in a map of redirects',
      { 'a.csv': 'source,target\n«beside-twin»http://a.test/old,/new\n' },
    ],
    ['is upgraded in another item', { 'a.md': '- «free»http://a.test/\n- https://a.test/\n' }],
    [
      'and when it is mixed content',
      { 'a.html': '<a href="https://a.test/a.png"><img src="«free»http://a.test/a.png"></a>' },
    ],
  ]);
});

describe('a service that needs plain http', () => {
  itHolds([
    [
      'is known by its address',
      {
        'a.md':
          '[x](«needs-http»http://ocsp.ca.test/) «needs-http»http://a.test/ca.crl «free»http://a.test/tsa',
      },
    ],
    [
      'and by its key',
      {
        'a.json':
          '{"timestampUrl":"«needs-http»http://a.test/","captivePortalUrl":"«needs-http»http://a.test/p"}',
      },
    ],
    [
      'even against --unsafe',
      { 'a.sh': 'curl «needs-http»http://a.test/generate_204' },
      { unsafe: true },
    ],
  ]);

  it('and by what it serves', async () => {
    const replies = {
      '/list': send('x', { type: 'application/pkix-crl' }),
      '/probe': send('', { status: 204 }),
      '/word': send('success\n', { type: 'text/plain' }),
    };
    const hosts = { 'a.test': bothSides(routes(replies)) };
    const network = await networkOf(hosts);
    const der = Buffer.from(network.authority.rootPem.replace(/-.*-/g, ''), 'base64');
    replies['/issuer'] = send(der, { type: 'application/octet-stream' });
    const urls = Object.keys(replies).map((path) => `http://a.test${path}`);
    const { findings } = await verify(urls, network.options);
    expect(findings.map(({ reason }) => reason)).toEqual(urls.map(() => 'http-service'));
  });
});

describe('a value named as an address', () => {
  itHolds([
    [
      'is a name in FHIR',
      { 'a.yaml': 'resourceType: ValueSet\nurl: «identifier»http://a.test/vs\n' },
    ],
    [
      'and under a JSON-LD term that is typed as an id',
      {
        'a.json':
          '{"@context":{"link":{"@type":"@id"}},"link":"«identifier»http://a.test/1","image":"«free»http://a.test/2"}',
      },
    ],
    [
      'and in a row that names an identity',
      {
        'a.sql':
          "INSERT INTO o VALUES (1,'oidc_issuer','«identifier»http://a.test/1'),(2,'facebook_profile','«free»http://a.test/2');",
        'a.csv': 'name,value\nsaml_entity_id,«identifier»http://a.test/3\n',
        'a.xml':
          '<rss><wp:meta_key>openid</wp:meta_key>\n<wp:meta_value><![CDATA[«identifier»http://a.test/4]]></wp:meta_value></rss>',
      },
    ],
    [
      'and for a comment thread',
      {
        'a.html':
          '<a href="«identifier»http://a.test/p#disqus_thread"></a><script>this.page.url = "«identifier»http://a.test/p"</script>',
      },
    ],
    [
      'and in an item with no id',
      {
        'a.xml':
          '<rss><item><link>«identifier»http://a.test/1</link></item><item><link>«free»http://a.test/2</link><guid>2</guid></item></rss>',
      },
    ],
    [
      'stays in a signed shortcode',
      {
        'a.txt': `[box sign='${'ab'.repeat(16)}' to='«signed»http://a.test/1'][/box] «free»http://a.test/2`,
      },
    ],
  ]);
});

describe('an internal host', () => {
  const files = (outcome) => ({
    'a.md': `«${outcome}»http://db.billing/ «offline»http://web.default.svc/ «offline»http://web/ «free»http://a.org/`,
  });
  itHolds([
    ['is not covered by a wildcard', files('offline'), { allowPrivate: true }],
    [
      'unless that names its suffix',
      files('free'),
      { allowPrivate: true, assume: ['*', '*.billing'] },
    ],
  ]);

  it('is left by the stream too, like a URL beside its twin', async () => {
    const text = 'http://web:80/ and http://a.test/ or https://a.test/';
    expect(
      (
        await upgradeStream('a.md', { hosts: ['*'] })
          .end(text)
          .toArray()
      ).join(''),
    ).toBe(text);
  });
});
