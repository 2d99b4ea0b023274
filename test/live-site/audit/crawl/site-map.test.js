import { expect, it } from 'vitest';
import { listedIn, readRobots } from '../../../../src/live-site/audit/crawl/site-map.js';

const serving = (files) => ({
  get: async (address) => ({
    answer: { status: 200, body: Buffer.from(files[new URL(address).pathname]) },
  }),
});

it.each([
  ['/%7Ejoe', '/~joe/a', false],
  ['/~joe', '/%7ejoe', false],
  ['/%62%61%7A', '/baz', false],
  ['/ツ', '/%E3%83%84', false],
  ['/a%2Fb', '/a/b', true],
  ['/a%2A', '/ab', true],
])('under Disallow: %s, %s is allowed: %s', async (rule, path, allowed) => {
  const robots = await readRobots(
    'https://a.test',
    serving({ '/robots.txt': `User-agent: *\nDisallow: ${rule}` }),
  );
  expect(robots.allows(new URL(path, 'https://a.test'))).toBe(allowed);
});

const PAGE = 'https://a.test/?a&amp;b';
const OTHER = 'https://a.test/other';
const RSS = `<rss><channel><link>${OTHER}</link><atom:link href="${OTHER}"/><item><enclosure/><link>${PAGE}</link></item></channel></rss>`;

it.each([
  ['prefixes', `<ns0:urlset><ns0:url><ns0:loc>${PAGE}</ns0:loc></ns0:url></ns0:urlset>`],
  [
    'images',
    `<urlset><url><image:image><image:loc>${OTHER}</image:loc></image:image><loc>${PAGE}</loc></url></urlset>`,
  ],
  ['RSS', RSS],
  [
    'Atom',
    `<feed><link href="${OTHER}"/><entry><link rel="edit" href="${OTHER}"/><link href="${PAGE}"/></entry></feed>`,
  ],
  [
    'a prefixed index',
    '<s:sitemapindex><s:sitemap><s:loc>https://a.test/rss</s:loc></s:sitemap></s:sitemapindex>',
  ],
])('a sitemap with %s gives its pages alone', async (_, text) => {
  const pages = [];
  for await (const { isIndex, locations } of listedIn(
    ['https://a.test/map'],
    serving({ '/map': text, '/rss': RSS }),
  ))
    pages.push(...(isIndex ? [] : locations));
  expect(pages).toEqual(['https://a.test/?a&b']);
});
