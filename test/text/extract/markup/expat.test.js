// Python's expat reads each document before and after the rewrite.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { askProgram, fixEach, textOf, withHttps } from '../../../support/oracles.js';
import { need } from '../../../support/programs.js';

const python = need('python3', 'python3');

/** Lists what a document holds, in order, as pairs of a place and a text. */
const PARSE = `
import json, sys
from xml.parsers import expat
def parse(text):
    events = []
    def start(name, attributes):
        events.append(['start', name])
        events.extend([f'{name}[{key}]', value] for key, value in attributes.items())
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: events.append(['end', name])
    parser.CharacterDataHandler = lambda data: events.append(['text', data])
    parser.CommentHandler = lambda data: events.append(['comment', data])
    parser.ProcessingInstructionHandler = lambda target, data: events.append(['instruction', data])
    parser.Parse(text, True)
    return events
json.dump([parse(text) for text in json.load(sys.stdin.buffer)], sys.stdout)`;

const plainUrl = fc.nat(999).map((number) => `http://a.test/${number}`);
const escapedUrl = fc
  .tuple(
    fc.constantFrom('http://', 'http&#58;//', '&#x68;ttp://', 'http:&#47;&#x2F;'),
    fc.nat(999),
    fc.constantFrom('', '?a=1&amp;b=2', '?a=1&#38;b=2'),
  )
  .map(([scheme, number, query]) => `${scheme}a.test/${number}${query}`);
const spaced = (url) => url.map((text) => ` ${text} `);

const attributes = fc
  .tuple(
    fc.constantFrom(
      '',
      ' title=">"',
      ` title='"/>'`,
      ` title="'"`,
      ' title="]]>"',
      ' xmlns:n="http://name.test/1"',
    ),
    fc.constantFrom(' href=', '\n\thref = ', '\r\nurl='),
    fc.constantFrom('"', "'"),
    escapedUrl,
  )
  .map(([other, name, quote, url]) => other + name + quote + url + quote);

const { element } = fc.letrec((tie) => ({
  element: fc
    .tuple(
      // HTML reads the content of a title, a script or a textarea as raw text, and XML does not.
      fc.constantFrom('description', 'summary', 'title', 'm:text'),
      fc.oneof(fc.constant(''), attributes),
      fc.array(tie('node'), { maxLength: 4 }),
    )
    .map(([name, written, children]) =>
      children.length === 0
        ? `<${name}${written}/>`
        : `<${name}${written}>${children.join('')}</${name}\n>`,
    ),
  node: fc.oneof(
    { maxDepth: 3 },
    textOf([spaced(escapedUrl), '&amp; ', ' > ', '"', "'", 'é😀', '\r\n'], 4),
    textOf([spaced(plainUrl), ' & ', ' < ', ']] ', '--> ', '"'], 4).map(
      (text) => `<![CDATA[${text}]]>`,
    ),
    textOf([spaced(plainUrl), ' > ', ' <summary> ', '<![CDATA[ ', "'"], 4).map(
      (text) => `<!--${text}-->`,
    ),
    fc.constantFrom(
      '<?note a > b ?>',
      '<?note <guid> ?>',
      "<?note it's ?>",
      '<guid>http://name.test/2</guid>',
    ),
    tie('element'),
    tie('element'),
  ),
}));

const prolog = fc.constantFrom(
  '',
  '<?xml version="1.0" encoding="UTF-8"?>\n',
  '<!DOCTYPE rss [<!ELEMENT rss ANY><!ENTITY arrow "->">]>',
);
const feed = fc
  .tuple(prolog, fc.array(element, { minLength: 1, maxLength: 4 }))
  .map(([start, elements]) => `${start}<rss>${elements.join('')}</rss>`);

it.skipIf(!python)(
  'a feed has the URLs that expat finds, and only their schemes change',
  async () => {
    const feeds = fc.sample(feed);
    const fixed = await fixEach('xml', feeds);
    const before = await askProgram(python, ['-c', PARSE], feeds);
    const after = await askProgram(
      python,
      ['-c', PARSE],
      fixed.map(({ text }) => text),
    );
    for (const [index, events] of before.entries()) {
      const shown = JSON.stringify(feeds[index]);
      const urls = events.flatMap(([, text]) => text.match(/http:\/\/\S+/g) ?? []);
      expect(
        fixed[index].findings.map(({ url }) => url),
        shown,
      ).toEqual(urls);
      expect(after[index], shown).toEqual(withHttps(events));
    }
  },
);
