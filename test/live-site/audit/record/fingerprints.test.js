import fc from 'fast-check';
import { expect, it } from 'vitest';
import { layout, words } from '../../../../lab/replies.js';
import {
  fingerprintOf,
  keyOfError,
  keyOfResource,
  likenessOf,
} from '../../../../src/live-site/audit/record/fingerprints.js';

const printOf = (text, extra) => fingerprintOf(layout('Tides', text, extra));

it('finds a text like itself after a small edit, and unlike another', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 100, max: 1000 }), (seed, length) => {
      const text = words(seed, length);
      const edited = `${text} ${words('more', length / 20)}`;
      expect(likenessOf(printOf(text), printOf(edited))).toBeGreaterThan(0.6);
      expect(likenessOf(printOf(text), printOf(words(`not ${seed}`, length)))).toBeLessThan(0.15);
    }),
  );
});

it('passes over schemes, numbers, scripts and menus', () => {
  const text = words('tides', 100);
  expect(printOf(`${text} https://a.test/ 2,310`, '<script>a()</script><nav>new</nav>')).toEqual(
    printOf(`${text} http://a.test/ 17`),
  );
});

// Users keep records, so these values belong to version 1 of the format.
it('gives the hashes that stored records hold', () => {
  expect([
    printOf('High water is at noon.'),
    keyOfResource({ url: 'https://www.site.test:8443/app.3f2a9c1d.js?v=2', context: 'script' }),
    keyOfError('ReferenceError: start is not defined'),
  ]).toMatchInlineSnapshot(`
    [
      {
        "sketch": "110e9f6d78126f8625f8a1e3c18dd57a379174a8f39a2c2711fb9b4b4436482322aaa8c1cff5adf9b45536401f17aa87",
        "title": "3e1uFN",
        "words": 6,
      },
      "scV3kg0f",
      "HdY4CW",
    ]
  `);
});
