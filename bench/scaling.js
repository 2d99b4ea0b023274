import { median, print, scratch, tryHttps, UNGUARDED } from './measure.js';

const each = (count, item) =>
  Array.from({ length: count }, (_, index) => item(`http://a.test/${index}`)).join('');

/** A file name, and its text at a given size. */
const SHAPES = {
  'one minified line': ['a.js', (count) => each(count, (url) => `a=b/2;f("${url}",{c:[1]}),`)],
  'one page of links': ['a.html', (count) => each(count, (url) => `<p><a href="${url}">x</a>\n`)],
  'one Markdown paragraph of links': ['a.md', (count) => each(count, (url) => `[x](${url})\n`)],
  'one style sheet': ['a.css', (count) => each(count, (url) => `p{background:url(${url})}`)],
  'one line of text': ['a.txt', (count) => each(count, (url) => `see ${url}, `)],
  'nested elements': ['a.html', (count) => `<svg>${each(count, (url) => `<a href="${url}">`)}`],
  'nested brackets, 500 and 5,000 deep': [
    'a.json',
    (count) =>
      `${each(count / 20 - 1, (url) => `["${url}",`)}0${']'.repeat(count / 20 - 1)}\n`.repeat(20),
  ],
};

export default async function scaling() {
  for (const [shape, [name, build]] of Object.entries(SHAPES)) {
    const seconds = [];
    for (const count of [10_000, 100_000]) {
      const cwd = scratch({ [name]: build(count) });
      const rounds = [];
      for (let round = 0; round < 3; round++) {
        const { seconds: taken, summary } = await tryHttps(['scan', '.'], cwd, UNGUARDED);
        if (summary.findings < count * 0.99)
          throw new Error(`${shape}: only ${summary.findings} findings`);
        rounds.push(taken);
      }
      seconds.push(median(rounds));
    }
    print(
      shape,
      `${(seconds[1] / seconds[0]).toFixed(1)}x for 10x the URLs (${seconds[1].toFixed(2)} s)`,
      '12x',
    );
  }
}
