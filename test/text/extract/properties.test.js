import fc from 'fast-check';
import { parse } from 'parse5';
import { describe, expect, it } from 'vitest';
import { fix, scan } from '../../../src/index.js';
import { DUMP } from '../../../src/sources/database/dump/pieces.js';
import { findByteHits } from '../../../src/sources/files/read/byte-hits.js';
import { readScript } from '../../../src/text/extract/code/script.js';
import { findHits } from '../../../src/text/extract/core/hits.js';
import { extract } from '../../../src/text/extract/extract.js';
import { readerFor } from '../../../src/text/extract/file-types.js';
import { readHtml } from '../../../src/text/extract/markup/html.js';
import { applyEdits } from '../../../src/text/rewrite/edits.js';
import { planEdits } from '../../../src/text/rewrite/plan.js';
import { folderWith, read } from '../../support/folders.js';

const EXTENSIONS =
  'html php vue svelte astro liquid css scss js tsx json yaml toml md mdx rst adoc txt csv sql xml svg py go sh ini xyz'.split(
    ' ',
  );
const PIECES = [
  ...[
    'http://a.test/',
    'http://a.test:80/x',
    'HTTP://b.test',
    'ws://c.test/?u=',
    'http:\\/\\/d.test',
    'http&#58;//e.test',
  ],
  ...[
    '<a href=',
    '<img src="',
    '<script>',
    '</script>',
    '<style>',
    '</style>',
    '<pre>',
    '<!--',
    '-->',
    '<svg>',
    '<![CDATA[',
  ],
  ...[
    '<?php ',
    '?>',
    '{{',
    '}}',
    '{%',
    '%}',
    '${',
    'url(',
    'fetch(',
    '/*',
    '*/',
    '//',
    '```',
    '---\n',
    'url: ',
    's:3:"',
    '](',
    '::',
  ],
  'INSERT INTO t VALUES (',
  ...'"\'`<>(){}[]\\/#,;:=& \n\r\té😀',
];
const soup = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 40, size: 'max' })
  .map((pieces) => pieces.join(''));

function upgrade(text, extension) {
  const occurrences = extract(text, readerFor(`a.${extension}`, DUMP.readers));
  const wanted = occurrences.filter(
    ({ kind }) => !['identifier', 'local', 'literal'].includes(kind),
  );
  return applyEdits(text, planEdits(text, occurrences, new Set(wanted)).edits);
}

const schemeless = (text) => text.replace(/(http|ws)s/gi, '$1').replaceAll(':80', '');

describe.each(EXTENSIONS)('a rewrite of any .%s file', (extension) => {
  it('touches only schemes and ports, and a second one nothing', () => {
    fc.assert(
      fc.property(soup, (text) => {
        const once = upgrade(text, extension);
        expect(schemeless(once)).toBe(schemeless(text));
        expect(upgrade(once, extension)).toBe(once);
      }),
    );
  });
});

it('reads and rewrites arbitrary bytes in every syntax', async () => {
  const bytes = fc.array(
    fc.oneof(
      fc.uint8Array({ min: 1, maxLength: 6 }),
      fc.constantFrom(...PIECES).map((piece) => Buffer.from(piece)),
    ),
    { maxLength: 40, size: 'max' },
  );
  const samples = fc.sample(bytes, 20).map((pieces) => Buffer.concat(pieces));
  const files = Object.fromEntries(
    samples.flatMap((sample, index) =>
      EXTENSIONS.map((extension) => [`${index}.${extension}`, sample]),
    ),
  );
  const cwd = folderWith(files);
  const { problems, summary } = await fix('.', { cwd, offline: true, assume: ['*'], unsafe: true });
  // Arbitrary bytes in a .sql file may well end inside a string, and the run rightly says so.
  expect(problems.filter(({ message }) => !message.includes('.sql ends inside a string'))).toEqual(
    [],
  );
  expect(summary.rewritten).toBeGreaterThan(0);
  for (const [name, before] of Object.entries(files)) {
    expect(schemeless(read(cwd, name, 'latin1')), name).toBe(schemeless(before.toString('latin1')));
  }
});

it('finds the same hits in bytes as in text', () => {
  const letter = (character) => {
    const code = character.charCodeAt(0);
    const hex = code.toString(16);
    return fc.constantFrom(
      character,
      character,
      character.toUpperCase(),
      `&#${code};`,
      `&#x${hex}`,
      `\\x${hex}`,
      `\\u00${hex}`,
      `\\${hex} `,
      `${character}\n`,
    );
  };
  const spelled = (word) => fc.tuple(...[...word].map(letter)).map((letters) => letters.join(''));
  const text = fc
    .array(
      fc.oneof(
        spelled('http:'),
        spelled('ws:'),
        spelled('https:'),
        fc.constantFrom(' ', 'x', '\\', ':', '&'),
      ),
    )
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(
      text,
      (sample) => void expect(findByteHits(Buffer.from(sample))).toEqual(findHits(sample)),
    ),
  );
});

it('finds the same in a script whether or not it skims', () => {
  const statement = fc.constantFrom(
    ...[
      'a = b / c / d;',
      'x = /["\'`]/.test(y);',
      'if (a) /"/.exec(b);',
      's = "a;//b";',
      "t = `;${u /* ' */}'`;",
      '/* "; */',
      "// it's;\n",
    ],
    ...[
      "function f() { return /'/; }",
      'i++ / 2;',
      "e = <p>it's; </p>;",
      'a < b;',
      `pad("${'x'.repeat(300)}");`,
      `pad("${'y'.repeat(300)}");`,
    ],
    ...[
      'fetch("http://a.test/");',
      'u === "http://a.test/";',
      '/* http://a.test/ */',
      'o = { url: `http://a.test/${x}` };',
    ],
  );
  const kinds = (text, options) =>
    extract(text, (passage) => readScript(passage, { jsx: true }), options).map(
      ({ start, kind }) => [start, kind],
    );
  fc.assert(
    fc.property(fc.array(statement, { maxLength: 40, size: 'max' }), (statements) => {
      // Looking for protocol-relative URLs turns every shortcut off.
      expect(kinds(statements.join(' '))).toEqual(
        kinds(statements.join(' '), { protocolRelative: true }),
      );
    }),
  );
});

