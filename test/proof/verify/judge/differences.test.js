import fc from 'fast-check';
import { it } from 'vitest';
import { words } from '../../../../lab/replies.js';
import { compare } from '../../../../src/proof/verify/judge/compare.js';

const served = (paragraphs) => ({
  url: 'http://a.test/',
  status: 200,
  headers: { 'content-type': 'text/html' },
  truncated: false,
  body: Buffer.from(
    `<title>A</title><p>${words('lead', 150)}${paragraphs.map((text) => `<p>${text}</p>`).join('')}`,
  ),
});
const article = fc
  .array(fc.nat(), { minLength: 2, maxLength: 8 })
  .map((seeds) => seeds.map((seed, index) => words(`${index} ${seed}`, 12)));
const EDITS = [
  (text) => `${text} 7`,
  () => '',
  (text) => text.replace(/^\w+/, 'Not'),
  (text) => `<a href=/b>${text}</a>`,
];

/** Each look has another advert, at the same place. */
function likenessOf(plain, secure, place, seed) {
  const look = (paragraphs, which) =>
    served(
      paragraphs.toSpliced(
        place % plain.length,
        0,
        words(`${seed} ${which}`, 10 + ((seed + which) % 20)),
      ),
    );
  return compare({
    a: look(plain, 0),
    b: look(secure, 1),
    againA: look(plain, 2),
    againB: look(secure, 3),
  }).likeness;
}

it('an advert is noise wherever it stands', () => {
  fc.assert(
    fc.property(
      article,
      fc.nat(),
      fc.nat(),
      (text, place, seed) => likenessOf(text, text, place, seed) === 'same',
    ),
  );
});

it('and hides no steady edit', () => {
  fc.assert(
    fc.property(
      article,
      fc.nat(),
      fc.nat(),
      fc.nat(),
      fc.constantFrom(...EDITS),
      (text, place, seed, at, edit) => {
        const stale = text.with(at % text.length, edit(text[at % text.length]));
        return likenessOf(text, stale, place, seed) !== 'same';
      },
    ),
  );
});