describe('the HTML reader', () => {
  const LOADS = { img: 'src', script: 'src', iframe: 'src', a: 'href', form: 'action' };
  const url = fc
    .tuple(
      fc.constantFrom('http://', 'HTTP://', 'http&#58;//', '&#x68;ttp://', 'https://', '/'),
      fc.nat(99),
      fc.constantFrom('', '?a&amp;b', '?a&copy=1', '/é'),
    )
    .map(([scheme, n, tail]) => `${scheme}h${n}.test${tail}`);
  const element = fc
    .tuple(
      fc.constantFrom(...Object.keys(LOADS)),
      url,
      fc.constantFrom('"', "'", ''),
      fc.constantFrom('', ' x', ' t=">"', '\n', '/'),
      fc.boolean(),
    )
    .map(([name, value, quote, noise, upper]) => {
      const tag = `<${upper ? name.toUpperCase() : name}${noise} ${LOADS[name]}=${quote}${value}${quote} >`;
      return name === 'img' ? tag : `${tag}</${name}>`;
    });
  const wrappers = [
    ['<!--', '-->'],
    ['<textarea>', '</textarea>'],
    ['<title>', '</title>'],
    ['<style>', '</style>'],
    ['<div>', '</div>'],
    ['<pre>', '</pre>'],
    ['<xmp>', '</xmp>'],
    ["<p title='", "'>"],
  ];
  const wrapped = fc
    .tuple(fc.constantFrom(...wrappers), element)
    .map(([[open, close], inner]) => open + inner + close);
  const filler = fc.constantFrom(
    'a < b',
    '<b>',
    '</i>',
    '<!-->',
    '&amp;',
    '<br/>',
    '<?x>',
    '<p>text</p><code>x</code>'.repeat(15),
    '<script>a<b;"</p>"</script>',
  );
  const page = fc
    .array(fc.oneof(element, wrapped, filler), { maxLength: 20, size: 'max' })
    .map((parts) => parts.join(''));

  function* loadsIn(node) {
    const value = node.attrs?.find(({ name }) => name === LOADS[node.tagName])?.value ?? '';
    if (/^http:/i.test(value)) yield `${node.tagName} ${new URL(value).href}`;
    for (const child of node.childNodes ?? []) yield* loadsIn(child);
  }

  it('agrees with parse5', () => {
    fc.assert(
      fc.property(page, (html) => {
        const ours = extract(html, readHtml).flatMap(({ path, url: href }) => {
          const { owner: name, name: attribute } = path.length === 1 ? path[0] : {};
          return name && LOADS[name] === attribute ? `${name} ${href}` : [];
        });
        expect(ours).toEqual([...loadsIn(parse(html))]);
      }),
    );
  });
});

describe('a serialized value', () => {
  const text = fc
    .array(
      fc.constantFrom(
        'http://a.test/ ',
        'http://a.test:80/ ',
        'é',
        '😀',
        '"',
        ';',
        "'",
        '\\',
        'x'.repeat(40),
      ),
      {
        maxLength: 6,
      },
    )
    .map((parts) => parts.join(' '));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      text,
      fc.array(tie('value'), { maxLength: 3 }),
      fc.record({ again: tie('value') }, { noNullPrototype: true }),
    ),
  }));
  function serialize(item, change) {
    if (Array.isArray(item))
      return `a:${item.length}:{${item.map((child, index) => `i:${index};${serialize(child, change)}`).join('')}}`;
    const string = typeof item === 'string' ? change(item) : serialize(item.again, change);
    return `s:${Buffer.byteLength(string)}:"${string}";`;
  }
  const row = (item, change) =>
    `INSERT INTO t VALUES ('${serialize(item, change).replace(/['"\\]/g, '\\$&')}');`;

  it('comes out as if it had been serialized with https', () => {
    fc.assert(
      fc.property(value, (item) => {
        expect(upgrade(row(item, String), 'sql')).toBe(
          row(item, (string) => string.replaceAll('http:', 'https:').replaceAll(':80', '')),
        );
      }),
    );
  });
});

it('gives the same positions in a dump that is read in pieces', async () => {
  const rows = Array.from(
    { length: 6000 },
    (_, index) => `(${index},'é ${'x'.repeat(index % 50)} http://a.test/${index}')`,
  );
  const dump = `INSERT INTO t VALUES ${rows.slice(0, 3000).join(',')},\r\n${rows.slice(3000).join(',\r\n')},(0,'${'y'.repeat(200_000)} http://a.test/long');`;
  const cwd = folderWith({ 'a.sql': dump });
  const lines = dump.split('\r\n');
  const { findings } = await scan('.', { cwd });
  expect(findings).toHaveLength(6001);
  expect(
    findings.filter(({ line, column, url }) => !lines[line - 1].startsWith(`${url}'`, column - 1)),
  ).toEqual([]);
  await fix('.', { cwd, offline: true, assume: ['*'] });
  expect(read(cwd, 'a.sql') === dump.replaceAll('http:', 'https:')).toBe(true);
});
